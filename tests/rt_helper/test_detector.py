"""A detector that does not match the config. tests/system/test_any_detector.py tries many more."""

import math
import random
from functools import partial

import pytest

from ovend.config.sections.helper import FiringSection
from rt_helper.detector import Pulse, mismatch, offset_to_fire_by
from rt_helper.esp32.messages import Flag
from rt_helper.esp32.old_firmware import OffsetKeeper
from rt_helper.firing import Firing, power_at_delay
from tests.support.detectors import IDEAL, Case, assert_right_or_told, on_esp32, on_pigpio
from tests.support.esp32_script import Script
from tests.support.pigpiod.mains import Detector

MEASURED = Firing(detector_timing="measured")


@pytest.mark.parametrize("helper", ["esp32", "pigpio"])
@pytest.mark.parametrize(
    "case",
    [
        Case(60, 1800, inverted=True),
        Case(60, 1800, inverted=False),
        Case(50, 1600, inverted=False, mode="burst", power=1.0, offset_us=230),
    ],
    ids=["inverted", "wide", "wrong offset"],
)
def test_the_power_is_right_or_the_user_is_told(monkeypatch, helper, case):
    run = on_esp32 if helper == "esp32" else partial(on_pigpio, monkeypatch=monkeypatch)
    assert_right_or_told(case, run)


def test_the_firmware_refuses_by_itself_and_reports_no_power():
    with Script(hz=60, width_us=1800, lead_us=900, inverted=1, **IDEAL) as board:
        board.configure()
        assert board.drive(0.02, 3) == 0
        assert board.report.flags & Flag.DETECTOR_MISMATCH and not board.report.applied_power


@pytest.mark.parametrize(
    ("pulse", "firing", "offset_us"),
    [
        (Pulse(1800, 8333), MEASURED, 900),
        (Pulse(8333 - 1800, 8333), MEASURED, None),
        (Pulse(3500, 10_000), MEASURED, None),
        (Pulse(3500, 10_000), Firing(detector_offset_us=1750), 1750),
        (Pulse(10_600, 10_000, once_per_cycle=True), MEASURED, 300),
        (Pulse(9400, 10_000, once_per_cycle=True), MEASURED, -300),
        (Pulse(19_000, 10_000, once_per_cycle=True), MEASURED, None),
        (Pulse(500, 10_000), Firing(), 230),
        (Pulse(1000, 10_000), Firing(), 450),
        (Pulse(1100, 10_000), Firing(), None),
        (Pulse(9000, 10_000), Firing(detector_offset_us=-500), -500),
        (Pulse(2000, 10_000), Firing(detector_timing="fixed"), 230),
    ],
)
def test_the_offset_follows_from_the_pulse(pulse, firing, offset_us):
    assert offset_to_fire_by(pulse, firing) == offset_us


def test_a_pulse_at_the_edge_of_what_fits_does_not_come_and_go():
    assert offset_to_fire_by(Pulse(1100, 10_000), Firing(), fitted_before=True) == 500


def test_a_pulse_that_is_too_wide_is_not_called_inverted():
    message = mismatch(Pulse(5500, 10_000), MEASURED, active_high=True).message
    assert "smaller series resistors" in message and "detector_active" not in message


@pytest.mark.parametrize(("width_us", "offered_us"), [(4160, 2000), (4500, None)])
def test_old_firmware_is_offered_no_offset_that_it_would_ignore(width_us, offered_us):
    keeper = OffsetKeeper(Firing("phase", 2000))
    for _ in range(3):
        keeper.watch(Pulse(width_us, 10_000), session_offset_us=1900)
    assert (keeper.take_new_offset_us(), keeper.may_fire) == (offered_us, False)


def test_c_and_python_find_the_same_zero():
    dice, refusals = random.Random(1), 0
    with Script(**IDEAL) as board:
        for _ in range(40):
            once, width_us = dice.random() < 0.3, dice.randrange(101, 9300, 100)
            timing = dice.choice(["measured", "checked", "fixed"])
            written_us = min(width_us // 2 + dice.choice([-400, -200, 20, 200]), 2000)
            firing = Firing("phase", written_us, detector_timing=timing)
            board.set(once=once, width_us=width_us, lead_us=width_us / 2)
            board.configure(firing=firing)
            board.drive(0.5, 0.5)
            offset_us = offset_to_fire_by(Pulse(width_us, 10_000, once), firing)
            assert bool(board.report.flags & Flag.DETECTOR_MISMATCH) == (offset_us is None)
            if offset_us is None:
                refusals += 1
                assert not board.pulses_since(board.now_s - 0.5)
            else:
                delay_us = 1e6 * (board.pulses[-1].on_s - board.pulses[-1].zero_s)
                miss_us = math.remainder(5000 + offset_us - width_us / 2 - delay_us, 10_000)
                assert abs(miss_us) < 6
    assert 5 < refusals < 35


def test_the_firmware_follows_a_pulse_that_widens_as_the_mains_sags():
    with Script(width_us=1500, lead_us=750) as board:
        board.configure(firing=Firing("phase", detector_timing="measured"))
        for width_us in range(1500, 2001, 50):
            board.set(width_us=width_us, lead_us=width_us / 2)
            board.drive(0.5)
        assert board.drive(0.5, 1) == pytest.approx(0.5, abs=0.003)


def test_a_pulse_that_is_not_centred_is_fired_as_written(bench):
    firing = {"detector_offset": 0, "detector_centred": False}
    oven = bench({"firing": firing}, mode="phase", detector=Detector(width_us=1000))
    oven.run(2.5, 0.5)
    assert oven.rig.delivered_power(2) == pytest.approx(power_at_delay(4500, 10_000), abs=0.005)


def test_a_pulse_that_is_not_centred_needs_its_offset():
    with pytest.raises(ValueError, match="give detector_offset too"):
        FiringSection(detector_centred=False)
