import pytest
from pytest import approx

from ovend.safety import thresholds as t
from ovend.safety.heat_account import HeatAccount
from tests.support.guard_seconds import (
    DT,
    HOLD,
    HOT,
    LAG,
    LOSS,
    RATE,
    ROOM,
    TinyOven,
    account,
    memory_of,
    response,
    second,
    seconds_until,
)

USUAL = (1 - t.MAINS_SHARE) * LOSS


def run(books, seconds, power=HOLD, alert=False, dt_s=DT, **fields):
    """Keep the account of a reading that stays where it is."""
    each = second(books.body.celsius, power=power, dt_s=dt_s, **fields)
    for _ in range(round(seconds / dt_s)):
        books.add(each)
        books.learn(each, alert)
    return books


def held(power=HOLD, **changes):
    """An account that has learnt the loss, and settled, at a steady HOT."""
    return run(HeatAccount(response(**changes), HOT, ROOM), 200, power)


def loss_memory(books, towards, power, **fields):
    """How long the loss takes to follow a new holding power, once that has been noticed."""
    run(books, 200, power, dt_s=5.0, **fields)
    before = books.loss_per_s
    return memory_of(before, run(books, DT, power, **fields).loss_per_s, towards)


def test_a_new_account_takes_the_models_low_guess_and_has_seen_nothing():
    books = HeatAccount(response(), HOT, ROOM)
    assert books.loss_per_s == approx(USUAL)
    assert books.pace_celsius_per_s == approx(RATE)
    assert books.expected_celsius == books.slope_per_s == 0.0
    assert books.missing_per_s == books.misfit_per_s == 0.0


def test_the_loss_follows_the_rise_and_a_cold_oven_has_none():
    assert account().loss_celsius_per_s(ROOM + 50) == approx(50 * LOSS)
    assert account().loss_celsius_per_s(ROOM - 5) == 0.0


def test_a_small_rise_is_never_taken_at_its_word():
    assert account().rise_celsius(HOT) == HOT - ROOM
    assert account().rise_celsius(ROOM + 1) == t.LEAST_RISE_CELSIUS


def test_a_slow_oven_has_a_longer_memory():
    assert account().memory_s == LAG
    assert account(rate_celsius_per_s=0.01).memory_s == approx(100 * t.FROZEN_CELSIUS)


def test_the_holding_power_covers_the_loss_and_the_wall():
    books = account(wall_per_s=0.01)
    books.body.wall_celsius -= 10
    assert books.holding_power == approx(HOLD + 0.1 / RATE)


@pytest.mark.parametrize(("slope", "load"), [(-0.1, 0.0), (0.1, 0.1 * t.HEAVIEST_LOADS)])
def test_the_tolerance_is_for_low_mains_and_for_a_load_while_climbing(slope, load):
    books = account()
    books.slope_per_s = slope
    assert books.tolerance_per_s == approx(
        (t.MAINS_SHARE * HOLD + t.LEAST_TOLERANCE_POWER) * RATE + load
    )


def test_each_second_is_set_against_what_its_power_should_have_brought():
    books = account()
    books.add(second(HOT + 0.2, 0.2, power=1.0))
    expected_per_s = (1 - HOLD) * RATE
    assert books.expected_celsius == approx(expected_per_s * DT)
    assert books.body.celsius == HOT + 0.2
    assert memory_of(0.0, books.missing_per_s, expected_per_s - 0.2 / DT) == approx(LAG)
    assert memory_of(0.0, books.slope_per_s, 0.2 / DT) == approx(LAG / 2)


@pytest.mark.parametrize("fitted", [True, False])
def test_a_warm_start_is_unsettled_for_longer_under_a_guessed_model(fitted):
    books = account(fitted=fitted)
    books.add(second(power=HOLD))
    assert books.misfit_per_s == approx(RATE / 2)
    took_s, _ = seconds_until(lambda: run(books, DT).settled, 200)
    assert took_s == approx((1 + t.SETTLING_LAGS[fitted]) * LAG, abs=DT / 2)


@pytest.mark.parametrize(("share", "settled"), [(0.9, True), (1.1, False)])
def test_a_cold_start_is_settled(share, settled):
    assert run(account(ROOM + share * t.LEAST_RISE_CELSIUS), DT).settled == settled


@pytest.mark.parametrize("power", [HOLD * 0.8, HOLD * 2])
def test_an_unsettled_account_learns_the_loss_quickly(power):
    books = run(HeatAccount(response(fitted=False), HOT, ROOM), 68, power)
    assert books.holding_power == approx(power, rel=0.03)


@pytest.mark.parametrize("fields", [{"wants_heat": False}, {"boiling": True}])
def test_no_loss_is_learnt_while_idle_or_boiling(fields):
    assert run(account(), 100, 1.0, **fields).loss_per_s == LOSS


def test_no_loss_is_learnt_before_the_first_power_can_have_shown():
    books = run(account(), LAG - 1, 1.0, dt_s=0.5)
    assert books.loss_per_s == LOSS
    assert run(books, 1.0, 1.0, dt_s=0.5).loss_per_s > LOSS


def test_a_loss_that_grows_at_a_steady_reading_is_believed_reluctantly():
    assert loss_memory(held(), 1.5 * LOSS, 1.5 * HOLD) == approx(t.RELUCTANT_S, rel=0.02)


def test_a_huge_loss_is_believed_no_faster_than_a_doubled_one():
    books = run(held(0.1, loss_per_s=LOSS / 4), 200, 1.0, dt_s=5.0)
    before = books.loss_per_s
    doubled = 2 * before + t.LEAST_LOSS_POWER * RATE / (HOT - ROOM)
    assert memory_of(before, run(books, DT, 1.0).loss_per_s, doubled) == approx(t.RELUCTANT_S)


def test_a_loss_that_shrinks_a_little_is_believed_quickly():
    assert run(held(), 150, 0.8 * HOLD).loss_per_s == approx(0.8 * LOSS, rel=0.01)


def test_a_loss_that_vanishes_at_a_stroke_may_be_a_fire_and_is_hardly_believed():
    books = held()
    assert loss_memory(books, 0.0, 0.0) == approx(t.OTHER_HEAT_S, rel=0.02)
    assert books.loss_per_s > 0.9 * LOSS


@pytest.mark.parametrize(("model_loss", "believed"), [(LOSS, False), (LOSS / 10, True)])
def test_a_gentle_loss_is_not_quickly_lowered_beneath_the_models(model_loss, believed):
    books = account(loss_per_s=model_loss)
    books.loss_per_s = 0.9 * t.GENTLE_POWER / HOLD * LOSS
    power = 0.8 * books.holding_power
    assert (run(books, 200, power).holding_power < 1.1 * power) == believed


def test_a_large_loss_may_be_lowered_beneath_the_models():
    assert held(0.7, loss_per_s=2 * LOSS).holding_power == approx(0.7, rel=0.02)
    assert run(held(0.7, loss_per_s=2 * LOSS), 200, 0.56).holding_power == approx(0.56, rel=0.01)


def dipped(stood_s):
    return run(run(held(), stood_s, dt_s=50.0), 150, 0.8 * HOLD, dt_s=5.0)


@pytest.mark.parametrize(("stood_s", "back"), [(5 * t.PROVEN_S, True), (t.PROVEN_S, False)])
def test_a_loss_that_has_stood_for_long_may_come_back_at_once(stood_s, back):
    books = run(dipped(stood_s), 150, 1.2 * HOLD, dt_s=5.0)
    assert (books.loss_per_s > 0.97 * LOSS) == back
    assert books.loss_per_s < 1.04 * LOSS


def test_a_change_of_fan_frees_the_loss_even_on_alert():
    books = run(held(), 38, 2 * HOLD, alert=True, fan_on=True)
    assert not books.settled and books.holding_power > 1.7 * HOLD
    before = run(books, 100, 2 * HOLD, alert=True, fan_on=True).holding_power
    assert run(books, 40, 1.0, alert=True, fan_on=True).holding_power < before + 0.02


def test_a_start_on_alert_does_not_free_the_loss():
    assert run(account(), 38, 2 * HOLD, alert=True).holding_power < 1.05 * HOLD


def test_the_misfit_is_the_size_of_the_models_error_lately():
    for error in (0.1, -0.1):
        books = run(account(), 300, HOLD + error / RATE, wants_heat=False)
        assert books.misfit_per_s == approx(0.1, rel=0.001)


def test_the_misfit_fades_while_the_model_holds_but_not_on_alert():
    books = run(account(), DT)
    assert memory_of(RATE / 2, books.misfit_per_s, 0.0) == approx(t.LEARN_LAGS * LAG)
    assert run(account(), DT, alert=True).misfit_per_s == approx(RATE / 2)


def climbed(slope=0.2, power=1.0, missing=0.0, alert=False, arriving=None, **fields):
    books = held()
    books.slope_per_s, books.missing_per_s = slope, missing
    books.trend_per_s = slope
    books.element.arriving = power if arriving is None else arriving
    books.learn(second(power=power, **fields), alert)
    return books


LEAST_CLIMB = t.MOVED_CELSIUS / (t.LEARN_LAGS * LAG)


@pytest.mark.parametrize(
    ("changes", "climbing"),
    [
        ({"slope": 1.1 * LEAST_CLIMB}, True),
        ({"slope": 0.9 * LEAST_CLIMB}, False),
        ({"power": 1.1 * t.IDLE_POWER}, True),
        ({"power": 0.9 * t.IDLE_POWER}, False),
        ({"missing": -0.09}, True),
        ({"missing": -0.11}, False),  # most of the climb is not the heater's
        ({"wants_heat": False}, False),
        ({"alert": True}, False),
    ],
)
def test_only_a_climb_that_the_heater_explains_unsettles_the_loss(changes, climbing):
    assert climbed(**changes).settled != climbing


def test_a_reading_that_only_hums_is_no_climb_so_a_dead_heater_is_not_learnt_as_a_loss():
    books, celsius = held(), HOT
    for count in range(100):
        before, celsius = celsius, HOT + 0.45 * t.MOVED_CELSIUS * (-1) ** (count // 2)
        each = second(celsius, celsius - before, 1.0)
        books.add(each)
        books.learn(each, alert=False)
        assert books.settled
    assert books.holding_power < 1.3 * HOLD


def test_a_brisk_climb_shows_the_pace_of_full_power():
    pace = climbed(0.2, 0.8).pace_celsius_per_s
    assert memory_of(RATE, pace, 0.2 / 0.8) == approx(LAG)


@pytest.mark.parametrize(
    "changes",
    [{"slope": 0.0}, {"power": 0.9 * t.BRISK_POWER, "arriving": 1.0}, {"arriving": 0.1}],
)
def test_nothing_less_shows_the_pace(changes):
    assert climbed(**changes).pace_celsius_per_s == approx(RATE)


def test_a_climb_teaches_the_true_loss():
    oven, books = TinyOven(ROOM, 2 * LOSS), HeatAccount(response(), ROOM, ROOM)
    for _ in range(150):
        books.add(each := oven.step(1.0))
        books.learn(each, False)
    assert books.loss_per_s == approx(2 * LOSS, rel=0.1)


def test_in_doubt_the_loss_fades_the_faster_the_hotter_the_oven():
    for rise in (100.0, 1000.0):
        books = account(ROOM + rise)
        books.fade(DT)
        assert memory_of(LOSS, books.loss_per_s, 0.0) == approx(t.WALL_SOAK_CELSIUS_S / rise)


def test_under_a_new_model_the_same_power_holds_the_oven():
    books, faster = dipped(5 * t.PROVEN_S), response(rate_celsius_per_s=3 * RATE)
    power = books.holding_power
    books.use(faster)
    assert books.holding_power == approx(power) and not books.settled
    assert books.pace_celsius_per_s == approx(3 * RATE)
    for _ in range(30):
        assert run(books, DT, power).holding_power == approx(power, rel=0.01)
    assert run(books, 150, 1.2 * HOLD, dt_s=5.0).holding_power == approx(HOLD, rel=0.04)


def test_new_lags_for_the_same_model_are_used_and_unsettle_nothing():
    books = held()
    books.use(response(delay_s=50.0))
    assert books.settled and books.memory_s == 50.0
    assert run(books, DT, 1.0).element.arriving == approx(HOLD)


def test_when_the_fan_stops_the_loss_drops_at_once_to_the_models():
    books = run(account(), 200, fan_on=True)
    assert not books.upset and books.loss_per_s == approx(LOSS, rel=0.05)
    books.add(second(power=HOLD))
    assert books.upset and books.loss_per_s == approx(USUAL)


@pytest.mark.parametrize(("ago_s", "believed"), [(0.0, False), (t.PROVEN_S, True)])
def test_for_a_while_after_other_heat_a_smaller_loss_is_hardly_believed(ago_s, believed):
    books = held()
    books.note_other_heat()
    run(books, ago_s, dt_s=50.0)
    assert (run(books, 150, 0.8 * HOLD).loss_per_s < 0.9 * LOSS) == believed


def test_a_short_dip_in_the_power_hardly_moves_a_settled_loss():
    assert run(held(), 2 * LAG, 0.8 * HOLD).loss_per_s > 0.94 * LOSS


@pytest.mark.parametrize("scale", [0.5, 3.0])
def test_a_new_model_on_alert_does_not_move_the_holding_power(scale):
    books = held()
    books.use(response(rate_celsius_per_s=scale * RATE, loss_per_s=scale * LOSS))
    before = books.holding_power
    assert run(books, 2 * LAG, alert=True).holding_power == approx(before, rel=0.002)


@pytest.mark.parametrize("fan_on", [False, True])
@pytest.mark.parametrize("share", [0.9, 1.1])
def test_an_oven_that_cools_many_times_too_fast_has_its_door_open(fan_on, share):
    books = account()
    power = share * t.MOST_LOSS_GAIN[fan_on] * HOLD
    books.add(second(power=power, dt_s=1e4))
    assert books.gaping(second(fan_on=fan_on)) == (share > 1)
