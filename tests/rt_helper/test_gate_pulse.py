"""A gate pulse just after the zero must last until the triac can trigger, and latch."""

import pytest

from rt_helper.firing import Firing
from tests.support.esp32_script import Script
from tests.support.pigpiod.mains import Triac

HARD_TO_FIRE = pytest.mark.parametrize(
    "triac", [{"watts": 60}, {"volts": 120, "gate_volts": 40}], ids=["small load", "weak driver"]
)
MODES = pytest.mark.parametrize("mode", ["burst", "phase"])


@HARD_TO_FIRE
def test_both_simulated_triacs_miss_a_short_early_pulse(triac):
    assert Triac(**triac).power([(300, 450)], 10_000) < 0.001
    assert Triac(**triac).power([(300, 1200)], 10_000) > 0.99
    with Script(lead_us=980, **triac) as board:  # so the pulse ends 450 µs after the true zero
        board.configure(firing=Firing("burst", detector_timing="fixed"))
        assert board.drive(1.0, 1) < 0.001


@MODES
@HARD_TO_FIRE
def test_the_firmware_delivers_full_power(mode, triac):
    with Script(**triac) as board:
        board.configure(firing=Firing(mode))
        board.drive(1.0, 0.5)
        assert board.drive(1.0, 1) > 0.99
        assert board.pulses[-2].off_s - board.pulses[-2].zero_s == pytest.approx(1.2e-3, abs=1e-5)
        board.drive(0.5, 0.5)
        width_s = board.pulses[-3].off_s - board.pulses[-3].on_s
    assert width_s == pytest.approx(150e-6 if mode == "phase" else 900e-6, abs=1e-5)


@MODES
@HARD_TO_FIRE
def test_pigpio_delivers_full_power(bench, mode, triac):
    oven = bench(mode=mode, triac=Triac(**triac))
    oven.run(2, 1.0)
    assert oven.rig.delivered_power(1.5) > 0.99
    oven.run(0.75, 0.5)
    on_s, off_s = oven.rig.gate_pulses()[-2]
    assert off_s - on_s == pytest.approx(150e-6 if mode == "phase" else 800e-6, abs=1e-5)
