import pytest
from pytest import approx

from ovend.safety import thresholds as t
from ovend.safety.monitors import Monitors
from ovend.safety.suspicion import Stillness, Suspicion
from tests.support.guard_seconds import (
    DT,
    HOLD,
    HOT,
    LOSS,
    RATE,
    ROOM,
    TinyOven,
    assert_tells,
    doubt,
    memory_of,
    response,
    second,
    seconds_until,
    settings,
)

PLAIN, FITTED, GUESS = settings(), response(), response(fitted=False)
OFF = {"running": False, "wants_heat": False, "power": 0.0}


class Bench(Monitors):
    def __init__(self, celsius=HOT, offered=FITTED, config=PLAIN, **saved):
        super().__init__(Suspicion(**saved))
        self.celsius, self.offered, self.config = celsius, offered, config

    def move(self, rise=0.0, power=HOLD, **fields):
        self.celsius += rise
        faults = self.check(second(self.celsius, rise, power, **fields), self.offered, self.config)
        self.faults = [fault.name for fault in faults]
        return self

    def hold(self, seconds=200, **fields):
        for _ in range(round(seconds / 5)):
            self.move(dt_s=5.0, target_celsius=self.celsius, **fields)
        return self

    @property
    def told(self):
        return [concern.name for concern in self.concerns if concern]


def test_the_room_is_first_guessed_and_then_taken_from_an_idle_cool_reading():
    usual = Bench().move(**OFF).account.room_celsius
    assert usual == approx(22, abs=0.5)
    assert Bench(t.WARMEST_ROOM_CELSIUS).move(**OFF).account.room_celsius == usual
    assert Bench(10.0).move().account.room_celsius == usual
    assert Bench(28.0).move(**OFF).account.room_celsius == 28.0


def test_a_colder_room_is_believed_at_once_and_a_warmer_one_slowly():
    bench = Bench(ROOM).move(**OFF).move(-0.5, **OFF)
    assert bench.account.room_celsius == ROOM - 0.5
    room = bench.move(1.0, **OFF).account.room_celsius
    assert memory_of(ROOM - 0.5, room, ROOM + 0.5) == approx(t.REST_S)


def test_a_doubt_keeps_its_own_room():
    bench = Bench(25.0, response=FITTED, doubt=doubt(missing_share=1.0, room_celsius=10.0))
    assert bench.move(**OFF).move(**OFF).account.room_celsius == 10.0


def test_a_healthy_hold_learns_the_loss_and_saves_only_the_response():
    bench = Bench().hold(power=0.6)
    assert bench.account.holding_power == approx(0.6, rel=0.15)
    assert (bench.faults, bench.told, bench.to_save()) == ([], [], Suspicion(FITTED))
    assert bench.ratio == approx(0.0, abs=0.01)


def test_a_slip_is_told_and_saved_and_its_loss_only_fades():
    bench = Bench().hold().move(-40.0)
    assert bench.told == ["heat_missing"]
    assert bench.ratio == approx(0.4 / t.DOUBT_SHARE, rel=0.03)
    before = bench.account.loss_per_s
    assert 0.99 * before < bench.hold(50).account.loss_per_s < before
    assert bench.to_save().doubt.missing_share == approx(0.41, abs=0.015)


def test_a_fall_is_not_learnt_as_a_loss_even_while_unsettled():
    bench = Bench().hold(20).move(-10.0)
    before = bench.account.loss_per_s
    assert bench.missing.alert and bench.hold(10).account.loss_per_s < 1.05 * before


def test_a_doubted_reading_that_catches_up_is_no_extra_heat():
    bench = Bench(ROOM + 60, response=FITTED, doubt=doubt()).hold(60)
    assert bench.move(15.0).told == ["heat_missing"]


def test_extra_heat_is_told_and_not_learnt_from_for_a_while():
    bench = Bench().hold()
    before = bench.account.loss_per_s
    assert bench.move(5.0).told == ["extra_heat"] and bench.ratio == bench.extra.ratio > 1
    assert bench.account.loss_per_s == before
    assert bench.hold(200, power=0.8 * HOLD).account.loss_per_s > 0.95 * before


def test_each_monitor_can_latch():
    assert Bench().hold().move(ROOM - HOT).faults == ["probe_out"]
    assert Bench().hold().move(5.0).move(90.0).faults == ["heat_without_command"]
    assert Bench(ROOM).move(power=1.0, dt_s=40.0).faults == ["no_heat"]
    frozen = Bench().hold().move(power=0.0, dt_s=1.01 * t.QUIET_STILL_S, unchanged=True)
    assert "probe_frozen" in frozen.faults
    assert until_fault(TinyOven(shown=0.3)) == ["unexplained_fall"]


def until_fault(oven, longest_s=2000):
    """A law that wants HOT, on an oven that held it a moment ago."""
    bench = Bench().hold()

    def step():
        ceilings = [concern.ceiling for concern in bench.concerns if concern]
        power = min([1.0 if bench.celsius < HOT else HOLD, *ceilings])
        rise = oven.step(power).celsius - bench.celsius
        return bench.move(rise, power, target_celsius=HOT, max_celsius=HOT + 20).faults

    return seconds_until(step, longest_s)[1]


def test_a_power_test_tells_a_dead_heater_from_a_greater_loss():
    dead = TinyOven()
    dead.rate = 0.0
    assert until_fault(dead) == ["no_heat"]
    assert until_fault(TinyOven(loss=2 * LOSS)) is None


def test_the_user_is_told_of_a_power_test_which_ends_when_no_heat_is_wanted():
    bench = Bench(99.0).hold()
    seconds_until(lambda: "no_answer" in bench.move(power=1.0).told, 100)
    testing = next(concern for concern in bench.concerns if concern)
    assert_tells(testing, "no_answer", "power is cut twice")
    assert testing.ceiling == 0.0 and "no_answer" not in bench.move(**OFF).told


@pytest.mark.parametrize(("share", "latches"), [(0.9, True), (1.1, False)])
def test_only_a_cold_oven_latches_without_being_asked(share, latches):
    bench = Bench(ROOM).move(**OFF).move(share * t.COLD_CELSIUS, dt_s=30.0)
    bench.move(dt_s=30.0, power=0.0).move(dt_s=30.0, power=0.0).move(power=1.0, dt_s=40.0)
    assert ("no_heat" in bench.faults) == latches


def test_a_warm_oven_that_reads_cold_while_in_doubt_is_asked_first():
    bench = Bench(ROOM + 1.0, response=FITTED, doubt=doubt(missing_share=0.99))
    bench.move(power=1.0).move(power=1.0, dt_s=60.0)
    assert (bench.faults, bench.told) == ([], ["no_answer", "heat_missing"])


@pytest.mark.parametrize(("celsius", "faults"), [(35.0, ["no_heat"]), (40.0, [])])
def test_with_no_model_a_hot_workshop_earns_no_more_heat_than_a_cool_one(celsius, faults):
    most_s = t.BACKSTOP_SHARE * PLAIN.safety.first_response_s
    assert Bench(celsius, offered=None).move(power=1.0, dt_s=most_s + 1).faults == faults


def test_a_fault_while_heat_is_missing_leaves_a_doubt():
    bench = Bench(ROOM).move(power=1.0, dt_s=10.0)
    assert bench.missing.alert and not bench.missing.doubting
    assert bench.move(power=1.0, dt_s=30.0).faults and bench.missing.doubting


@pytest.mark.parametrize(("average", "extra_s"), [("100%", 0), ("50%", 600)])
def test_a_stall_waits_a_window_longer_if_the_average_power_is_capped(average, extra_s):
    bench = Bench(config=settings(limits={"max_average_power": average}), offered=None)
    pushing = {"power": 0.0, "dt_s": 50.0, "flat_out": True, "target_celsius": 200.0}
    found = seconds_until(lambda: bench.move(**pushing).faults, 2000, 50.0)
    assert found == (t.UNREACHABLE_S + extra_s, ["target_unreachable"])


def test_with_no_model_a_rise_with_no_power_still_opens_the_contactor():
    bench = Bench(offered=None).move(dt_s=1e5, **OFF)
    assert bench.move(5.0, **OFF).told == [] and bench.account is None
    assert bench.move(6.0, **OFF).told == ["extra_heat"]


def test_with_no_model_the_first_heat_gives_a_response_that_outlives_a_restart():
    bench = Bench(ROOM, offered=None).move(power=1.0, dt_s=10.0).move(2.0, power=1.0)
    first = bench.account.response
    assert bench.move(30.0, power=0.0).told == []  # it may be coasting
    assert bench.account.response.rate_celsius_per_s > first.rate_celsius_per_s
    saved = bench.to_save().response
    assert saved == bench.account.response and saved.rough
    again = Bench(offered=None, response=saved).move(power=0.1).move(0.5, power=0.1).hold()
    assert again.account.response == saved
    again.offered = GUESS
    assert again.move().account.response == GUESS


def test_a_model_replaces_a_rough_response_at_once():
    bench = Bench(ROOM, offered=None).move(power=1.0).move(2.0, power=1.0)
    bench.offered = GUESS
    assert bench.move(power=0.0).account.response == GUESS
    assert bench.move(30.0, power=0.0).told == ["extra_heat"]


SLOWER = {"rate_celsius_per_s": RATE / 2}
FASTER = {"rate_celsius_per_s": RATE * 2}


@pytest.mark.parametrize(
    ("old", "new", "celsius", "then", "adopted"),
    [
        (FITTED, response(**SLOWER), HOT, {}, False),
        (FITTED, response(**SLOWER), HOT, {"rise": 5.0}, True),
        (FITTED, response(**SLOWER), HOT, {"rise": 5.0, "wants_heat": False}, False),
        (FITTED, response(fitted=False, **FASTER), HOT, {"rise": 5.0}, False),
        (GUESS, response(fitted=False, **FASTER), HOT, {"rise": 5.0}, True),
        (GUESS, response(fitted=False, **SLOWER), HOT, {"rise": 5.0}, False),
        (FITTED, GUESS, t.WARMEST_ROOM_CELSIUS - 1, OFF, True),
        (FITTED, GUESS, t.WARMEST_ROOM_CELSIUS, OFF, False),
        (FITTED, GUESS, ROOM, {}, False),
        (FITTED, None, ROOM, OFF, False),
    ],
)
def test_a_new_model_waits_for_a_live_probe_or_a_cold_oven(old, new, celsius, then, adopted):
    bench = Bench(celsius, offered=new, response=old).move(power=0.0).move(**then)
    assert bench.account.response == bench.to_save().response == (new if adopted else old)


def test_no_new_model_is_taken_while_in_doubt():
    saved = {"response": FITTED, "doubt": doubt(missing_share=1.0)}
    bench = Bench(25.0, offered=GUESS, **saved)
    assert bench.to_save() == Suspicion(**saved)
    assert bench.move(**OFF).move(**OFF).account.response == FITTED
    assert bench.missing.doubting and bench.account.loss_per_s == approx(LOSS, rel=0.01)


def test_the_oven_may_be_rising_until_it_has_been_seen_not_to_for_a_while():
    bench = Bench()
    for _ in range(2):
        assert bench.move(dt_s=t.RISING_S - 1).move(dt_s=0.5).may_be_rising
        assert not bench.move(dt_s=0.5).may_be_rising
        bench.move(3.0, power=1.0, dt_s=10.0)


def test_heat_for_a_reading_that_has_not_changed_since_the_start_is_saved_until_it_does():
    bench = Bench(ROOM).move(unchanged=True, **OFF)
    assert bench.to_save().stillness is None
    bench.move(power=0.5, unchanged=True).move(power=1.0, unchanged=True)
    assert bench.to_save().stillness == Stillness(ROOM, 1.5 * DT)
    assert bench.move().move(unchanged=True).to_save().stillness is None


@pytest.mark.parametrize("model", [FITTED, None])
@pytest.mark.parametrize(("celsius", "carried_s"), [(HOT, 4.0), (HOT + 0.25, 0), (HOT - 0.25, 0)])
def test_that_heat_counts_after_a_restart_only_at_the_same_reading(model, celsius, carried_s):
    bench = Bench(celsius, offered=model, response=model, stillness=Stillness(HOT, 4.0))
    bench.move(power=1.0, dt_s=0.001, unchanged=True)
    assert bench.to_save().stillness == Stillness(celsius, carried_s + 0.001)
    most_s = t.BACKSTOP_SHARE * PLAIN.safety.first_response_s
    assert bench.no_answer.ratio == approx(carried_s / most_s, abs=0.001)
    owed = carried_s * RATE / t.FROZEN_CELSIUS if model else 0.0
    assert bench.frozen.ratio == approx(owed, abs=0.001)
    assert bench.ratio == max(bench.frozen.ratio, bench.no_answer.ratio)
