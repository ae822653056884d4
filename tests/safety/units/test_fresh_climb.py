import pytest
from pytest import approx

from ovend.safety import thresholds as t
from ovend.safety.fresh_climb import FreshClimb
from tests.support.guard_seconds import DT, LAG, account, second, seconds_until


def climbed(missing_share, shown, rebound=0.0):
    """The model expects 1 °C/s. Return the time to the verdict, and the verdict."""
    climb, books, times_s = FreshClimb(missing_share), account(), iter(range(2, 999, round(DT)))
    books.expected_celsius = DT

    def step():
        rise = shown * DT + rebound * (next(times_s) <= LAG)
        found = climb.add(second(rise=rise), books)
        return found is not None and [found]

    took_s, (found,) = seconds_until(step, 500)
    return took_s, found


def test_the_share_is_measured_over_a_clear_climb_once_the_walls_have_had_their_say():
    assert climbed(0.8, 0.7, rebound=9.0) == (LAG + t.WARM_RISE_CELSIUS, approx(0.7))


@pytest.mark.parametrize(("gain", "counts"), [(0.95, False), (1.05, True)])
def test_a_climb_that_a_light_oven_could_show_through_the_doubted_probe_is_no_evidence(
    gain, counts
):
    shown = gain * t.LIGHTEST_OVEN_GAIN * 0.4
    assert climbed(0.6, shown)[1] == approx(shown * counts)
