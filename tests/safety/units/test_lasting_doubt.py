from types import SimpleNamespace

import pytest
from pytest import approx

from ovend.safety import thresholds as t
from ovend.safety.fault import Concern
from ovend.safety.lasting_doubt import LastingDoubt
from tests.support.guard_seconds import (
    DT,
    HOT,
    LAG,
    RATE,
    ROOM,
    account,
    assert_tells,
    second,
    seconds_until,
)

GRACE, CELSIUS = 30.0, ROOM + 30.0
PATIENCE = GRACE + (CELSIUS - ROOM) / RATE
COOLING = t.COOLING_LAGS * LAG
DEEP = t.DEEP_SHARE + 0.02


class Bench:
    """An oven that a doubt holds back, with `share` of its rise missing."""

    def __init__(self, share=DEEP, celsius=CELSIUS, **changes):
        self.lasting, self.books, self.celsius = LastingDoubt(), account(celsius), celsius
        self.falling = False
        held = {"alert": True, "sudden_share": 1.0, "ceiling": 0.5, "concern": Concern("", "")}
        self.missing = SimpleNamespace(missing_share=share, steep=self._steep, **held | changes)

    def _steep(self, books):
        return self.falling and books is self.books

    def step(self, dt_s=DT, **fields):
        each = second(self.celsius, dt_s=dt_s, **fields)
        return self.lasting.check(each, self.books, self.missing, GRACE)

    def until_fault(self):
        return seconds_until(self.step, (t.SHALLOW_PATIENCE + 1) * PATIENCE)

    def until_testing(self, testing=True):
        return seconds_until(lambda: self.step() or bool(self.lasting.concern) == testing, 200)[0]


def test_a_deep_doubt_latches_after_the_grace_and_the_time_to_warm_a_load():
    bench = Bench()
    for _ in range(2):
        took_s, fault = bench.until_fault()
        assert took_s == approx(PATIENCE + COOLING, abs=DT)
        phrases = ("safety.door_grace", "Check the door", "hotter than it reads", "2 min")
        assert_tells(fault, "unexplained_fall", *phrases)


def test_a_shallow_doubt_is_given_longer():
    took_s, _ = Bench(t.DEEP_SHARE - 0.02).until_fault()
    assert took_s == approx(t.SHALLOW_PATIENCE * PATIENCE + COOLING, abs=DT)


@pytest.mark.parametrize(
    ("sudden", "least"), [(t.LATCH_SHARE, t.LATCH_SHARE), (t.LATCH_SHARE - 0.01, t.OUT_SHARE)]
)
def test_only_a_large_sudden_fall_or_a_probe_that_shows_nothing_latches(sudden, least):
    assert Bench(least - 0.01, sudden_share=sudden).until_fault() == (None, None)
    assert Bench(least, sudden_share=sudden).until_fault()[1]


def test_a_doubt_near_boiling_suggests_may_boil():
    assert "safety.may_boil" in Bench(celsius=99.0).step(10_000).message


@pytest.mark.parametrize("changes", [{"ceiling": 1.0}, {"concern": None}])
def test_a_doubt_that_holds_nothing_back_may_last(changes):
    assert Bench(**changes).step(10_000) is None


def test_a_doubt_may_last_while_the_oven_is_on_target():
    assert Bench(celsius=HOT).step(10_000, target_celsius=HOT) is None


def test_the_power_is_cut_once_in_each_wait_to_measure_the_loss():
    bench = Bench()
    for _ in range(2):
        assert bench.until_testing() == approx(PATIENCE / 3, abs=DT)
        assert_tells(bench.lasting.concern, "heat_missing", "power is cut", "Is the door shut")
        assert bench.lasting.concern.ceiling == 0.0
        assert bench.until_testing(False) == approx(COOLING, abs=DT)
        bench.step()
        assert bench.lasting.concern is None
        bench.until_fault()


def test_the_cut_ends_with_the_doubt():
    bench = Bench()
    bench.until_testing()
    bench.missing.alert = False
    bench.step()
    assert bench.lasting.concern is None


@pytest.mark.parametrize(("gain", "restarts"), [(0.9, False), (1.1, True)])
def test_a_recovery_restarts_the_wait(gain, restarts):
    bench = Bench(0.8)
    bench.step(20)
    bench.missing.missing_share -= gain * t.RECOVERY_SHARE
    assert bench.until_fault()[0] == approx(PATIENCE + COOLING - 20 * (not restarts), abs=DT)


@pytest.mark.parametrize("reason", ["falling", "trusted"])
def test_a_new_fall_or_a_moment_of_trust_restarts_the_wait_and_allows_a_new_cut(reason):
    bench = Bench()
    bench.until_testing()
    bench.until_testing(False)
    bench.falling, bench.missing.alert = reason == "falling", reason != "trusted"
    bench.step(0.01)
    bench.falling, bench.missing.alert = False, True
    assert bench.until_testing() == approx(PATIENCE / 3, abs=DT)


@pytest.mark.parametrize("dip", [0.2, -0.2])
def test_what_the_cut_itself_does_to_the_reading_is_no_recovery(dip):
    bench = Bench(0.7)
    waited_s = bench.until_testing()
    bench.missing.missing_share += dip
    bench.step()
    bench.missing.missing_share -= dip
    assert waited_s + DT + bench.until_fault()[0] == approx(PATIENCE + COOLING, abs=DT)
