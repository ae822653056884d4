import pytest
from pytest import approx

from ovend.safety import thresholds as t
from ovend.safety.cooling_test import CoolingTest
from tests.support.guard_seconds import DT, LAG, LOSS, RATE, TinyOven, account, seconds_until

BELIEVED = t.COOLING_SHARE * LOSS


def measure(oven, books=None, power=0.0, **fields):
    """Return how long the test took, and the loss after it. The loss before it is far too low."""
    if books is None:
        books = account(oven.reading)
    books.loss_per_s = LOSS / 10
    test = CoolingTest(books)

    def step():
        books.add(each := oven.step(power, **fields))
        return test.over(each, books)

    return seconds_until(step, 100)[0], books.loss_per_s


@pytest.mark.parametrize("shown", [1.0, 0.5])
def test_it_finds_the_true_loss_even_through_a_slipped_probe(shown):
    took_s, loss = measure(TinyOven(shown=shown))
    assert took_s == approx(t.COOLING_LAGS * LAG, abs=DT / 2)
    assert loss == approx(BELIEVED, rel=0.01)


def test_it_never_lowers_the_loss():
    assert measure(TinyOven(loss=LOSS / 20))[1] == LOSS / 10


@pytest.mark.parametrize("fan_on", [False, True])
@pytest.mark.parametrize(("share", "believed"), [(0.9, True), (1.1, False)])
def test_a_loss_far_beyond_the_models_is_an_open_door(fan_on, share, believed):
    loss = share * t.MOST_LOSS_GAIN[fan_on] * account().usual_loss_per_s
    assert (measure(TinyOven(loss=loss), fan_on=fan_on)[1] > LOSS) == believed


@pytest.mark.parametrize(("pace", "share"), [(2.0, 0.5), (0.5, 1.0)])
def test_an_oven_that_climbed_faster_than_its_model_is_allowed_less_loss(pace, share):
    books = account()
    books.pace_celsius_per_s *= pace
    assert measure(TinyOven(), books)[1] == approx(share * BELIEVED, rel=0.01)


@pytest.mark.parametrize(("slope", "share"), [(-0.094, 0.5), (0.094, 1.0)])
def test_a_fall_that_was_already_under_way_is_not_counted_as_loss(slope, share):
    books = account()
    books.slope_per_s = slope  # half of the cooling
    assert measure(TinyOven(), books)[1] == approx(share * BELIEVED, rel=0.02)


def test_heat_that_still_arrives_is_allowed_for():
    assert measure(TinyOven(), power=0.1 / RATE)[1] == approx(BELIEVED, rel=0.01)


def test_heat_that_soaks_into_the_wall_is_not_counted_as_loss():
    books = account(wall_per_s=LOSS / 2, wall_lag_s=1e9)
    books.body.wall_celsius = books.room_celsius
    assert measure(TinyOven(), books)[1] == approx(BELIEVED / 2, rel=0.02)
