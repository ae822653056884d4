"""The firmware's gate pulses, judged by the true zeros and the energy of simulated mains."""

import math
from itertools import pairwise

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from rt_helper.esp32.messages import Flag
from rt_helper.firing import Firing, delay_for_power_us
from tests.support.esp32_script import Script

TOLERANCE = 0.005
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=30)
powers = st.integers(200, 10000).map(lambda level: level / 10000)
rough_mains = st.fixed_dictionaries(
    {
        "seed": st.integers(1, 2**32),
        "hz": st.floats(47, 63),
        "drift_hz_per_s": st.floats(-0.05, 0.05),
        "jitter_us": st.integers(0, 100),
        "bounces": st.integers(0, 5),
        "echo_us": st.sampled_from([0, 700]),
        "stray_hz": st.sampled_from([0, 1, 3]),
        "once": st.booleans(),
        "drop_every": st.integers(40, 200),
        "drop_count": st.integers(0, 2),
        "latency_us": st.integers(0, 20),
        "clock_us": st.integers(2**32 - 7_000_000, 2**32 - 3_500_000),  # wraps while firing
    }
)


def assert_safe(pulses):
    ended = [pulse for pulse in pulses if pulse.off_s]
    assert all(pulse.off_s < pulse.next_zero_s - 200e-6 for pulse in ended)
    assert len({pulse.zero_s for pulse in pulses}) == len(pulses), "two pulses in a half-cycle"


@seeded
@given(rough_mains, powers)
@example({"hz": 63, "jitter_us": 100}, 0.02)
@example({"hz": 47, "jitter_us": 100}, 1.0)
@example({"hz": 63, "jitter_us": 100, "latency_us": 20, "stray_hz": 3}, 0.5)
@example({"hz": 60, "skew_us": 120}, 0.5)
def test_phase_delivers_the_command_on_rough_mains(mains, power):
    with Script(**mains) as board:
        board.configure(firing=Firing("phase"))
        board.drive(power, 2.5)
        assert board.drive(power, 6) == pytest.approx(power, abs=TOLERANCE)
        assert_safe(board.pulses)


@seeded
@given(rough_mains, powers)
@example({"hz": 50}, 0.5)
@example({"hz": 47}, 0.02)
def test_burst_delivers_the_command_in_whole_cycles(mains, power):
    with Script(**mains) as board:
        board.configure(firing=Firing("burst"))
        board.drive(power, 2.5)
        before = board.state
        assert board.drive(power, 8) == pytest.approx(power, abs=TOLERANCE)
        assert abs(board.state.polarity_s - before.polarity_s) < 0.012  # one half-cycle
        assert_safe(board.pulses)


@settings(seeded, max_examples=12)
@given(rough_mains, powers, st.sampled_from([0.02, 0.1, 0.5]))
@example({}, 0.02, 0.5)
@example({}, 0.98, 0.5)
def test_window_delivers_the_command_with_no_short_pulse_or_gap(mains, power, min_pulse_s):
    with Script(detector=0, **mains) as board:
        board.configure(firing=Firing("window", window_s=2, min_pulse_s=min_pulse_s))
        board.drive(power, 2)
        # Long enough for the one shortest pulse that may be owed to be under half the tolerance.
        assert board.drive(power, 240) == pytest.approx(power, abs=TOLERANCE)
        moves_s = [t for pulse in board.pulses for t in (pulse.on_s, pulse.off_s) if t]
        assert all(b - a > min_pulse_s - 1e-4 for a, b in pairwise(moves_s))
        assert all(b.on_s - a.on_s > 2 - 1e-4 for a, b in pairwise(board.pulses))


def test_window_follows_a_power_that_keeps_changing():
    asked = [max(0.0, 0.25 + 0.35 * math.sin(step * 0.9)) for step in range(1200)]
    asked = [power if power >= 0.02 else 0.0 for power in asked]
    with Script() as board:
        board.configure(firing=Firing("window"))
        given_power = [board.drive(power) for power in asked]
    assert sum(given_power) / 1200 == pytest.approx(sum(asked) / 1200, abs=0.01)


def test_window_stops_at_zero_and_owes_nothing_after_a_rest():
    with Script() as board:
        board.configure(firing=Firing("window"))
        board.drive(0.1, 2)
        board.drive(1.0, 2)  # asked for in the gap, so it is owed
        assert board.drive(0.0, 6) == 0
        assert board.drive(0.1, 5) == pytest.approx(0.1, abs=TOLERANCE)
        board.drive(1.0, 1)
        board.drive(0.0)
        assert board.pulses[-1].off_s < board.now_s - 0.24


@pytest.mark.parametrize("power", [0.02, 0.25, 0.5, 0.9])
@pytest.mark.parametrize(("hz", "lead_us"), [(50, 230), (60, 900), (50, -1500)])
def test_the_angle_is_that_of_the_formula_at_any_detector_offset(hz, lead_us, power):
    with Script(hz=hz, lead_us=lead_us) as board:
        board.configure(firing=Firing("phase", lead_us, gate_pulse_us=80, detector_timing="fixed"))
        board.drive(power, 1)
        pulse = board.pulses[-2]
    assert (pulse.on_s - pulse.zero_s) * 1e6 == pytest.approx(
        delay_for_power_us(power, 5e5 / hz), abs=6
    )
    assert pulse.off_s - pulse.on_s == pytest.approx(80e-6, abs=1e-6)


@pytest.mark.parametrize("latency_us", [0, 250])
@pytest.mark.parametrize("power", [0.001, 0.014, 0.02])
def test_a_long_late_pulse_is_cut_short_or_dropped(power, latency_us):
    with Script(hz=63, latency_us=latency_us) as board:
        board.configure(firing=Firing("phase", gate_pulse_us=1000, min_output=0))
        assert board.drive(power, 2) <= power + 1e-4
        assert bool(board.pulses) == (power > 0.01)
        assert_safe(board.pulses)


@pytest.mark.parametrize("mode", ["phase", "burst", "window"])
def test_less_than_the_minimum_output_is_not_fired(mode):
    with Script() as board:
        board.configure(firing=Firing(mode, min_output=0.05))
        assert board.drive(0.0499, 6) == 0
        assert board.report.applied_power == 0
        assert board.drive(0.05, 6) > 0
        assert board.report.applied_power == 500


@pytest.mark.parametrize("hz", [50, 60])
@pytest.mark.parametrize("width_us", [100, 460])
def test_a_second_interrupt_after_each_real_one_changes_nothing(hz, width_us):
    pulse = {"width_us": width_us, "lead_us": width_us / 2, "bounces": 5 * (width_us == 100)}
    with Script(hz=hz, echo_us=475, **pulse) as board:
        board.configure(firing=Firing("phase", detector_offset_us=width_us // 2))
        board.drive(0.5, 0.5)
        assert board.drive(0.5, 2) == pytest.approx(0.5, abs=0.002)
        assert board.report.mains_centihz == pytest.approx(hz * 100, abs=1)
        assert_safe(board.pulses)


@pytest.mark.parametrize("mode", ["phase", "burst"])
@pytest.mark.parametrize(("width_us", "bounces"), [(460, 0), (10460, 5)], ids=["pulse", "square"])
def test_a_once_per_cycle_detector_fires_both_polarities(mode, width_us, bounces):
    with Script(once=1, width_us=width_us, bounces=bounces) as board:
        board.configure(firing=Firing(mode, detector_timing="measured"))
        assert board.drive(0.5, 4) > 0.47
        assert abs(board.state.polarity_s) < 0.011
        assert board.report.flags & Flag.ONCE_PER_CYCLE
        assert board.report.mains_centihz == 5000


@pytest.mark.parametrize(("once", "within_s"), [(0, 0.05), (1, 0.09)])
def test_firing_ends_with_the_edges_and_comes_back_with_them(once, within_s):
    with Script(once=once) as board:
        board.configure()
        board.drive(0.5, 1)
        board.set(detector=0)
        stopped_s = board.now_s
        board.drive(0.5, 1)
        assert not board.pulses_since(stopped_s + within_s)
        assert (board.report.mains_centihz, board.report.applied_power) == (0, 0)
        board.set(detector=1, hz=60)
        board.drive(0.5, 1)
        assert board.drive(0.5, 1) == pytest.approx(0.5, abs=TOLERANCE)
        assert_safe(board.pulses)


@pytest.mark.parametrize(
    "mains",
    [{"detector": 0, "stray_hz": rate} for rate in (0, 50, 100, 1000, 20000)]
    + [{"hz": 70}, {"hz": 43}, {"inverted": 1}],
    ids=str,
)
def test_nothing_is_fired_without_real_mains(mains):
    with Script(**mains) as board:
        board.configure()
        board.drive(1.0, 15)
        assert not board.pulses


def test_noise_cannot_keep_a_lock_alive():
    with Script() as board:
        board.configure()
        board.drive(0.5, 1)
        board.set(detector=0, stray_hz=1500)
        stopped_s = board.now_s
        board.drive(0.5, 2)
        assert not board.pulses_since(stopped_s + 0.05)


def test_a_generator_is_followed_as_it_drifts():
    with Script(hz=47) as board:
        board.configure()
        board.drive(0.3, 0.5)
        board.set(drift_hz_per_s=1)
        start_s = board.now_s
        board.drive(0.3, 16)
        assert board.report.mains_centihz == pytest.approx(6300, abs=20)
        assert len(board.pulses_since(start_s)) == pytest.approx(16 * 2 * 55, abs=2)
        assert_safe(board.pulses)


def test_an_active_low_detector_and_its_pulse_width():
    with Script(inverted=1, width_us=700, lead_us=350) as board:
        board.configure(firing=Firing("phase", detector_offset_us=350), detector_active_low=1)
        board.drive(0.5, 0.5)
        assert board.drive(0.5, 1) == pytest.approx(0.5, abs=0.001)
        assert board.report.detector_pulse_us == pytest.approx(700, abs=2)


def test_a_very_late_interrupt_starts_no_pulse_near_the_zero():
    with Script(latency_us=1200) as board:
        board.configure()
        board.drive(0.02, 3)
        assert 0 < len(board.pulses) < 280
        assert all(pulse.on_s < pulse.next_zero_s - 490e-6 for pulse in board.pulses)


def test_a_new_session_forgets_the_mains():
    with Script() as board:
        board.configure()
        assert board.report.detector_changes > 0
        board.set(detector=0)
        board.configure()
        assert board.report.detector_changes == 0
