from types import SimpleNamespace

import pytest
from pytest import approx

from ovend.safety import thresholds as t
from ovend.safety.fault import Concern
from ovend.safety.lasting_doubt import LastingDoubt
from ovend.safety.zigzag import Answer
from tests.support.guard_seconds import (
    DT,
    FOLLOWED,
    HOT,
    LAG,
    RATE,
    ROOM,
    UNCLEAR,
    account,
    assert_tells,
    second,
    seconds_until,
)

GRACE, CELSIUS = 120.0, ROOM + 30.0
PATIENCE = GRACE + (CELSIUS - ROOM) / RATE
DIP_S = 2 * t.SUDDEN_LAGS * LAG
DEEP = t.DEEP_SHARE + 0.02
HIDDEN, DEAF = Answer(2.0, 0.4, 0.05), Answer(2.0, 0.0, 0.3)


class Bench:
    """An oven that a doubt holds back, with `share` of its rise missing. Tests take no time."""

    def __init__(self, share=DEEP, celsius=CELSIUS, answer=HIDDEN, fitted=True, **changes):
        self.lasting, self.books = LastingDoubt(), account(celsius, fitted=fitted)
        self.celsius, self.answer, self.tests = celsius, answer, 0
        self.lost_per_s = 1000.0  # more than any load takes
        held = {"alert": True, "sudden_share": 1.0, "ceiling": 0.5, "concern": Concern("", "")}
        self.missing = SimpleNamespace(missing_share=share, **held | changes)

    def step(self, dt_s=DT, **fields):
        each = second(self.celsius, dt_s=dt_s, **fields)
        self.books.expected_celsius = self.lost_per_s * dt_s
        fault = self.lasting.check(each, self.books, self.missing, GRACE)
        if self.lasting.test_due:
            self.tests += 1
            self.lasting.note_test(self.books)
            self.lasting.hear(self.answer, each, self.books)
        return fault

    def until_fault(self, **fields):
        return seconds_until(lambda: self.step(**fields), 2 * t.SHALLOW_PATIENCE * PATIENCE)

    def until_test(self):
        before = self.tests
        return seconds_until(lambda: self.step() or self.tests > before, 2 * PATIENCE)[0]

    def wait(self, seconds):
        assert seconds_until(self.step, seconds) == (None, None)


def test_a_deep_doubt_latches_after_the_grace_and_the_time_to_warm_a_load():
    bench = Bench()
    for tests in (1, 2):
        took_s, fault = bench.until_fault()
        assert (took_s, bench.tests) == (approx(PATIENCE, abs=DT), tests)
        phrases = ("safety.door_grace", "Check the door", "hotter than it reads", "3 min")
        assert_tells(fault, "unexplained_fall", *phrases)


def test_a_shallow_doubt_is_given_longer():
    took_s, _ = Bench(t.DEEP_SHARE - 0.02).until_fault()
    assert took_s == approx(t.SHALLOW_PATIENCE * PATIENCE, abs=DT)


@pytest.mark.parametrize(
    ("sudden", "least", "answer"),
    [(t.LATCH_SHARE, t.LATCH_SHARE, HIDDEN), (t.LATCH_SHARE - 0.01, t.OUT_SHARE, DEAF)],
)
def test_only_a_large_sudden_fall_or_a_probe_that_shows_nothing_latches(sudden, least, answer):
    assert Bench(least - 0.01, answer=answer, sudden_share=sudden).until_fault() == (None, None)
    assert Bench(least, answer=answer, sudden_share=sudden).until_fault()[1]


def test_a_share_that_has_only_crept_up_does_not_latch_while_the_heater_shows():
    assert Bench(0.95, sudden_share=t.LATCH_SHARE - 0.01).until_fault() == (None, None)


@pytest.mark.parametrize(
    ("answer", "gaping", "fitted", "name"),
    [
        (FOLLOWED, False, True, None),
        (Answer(2.0, 0.65, 0.1), False, True, None),
        (Answer(2.0, 0.55, 0.1), False, True, "unexplained_fall"),
        (Answer(2.0, 0.0, 0.3), False, True, "no_heat"),
        (Answer(2.0, -2.0, 2.3), False, True, None),  # a door in the middle of the test
        (FOLLOWED, True, True, "unexplained_fall"),
        (UNCLEAR, True, True, None),
        (Answer(0.14, 0.22, 0.36), False, True, "unexplained_fall"),  # faint, but not deaf
        (HIDDEN, True, False, None),  # a guess can fake both
        (Answer(2.0, 0.0, 0.3), False, False, "no_heat"),
    ],
)
def test_the_power_test_must_show_a_hidden_heater_or_an_open_door(answer, gaping, fitted, name):
    bench = Bench(answer=answer, fitted=fitted)
    bench.books.gaping = lambda second: gaping
    fault = bench.until_fault()[1]
    assert (fault and fault.name) == name


@pytest.mark.parametrize(("wall", "waits"), [(0.0, 1), (2.0, 3)])
def test_the_wait_is_repeated_until_more_heat_is_lost_than_a_load_can_take(wall, waits):
    bench = Bench()
    bench.books = account(CELSIUS, wall_per_s=wall / 1e6, wall_lag_s=1e6)
    bench.lost_per_s = 1.1 * t.HEAVIEST_LOADS * (CELSIUS - ROOM) / PATIENCE
    assert bench.until_fault()[0] == approx(waits * PATIENCE, abs=waits * DT)


@pytest.mark.parametrize("change", [2 * t.UPSET_SHARE, -2 * t.RECOVERY_SHARE])
def test_a_new_fall_or_a_recovery_may_be_another_load(change):
    bench = Bench(0.7)
    bench.wait(20)
    bench.lost_per_s, bench.missing.missing_share = 0.0, 0.7 + change
    assert bench.until_fault() == (None, None)


def test_an_oven_that_a_test_has_found_sound_is_only_held_back_until_that_doubt_ends():
    bench = Bench(answer=FOLLOWED)
    bench.until_test()
    bench.answer = HIDDEN  # a heavy load goes in
    bench.missing.missing_share += 2 * t.UPSET_SHARE
    assert bench.until_fault() == (None, None)
    bench.missing.alert = False
    bench.step()
    bench.missing.alert = True
    assert bench.until_fault()[1].name == "unexplained_fall"


def test_a_door_that_is_shut_after_the_test_confirms_nothing():
    bench = Bench(answer=FOLLOWED)
    bench.books.gaping = lambda second: True
    bench.until_test()
    bench.books.gaping = lambda second: False
    assert bench.until_fault() == (None, None)


def test_a_doubt_near_boiling_suggests_may_boil():
    assert "safety.may_boil" in Bench(celsius=99.0).until_fault()[1].message


@pytest.mark.parametrize("changes", [{"ceiling": 1.0}, {"concern": None}])
def test_a_doubt_that_holds_nothing_back_may_last_untested(changes):
    bench = Bench(**changes)
    assert (bench.until_fault(), bench.tests) == ((None, None), 0)


def test_a_doubt_may_last_while_the_oven_is_on_target():
    assert Bench(celsius=HOT).until_fault(target_celsius=HOT) == (None, None)


def test_the_power_is_tested_once_in_each_wait():
    bench = Bench(answer=FOLLOWED)
    assert bench.until_test() == approx(PATIENCE / 3, abs=DT)
    assert bench.until_test() == approx(PATIENCE, abs=DT)


@pytest.mark.parametrize(("gain", "excused"), [(0.9, False), (1.1, True)])
def test_an_oven_that_has_regained_some_ground_is_only_held_back(gain, excused):
    bench = Bench(0.8)
    bench.wait(20)
    bench.missing.missing_share -= gain * t.RECOVERY_SHARE
    assert bench.until_fault()[0] == (None if excused else approx(PATIENCE - 20, abs=DT))


def test_a_doubt_from_before_a_restart_only_holds_back():
    bench = Bench()
    bench.lasting = LastingDoubt(excused=True)
    assert bench.until_fault() == (None, None)


@pytest.mark.parametrize(("upset", "alert"), [(1.2 * t.UPSET_SHARE, True), (0.0, False)])
def test_a_new_fall_or_a_moment_of_trust_restarts_the_wait_and_allows_a_new_test(upset, alert):
    bench = Bench()
    bench.until_test()
    bench.wait(DIP_S + 10)
    bench.missing.missing_share, bench.missing.alert = DEEP + upset, alert
    bench.step(0.01)
    bench.missing.alert = True
    assert bench.until_test() == approx(PATIENCE / 3, abs=DT)


def test_a_fall_that_only_creeps_on_is_no_new_one():
    bench = Bench()
    for _ in range(8):
        bench.wait(20)
        bench.missing.missing_share += t.UPSET_SHARE / 4
    assert bench.until_fault()[0] == approx(PATIENCE - 160, abs=DT)


def test_the_dip_of_the_test_itself_is_neither_a_fall_nor_a_recovery():
    bench = Bench(0.7)
    waited_s = bench.until_test()
    bench.missing.missing_share = 0.9
    bench.wait(DIP_S - 10)
    bench.missing.missing_share = 0.7
    assert waited_s + DIP_S - 10 + bench.until_fault()[0] == approx(PATIENCE, abs=DT)
