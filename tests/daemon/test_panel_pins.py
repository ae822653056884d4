"""The real gpiozero on a stand-in for lgpio, with the header under any chip number."""

import sys
from types import ModuleType

import pytest
from gpiozero.pins.local import LocalPiFactory

from ovend.config.loader import load_config
from ovend.daemon.hardware.panel_pins import PanelOutput, force_off, open_factory
from ovend.doctor.pins import check_pins
from ovend.errors import OvendError
from rt_helper.pigpio.outputs import lower_without_pigpiod
from rt_helper.pigpio.wiring import Wiring
from tests.support.daemon import write_config

PI_5 = 0xD04170
OTHER_CHIPS = {0: "gpio-brcmstb@107d508500", 4: "gpio-brcmstb@107d517c00"}


@pytest.fixture
def kernel(monkeypatch):
    """Give it the chips' labels by number. It returns the levels set, by (chip, pin)."""

    def boot(labels):
        levels, lgpio = {}, ModuleType("lgpio")
        lgpio.gpiochip_open = lambda number: labels[number] and number
        lgpio.gpio_get_chip_info = lambda chip: [0, 54, f"gpiochip{chip}", labels[chip]]
        lgpio.gpio_claim_output = lambda chip, pin, level: levels.update({(chip, pin): level})
        lgpio.gpiochip_close = lambda chip: None
        lgpio.SET_PULL_NONE = lgpio.SET_PULL_UP = lgpio.SET_PULL_DOWN = 0
        lgpio.BOTH_EDGES, lgpio.RISING_EDGE, lgpio.FALLING_EDGE = 3, 1, 2
        monkeypatch.setitem(sys.modules, "lgpio", lgpio)
        return levels

    monkeypatch.setattr(LocalPiFactory, "_get_revision", lambda _: PI_5)
    yield boot
    sys.modules.pop("gpiozero.pins.lgpio", None)


@pytest.mark.parametrize(("number", "label"), [(0, "pinctrl-bcm2711"), (15, "pinctrl-rp1")])
def test_the_header_is_found_by_its_label(kernel, number, label):
    levels = kernel(OTHER_CHIPS | {number: label})
    assert open_factory("lgpio").chip == number
    force_off("lgpio", [PanelOutput("contactor", 23, True), PanelOutput("fan", 25, False)])
    assert lower_without_pigpiod(Wiring(host="", port=0, gate_pin=17)) is None
    assert levels == {(number, 23): 0, (number, 25): 1, (number, 17): 0}


def test_a_gpiozero_that_ignores_the_number_is_named(kernel, monkeypatch):
    kernel(OTHER_CHIPS | {15: "pinctrl-rp1"})
    from gpiozero.pins.lgpio import LGPIOFactory

    real = LGPIOFactory.__init__
    monkeypatch.setattr(LGPIOFactory, "__init__", lambda factory, chip: real(factory, 4))
    with pytest.raises(OvendError, match=r"install gpiozero 2\.0\.1\.post3"):
        open_factory("lgpio")


@pytest.mark.parametrize(
    ("labels", "verdict", "words"),
    [
        ({15: "pinctrl-rp1"}, "ok", "can be reached"),
        ({}, "FAILED", "the group `gpio`"),
        (OTHER_CHIPS, "FAILED", "not the header of a Raspberry Pi: gpiochip0 (gpio-brcmstb"),
        (None, "FAILED", "empty placeholder"),
    ],
)
def test_the_doctor_names_the_real_cause(kernel, monkeypatch, tmp_path, labels, verdict, words):
    levels = kernel(labels)
    if labels is None:
        monkeypatch.setitem(sys.modules, "lgpio", ModuleType("lgpio"))
    (finding,) = check_pins(load_config(write_config(tmp_path, panel={"led_pin": 24})))
    assert (finding.verdict, words in finding.text, levels) == (verdict, True, {})


def test_a_running_daemon_s_panel_is_not_judged_by_this_user_s_rights(kernel, tmp_path):
    kernel({})
    config = load_config(write_config(tmp_path, panel={"led_pin": 24}))
    assert list(check_pins(config, daemon_runs=True)) == []
