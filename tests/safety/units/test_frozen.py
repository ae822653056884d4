import pytest
from pytest import approx

from ovend.safety import thresholds as t
from ovend.safety.frozen import Frozen
from tests.support.guard_seconds import (
    DT,
    HOT,
    LAG,
    ROOM,
    account,
    assert_tells,
    second,
    seconds_until,
)

NOISY = 1.1 * t.LIVELY_CELSIUS


class Bench:
    """A reading that has just stopped, where the model expects `expected` °C/s."""

    def __init__(self, expected=10.0, slope=0.0, error=0.0, **last):
        self.frozen, self.books = Frozen(), account()
        self.books.slope_per_s, self.books.missing_per_s = slope, error
        self.frozen.check(second(**last), self.books)
        self.expected = expected

    def still(self, dt_s=DT, celsius=HOT, **fields):
        self.books.expected_celsius = self.expected * dt_s
        return self.frozen.check(second(celsius, dt_s=dt_s, unchanged=True, **fields), self.books)


def test_a_reading_that_has_never_changed_is_taken_for_a_quiet_one():
    bench = Bench()
    bench.frozen = frozen = Frozen()
    assert (frozen.concern, frozen.ratio) == (None, 0.0)
    bench.expected = 0.0
    bench.still(10 * t.LIVELY_STILL_S)
    assert (frozen.concern, frozen.ratio) == (None, 0.0)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("share", [0.95, 1.05])
def test_the_power_is_cut_once_the_oven_should_have_moved_either_way(sign, share):
    bench = Bench(sign * share * t.FROZEN_CELSIUS / DT)
    assert bench.still() is None
    assert bench.frozen.ratio == approx(share, rel=0.03)
    assert (bench.frozen.concern is not None) == (share > 1)


@pytest.mark.parametrize(("noisy_s", "lively"), [(60.0, False), (10 * t.USUAL_NOISE_S, True)])
def test_the_bends_of_a_door_do_not_make_a_quiet_probe_lively(noisy_s, lively):
    bench = Bench(noise_celsius=t.LIVELY_CELSIUS / 2, dt_s=t.USUAL_NOISE_S)
    bench.frozen.check(second(noise_celsius=NOISY, dt_s=noisy_s), bench.books)
    assert bool(bench.still(2 * t.LIVELY_STILL_S)) == lively
    assert bench.frozen.concern.ceiling == 0.0


def test_one_repeated_second_is_not_asked_about():
    bench = Bench()
    bench.still(1.0)
    assert bench.frozen.concern is None
    bench.still(1.0)
    assert_tells(bench.frozen.concern, "reading_frozen", "heat is off", "until it changes")
    assert bench.frozen.concern.ceiling == 0.0


@pytest.mark.parametrize(("share", "asked"), [(0.9, False), (1.1, True)])
def test_a_slight_drift_of_the_model_never_adds_up(share, asked):
    bench = Bench(share * t.FROZEN_CELSIUS / (10 * LAG))
    for _ in range(30):
        bench.still(2 * LAG)
    assert (bench.frozen.concern is not None) == asked


def test_the_models_error_before_the_reading_stopped_is_not_owed():
    bench = Bench(2.0, error=2.0)
    bench.still()
    assert bench.frozen.ratio == 0.0


@pytest.mark.parametrize(
    ("last", "lively"),
    [
        ({"noise_celsius": NOISY}, True),
        ({"noise_celsius": 0.9 * t.LIVELY_CELSIUS}, False),
        *(
            (
                {"rise": rise * t.BRISK_CELSIUS_PER_S * DT, "slope": slope * t.BRISK_CELSIUS_PER_S},
                lively,
            )
            for rise, slope, lively in [
                (1.1, 1.1, True),
                (-1.1, -1.1, True),
                (0.9, 1.1, False),
                (1.1, 0.9, False),
            ]
        ),
    ],
)
def test_the_contactor_opens_only_if_the_probe_was_noisy_or_moving_briskly(last, lively):
    bench = Bench(**last)
    bench.still()
    assert bench.frozen.concern.opens_contactor is lively


@pytest.mark.parametrize(
    ("noise", "expected", "latch_s"),
    [
        (0.0, 10.0, t.QUIET_STILL_S),
        (NOISY, 10.0, t.LIVELY_STILL_S),
        (NOISY, 0.0, 4 * t.LIVELY_STILL_S + t.QUIET_STILL_S),
    ],
)
def test_it_latches_soon_only_for_a_lively_probe_that_owes_a_move(noise, expected, latch_s):
    took_s, fault = seconds_until(Bench(expected, noise_celsius=noise).still, 2 * latch_s)
    assert took_s == approx(latch_s, abs=DT)
    assert_tells(fault, "probe_frozen", "exactly the same", "Check the converter")


def test_a_lively_probe_is_given_time_to_answer_the_cut():
    bench = Bench(0.0, noise_celsius=NOISY)
    bench.still(2 * t.LIVELY_STILL_S)
    bench.expected = 10.0
    assert bench.still(t.LIVELY_ANSWER_S - 0.5) is None
    assert bench.still(0.5).name == "probe_frozen"


def test_any_change_is_an_answer():
    bench = Bench()
    bench.still(t.QUIET_STILL_S - 1)
    assert bench.frozen.check(second(), bench.books) is None
    assert (bench.frozen.concern, bench.frozen.ratio) == (None, 0.0)
    assert bench.still(t.QUIET_STILL_S - 1) is None


@pytest.mark.parametrize(
    ("noise", "fields", "watched"),
    [
        (NOISY, {"running": False}, False),
        (NOISY, {"boiling": True}, False),
        (NOISY, {"celsius": ROOM}, True),
        (0.0, {"celsius": ROOM + 0.9 * t.COLD_CELSIUS}, False),
        (0.0, {"celsius": ROOM + 1.1 * t.COLD_CELSIUS}, True),
    ],
)
def test_an_oven_that_is_off_boiling_or_cold_and_quiet_may_stand_still(noise, fields, watched):
    bench = Bench(noise_celsius=noise)
    bench.still(**fields)
    assert (bench.frozen.concern is not None) == watched


def test_a_rise_that_was_owed_before_a_restart_is_still_owed():
    frozen = Frozen(1.1 * t.FROZEN_CELSIUS)
    frozen.check(second(unchanged=True), account())
    assert frozen.concern and frozen.ratio == approx(1.1, rel=0.03)


def test_what_is_owed_after_a_restart_adds_to_what_was_owed_before():
    bench = Bench(0.6 * t.FROZEN_CELSIUS / DT)
    bench.frozen = Frozen(0.6 * t.FROZEN_CELSIUS)
    bench.still()
    assert bench.frozen.concern


def test_one_move_that_is_owed_is_enough_to_be_sure_of_a_lively_probe():
    bench = Bench(1.1 * t.FROZEN_CELSIUS / DT, noise_celsius=NOISY)
    bench.still()
    bench.expected = 0.0
    assert bench.still(t.LIVELY_STILL_S).name == "probe_frozen"
