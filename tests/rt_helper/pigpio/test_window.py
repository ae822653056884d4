import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rt_helper.firing import Firing
from rt_helper.pigpio.patterns import WindowPattern

STEP_US = 250_000


def pulses_s(powers, window_s=5.0, min_pulse_s=0.5):
    pattern = WindowPattern(Firing("window", window_s=window_s, min_pulse_s=min_pulse_s))
    edges_us = []
    for step, power in enumerate(powers):
        for on_us, off_us in pattern.plan(power, step * STEP_US, (step + 1) * STEP_US).pulses_us:
            edges_us += [off_us] if edges_us[-1:] == [on_us] and edges_us.pop() else [on_us, off_us]
    return [(on / 1e6, off / 1e6) for on, off in zip(edges_us[::2], edges_us[1::2], strict=True)]


def test_one_pulse_a_window():
    assert pulses_s([0.4] * 60) == [(0, 2), (5, 7), (10, 12)]


def test_no_power_ends_a_pulse_at_once():
    assert pulses_s([0.9] + [0.0] * 40) == [(0, 0.25)]


def test_full_power_does_not_wait_for_the_next_window():
    assert pulses_s([0.0] * 4 + [1.0] * 8) == [(1, 3)]


def test_a_window_begins_when_power_is_first_asked_for():
    assert pulses_s([0.0] * 4 + [0.4] * 40) == [(1, 3), (6, 8)]


def test_a_pulse_that_is_cut_short_begins_again_after_the_shortest_gap():
    assert pulses_s([0.4] * 2 + [0.0] + [0.4] * 8)[1][0] == 1.0


@pytest.mark.parametrize("power", [0.2, 0.4, 0.6])
def test_steps_without_power_cost_only_their_own_heat(power):
    dice = random.Random(1)
    powers = [0.0 if dice.random() < 0.15 else power for _ in range(2000)]
    on_s = sum(off - on for on, off in pulses_s(powers, window_s=20, min_pulse_s=1))
    assert on_s == pytest.approx(sum(powers) / 4, rel=0.1)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.tuples(st.floats(0.02, 1), st.integers(1, 60)), min_size=1, max_size=12))
def test_energy_is_kept_and_no_pulse_or_gap_is_too_short(stretches):
    powers = [power for power, steps in stretches for _ in range(steps)]
    pulses = pulses_s(powers)
    on_s = sum(off - on for on, off in pulses)
    assert on_s == pytest.approx(sum(powers) / 4, abs=5.0)  # never more than a window apart
    edges_s = [edge for pulse in pulses for edge in pulse if edge < len(powers) / 4]
    assert all(later - earlier > 0.499 for earlier, later in itertools.pairwise(edges_s))


@pytest.mark.parametrize("power", [0.02, 0.05, 0.333, 0.95, 0.98])
def test_powers_beyond_the_minimum_pulse_are_right_on_average(power):
    on_s = sum(off - on for on, off in pulses_s([power] * 1200))
    assert on_s / 300 == pytest.approx(power, abs=0.002)
