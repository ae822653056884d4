"""Today's daemon with firmware 1.0.0, built from the commit that released it."""

from contextlib import closing
from functools import partial

import pytest
from click.testing import CliRunner
from hypothesis import example, given, settings

from ovend.cli.main import cli
from rt_helper.helper import HelperError
from rt_helper.sim.frames import encode_frame
from tests.support.daemon import TOASTER_PLANT, Daemon, write_config
from tests.support.detectors import Case, answer, assert_right_or_told, cases, on_esp32
from tests.support.esp32_rig import Esp32Rig

RELEASE = "1f0b96c"
OldRig = partial(Esp32Rig, release=RELEASE, speed=200)


@pytest.mark.parametrize(
    ("mode", "chip", "mains"),
    [
        ("window", "max6675", {"detector": 0}),
        ("burst", "max31855", {}),
        ("phase", "max6675", {"width_us": 1400, "lead_us": 700, "downstream": 1}),
    ],
    ids=["window", "burst", "phase, with a wide detector behind the contactor"],
)
def test_the_daemon_heats_with_it(tmp_path, mode, chip, mains):
    with (
        OldRig(mode, chip=chip, speed=50, trace=0, **mains) as rig,
        Daemon(write_config(tmp_path, helper=rig.helper_config())) as daemon,
    ):
        daemon.command(TOASTER_PLANT, "SET 60", "ON")
        status = daemon.wait_for(lambda status: status["fault"] or status["temperature"] > 35)
    assert (status["mode"], status["helper"]["version"]) == ("heat", "1.0.0 (host build)")


@settings(derandomize=True, deadline=None, database=None, max_examples=6)
@given(cases())
@example(Case(60, 1800, inverted=True))
@example(Case(60, 1800, inverted=False, power=0.5))
def test_any_detector_gives_the_right_power_or_none(case):
    assert_right_or_told(case, partial(on_esp32, release=RELEASE))


def test_its_own_limit_is_a_true_temperature():
    with OldRig("window", chip="max31855") as rig, closing(rig.make_helper()) as helper:
        helper.limit_temperature(1300)
        helper.start()
        for celsius, trouble in ((1299, None), (1301, "helper_limit")):
            rig.frames[0] = encode_frame(rig.chip, celsius)
            answer(helper, 0.5, 12)
            assert getattr(helper.trouble(), "name", None) == trouble


def test_its_burst_pulses_are_stretched_for_it():
    with OldRig("burst") as rig, closing(rig.make_helper()) as helper:
        helper.start()
        answer(helper, 1.0, 8)
        rig.state()
        pulse = rig.pulses[0]
    assert pulse.off_s - pulse.zero_s == pytest.approx(1.2e-3, abs=1e-5)


def test_only_a_max31856_asks_for_a_flash():
    refusal = pytest.raises(HelperError, match="too old for a MAX31856: run `make flash")
    with OldRig("window") as rig, closing(rig.make_helper(chip="max31856")) as helper, refusal:
        helper.start()


def test_the_doctor_passes_it_with_advice(tmp_path):
    with OldRig("phase", width_us=1400, lead_us=700) as rig:
        path = write_config(tmp_path, helper=rig.helper_config())
        result = CliRunner().invoke(cli, ["doctor", "--config", str(path)])
    assert result.exit_code == 0, result.output
    assert "1 to look at" in result.output and "too short for the triac" in result.output
