import math

import pytest
from pytest import approx

from ovend.safety import thresholds as t
from ovend.safety.extra_heat import ExtraHeat
from ovend.safety.zigzag import Answer, Zigzag
from tests.support.guard_seconds import (
    DT,
    FOLLOWED,
    HOT,
    IGNORED,
    LAG,
    MAX,
    RATE,
    ROOM,
    UNCLEAR,
    account,
    assert_tells,
    second,
    seconds_until,
)

MOVE = t.MOVED_CELSIUS
PATIENCE = t.TRIAL_LAGS * LAG
DRIFT = t.ROOM_DRIFT_CELSIUS_PER_S * DT
MEMORY = t.TRIAL_MEMORY_LAGS * LAG


def least(celsius, fitted=True):
    return MOVE + t.EXTRA_CELSIUS[fitted] + t.EXTRA_SHARE * (celsius - ROOM)


@pytest.fixture(autouse=True)
def answering(monkeypatch):
    """Sets how the reading seems to follow the contactor: by default, plainly."""

    def set_answer(answer):
        monkeypatch.setattr(Zigzag, "answer", lambda self: answer)

    set_answer(FOLLOWED)
    return set_answer


class Bench(ExtraHeat):
    """No rise is expected, and the reading goes wherever it is sent."""

    def __init__(self, calm=True, **changes):
        super().__init__()
        self.books, self.celsius = account(**changes), HOT
        if calm:
            self.wait(1e7)

    def move(self, rise, fell_from=-math.inf, **fields):
        self.celsius += rise
        self.fault = self.check(second(self.celsius, rise, **fields), self.books, fell_from)
        return self

    def wait(self, seconds, **fields):
        return self.move(0.0, dt_s=seconds, **fields)

    def opened(self):
        self.move(3 * MOVE, target_celsius=self.celsius)
        assert self.state == "open"
        return self

    def stopped(self, times):
        """The rise turns each time that the contactor opens."""
        for _ in range(times):
            self.opened().move(MOVE / 10).move(-3 * MOVE)
        return self

    @property
    def state(self):
        if self.concern is None:
            return "free"
        assert (self.concern.name, self.concern.ceiling) == ("extra_heat", 0.0)
        return "open" if self.concern.opens_contactor else "held"

    def until(self, state, slope=0.0, dt_s=0.5, **fields):
        def step():
            return self.move(slope * dt_s, dt_s=dt_s, **fields).state == state

        return seconds_until(step, 100, dt_s)[0]

    def openings_to_latch(self):
        return next(count for count in range(1, 10) if self.stopped(1).fault)


def test_it_starts_with_nothing_to_tell():
    extra = ExtraHeat()
    assert (extra.concern, extra.ratio, extra.rising) == (None, 0.0, False)


@pytest.mark.parametrize("fitted", [True, False])
@pytest.mark.parametrize("share", [0.97, 1.03])
def test_a_rise_that_no_power_explains_opens_the_contactor(fitted, share):
    rise = share * least(HOT, fitted)
    bench = Bench(fitted=fitted).move(rise / 2 + DRIFT).move(rise / 2 + DRIFT)
    assert bench.ratio == approx(rise / least(bench.celsius, fitted), rel=0.001)
    assert (bench.state, bench.rising) == (("open", True) if share > 1 else ("free", False))


def test_an_empty_oven_may_climb_faster_than_its_model():
    bench = Bench()
    bench.books.expected_celsius = 0.6
    bench.move(0.6 * t.LIGHTEST_OVEN_GAIN + DRIFT + 1.0)
    assert bench.ratio == approx(1.0 / least(bench.celsius))


@pytest.mark.parametrize("fitted", [True, False])
def test_at_the_start_the_heater_may_have_been_full_on(fitted):
    coasting_s = t.COASTING_LAGS[fitted] * LAG
    allowed = t.LIGHTEST_OVEN_GAIN * RATE * DT * coasting_s / (coasting_s + DT)
    bench = Bench(calm=False, fitted=fitted).wait(1e-6).move(allowed + DRIFT + 1.0)
    assert bench.ratio == approx(1.0 / least(bench.celsius, fitted), rel=0.001)


@pytest.mark.parametrize(("misfit", "allowed"), [(0.05, 0.05), (5.0, RATE / 4)])
def test_an_unsettled_model_excuses_some_of_its_misfit(misfit, allowed):
    settled, unsettled = Bench(), Bench()
    unsettled.books.add(second(power=unsettled.books.holding_power))
    unsettled.books.element.arriving = 0.0
    for bench in (settled, unsettled):
        bench.books.misfit_per_s = misfit
        bench.move(1.0)
    assert (settled.ratio - unsettled.ratio) * least(HOT + 1) == approx(allowed * DT)


def test_a_rise_to_the_target_is_no_extra_heat():
    assert Bench().move(10.0, target_celsius=HOT + 11).ratio == 0.0
    assert Bench().move(10.0, target_celsius=HOT + 9).ratio == approx(1.0 / least(HOT + 10))


def test_hot_walls_may_lift_the_air_back_to_where_it_lately_was():
    assert Bench().move(-20.0).move(19.0).ratio == 0.0
    assert Bench().move(-20.0).wait(t.PEAK_MEMORY_S).move(11.0).ratio == approx(
        1.0 / least(HOT - 9), rel=0.03
    )


def test_a_reading_may_spring_back_to_where_it_fell_from():
    assert Bench().wait(DT, fell_from=HOT + 20).move(19.0).ratio == 0.0


@pytest.mark.parametrize(("ago_s", "state"), [(0.05 * MEMORY, "free"), (0.2 * MEMORY, "open")])
def test_it_may_do_so_above_the_target_only_for_a_while(ago_s, state):
    bench = Bench().wait(DT, fell_from=HOT + 20)
    assert bench.move(10.0, dt_s=ago_s, target_celsius=HOT).state == state


def runaway(rise, target=HOT, before=0.0, **fields):
    """The ratio for a rise that the model would excuse."""
    bench = Bench()
    bench.books.expected_celsius = 1000.0
    idle = {"wants_heat": False, "target_celsius": target}
    return bench.move(before, **idle).move(rise - before, **idle | fields).ratio


@pytest.mark.parametrize(("target", "start"), [(HOT + 10, HOT + 10), (HOT - 50, HOT)])
def test_whatever_the_model_allows_a_new_high_far_past_the_target_is_tried(target, start):
    far = t.EARLY_WAY_SHARE * (MAX - start) + MOVE
    assert runaway(start - HOT + 1.1 * far, target) == approx(1.1)


def test_near_the_limit_that_still_takes_a_few_degrees():
    far = t.EARLY_WAY_SHARE * t.ASK_CELSIUS + MOVE
    assert runaway(far / 2, max_celsius=HOT + 1) == approx(0.5)


@pytest.mark.parametrize(
    "changes",
    [{"target": None}, {"power": 1.1 * t.IDLE_POWER}, {"before": 20.0}, {"running": False}],
)
def test_it_is_not_with_no_target_under_power_past_its_peak_or_while_off(changes):
    assert runaway(10.0, **changes) == 0.0


def test_the_user_is_told_of_the_trial_and_then_that_it_did_not_help():
    bench = Bench().opened().move(MOVE, dt_s=PATIENCE - 0.5)
    assert_tells(bench.concern, "extra_heat", "contactor is tried")
    assert_tells(bench.move(MOVE, dt_s=1.0).concern, "extra_heat", "ready to unplug")


def test_a_rise_that_stops_at_each_opening_and_starts_at_each_closing_is_a_stuck_switch():
    bench = Bench()
    for _ in range(2):
        assert bench.openings_to_latch() == t.TRIALS
        assert_tells(bench.fault, "heat_without_command", "stuck on", "has cut it off")
        assert bench.state == "free"


def test_an_oven_that_is_off_cannot_try_its_contactor():
    bench = Bench()
    for _ in range(2 * t.TRIALS):
        assert bench.opened().move(-3 * MOVE, running=False).fault is None


def test_the_contactor_closes_when_the_reading_has_turned():
    bench = Bench().opened()
    assert bench.move(-0.9 * MOVE).state == "open"
    assert bench.move(-0.2 * MOVE).state == "free" and not bench.rising


@pytest.mark.parametrize(("rise", "open_s"), [(0.45, PATIENCE - 5), (0.55, 2 * PATIENCE)])
def test_it_closes_on_a_level_reading_too_but_later_if_the_oven_is_still_hotter(rise, open_s):
    bench = Bench().opened().move(rise * MOVE, dt_s=5.0)
    assert bench.until("free", running=rise > 0.5) == open_s


def test_it_stays_open_until_the_oven_is_back_where_the_trial_began():
    bench = Bench().opened().move(3 * MOVE).move(-2.9 * MOVE)
    assert bench.state == "open" and bench.move(-0.2 * MOVE).state == "free"


@pytest.mark.parametrize(("share", "counts"), [(0.9, False), (1.1, True)])
def test_a_creep_that_only_levels_off_does_not_count_as_stopped(share, counts):
    bench = Bench().stopped(t.TRIALS - 1)
    slope = share * t.CREEP_SHARE * RATE
    bench.until("open", slope)
    bench.move(slope * 8, dt_s=8.0).wait(PATIENCE)
    assert bool(bench.fault) == counts


@pytest.mark.parametrize(("share", "counts"), [(0.95, True), (1.05, False)])
def test_a_rise_that_ends_long_after_the_opening_was_not_ended_by_it(share, counts):
    bench = Bench().stopped(t.TRIALS - 1).opened()
    bench.move(MOVE, dt_s=share * t.COASTING_PATIENCE * PATIENCE).move(-3 * MOVE, dt_s=5.0)
    assert bool(bench.fault) == counts
    assert bench.move(-MOVE).wait(DT).openings_to_latch() == t.TRIALS


def test_the_first_closing_holds_no_power_back():
    assert Bench().stopped(1).move(0.8 * MOVE).state == "free"


def test_it_opens_again_on_a_move_above_the_trough_that_passes_where_it_closed():
    bench = Bench().stopped(1)
    assert bench.move(-0.5 * MOVE).move(0.9 * MOVE).state == "free"
    assert bench.move(0.2 * MOVE).state == "open"
    bench = Bench().stopped(1)
    assert bench.move(-5 * MOVE).move(4.9 * MOVE).state == "free"
    assert bench.move(0.2 * MOVE).state == "open"


@pytest.mark.parametrize(("share", "forgotten"), [(0.995, False), (1.005, True)])
def test_after_a_stop_any_move_is_tried_until_a_long_calm_has_passed(share, forgotten):
    bench = Bench().stopped(1).wait(DT, power=1.0)
    bench.wait(share * MEMORY / 2).wait(share * MEMORY / 2).move(1.1 * MOVE, target_celsius=HOT)
    assert (bench.state == "free") == forgotten


def way_at_latch(slope, smoothed=None, after=0.0, holding=0.0):
    """How far to its limit an oven gets, that rises at `slope` whatever the contactor does."""
    bench = Bench().move(3 * MOVE, dt_s=30.0)
    for _ in range(6 if after else 0):
        bench.move(after * DT)
    bench.books.slope_per_s = slope if smoothed is None else smoothed
    bench.books.loss_per_s = holding * RATE / (HOT - ROOM)
    while not bench.move(slope * DT).fault and bench.celsius < MAX:
        assert bench.state == "open"
    gain = f"gained {bench.celsius - HOT:.0f} °C"
    assert_tells(bench.fault, "heat_without_command", gain, "The triac or SSR", "unplug the oven")
    return (bench.celsius - HOT) / (MAX - HOT)


@pytest.mark.parametrize(
    ("changes", "early"),
    [
        ({"slope": 1.05 * t.STUCK_POWER * RATE}, True),
        (
            {"slope": 0.95 * t.STUCK_POWER * RATE},
            False,
        ),  # a fire, with less than the heater's power
        ({"slope": 0.3 * RATE, "holding": t.STUCK_POWER - 0.25}, True),
        ({"slope": 0.95 * t.CREEP_SHARE * RATE, "holding": 1.0}, False),
        ({"slope": RATE, "smoothed": 0.9 * t.STEADY_SHARE * RATE, "holding": 0.5}, False),  # noise
        ({"slope": 1.1 * RATE}, True),
        ({"slope": 2.2 * RATE}, False),  # faster than the heater can be
        ({"slope": 1.05 * t.STEADY_SHARE * RATE, "after": RATE}, True),
        ({"slope": 0.95 * t.STEADY_SHARE * RATE, "after": RATE}, False),
    ],
)
def test_a_rise_that_opening_does_not_stop_latches_early_only_if_like_a_heaters(changes, early):
    way = t.EARLY_WAY_SHARE if early else t.LATE_WAY_SHARE
    assert way <= way_at_latch(**changes) + 1e-3 < way + 0.025


@pytest.mark.parametrize(("share", "latches"), [(0.9, False), (1.1, True)])
@pytest.mark.parametrize(
    ("running", "fitted", "lags"), [(False, False, 1.0), (True, True, 1.5), (True, False, 4.0)]
)
def test_the_contactor_is_given_time_to_show_and_more_in_a_run(
    running, fitted, lags, share, latches
):
    bench, shown_s = Bench(fitted=fitted).move(12 * MOVE, dt_s=120.0), share * lags * LAG
    bench.books.slope_per_s = RATE
    limit = bench.celsius + 20 + 2 * RATE * shown_s
    bench.move(RATE * shown_s, dt_s=shown_s, max_celsius=limit, running=running)
    assert bool(bench.fault) == latches


def test_the_gain_is_counted_from_before_the_trial_whatever_is_expected_meanwhile():
    bench = Bench().opened()
    bench.books.expected_celsius = 100.0
    assert "gained 93 °C" in bench.move(93.0 - 3 * MOVE).fault.message


def test_an_oven_that_starts_far_above_its_target_is_no_runaway():
    bench = Bench(calm=False).move(0.0, target_celsius=HOT / 2, wants_heat=False)
    assert (bench.state, bench.ratio) == ("free", 0.0)


def test_high_mains_excuse_a_share_of_the_heat_that_arrives():
    bench = Bench()
    bench.books.element.arriving = 0.8
    bench.move(t.MAINS_SHARE * 0.8 * RATE * DT + DRIFT + 1.0)
    assert bench.ratio == approx(1.0 / least(bench.celsius))


@pytest.mark.parametrize("answer", [UNCLEAR, Answer(2.0, 0.5, 0.3)])
def test_a_reading_that_follows_the_contactor_only_roughly_is_tried_twice_as_often(
    answering, answer
):
    answering(answer)
    assert Bench().openings_to_latch() == 2 * t.TRIALS


def test_a_reading_that_ignores_the_contactor_clears_the_switch_and_doubles_the_tolerance(
    answering,
):
    answering(IGNORED)
    bench = Bench().stopped(t.TRIALS)
    assert (bench.fault, bench.state) == (None, "free")
    bench.move(1.0 + DRIFT, target_celsius=HOT)
    assert bench.ratio == approx(0.5 / least(bench.celsius), rel=0.01)
    bench.wait(1e7).move(-5.0).move(1.0 + DRIFT, target_celsius=0.0)
    assert bench.ratio == approx(1.0 / least(bench.celsius), rel=0.01)


def test_that_tolerance_has_a_bound(answering):
    answering(IGNORED)
    bench = Bench()
    for _ in range(15):
        bench.move(10 * MOVE, target_celsius=HOT).move(-10 * MOVE)
    bench.move(1.0 + DRIFT, target_celsius=HOT)
    assert bench.ratio == approx(1.0 / t.MOST_PATIENCE / least(bench.celsius), rel=0.01)


@pytest.mark.parametrize(
    ("fitted", "rising_s", "held_s"),
    [(True, 4.0, PATIENCE), (True, 30.0, 30.0), (False, 4.0, 2 * PATIENCE)],
)
def test_after_the_second_stop_the_power_is_held_off_to_see_the_rise_return(
    fitted, rising_s, held_s
):
    bench = Bench(fitted=fitted).move(20.0).move(-20.0).opened()
    bench.move(MOVE, dt_s=rising_s).move(-4 * MOVE)
    assert bench.state == "held" and not bench.rising
    assert_tells(bench.concern, "extra_heat", "contactor is tried")
    assert bench.until("free") == held_s


@pytest.mark.parametrize(
    ("answer", "rise", "state", "openings"),
    [(FOLLOWED, 0.6, "open", 1), (FOLLOWED, 0.4, "free", 1), (UNCLEAR, 0.6, "free", t.TRIALS)],
)
def test_the_hold_ends_in_an_opening_only_if_the_reading_followed_and_has_turned_up(
    answering, answer, rise, state, openings
):
    bench = Bench().stopped(2)
    answering(answer)
    assert bench.move(rise * MOVE).wait(PATIENCE).state == state
    answering(FOLLOWED)
    if answer is UNCLEAR:
        bench.wait(1e7)  # for the tolerance that an acquittal doubles
    assert bench.openings_to_latch() == openings


@pytest.mark.parametrize(("share", "cleared"), [(0.9, False), (1.1, True)])
def test_an_oven_that_needs_power_after_the_hold_is_cleared_so_that_no_overshoot_is_tried(
    share, cleared
):
    bench = Bench().stopped(2).wait(PATIENCE + 1).wait(DT, power=share * t.IDLE_POWER)
    assert (bench.move(2 * MOVE, target_celsius=HOT).state == "free") == cleared


def owing_a_fall(bench, moves, **fields):
    """Above its target with no power, for as long as the model expects this fall to take."""
    bench.books.expected_celsius = -moves * MOVE
    return bench.wait(DT, **{"wants_heat": False} | fields)


@pytest.mark.parametrize(("stops", "moves"), [(0, t.OWED_FALL_MOVES), (1, t.RETRY_FALL_MOVES)])
def test_an_oven_that_does_not_cool_with_no_power_has_its_contactor_tried(stops, moves):
    bench = Bench().stopped(stops).wait(t.SUDDEN_LAGS * LAG + 1)
    assert owing_a_fall(bench, 0.6 * moves).state == "free"
    assert owing_a_fall(bench, 0.6 * moves).state == "open"


@pytest.mark.parametrize(("share", "times"), [(0.9, 1), (1.1, 2)])
def test_a_zigzag_that_is_too_large_for_the_heater_needs_twice_the_openings(
    answering, share, times
):
    answering(Answer(2.0, share * t.LIGHTEST_OVEN_GAIN, 0.05))
    assert Bench().openings_to_latch() == times * t.TRIALS


def test_an_oven_that_only_cools_slowly_needs_twice_the_openings_however_plain_its_zigzag():
    bench, openings = Bench().stopped(2), 2
    while not bench.fault:
        bench.wait(t.SUDDEN_LAGS * LAG + 1)
        assert owing_a_fall(bench, 2 * t.RETRY_FALL_MOVES).state == "open"
        bench.move(-3 * MOVE)
        openings += 1
    assert openings == 2 * t.TRIALS


def test_it_is_not_while_it_falls_wants_heat_is_off_or_is_barely_warm():
    nearly = 0.9 * t.OWED_FALL_MOVES
    falling = owing_a_fall(Bench(), nearly).move(-1.1 * MOVE, wants_heat=False)
    assert owing_a_fall(falling, nearly).state == "free"
    assert owing_a_fall(Bench(), 100, wants_heat=True).ratio == 0.0
    assert owing_a_fall(Bench(), 100, running=False).ratio == 0.0
    assert owing_a_fall(Bench().move(ROOM + t.LEAST_RISE_CELSIUS - 1 - HOT), 100).ratio == 0.0


@pytest.mark.parametrize("running", [True, False])
def test_a_creep_that_outlasts_each_trial_still_latches_before_the_limit(running):
    bench, idle = Bench(), {"wants_heat": False, "running": running}
    while not bench.move(3 * MOVE, **idle).move(MOVE, **idle).fault and bench.celsius < MAX:
        bench.wait(3 * PATIENCE, **idle).wait(1e4, **idle)
    way = (bench.celsius - HOT) / (MAX - HOT)
    assert bench.fault.name == "heat_without_command"
    assert t.LATE_WAY_SHARE <= way < t.LATE_WAY_SHARE + 0.1


def test_a_door_between_two_openings_spoils_what_they_show():
    bench = Bench().stopped(t.TRIALS - 1).wait(DT, fell_from=ROOM)
    assert bench.openings_to_latch() == 2


@pytest.mark.parametrize(
    ("fitted", "fall", "latches"),
    [(False, 3.0, True), (False, 0.7, True), (False, 0.3, False), (True, 3.0, False)],
)
def test_a_guessed_model_cannot_explain_away_a_fall_at_each_opening(
    answering, fitted, fall, latches
):
    answering(IGNORED)
    bench, faults = Bench(fitted=fitted), []
    bench.books.slope_per_s = -0.01
    for _ in range(2 * t.TRIALS):
        bench.wait(3 * PATIENCE).move(20 * MOVE, target_celsius=bench.celsius)
        faults.append(bool(bench.move(-fall * MOVE, dt_s=2.5 * PATIENCE).fault))
    assert faults == [False] * (2 * t.TRIALS - 1) + [latches]


@pytest.mark.parametrize(
    ("rise", "then", "fields", "latches"),
    [
        (1.2 * t.ASK_CELSIUS, 0.0, {}, True),
        (0.8 * t.ASK_CELSIUS, 0.0, {}, False),
        (1.2 * t.ASK_CELSIUS, 0.0, {"boiling": False}, False),
        (1.2 * t.ASK_CELSIUS, 0.0, {"wants_heat": True}, False),
        (2.0 * t.ASK_CELSIUS, -1.5 * MOVE, {}, True),
        (2.0 * t.ASK_CELSIUS, -2.5 * MOVE, {}, False),
    ],
)
def test_a_rise_that_ends_in_a_boil_latches_if_it_never_cools(rise, then, fields, latches):
    fields = {"boiling": True, "wants_heat": False} | fields
    bench = Bench().opened().move(rise, dt_s=100.0).move(then, dt_s=2 * PATIENCE, **fields)
    bench.books.expected_celsius = -0.6 * t.OWED_FALL_MOVES * MOVE
    assert bench.wait(DT, **fields).fault is None
    assert bool(bench.wait(DT, **fields).fault) == latches
    if latches:
        assert_tells(bench.fault, "heat_without_command", "boils dry")
