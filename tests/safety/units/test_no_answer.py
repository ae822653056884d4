import pytest
from pytest import approx

from ovend.safety import thresholds as t
from ovend.safety.no_answer import NoAnswer
from ovend.safety.zigzag import Answer
from tests.support.guard_seconds import (
    DT,
    FOLLOWED,
    HOLD,
    HOT,
    IGNORED,
    LAG,
    RATE,
    ROOM,
    UNCLEAR,
    account,
    assert_tells,
    second,
    seconds_until,
    settings,
)

MOVE = t.MOVED_CELSIUS
MOST_S = t.BACKSTOP_SHARE * 200
SAFETY = settings(safety={"first_response": "200 s"}).safety
WARM_OWED = (1 - HOLD) * RATE - account().tolerance_per_s  # each second, at full power
COLD_OWED = RATE - account(ROOM).tolerance_per_s


class Bench(NoAnswer):
    """Full power, for a reading that goes wherever it is sent."""

    def __init__(self, celsius=HOT, model=True, unanswered_s=0.0, **changes):
        super().__init__(unanswered_s)
        self.books = account(celsius, **changes) if model else None
        self.celsius, self.fault = celsius, None

    @property
    def asks(self):
        return self.ratio >= 1.0

    def move(self, rise=0.0, dt_s=DT, power=1.0, **fields):
        self.celsius += rise
        if books := self.books:
            rate = books.response.rate_celsius_per_s
            books.expected_celsius = (power - books.holding_power) * rate * dt_s
        each = second(self.celsius, rise, power, dt_s, **fields)
        self.fault = self.check(each, self.celsius < ROOM + t.COLD_CELSIUS, self.books, SAFETY)
        return self

    def until_change(self, longest_s=600, dt_s=DT, **fields):
        """Return the time until a fault, or until a power test is due."""

        def step():
            return self.move(0.0, dt_s, **fields).fault or self.asks

        return seconds_until(step, longest_s, dt_s)[0]

    def asked(self, **fields):
        self.until_change(**fields)
        assert self.asks and not self.fault
        return self

    def told(self, answer, held_back=False):
        self.note_test()
        self.fault = self.hear(answer, 1.0, second(self.celsius), self.books, held_back)
        return self

    def unclear_tests_to_latch(self, between=lambda: None):
        for count in range(1, 3 * t.MOST_UNCLEAR_TESTS):
            if self.told(UNCLEAR).fault:
                return count
            between()
        return None


def just_after(seconds):
    return approx(seconds + DT / 2, abs=DT / 2 + 0.01)


def test_it_starts_with_nothing_to_tell():
    monitor = NoAnswer()
    assert monitor.ratio == 0.0
    monitor.check(second(power=1.0), False, None, SAFETY)
    assert monitor.ratio == approx(DT / MOST_S)


def test_with_no_model_a_cold_oven_latches_at_the_backstop_each_time():
    bench = Bench(ROOM, model=False)
    for _ in range(2):
        assert bench.until_change(power=0.5, unchanged=True) == approx(2 * MOST_S)
        assert_tells(bench.fault, "no_heat", "4 min of", "fuse", "raise safety.first_response")


def test_heat_from_before_a_restart_counts():
    assert Bench(ROOM, model=False, unanswered_s=MOST_S - 10).until_change() == 10


def test_a_fitted_model_latches_a_cold_oven_sooner():
    bench = Bench(ROOM)
    assert bench.until_change() == just_after(t.COLD_OWED_CELSIUS / COLD_OWED)
    assert_tells(bench.fault, "no_heat", "wrong way round", "PLANT, then TUNE")


@pytest.mark.parametrize(("fitted", "tuning"), [(False, False), (True, True)])
def test_a_guess_or_a_model_that_is_being_replaced_waits_longer_and_only_asks(fitted, tuning):
    bench = Bench(ROOM, fitted=fitted)
    took_s = bench.until_change(tuning=tuning)
    assert took_s == just_after(t.GUESSED_PATIENCE * t.COLD_OWED_CELSIUS / COLD_OWED)
    assert bench.asks and not bench.fault


@pytest.mark.parametrize("fitted", [True, False])
def test_only_a_fitted_model_of_a_slow_oven_may_stretch_the_backstop(fitted):
    bench = Bench(ROOM, rate_celsius_per_s=0.02, fitted=fitted)
    most_s = LAG + t.COLD_OWED_CELSIUS / 0.02 if fitted else MOST_S
    bench.books.slope_per_s = 1.0  # so that the model is owed nothing
    assert bench.move(dt_s=most_s / 2).ratio == approx(0.5)
    assert (bench.move(dt_s=most_s / 2 + 1).ratio > 1.0) != fitted
    assert (bench.fault and bench.fault.name) == ("no_heat" if fitted else None)


@pytest.mark.parametrize("rises", [False, True])
def test_an_oven_that_is_guessed_to_be_slow_has_its_power_cut_while_the_heat_may_still_show(rises):
    bench = Bench(ROOM, rate_celsius_per_s=0.02, fitted=False)
    assert bench.until_change() == MOST_S
    assert_tells(bench.concern, "no_answer", "time to show")
    bench.move(dt_s=SAFETY.first_response_s - MOST_S - DT, power=0.0)
    assert (bench.concern.ceiling, bench.test_due, bench.fault) == (0.0, False, None)
    bench.move(3 * MOVE * rises, power=0.0)
    assert bench.concern is None
    assert (bench.fault and bench.fault.name) == (None if rises else "no_heat")


@pytest.mark.parametrize(("fall", "name"), [(1.9, "no_heat"), (2.1, "probe_reversed")])
def test_a_cold_reading_that_falls_under_heat_is_a_reversed_probe(fall, name):
    bench = Bench(ROOM).move().move(-fall * MOVE)
    bench.until_change()
    assert_tells(bench.fault, name, *["fell by 2 °C", "wires are swapped"] * (fall > 2))


def test_a_fall_before_the_heat_or_from_a_warm_start_is_no_reversed_probe():
    before = Bench(ROOM).move(power=0.0, wants_heat=False).move(-5.0, power=0.0, wants_heat=False)
    before.until_change()
    warm = Bench(t.WARMEST_ROOM_CELSIUS + 1).move().move(-10.0).asked().told(IGNORED)
    assert before.fault.name == warm.fault.name == "no_heat"


def test_a_pause_does_not_hide_a_reversed_probe():
    bench = Bench(ROOM).move().move(-5.0).move(power=0.0, wants_heat=False)
    bench.until_change()
    assert bench.fault.name == "probe_reversed"


def test_a_reading_that_never_changed_at_all_is_frozen():
    bench = Bench(ROOM)
    bench.until_change(unchanged=True)
    assert_tells(bench.fault, "probe_frozen", "did not change at all", "converter")
    bench.move().until_change(unchanged=True)
    assert bench.fault.name == "no_heat"


def test_a_warm_oven_is_not_asked_before_the_heat_can_have_shown():
    assert Bench(delay_s=41.0).until_change() == just_after(t.TRIAL_LAGS * 41)


def test_a_power_that_was_answered_only_holds_the_oven_and_is_no_longer_owed_for():
    for model in (True, False):
        bench = Bench(model=model).move(dt_s=1e5).told(FOLLOWED)
        assert bench.until_change(longest_s=150) is None and bench.ratio < 0.1


def test_that_excuse_fades_and_ends_on_reaching_the_target():
    bench = Bench().move(dt_s=1e5).told(FOLLOWED)
    assert 150 < bench.until_change(dt_s=10.0, longest_s=t.RELUCTANT_S) < t.RELUCTANT_S / 2
    bench = Bench().move(dt_s=1e5).told(FOLLOWED).move(dt_s=100.0, target_celsius=HOT - 10)
    assert bench.until_change() == just_after(t.ASK_CELSIUS / WARM_OWED)


@pytest.mark.parametrize("fields", [{"rise": 5.0}, {"boiling": True}])
def test_a_rise_or_a_boil_ends_the_question_and_the_count(fields):
    bench = Bench().asked().move(**fields)
    assert bench.ratio < 0.05


def test_an_oven_that_cooled_while_idle_has_no_such_excuse():
    bench = Bench(model=False).move(power=0.0, wants_heat=False)
    bench.move(ROOM - HOT, power=0.0, wants_heat=False)
    assert bench.until_change() == MOST_S and bench.fault


@pytest.mark.parametrize(("share", "explained"), [(0.95, False), (1.05, True)])
def test_after_a_fall_too_steep_for_a_dead_heater_only_the_backstop_counts(share, explained):
    bench = Bench()
    bench.books.slope_per_s = -share * (HOLD + t.GENTLE_POWER) * RATE - MOVE / LAG
    bench.move().books.slope_per_s = 0.0
    due_s = MOST_S if explained else t.ASK_CELSIUS / WARM_OWED
    assert DT + bench.until_change() == just_after(due_s) and bench.asks


@pytest.mark.parametrize(("behind", "asked"), [(0.9, False), (1.2, True)])
def test_a_law_that_stays_a_little_behind_its_target_is_asked(behind, asked):
    target = HOT + behind * t.BEHIND_CELSIUS
    assert bool(Bench().until_change(longest_s=150, target_celsius=target)) == asked


@pytest.mark.parametrize("error", [50.0, -50.0])
def test_a_large_error_weighs_no_more_in_that_average_than_a_small_one(error):
    def time_to_ask(first_error):
        bench = Bench().move(dt_s=1e3, power=0.0, target_celsius=HOT + first_error)
        return bench.until_change(longest_s=150, target_celsius=HOT + (error < 0))

    assert time_to_ask(error) == time_to_ask(error / 50 * t.SHORT_CELSIUS) > 0


def test_reaching_the_target_clears_what_was_owed():
    bench = Bench().move(dt_s=16.0).move(dt_s=100.0, power=0.0, target_celsius=HOT - 1)
    assert bench.until_change() == just_after(t.ASK_CELSIUS / WARM_OWED)


def test_switching_off_neither_clears_what_is_owed_nor_raises_a_question():
    bench = Bench().move(dt_s=16.0).move(dt_s=100.0, power=0.0, running=False, wants_heat=False)
    assert 16.0 + bench.until_change() == just_after(t.ASK_CELSIUS / WARM_OWED)
    bench = Bench(model=False, unanswered_s=2 * MOST_S).move(wants_heat=False)
    assert bench.ratio > 1 and not bench.fault


def test_a_noisy_probe_must_fall_further_to_be_called_reversed():
    bench = Bench(ROOM).move().move(-3 * MOVE)
    bench.until_change(noise_celsius=MOVE / t.NOISES)
    assert bench.fault.name == "no_heat"


@pytest.mark.parametrize("model", [True, False])
def test_a_warm_oven_latches_only_when_it_ignores_a_power_test(model):
    bench = Bench(model=model)
    for _ in range(2):
        due_s = t.ASK_CELSIUS / WARM_OWED if model else MOST_S
        assert bench.until_change() == just_after(due_s)
        assert bench.move(dt_s=1e4).fault is None
        assert_tells(bench.told(IGNORED).fault, "no_heat", "Check the fuse")
        bench.move(dt_s=1e5, power=0.0, wants_heat=False)


def test_a_door_that_brings_the_air_down_to_the_room_is_only_asked():
    assert Bench(model=False).move().move(ROOM - HOT).asked().move(dt_s=1e4).fault is None


def test_a_warm_reading_that_never_changed_even_in_the_test_is_frozen_unless_it_may_be_boiling():
    assert Bench().asked(unchanged=True).told(IGNORED).fault.name == "probe_frozen"
    assert_tells(Bench(99.0).asked(unchanged=True).told(IGNORED).fault, "no_heat", "may_boil")


def test_after_an_unclear_answer_the_heat_is_owed_afresh():
    bench = Bench().asked().told(UNCLEAR)
    assert not bench.fault and not bench.asks
    assert bench.until_change() == just_after(t.ASK_CELSIUS / WARM_OWED)


def test_a_faint_answer_is_asked_for_again_and_latches_only_the_second_time():
    faint = Answer(2.0, 0.1, 0.02)
    bench = Bench().asked().told(faint)
    assert not bench.fault and bench.unclear and bench.test_due
    assert bench.told(faint).fault.name == "no_heat"


def test_a_reading_that_climbed_all_through_the_test_is_not_condemned_for_having_no_zigzag():
    bench = Bench().asked()
    for rise in (3.0, 3.0, 0.0):
        bench.note_test()
        bench.move(rise)
    assert not bench.told(IGNORED).fault
    assert bench.move(dt_s=100.0).asked().told(IGNORED).fault


@pytest.mark.parametrize("answer", [UNCLEAR, Answer(2.0, 0.1, 0.02)])
def test_while_a_doubt_holds_the_heat_back_only_a_clear_answer_condemns(answer):
    bench = Bench().asked()
    assert not any(bench.told(answer, held_back=True).fault for _ in range(9))
    assert bench.unclear and bench.told(IGNORED, held_back=True).fault


def test_unclear_answers_in_a_row_are_a_relay_the_wrong_way_round():
    bench = Bench()
    for _ in range(2):
        assert bench.asked().unclear_tests_to_latch() == t.MOST_UNCLEAR_TESTS
        assert_tells(bench.fault, "no_heat", "wrong way round")


def test_a_test_in_which_no_power_could_be_given_counts_for_nothing():
    bench, void = Bench().asked(), Answer(t.DRIFT_CELSIUS, 0.0, 0.1)
    assert not any(bench.told(void).fault for _ in range(2 * t.MOST_UNCLEAR_TESTS))


def test_an_answer_or_reaching_the_target_restarts_that_count():
    bench = Bench().asked()
    assert bench.unclear_tests_to_latch(lambda: bench.told(FOLLOWED)) is None
    on_target = {"dt_s": 1e3, "target_celsius": HOT}
    assert bench.unclear_tests_to_latch(lambda: bench.move(**on_target)) is None
    assert bench.unclear_tests_to_latch(lambda: bench.move(wants_heat=False))


@pytest.mark.parametrize(("share", "restarts"), [(0.9, False), (1.1, True)])
def test_a_rise_restarts_it_only_if_too_late_to_be_the_doing_of_the_cut(share, restarts):
    bench, dt_s = Bench().asked(), share * t.COASTING_PATIENCE * LAG
    assert (bench.unclear_tests_to_latch(lambda: bench.move(3.0, dt_s)) is None) == restarts
