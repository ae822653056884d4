import math

import pytest

import ovend
from tests.support.loop import make_config


def status_after(seconds, celsius_at, **sections):
    oven = ovend.Oven(make_config(**sections))
    for second in range(seconds):
        oven.step(float(second), celsius_at(second))
    return oven.status()


def test_a_slow_climb_shows_through_a_relays_ripple():
    status = status_after(900, lambda s: 50 + s / 60 + 0.3 * math.sin(s / 3))
    assert status["climb_per_h"] == pytest.approx(60, abs=6)


def test_a_quick_change_shows_within_a_minute():
    status = status_after(360, lambda s: 200 - max(s - 300, 0))
    assert status["climb_per_h"] == pytest.approx(-3600, rel=0.05)


def test_there_is_no_rate_at_first_or_without_a_reading():
    assert status_after(4, lambda s: 20.0)["climb_per_h"] is None
    assert status_after(60, lambda s: 20.0 if s < 40 else None)["climb_per_h"] is None


def test_an_oven_is_still_hot_above_its_limit_and_when_a_hot_probe_is_lost():
    assert not status_after(5, lambda s: 55.0)["still_hot"]
    assert status_after(5, lambda s: 55.0, limits={"safe_to_open": "122 F"})["still_hot"]
    assert status_after(20, lambda s: 150.0 if s < 5 else None)["still_hot"]
