import math
import random

import pytest
from pytest import approx

from ovend.safety import thresholds as t
from ovend.safety.response import Element
from ovend.safety.zigzag import Answer, Zigzag
from tests.support.guard_seconds import HOLD, HOT, LOSS, TinyOven, response, second


def answer(oven, added=lambda time_s: 0.0, powers=(0.0, 1.0, 0.0)):
    """Each power lasts 30 s. `added` is whatever else moves the reading."""
    zigzag = Zigzag(response(), LOSS, HOLD)
    for time_s in range(90):
        power = powers[time_s // 30]
        zigzag.add(second(oven.step(power, 1.0).celsius + added(time_s), dt_s=1.0), power)
    assert zigzag.elapsed_s == 90
    return zigzag.answer()


@pytest.mark.parametrize("shown", [1.0, 0.7, 0.3])
def test_a_probe_shows_the_same_share_of_the_zigzag_as_of_the_rise(shown):
    found = answer(TinyOven(shown=shown))
    assert (found.shown_share, found.error_share) == approx((shown, 0.0), abs=0.02)
    assert found.followed and found.plain and not found.ignored


def test_a_wrong_loss_or_any_smooth_drift_hardly_matters():
    assert answer(TinyOven(loss=4 * LOSS)).least_share > 0.85
    bent = answer(TinyOven(), lambda time_s: 0.02 * (time_s - 20) ** 2)
    assert (bent.shown_share, bent.error_share) == approx((1.0, 0.0), abs=0.02)


@pytest.mark.parametrize("late_s", [-12, 10])
def test_an_oven_that_is_quicker_or_slower_than_its_model_still_follows(late_s):
    oven, zigzag = TinyOven(), Zigzag(response(delay_s=15.0), LOSS, HOLD)
    for time_s in range(105):
        felt_s = time_s - 15 - late_s
        felt = HOLD if felt_s < 0 else float(30 <= felt_s < 60)
        zigzag.add(second(oven.step(felt, 1.0).celsius, dt_s=1.0), float(30 <= time_s < 60))
    found = zigzag.answer()
    assert found.least_share < 0.0 and found.followed and not found.plain


def test_a_cut_that_came_before_the_test_is_not_expected_to_show_in_it():
    slow = response(delay_s=20.0)
    answers = []
    for element in (None, Element(slow, 0.0)):
        zigzag = Zigzag(slow, LOSS, 1.0, element)
        for _ in range(60):
            zigzag.add(second(dt_s=1.0), 0.0)
        answers.append(zigzag.answer())
    assert [found.ignored for found in answers] == [True, False]


def test_a_dead_heater_is_ignored_through_noise_and_cooling():
    oven, dice = TinyOven(), random.Random(1)
    oven.rate = 0.0
    found = answer(oven, lambda time_s: dice.gauss(0.0, 0.15))
    assert found.ignored and not found.followed


@pytest.mark.parametrize("opens_s", [15, 30, 45, 60, 75])
def test_a_door_during_the_test_condemns_nothing(opens_s):
    found = answer(TinyOven(), lambda time_s: -40 * (1 - math.exp(min(opens_s - time_s, 0) / 15)))
    assert not found.ignored and found.error_share > 0.5


def test_a_relay_the_wrong_way_round_neither_follows_nor_ignores():
    oven = TinyOven()
    oven.rate *= -1
    found = answer(oven)
    assert found.shown_share == approx(-1.0, abs=0.02) and not (found.followed or found.ignored)


def test_a_test_that_changed_nothing_condemns_nothing():
    found = answer(TinyOven(HOT), powers=(HOLD, HOLD, HOLD))
    assert found.expected_celsius == t.DRIFT_CELSIUS and not (found.followed or found.ignored)


@pytest.mark.parametrize(
    ("expected", "shown", "error", "verdicts"),
    [
        (1.0, 0.14, 0.0, "followed plain ignored faint"),
        (1.0, 0.07, 0.08, "ignored faint"),
        (1.0, 0.07, 0.04, "ignored"),
        (1.0, 0.16, 0.0, "followed plain"),
        (1.0, 0.0, 0.14, "ignored"),
        (1.0, 0.0, 0.16, ""),
        (0.3, 0.0, 0.25, "ignored faint"),
        (0.2, 0.0, 0.0, ""),
        (1.0, 0.6, 0.25, "followed plain"),
        (1.0, 0.6, 0.35, "followed"),
        (1.0, 0.6, 0.55, ""),
    ],
)
def test_the_verdicts(expected, shown, error, verdicts):
    found = Answer(expected, shown, error)
    names = ("followed", "plain", "ignored", "faint")
    assert [name for name in names if getattr(found, name)] == verdicts.split()


def test_the_expected_zigzag_is_in_degrees():
    """The burst adds 15 °C in 30 s, and a smooth curve takes most of that out."""
    assert 1.5 < answer(TinyOven()).expected_celsius < 3.0
