import pytest
from pytest import approx

from ovend.safety import thresholds as t
from ovend.safety.fresh_climb import FreshClimb
from tests.support.guard_seconds import DT, LAG, RATE, account, second, seconds_until


def climbed(missing_share, shown, rebound=0.0, standing=0.0, pace=RATE):
    """The model expects 1 °C/s. Return the time to the verdict, and the verdict."""
    climb, books = FreshClimb(missing_share, standing), account()
    books.expected_celsius, books.pace_celsius_per_s = DT, pace
    times_s = iter(range(2, 999, round(DT)))

    def step():
        rise = shown * DT + rebound * (next(times_s) <= LAG)
        found = climb.add(second(rise=rise), books)
        return found is not None and [found]

    took_s, (found,) = seconds_until(step, 500)
    return took_s, found


def test_the_share_is_measured_over_a_clear_climb_once_the_walls_have_had_their_say():
    believed = approx(t.BELIEVED_SHARE * 0.7)
    assert climbed(0.8, 0.7, rebound=9.0) == (LAG + t.WARM_RISE_CELSIUS, believed)


def test_no_more_is_believed_than_the_whole_heater_of_an_oven_as_light_as_it_was():
    assert climbed(0.8, 1.5)[1] == approx(t.BELIEVED_SHARE)
    assert climbed(0.8, 1.0, pace=2 * RATE)[1] == approx(t.BELIEVED_SHARE / 2)


def test_no_climb_excuses_what_was_missing_before_the_oven_was_aired():
    assert climbed(0.8, 1.0, standing=0.45)[1] == approx(0.55)


@pytest.mark.parametrize(("gain", "counts"), [(0.95, False), (1.05, True)])
def test_a_climb_that_a_light_oven_could_show_through_the_doubted_probe_is_no_evidence(
    gain, counts
):
    shown = gain * t.LIGHTEST_OVEN_GAIN * 0.4
    assert climbed(0.6, shown)[1] == approx(t.BELIEVED_SHARE * shown * counts)
