import pytest
from pytest import approx

from ovend.safety import thresholds as t
from ovend.safety.backstop import Backstop
from tests.support.guard_seconds import DT, HOT, memory_of, second


def given(*seconds, held=None):
    backstop = Backstop()
    if held is not None:
        backstop.answered(held)
    for each in seconds:
        backstop.add(each)
    return backstop


def test_heat_is_counted_in_seconds_of_full_power():
    assert given(*[second(power=0.5)] * 3).unanswered_s == approx(1.5 * DT)


@pytest.mark.parametrize(("power", "counted"), [(0.7, 0.3), (0.4, 0.0), (0.1, 0.0)])
def test_only_power_above_what_held_the_oven_counts(power, counted):
    assert given(second(power=power), held=0.4).unanswered_s == approx(counted * DT)


@pytest.mark.parametrize(
    ("unchanged", "wants_heat", "counts"), [(True, True, 1), (False, True, 0), (True, False, 0)]
)
def test_on_target_heat_counts_only_while_the_reading_is_dead_still(unchanged, wants_heat, counts):
    each = second(power=1.0, target_celsius=HOT, unchanged=unchanged, wants_heat=wants_heat)
    assert given(each).unanswered_s == counts * DT


def test_a_live_reading_on_target_clears_the_count_and_shows_the_holding_power_in_minutes():
    backstop = given(second(power=1.0), second(power=0.4, target_celsius=HOT))
    assert 30 < memory_of(DT, backstop.unanswered_s, 0.0) < 90
    assert 90 < memory_of(0.0, backstop.held_power, 0.4) < 150


def test_a_law_that_winds_up_just_under_its_target_shows_no_holding_power_and_is_counted():
    backstop = given(held=0.2)
    wound_up = second(power=1.0, target_celsius=HOT + 1, flat_out=True)
    for seconds, least, most in ((60, 0, 0), (440, 250, 300)):  # an on/off law's burst, and more
        for _ in range(round(seconds / DT)):
            backstop.add(wound_up, behind=True)
        assert least <= backstop.unanswered_s <= most and backstop.held_power == approx(0.2)


def test_switching_off_forgets_only_slowly():
    backstop = given(second(power=1.0), second(wants_heat=False), held=0.25)
    assert memory_of(0.75 * DT, backstop.unanswered_s, 0.0) == approx(t.RELUCTANT_S)
    assert memory_of(0.25, backstop.held_power, 0.0) == approx(t.RELUCTANT_S)


def test_the_mean_power_looks_back_about_a_minute():
    assert 30 < memory_of(0.0, given(second(power=0.5)).mean_power, 0.5) < 90


@pytest.mark.parametrize(("heat_share", "held_share"), [(0.25, 0.25), (1.0, 1.0), (3.0, 1.0)])
def test_the_more_heat_a_rise_took_the_more_of_its_power_only_holds(heat_share, held_share):
    backstop = Backstop()
    for _ in range(2):  # each rise starts afresh
        for _ in range(10):
            backstop.add(second(power=0.5))
        backstop.rose(most_s=5 * DT / t.LEVELLING_SHARE / heat_share)
        assert backstop.held_power == approx(held_share * backstop.mean_power)
        assert backstop.unanswered_s == 0.0


def test_heat_from_before_a_restart_still_counts():
    backstop = Backstop(30.0)
    backstop.add(second(power=1.0))
    assert backstop.unanswered_s == 30.0 + DT
