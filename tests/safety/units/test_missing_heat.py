from dataclasses import replace

import pytest
from pytest import approx

from ovend.safety import thresholds as t
from ovend.safety.missing_heat import MissingHeat
from ovend.safety.zigzag import Answer
from tests.support.guard_seconds import (
    DT,
    HOLD,
    HOT,
    LAG,
    LOSS,
    MAX,
    RATE,
    ROOM,
    TinyOven,
    account,
    assert_tells,
    doubt,
    second,
)

RISE = HOT - ROOM
ALERT = t.MOVED_CELSIUS + t.ALERT_SHARE * RISE
TOLERATED = account().tolerance_per_s * DT
SUDDEN_S = t.SUDDEN_LAGS * LAG


class Bench(MissingHeat):
    """The power holds the oven where it began, and the reading goes wherever it is sent."""

    def __init__(self, celsius=HOT, **changes):
        super().__init__()
        self.books, self.celsius, self.start = account(celsius, **changes), celsius, celsius
        self.books.element.arriving = self.books.holding_power

    def move(self, rise, power=HOLD, **fields):
        self.celsius += rise
        return self.check(second(self.celsius, rise, power, **fields), self.books)

    def lose(self, share, **fields):
        """Move at once to where this share of the first rise is missing."""
        self.fault = self.move(self.start - share * (self.start - ROOM) - self.celsius, **fields)
        return self

    def slide(self, share, **fields):
        """Likewise, but never steeply."""
        while self.celsius > self.start - share * (self.start - ROOM):
            assert self.move(-0.45 * t.MOVED_CELSIUS, **fields) is None
        return self

    def wait(self, seconds, **fields):
        self.move(0.0, dt_s=seconds, **fields)
        return self

    def saved(self):
        return self.to_save(self.celsius, self.books)


def assert_trusted(missing):
    assert (missing.possible, missing.concern, missing.fan_on) == (None, None, None)
    assert (missing.alert, missing.doubting, missing.sudden_share) == (False, False, 0.0)
    assert (missing.ceiling, missing.missing_share) == (1.0, 0.0)


def test_a_steady_oven_is_trusted():
    bench = Bench()
    assert_trusted(bench)
    assert_trusted(bench.wait(100))
    assert bench.saved() is None


@pytest.mark.parametrize("share", [0.95, 1.05])
@pytest.mark.parametrize("shown_as", ["a fall", "no rise"])
def test_heat_is_missing_only_beyond_the_tolerance(share, shown_as):
    bench = Bench()
    bench.books.expected_celsius = share * TOLERATED * (shown_as == "no rise")
    bench.move(-share * TOLERATED * (shown_as == "a fall"))
    assert (bench.possible is not None) == (share > 1)


@pytest.mark.parametrize("share", [0.99, 1.01])
def test_the_alert_needs_more_than_noise_and_ripple(share):
    bench = Bench()
    for _ in range(2):
        bench.move(-share * ALERT / 2 - TOLERATED)
    assert bench.alert == (share > 1)
    assert bench.possible.celsius == approx(HOT)


def test_a_small_lack_is_forgiven_at_the_pace_of_the_tolerance():
    bench = Bench().lose(0.05)
    forgiven_s = (5.0 / TOLERATED - 1) * DT
    assert bench.wait(0.95 * forgiven_s).alert
    assert_trusted(bench.wait(0.1 * forgiven_s))


def test_an_unsettled_model_excuses_its_misfit_until_the_alert():
    bench = Bench()
    bench.books.misfit_per_s = 2.0
    assert bench.lose(0.03).alert
    bench = Bench()
    bench.books.add(second(power=HOLD))
    bench.books.misfit_per_s = 2.0
    assert_trusted(bench.lose(0.04))
    assert bench.lose(0.11).alert
    assert bench.wait(10).alert


@pytest.mark.parametrize("share", [0.98, 1.02])
def test_a_boil_may_take_all_the_heat_of_an_empty_oven(share):
    bench = Bench()
    bench.move(-share * (RATE * t.LIGHTEST_OVEN_GAIN * DT + TOLERATED), boiling=True)
    assert (bench.possible is not None) == (share > 1)


@pytest.mark.parametrize("lag_s", [LAG, 200.0])
@pytest.mark.parametrize(("idle", "pace", "excused"), [(1, 0.9, 1), (1, 1.1, 0), (0, 0.9, 0)])
def test_an_oven_that_has_been_idle_for_a_while_may_be_aired(lag_s, idle, pace, excused):
    bench = Bench(delay_s=lag_s).wait(1000, wants_heat=False).wait(1)
    bench.wait(t.SUDDEN_LAGS * lag_s - DT + (0.5 if idle else -0.5), wants_heat=False)
    airing = min(t.AIRING_SHARE_PER_LAG / lag_s, t.AIRING_SHARE_PER_S) * RISE * DT
    bench.move(-pace * airing - TOLERATED, wants_heat=False)
    assert (bench.possible is None) == excused
    if lag_s == LAG:
        assert bench.steep(bench.books) != idle


@pytest.mark.parametrize(
    ("expected", "fall", "steep"),
    [(0, 0.45, False), (0, 0.55, True), (5, 0.45, False), (-1, 1.45, False), (-1, 1.55, True)],
)
def test_a_fall_is_steep_if_it_outruns_the_expected_cooling_by_half_a_move(expected, fall, steep):
    bench = Bench()
    bench.books.expected_celsius = expected * t.MOVED_CELSIUS
    bench.move(-fall * t.MOVED_CELSIUS)
    assert bench.steep(bench.books) == steep


def test_a_fall_stays_steep_for_a_lag_after_its_last_new_low():
    bench = Bench().lose(0.4).lose(0.3).lose(0.35).wait(LAG - 2 * DT - 0.5)
    assert bench.steep(bench.books)
    assert not bench.wait(0.5).steep(bench.books)


def test_a_fall_that_hides_enough_of_the_rise_is_doubted():
    assert not Bench().lose(t.DOUBT_SHARE - 0.005).doubting
    bench = Bench().lose(t.DOUBT_SHARE + 0.005)
    assert bench.fallen_share == bench.missing_share == approx(t.DOUBT_SHARE + 0.005)
    assert_tells(bench.concern, "heat_missing", "at 120 °C", "lower than", "probe in its place")


@pytest.mark.parametrize(
    ("celsius", "least"), [(HOT, t.FALL_SHARE * RISE), (ROOM + 25, t.ASK_CELSIUS)]
)
@pytest.mark.parametrize("share", [0.95, 1.05])
def test_heat_that_only_fails_to_show_is_no_doubt_without_a_real_fall(celsius, least, share):
    bench = Bench(celsius)
    bench.books.element.arriving = 1.0
    bench.move(-share * least, dt_s=60.0, max_celsius=1000.0, power=1.0)
    bench.books.expected_celsius = 20.0
    bench.move(-0.001)
    assert bench.missing_share > t.DOUBT_SHARE
    assert bench.doubting == (share > 1)


@pytest.mark.parametrize(("power", "doubted"), [(0.55 * HOLD, True), (0.45 * HOLD, False)])
def test_a_slow_fall_is_doubted_only_under_heat(power, doubted):
    assert Bench().slide(0.2, power=power).doubting == doubted


@pytest.mark.parametrize(("idle_s", "doubted"), [(0.0, True), (2 * SUDDEN_S, False)])
def test_a_quick_but_even_fall_is_doubted_unless_the_oven_was_idle(idle_s, doubted):
    bench = Bench().wait(idle_s + 0.01, wants_heat=False)
    assert bench.slide(0.2, power=0.0, wants_heat=False, dt_s=0.1).doubting == doubted


def test_a_late_steep_fall_is_doubted_with_no_power_at_all():
    bench = Bench().slide(0.1, power=0.0).lose(0.4, power=0.0)
    assert bench.doubting and bench.sudden_share == approx(0.3 / 0.9, abs=0.005)


def test_the_sudden_share_is_what_a_real_fall_lost_quickly():
    assert Bench().lose(t.FALL_SHARE - 0.005).sudden_share == 0.0
    assert Bench().lose(0.25).wait(100).slide(0.3).sudden_share == approx(0.25)
    assert Bench().lose(0.25).wait(100).lose(0.4).sudden_share == approx(0.25)


@pytest.mark.parametrize(("share", "sudden"), [(0.9, 0.254), (1.1, 0.25)])
def test_an_even_fall_is_sudden_only_soon_after_the_alert(share, sudden):
    bench = Bench().lose(0.5).lose(0.0).lose(0.25)
    bench.wait(share * SUDDEN_S / 2).wait(share * SUDDEN_S / 2 - 2 * DT).move(-0.4)
    assert bench.sudden_share == approx(sudden)


@pytest.mark.parametrize("before", [0.0, 0.2])
@pytest.mark.parametrize(("margin", "regained"), [(-0.005, True), (0.005, False)])
def test_a_sudden_fall_is_forgotten_once_half_of_it_is_regained(before, margin, regained):
    bench = Bench().lose(before / 4).wait(SUDDEN_S).slide(before).lose(0.8).wait(2 * LAG)
    bench.lose((before + 0.8) / 2 + margin).wait(DT)
    assert bench.doubting and (bench.sudden_share == 0.0) == regained


def test_the_air_may_spring_back_to_where_it_was_trusted_unless_the_oven_has_cooled():
    assert Bench().fell_from_celsius == Bench().lose(0.01).fell_from_celsius < ROOM
    bench = Bench().lose(0.4)
    for possible, back in [(HOT + 10, HOT), (HOT - 10, HOT - 10)]:
        bench.possible.celsius = possible
        assert bench.fell_from_celsius == back


def test_a_loss_that_was_learnt_during_a_quick_fall_is_taken_back():
    bench = Bench().lose(0.05)
    bench.books.loss_per_s = 1.1 * LOSS
    assert bench.lose(0.4).books.loss_per_s == LOSS
    bench.books.loss_per_s = 1.1 * LOSS
    assert bench.lose(0.5).books.loss_per_s == 1.1 * LOSS


def test_a_loss_that_was_learnt_during_a_slow_fall_stands():
    bench = Bench().lose(0.05)
    bench.books.loss_per_s = 1.01 * LOSS
    assert bench.slide(0.2).doubting and bench.books.loss_per_s == 1.01 * LOSS


@pytest.mark.parametrize("fan_on", [False, True])
def test_in_doubt_the_fan_must_stay_as_it_was(fan_on):
    bench = Bench().lose(0.05, fan_on=fan_on)
    assert bench.fan_on is None
    assert bench.lose(0.4, fan_on=not fan_on).fan_on is fan_on


def test_just_after_the_fan_starts_only_the_loss_without_it_is_relied_on():
    bench = Bench()
    for fan_on in (False, True):
        bench.books.add(second(power=HOLD, fan_on=fan_on))
    assert bench.lose(0.4, fan_on=True).fan_on is False
    assert bench.books.loss_per_s == bench.books.usual_loss_per_s


@pytest.mark.parametrize(
    ("fallen", "cleared"), [(0.3, 0.3 * t.CLEARED_SHARE), (0.8, t.MOST_CLEARED_SHARE)]
)
def test_a_doubt_ends_when_the_reading_has_caught_up_and_not_by_waiting(fallen, cleared):
    bench = Bench().lose(fallen).lose(cleared + 0.005).wait(10_000)
    assert bench.fallen_share == approx(fallen)
    assert_trusted(bench.lose(cleared - 0.005))
    assert bench.fault is None


def test_the_next_alert_starts_afresh():
    bench = Bench().lose(0.4).lose(0.0)
    bench.move(-0.9 * ALERT)
    assert not bench.alert


def test_a_reading_above_the_possible_temperature_ends_an_alert():
    bench = Bench().lose(0.1)
    bench.books.expected_celsius = 50.0
    assert_trusted(bench.lose(-0.001))


def test_a_fall_to_the_room_under_heat_is_a_probe_that_is_out():
    assert Bench().lose(t.OUT_SHARE - 0.005).fault is None
    fault = Bench().lose(0.5).lose(t.OUT_SHARE + 0.005).fault
    fall = f"{(t.OUT_SHARE + 0.005) * RISE:.0f} °C"
    assert_tells(fault, "probe_out", fall, "still inside", "The oven may be much hotter")


@pytest.mark.parametrize("share", [0.95, 1.05])
def test_a_barely_warm_oven_may_fall_to_the_room(share):
    assert bool(Bench(ROOM + share * t.WARM_RISE_CELSIUS).lose(1.0).fault) == (share > 1)


def test_a_probe_is_not_out_if_it_fell_in_two_goes_or_with_no_heat_wanted():
    assert Bench().lose(0.5).wait(2 * LAG).lose(0.9).fault is None
    bench = Bench().lose(1.0, wants_heat=False)
    assert bench.fault is None and bench.doubting
    assert bench.wait(LAG - 1).move(0.0) is None


def test_no_probe_falls_out_slowly():
    assert Bench().slide(0.95).fallen_share == t.OUT_SHARE


@pytest.mark.parametrize(
    ("pause_s", "then", "fallen"), [(DT, 0.6, 0.6), (2 * LAG, 0.6, 0.3), (2 * LAG, 0.95, 0.95)]
)
def test_a_second_fall_makes_the_first_no_easier_to_forgive_unless_the_probe_is_out(
    pause_s, then, fallen
):
    assert Bench().lose(0.3).wait(pause_s).lose(then).fallen_share == approx(fallen)


@pytest.mark.parametrize(
    ("fallen", "expected", "climb", "cleared"),
    [
        (0.95, 3.0, 1.05 * t.ASK_CELSIUS, True),
        (0.95, 3.0, 0.95 * t.ASK_CELSIUS, False),
        (0.95, 0.5, 1.05 * t.ASK_CELSIUS, False),  # too fast to be the heater's doing
        (0.95, 10.0, 21 * t.ANSWER_SHARE, True),
        (0.95, 10.0, 19 * t.ANSWER_SHARE, False),
        (t.OUT_SHARE - 0.01, 10.0, 20.0, False),
    ],
)
def test_a_cold_reading_that_climbs_with_the_heat_is_believed(fallen, expected, climb, cleared):
    bench = Bench().lose(fallen)
    bench.books.expected_celsius = expected
    bench.wait(DT).move(climb)
    assert bench.doubting != cleared


def test_heat_that_a_cold_reading_ignored_does_not_explain_its_later_leap():
    bench = Bench().lose(0.95)
    bench.books.expected_celsius = 4.0
    bench.wait(DT).books.expected_celsius = 0.0
    bench.move(6.0)
    assert bench.doubting


@pytest.mark.parametrize(("share", "cleared"), [(0.95, True), (1.05, False)])
def test_any_doubt_ends_once_even_the_possible_oven_is_cold(share, cleared):
    bench = Bench().lose(1.1)
    bench.possible.celsius = ROOM + share * t.COLD_CELSIUS
    assert bench.wait(0.01).doubting != cleared


@pytest.mark.parametrize(
    ("celsius", "loss"),
    [
        (HOT + 50, 150 * LOSS),
        (HOT - 50, 50 * LOSS * (HOT - 50 + 273.15) / (HOT + 273.15)),
        (ROOM + 5.5, t.LEAST_LOSS_POWER * RATE),
    ],
)
def test_the_possible_oven_cools_no_faster_than_a_real_one_but_does_cool(celsius, loss):
    bench = Bench().lose(1.1)
    bench.possible.celsius, bench.books.element.arriving = celsius, 0.0
    assert celsius - bench.wait(DT).possible.celsius == approx(loss * DT)


def test_the_possible_oven_has_the_accounts_wall_and_its_latest_model():
    bench = Bench(wall_per_s=0.01)
    bench.books.body.wall_celsius = HOT - 10
    assert bench.lose(0.4).possible.celsius == approx(HOT - 0.1 * DT, abs=0.01)
    bench.books.use(replace(bench.books.response, delay_s=20.0))
    assert bench.wait(DT).possible.response is bench.books.response


def idle(share):
    bench = Bench().lose(share).wait(2 * LAG).wait(SUDDEN_S + 1, wants_heat=False)
    bench.books.slope_per_s = -0.1
    return bench


def cool(bench, to_celsius):
    bench.move(to_celsius - bench.celsius, wants_heat=False, dt_s=1000.0, power=0.0)
    return bench.possible.celsius


def test_an_idle_oven_has_cooled_as_far_as_its_reading_proves():
    assert cool(idle(0.4), ROOM + 30) == approx(ROOM + 50, abs=0.2)


def test_a_reading_that_shows_next_to_nothing_proves_no_cooling():
    assert cool(idle(0.95), ROOM + 2) == approx(HOT)


def test_cooling_proves_nothing_while_heat_is_wanted():
    bench = idle(0.4)
    bench.move(-0.4, dt_s=1000.0)
    assert bench.possible.celsius == approx(HOT)


def test_noise_does_not_wear_an_idle_doubt_away():
    bench = idle(0.6)
    for count in range(500):
        rise = 0.8 * t.MOVED_CELSIUS * (-1) ** count
        bench.books.slope_per_s = rise / LAG
        bench.move(rise, wants_heat=False, power=0.0)
    assert cool(bench, ROOM + 20) == approx(ROOM + 50, abs=0.5)


def test_a_reading_that_recovers_while_idle_lowers_what_later_cooling_leaves_possible():
    bench = idle(0.5)
    bench.books.slope_per_s = 0.1
    bench.lose(0.4, wants_heat=False).wait(DT, wants_heat=False)
    bench.books.slope_per_s = -0.1
    assert cool(bench, ROOM + 30) == approx(ROOM + 50, abs=0.2)


@pytest.mark.parametrize(("lost", "share"), [(0.1, 1.0), (0.4, 0.6), (0.8, 0.5)])
def test_the_less_the_probe_shows_the_less_headroom_there_is_down_to_half(lost, share):
    bench = Bench().lose(lost, max_celsius=HOT + 2)
    assert bench.ceiling == approx(HOLD + share * t.HEADROOM_SHARE * 2 / (RATE * LAG))


def test_a_probe_that_shows_nothing_still_gets_enough_heat_to_answer_to():
    bench = Bench(delay_s=100.0).lose(1.0)
    assert bench.ceiling == approx(HOLD + t.COLD_OWED_CELSIUS / (RATE * 100.0))


def test_heat_that_is_on_its_way_and_heat_for_the_wall_count_in_the_ceiling():
    bench = Bench().lose(0.4)
    bench.books.element.arriving += 0.01 / RATE
    bench.wait(DT, max_celsius=HOT)
    assert HOLD - 0.025 < bench.ceiling < HOLD - 0.012
    bench = Bench(wall_per_s=0.01, wall_lag_s=1e9)
    bench.books.body.wall_celsius = HOT - 10
    bench.books.element.arriving = bench.books.holding_power
    assert bench.lose(0.4, max_celsius=HOT).ceiling == approx(HOLD + 0.1 / RATE)


def test_the_ceiling_stays_between_nothing_and_full_power():
    assert Bench().lose(0.4).ceiling == 1.0
    assert Bench().lose(0.4, max_celsius=HOT - 50).concern.ceiling == 0.0


@pytest.mark.parametrize(("spare", "told"), [(0.9, True), (1.1, False)])
def test_a_mere_alert_is_told_only_when_the_ceiling_nears_the_power(spare, told):
    bench = Bench().lose(0.1, max_celsius=HOT, power=HOLD - spare * t.IDLE_POWER)
    assert (bench.concern is not None) == told
    assert Bench().lose(0.1, power=1.0).concern is None


@pytest.mark.parametrize("shown", [0.75, 0.4, 0.0])
def test_full_power_on_a_slipped_probe_never_takes_the_oven_to_its_limit(shown):
    oven, books, missing = TinyOven(), account(), MissingHeat()
    oven.shown, power = shown, HOLD
    for _ in range(150):
        books.add(each := oven.step(power, dt_s=5.0))
        missing.check(each, books)
        power = missing.ceiling
        assert oven.celsius < MAX - 10
    assert missing.doubting and oven.celsius > HOT + 5


@pytest.mark.parametrize(("lost", "then"), [(0.0, 0.0), (0.05, t.DOUBT_SHARE), (0.4, 0.4)])
def test_a_fault_turns_an_alert_into_a_doubt(lost, then):
    bench = Bench().lose(lost).lose(0.8 * lost)
    bench.condemn()
    assert bench.fallen_share == approx(then)


def test_a_fault_keeps_a_large_share_that_was_missing():
    bench = Bench().slide(0.2, power=0.0)
    bench.condemn()
    assert bench.fallen_share == approx(0.2, abs=0.005)


def test_a_doubt_is_saved_rounded_to_the_safe_side():
    bench = Bench(HOT + 0.25).lose(0.432, fan_on=True).wait(LAG)
    bench.books.loss_per_s = 0.00123456
    assert bench.saved() == doubt(
        possible_celsius=HOT + 1,
        trusted_celsius=HOT + 0.25,
        loss_per_s=0.00123,
        fallen_share=0.43,
        missing_share=0.44,
        sudden_share=0.43,
        fan_on=True,
    )


def test_a_fall_that_may_not_be_over_is_saved_as_total_with_the_loss_from_before_it():
    assert Bench().lose(0.01).saved() is None
    bench = Bench().lose(0.05)
    bench.books.loss_per_s = 2 * LOSS
    saved = bench.saved()
    assert (saved.missing_share, saved.fallen_share, saved.loss_per_s) == (1.0, 0.0, LOSS)


def test_a_mere_alert_is_saved_only_if_much_is_missing():
    assert Bench().lose(t.FALL_SHARE - 0.005).wait(LAG).saved() is None
    assert Bench().lose(t.FALL_SHARE + 0.005).wait(LAG).saved().fallen_share == 0.0


def test_heat_that_is_on_its_way_is_saved_as_if_it_had_arrived():
    bench = Bench(delay_s=35.0).lose(0.4)
    bench.books.element.pass_on(1.0, DT)
    assert bench.saved().possible_celsius == approx(HOT + (1 - HOLD) * 35 * RATE + 0.5)


def restored(celsius, **changes):
    bench = Bench(celsius)
    bench.books.room_celsius, bench.books.loss_per_s = ROOM + 5, 3 * LOSS
    bench.restore(doubt(**changes), celsius, bench.books)
    return bench


@pytest.mark.parametrize(("share", "sudden"), [(0.95, 0.0), (1.05, 0.8)])
def test_a_restored_sudden_fall_can_be_regained_too(share, sudden):
    bench = restored(ROOM + 20, missing_share=0.8, fallen_share=0.8, sudden_share=0.8)
    bench.move(ROOM + RISE * (1 - share * t.CLEARED_SHARE * 0.8) - bench.celsius, dt_s=0.01)
    assert bench.wait(0.01).sudden_share == sudden


def test_a_restored_doubt_is_saved_again_as_it_was():
    changes = {"missing_share": 0.5, "fallen_share": 0.6, "trusted_celsius": 110.0, "fan_on": True}
    bench = restored(ROOM + 50, **changes)
    assert bench.alert and bench.missing_share == 0.5
    assert bench.saved() == doubt(**changes)


@pytest.mark.parametrize(
    ("shown", "missing", "fallen", "possible"),
    [
        (30, 0.4, 0.4, 50),  # it has cooled
        (90, 0.4, 0.4, 150),  # it has heated
        (30, 0.4, 0.7, 100),  # the worst share that was seen may be the true one
        (30, 0.4, 0.5, 60),
        (6, 0.4, 0.8, 10),  # cold, whatever the fall was
        (-3, 0.4, 0.4, 0),
        (2, t.OUT_SHARE, 0.4, 100),  # a probe that is out proves nothing
        (12, 0.4, t.OUT_SHARE, 100),
        (130, 1.0, 0.0, 130),
    ],
)
def test_after_a_restart_the_oven_is_as_hot_as_its_reading_allows(shown, missing, fallen, possible):
    bench = restored(ROOM + shown, missing_share=missing, fallen_share=fallen)
    assert bench.possible.celsius == approx(ROOM + possible)


@pytest.mark.parametrize(
    ("saved", "lost", "fallen"),
    [(1.0, 0.4, 0.4), (1.0, t.DOUBT_SHARE - 0.01, 0.0), (0.4, 0.4, 0.0)],
)
def test_a_fall_that_a_restart_cut_short_is_judged_by_where_it_ended(saved, lost, fallen):
    bench = restored(HOT - lost * RISE, missing_share=saved, fallen_share=0.0, sudden_share=0.0)
    assert bench.fallen_share == bench.sudden_share == approx(fallen)
    assert bench.wait(DT).alert


def test_a_climb_clears_nothing_unless_the_fall_was_steep_and_the_reading_is_cold():
    slid = Bench().lose(0.86).wait(2 * LAG).slide(0.95)
    warm = restored(ROOM + 30, missing_share=1.0, fallen_share=0.95)
    for bench in (slid, warm):
        bench.move(2 * t.ASK_CELSIUS)
        assert bench.doubting


@pytest.mark.parametrize(("sudden", "doubting"), [(0.8, True), (0.95, False)])
def test_nor_does_a_small_climb_clear_a_slip_that_a_door_has_deepened(sudden, doubting):
    bench = restored(ROOM + 2, missing_share=0.95, fallen_share=0.95, sudden_share=sudden)
    bench.books.expected_celsius = 1.2 * t.ASK_CELSIUS
    bench.move(1.2 * t.ASK_CELSIUS)
    assert bench.doubting == doubting


def test_no_more_than_the_whole_rise_can_have_fallen():
    assert Bench().lose(1.1).fallen_share == 1.0


def test_while_an_idle_oven_cools_only_its_reading_counts_and_not_the_model():
    benches = idle(0.4), idle(0.4)
    benches[0].books.element.arriving = 0.0
    for bench in benches:
        bench.move(-0.4, wants_heat=False)
    assert benches[0].possible.celsius == approx(benches[1].possible.celsius)


def after_a_test(believed, lightness=1.0, gaping=False, sudden=0.0, **changes):
    """Half of the rise is missing, and a power test lets `believed` of the heat be believed."""
    bench = Bench(**changes)
    bench.move(-RISE / 2)
    bench.sudden_share = sudden
    bench.books.pace_celsius_per_s *= lightness
    bench.books.gaping = lambda second: gaping
    answer = Answer(2.0, believed / t.BELIEVED_SHARE + 0.1, 0.1)
    bench.hear(answer, second(bench.celsius), bench.books)
    return bench


def test_a_power_test_that_shows_nearly_all_the_heat_ends_the_doubt():
    bench = after_a_test(1.02 - t.FORGIVEN_SHARE)
    assert not bench.doubting and not bench.books.settled
    assert after_a_test(0.98 - t.FORGIVEN_SHARE).doubting


@pytest.mark.parametrize(
    ("changes", "possible"),
    [
        ({"believed": 0.625}, ROOM + 80),
        ({"believed": 1.25, "lightness": 2.0}, ROOM + 80),
        ({"believed": 0.625, "lightness": 0.5}, ROOM + 80),
        ({"believed": 0.4}, HOT),
        ({"believed": 1.0, "sudden": 0.375 / t.SLIP_GAIN}, ROOM + 80),
        ({"believed": 1.0, "sudden": 0.5}, HOT),
        ({"believed": 1.0, "gaping": True}, HOT),
        ({"believed": 1.0, "fitted": False}, HOT),
    ],
)
def test_a_lesser_answer_only_bounds_how_hot_the_oven_may_be(changes, possible):
    bench = after_a_test(**changes)
    assert bench.doubting and bench.possible.celsius == approx(possible, abs=0.5)


def test_the_ceiling_does_not_shrink_because_a_doubted_reading_cools_again():
    steady, climbed = Bench().lose(0.4), Bench().lose(0.4)
    for bench, peak in ((steady, 0.0), (climbed, 60.0)):
        bench.possible.celsius = HOT + 80
        bench.move(peak)
        bench.possible.celsius = HOT + 40
        bench.move(-peak)
    assert steady.ceiling == 0.0 and climbed.ceiling > 0.1


@pytest.mark.parametrize(
    ("rest_s", "fitted", "cleared"),
    [(2 * LAG, True, True), (LAG / 2, True, False), (2 * LAG, False, False)],
)
def test_a_full_climb_after_a_rest_ends_a_deep_doubt_under_a_fitted_model(rest_s, fitted, cleared):
    bench = Bench(fitted=fitted).lose(0.8).wait(rest_s, wants_heat=False)
    bench.books.expected_celsius = DT
    for _ in range(round((LAG + t.WARM_RISE_CELSIUS) / DT) + 1):
        bench.move(DT)
    assert bench.doubting != cleared
