from dataclasses import astuple, replace

import pytest
from pytest import approx

from ovend.control.thermal import ThermalModel, fourth
from ovend.safety import thresholds as t
from ovend.safety.response import Body, Element, FirstResponse, Response
from tests.support.guard_seconds import DT, HOT, LAG, LOSS, RATE, ROOM, memory_of, response, second

MODEL = ThermalModel(2.0, 3.0, 20.0, 8.0, 0.004, 0.01, 500.0, fitted=True, glow_celsius_per_s=0.6)


def test_a_heavy_element_shares_the_heat_and_the_losses():
    got = Response.of(replace(MODEL, element_mass=1.0), HOT)
    assert astuple(got)[:-1] == approx((1.0, 3.0, 10.0, 8.0, 0.002, 0.3, 0.005, 500.0, True, False))
    assert got.cold_lag_s == approx(3.0 + 10.0 + 8.0)


def test_a_light_element_keeps_its_lag():
    assert Response.of(MODEL, HOT).element_lag_s == approx(20.0, rel=0.01)


def test_a_glowing_oven_answers_sooner():
    model = replace(MODEL, element_glow=0.8, element_mass=0.05, probe_glow=10.0)
    cold, hot = Response.of(model, ROOM), Response.of(model, 1000.0)
    assert 0 < hot.element_lag_s < cold.element_lag_s / 2
    assert hot.probe_lag_s == approx(cold.probe_lag_s / model.quickening(1000.0))


@pytest.mark.parametrize(("lead_s", "lags_s"), [(7.5, (10, 0.5)), (11, (7, 0)), (30, (5, 0))])
def test_a_probe_that_sees_the_element_hides_its_own_lag_and_half_of_the_elements(lead_s, lags_s):
    got = Response.of(replace(MODEL, element_mass=1.0, probe_lead_celsius=lead_s), HOT)
    assert (got.element_lag_s, got.probe_lag_s) == approx(lags_s)


def test_the_lag_is_the_sum_of_its_parts_and_never_very_short():
    assert Response(1.0, 5.0, 15.0, 7.0).lag_s == 27.0
    assert response().lag_s == LAG


def test_the_pace_is_the_rate_less_what_the_wall_takes():
    assert response().pace_celsius_per_s == approx(RATE)
    assert response(wall_per_s=10.0, wall_lag_s=0.1).pace_celsius_per_s < 0.7 * RATE


@pytest.mark.parametrize(
    ("changes", "celsius", "loss"),
    [
        ({}, HOT, 100 * LOSS),
        ({"fitted": False}, HOT, 100 * LOSS),
        ({"loss_per_s": 0.0}, HOT, 0.0),
        ({"glow_celsius_per_s": 2.0}, HOT, 100 * LOSS + 2 * (fourth(HOT) - fourth(ROOM))),
        ({}, ROOM - 10, 0.0),
        ({}, 1000.0, RATE),
    ],
)
def test_the_usual_loss_is_the_models_on_low_mains_within_the_heaters_rate(changes, celsius, loss):
    got = response(**changes).usual_loss_celsius_per_s(celsius, ROOM)
    assert got == approx((1 - t.MAINS_SHARE) * loss)


@pytest.mark.parametrize(("warmth", "share"), [(-1, 0), (0.5, 0.5), (3, 1)])
def test_a_guess_with_no_loss_is_taken_to_need_a_gentle_power_once_warm(warmth, share):
    guess = response(fitted=False, loss_per_s=0.0)
    got = guess.usual_loss_celsius_per_s(ROOM + warmth * t.WARM_RISE_CELSIUS, ROOM)
    assert got == approx(share * t.GENTLE_POWER * RATE)


def test_all_the_power_arrives_late_by_the_sum_of_the_lags():
    element = Element(Response(1.0, 4.0, 6.0, 3.0))
    assert element.arriving == 0.0
    arrived = [element.pass_on(1.0, DT) for _ in range(80)]
    assert arrived[:2] == [0.0, 0.0]
    assert sum(1.0 - each for each in arrived) * DT == approx(13.0)


def test_an_element_takes_on_new_lags():
    element = Element(Response(1.0, 40.0, 60.0, 30.0))
    element.use(response())
    assert element.pass_on(1.0, DT) == approx(1.0)


def test_a_body_rises_by_the_heat_less_the_loss():
    body = Body(response(), HOT)
    assert body.advance(0.8, 0.1, DT) == approx((0.8 * RATE - 0.1) * DT)
    assert body.celsius == approx(HOT + (0.8 * RATE - 0.1) * DT)


def test_a_body_and_its_wall_draw_together_with_no_overshoot():
    body = Body(response(wall_per_s=2.0, wall_lag_s=300.0), HOT)
    body.wall_celsius = ROOM
    body.advance(0.0, 0.0, DT)
    assert memory_of(HOT, body.celsius, ROOM) == approx(1 / 2.0)
    assert memory_of(ROOM, body.wall_celsius, body.celsius) == approx(300.0)


def sketched(heating_s=12.0, power=0.5, rise=1.5):
    """A first response whose reading first moved after `heating_s`."""
    first = FirstResponse()
    for celsius in (ROOM - 9, ROOM + 9):  # before any heat, the reading may go anywhere
        first.add(second(celsius))
    first.add(second(ROOM + 5, power=power, dt_s=heating_s / 4))
    first.add(second(ROOM, power=power, dt_s=heating_s / 4))
    first.add(second(ROOM + 0.9 * t.MOVED_CELSIUS, power=power, dt_s=heating_s / 4))
    first.add(second(ROOM))
    assert first.response is None and not first.coasting
    first.add(second(ROOM + rise, power=power, dt_s=heating_s / 4))
    return first


def test_the_first_move_gives_a_rough_rate_and_lag():
    assert sketched().response == Response(1.5 / 6, 4.0, 4.0, 4.0, rough=True)


def test_a_jump_does_not_pass_for_a_very_fast_oven():
    assert sketched(rise=50.0).response.rate_celsius_per_s == 1.0


@pytest.mark.parametrize(("slope", "rate"), [(0.4, 0.8), (0.05, 0.25)])
def test_the_rate_rises_to_the_fastest_climb_seen(slope, rate):
    first = sketched()
    for _ in range(40):
        first.add(second(rise=slope * DT, power=0.1))
    assert astuple(first.response)[:4] == approx((rate, 4.0, 4.0, 4.0), rel=0.001)


def test_noise_is_not_taken_for_speed():
    first = sketched()
    for _ in range(40):
        first.add(second(rise=0.4 * DT, power=0.5, noise_celsius=0.1))
    assert 0.5 < first.response.rate_celsius_per_s < 0.7


@pytest.mark.parametrize(("idle_s", "counts"), [(2.0, True), (1000.0, False)])
def test_a_climb_with_no_power_counts_only_while_the_first_burst_coasts(idle_s, counts):
    first = sketched()
    first.add(second(dt_s=idle_s))
    first.add(second(rise=2.0))
    assert (first.response.rate_celsius_per_s > 0.25) == counts


def test_coasting_ends_after_enough_power_or_twice_as_long_with_none():
    patience_s = t.COASTING_LAGS[False] * 12.0
    for power, lasts_s in [(0.5, patience_s - 12.0), (0.0, 2 * patience_s)]:
        first = sketched()
        first.add(second(power=power, dt_s=lasts_s - 0.25))
        assert first.coasting
        first.add(second(power=power, dt_s=0.5))
        assert not first.coasting


def test_the_heat_on_its_way_is_the_power_times_the_lags():
    element = Element(Response(1.0, 4.0, 6.0, 3.0))
    for _ in range(100):
        element.pass_on(0.5, DT)
    assert element.stored_s == approx(6.5)
    element.pass_on(1.0, DT)
    assert element.stored_s == approx(8.5)


@pytest.mark.parametrize(
    ("rate", "delay_s", "sharper"), [(1, 20, True), (2, 15, True), (0.9, 15, False), (2, 21, False)]
)
def test_a_sharper_response_is_neither_weaker_nor_later(rate, delay_s, sharper):
    assert Response(rate, delay_s, 0, 0).sharper_than(Response(1, 20, 0, 0)) == sharper


def test_more_power_restarts_the_coasting():
    first, nearly_s = sketched(), 2 * t.COASTING_LAGS[False] * 12.0 - 0.5
    for each in (second(dt_s=nearly_s), second(power=0.5), second(dt_s=nearly_s)):
        first.add(each)
    assert first.coasting


def test_an_oven_that_never_answered_is_taken_for_the_slowest_that_the_backstop_allows():
    slowest = Response.slowest(300.0)
    assert slowest.rate_celsius_per_s * t.BACKSTOP_SHARE * 300 == approx(t.COLD_OWED_CELSIUS)
    assert (slowest.lag_s, slowest.fitted) == (30.0, False)


def test_the_heaters_hum_does_not_make_a_slow_oven_look_fast():
    """A kettle at a fifth of its power, whose reading steps by 0.5 °C with the relay."""
    first, rate_per_s, before = FirstResponse(), 0.02, 20.0
    for count in range(400):
        celsius = 20.0 + 0.2 * rate_per_s * DT * count + 0.5 * (count > 300 and count % 10 < 2)
        first.add(second(celsius, celsius - before, 0.2))
        before = celsius
    assert first.response.rate_celsius_per_s < 5 * rate_per_s


def test_a_model_is_the_same_at_any_temperature_and_a_guess_is_like_no_other():
    cold = Response.of(MODEL, 50.0)
    assert cold.same_model_as(replace(cold, element_lag_s=1.0, probe_lag_s=1.0))
    assert not cold.same_model_as(replace(cold, rate_celsius_per_s=0.1))
    assert not response().same_model_as(response())


def test_a_rough_response_that_was_saved_is_not_blunted_by_a_warm_start():
    saved = Response(1.0, 4.0, 4.0, 4.0, rough=True)
    first = FirstResponse(saved)
    for count in range(30):
        first.add(second(HOT + 0.4 * DT * count, 0.4 * DT, 0.2))
    assert first.response == saved
    for count in range(100):
        first.add(second(HOT + 2.0 * DT * count, 2.0 * DT, 1.0))
    assert astuple(first.response)[:4] == approx((2.0, 4.0, 4.0, 4.0))
