import pytest
from pytest import approx

from ovend.safety import thresholds as t
from ovend.safety.rest import Rest
from tests.support.guard_seconds import DT, HOT, LAG, LOSS, ROOM, account, second

SHOWN = ROOM + 0.6 * (HOT - ROOM)


def resting(heated_share, books):
    rest = Rest()
    rest.add(second(SHOWN), books, heated_share)
    rest.add(second(SHOWN, wants_heat=False), books, heated_share)
    return rest


def test_a_rest_is_timed_from_the_last_wish_for_heat():
    books = account()
    rest = resting(0.4, books)
    rest.add(second(dt_s=t.SUDDEN_LAGS * LAG - DT, wants_heat=False), books, 0.4)
    assert not rest.idle(books)
    rest.add(second(dt_s=0.5, wants_heat=False), books, 0.4)
    assert rest.idle(books)
    rest.add(second(), books, 0.4)
    assert (rest.elapsed_s, rest.idle(books)) == (0.0, False)


@pytest.mark.parametrize(
    ("reading_rise", "model_rise", "rise"),
    [(-0.6, -3.0, -1.0), (-6.0, -3.0, -3.0), (6.0, -3.0, 0.0), (6.0, 2.0, 2.0)],
    ids=["model too quick", "slip still showing", "probe put back", "heat still arriving"],
)
def test_just_after_a_cut_the_oven_cools_no_faster_than_reading_and_model_both_say(
    reading_rise, model_rise, rise
):
    books, now = account(), second(SHOWN + reading_rise, wants_heat=False)
    assert resting(0.4, books).rise_celsius(now, books, HOT, model_rise, 0.4, False) == approx(rise)


@pytest.mark.parametrize(("share", "wants_heat"), [(0.4, True), (0.95, False)])
def test_the_model_decides_under_heat_or_if_the_probe_shows_nothing(share, wants_heat):
    books, now = account(), second(SHOWN, wants_heat=wants_heat)
    assert resting(share, books).rise_celsius(now, books, HOT, -3.0, share, False) == -3.0


@pytest.mark.parametrize(("loss_gain", "standing"), [(1.0, 0.0), (10.0, 0.4)])
def test_what_was_missing_before_an_airing_stands_until_the_next_heat(loss_gain, standing):
    books = account()
    rest = resting(0.4, books)
    for gain in (loss_gain, 1.0):
        cooling = second(rise=-gain * LOSS * (HOT - ROOM) * 1e4, dt_s=1e4, wants_heat=False)
        books.add(cooling)
        rest.add(cooling, books, 0.7)
    assert rest.standing_share == standing
    rest.add(second(), books, 0.7)
    assert rest.standing_share == 0.0
