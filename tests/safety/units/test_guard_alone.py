import pytest
from pytest import approx

from ovend.control.thermal import ThermalModel
from ovend.safety import thresholds as t
from ovend.safety.fault import Fault
from ovend.safety.guard import Guard
from ovend.safety.response import Response
from ovend.safety.suspicion import Suspicion
from tests.support.guard_seconds import (
    HOLD,
    HOT,
    LOSS,
    RATE,
    ROOM,
    assert_tells,
    doubt,
    observation,
    response,
    settings,
)

PLAIN = settings()
PROBES = [{"name": "meat"}, {"name": "case", "max_temp": 60}, {"name": "lid", "max_temp": 90}]
EXTRAS = settings(extra_probes=PROBES)
MODEL = ThermalModel(RATE, 1.0, 2.0, 30.0, LOSS, fitted=True, probe_glow=10.0)
OTHER, FROZEN = Fault("no_heat", ""), Fault("probe_frozen", "")
STUCK = Fault("heat_without_command", "")


def new(config=PLAIN, **saved):
    return Guard(config, Suspicion(**saved))


def show(guard, celsius=HOT, times=1, **fields):
    return [guard.check(observation(celsius, **fields)) for _ in range(times)][-1]


def test_a_new_guard_trusts_but_lets_nothing_fire_before_a_read():
    guard = new()
    assert (guard.may_fire, guard.opens_contactor, guard.doubting) == (False, False, False)
    assert guard.status(latched=False) == {
        "state": "trusted",
        "reason": None,
        "message": None,
        "ratio": 0.0,
        "power_limit": 1.0,
        "possible_temperature": None,
    }
    assert guard.status(latched=True)["state"] == "fault"
    assert show(guard) == [] and guard.may_fire


def test_a_saved_doubt_allows_no_power_until_it_has_been_weighed():
    config = settings(limits={"max_temp": HOT + 2, "max_setpoint": HOT})
    guard = new(config, response=response(), doubt=doubt(fan_on=True))
    assert guard.doubting and guard.ceiling == 0.0
    show(guard, ROOM + 60, target_celsius=HOT)
    assert 0.0 < guard.ceiling < 1.0 and not guard.opens_contactor and guard.fan_on is True
    status = guard.status(latched=False)
    assert status == {
        "state": "suspect",
        "reason": "heat_missing",
        "message": guard.concern.message,
        "ratio": approx(0.4 / t.DOUBT_SHARE, abs=0.02),
        "power_limit": round(guard.ceiling, 3),
        "possible_temperature": HOT,
    }
    assert status["ratio"] == round(status["ratio"], 2)


def test_heat_that_is_missing_with_no_fall_is_not_doubting():
    assert not new(doubt=doubt(fallen_share=0.0)).doubting


def test_the_main_probe_is_held_to_max_temp():
    guard = new()
    (fault,) = show(guard, PLAIN.limits.max_temp + 1, t.VOTING_READS)
    assert_tells(fault, "over_temperature", "The oven reads", "above limits.max_temp (")
    assert not guard.may_fire and fault.message in guard.why_not_reset(fault)


def test_reset_is_refused_until_a_failed_probe_reads_again_and_then_forgets_its_failures():
    guard = new()
    (fault,) = show(guard, None, t.FLAKY_READS)
    assert_tells(fault, "probe_failed", "the circuit is open")
    assert guard.why_not_reset(fault) == f"the cause has not gone. {fault.message}"
    show(guard, times=t.RECOVERED_READS)
    assert guard.why_not_reset(fault) is None
    show(guard, None), show(guard)
    assert guard.concern.name == "failed_reads" and guard.ceiling == 1.0
    guard.reset(fault)
    show(guard)
    assert guard.concern is None


@pytest.mark.parametrize(
    ("extras", "name", "phrases"),
    [
        ((999, 61, 61), "over_temperature", ["The probe case", "above its max_temp (60 °C)"]),
        ((None, 20, 91), "over_temperature", ["The probe lid"]),
        ((20, 20), "probe_failed", ["The probe lid", "check its plug"]),
    ],
)
def test_each_extra_probe_with_a_limit_is_held_to_it(extras, name, phrases):
    guard = new(EXTRAS)
    assert show(guard, extras=(None, 20, 20)) == [] and guard.may_fire
    (fault,) = show(guard, times=t.FAILED_IN_A_ROW_READS, extras=extras)
    assert_tells(fault, name, *phrases)
    assert not guard.may_fire


def test_sound_extra_probes_do_not_hide_the_main_one():
    guard = new(EXTRAS)
    assert show(guard, 300.0, t.VOTING_READS, extras=(20, 20, 20)) and not guard.may_fire


def test_a_reload_takes_new_probes_and_forgets_nothing_of_the_others():
    guard = new()
    show(guard, None, t.FAILED_IN_A_ROW_READS)
    guard.reconfigure(EXTRAS)
    assert len(show(guard, None, t.FAILED_IN_A_ROW_READS, extras=(20, 20, None))) == 2
    guard.reconfigure(settings(extra_probes=PROBES, name="renamed"))
    main, lid = show(guard, None, extras=(20, 20, None))
    assert "The oven" in main.message and "lid" in lid.message


@pytest.mark.parametrize(("mode", "names"), [("heat", ["probe_jump"]), ("off", [])])
def test_a_jump_is_a_fault_only_while_running(mode, names):
    guard = new()
    show(guard, times=t.VOTING_READS, mode=mode)
    faults = show(guard, HOT - 50, t.VOTING_READS // 2 + 1, mode=mode)
    assert [fault.name for fault in faults] == names


def test_a_new_calibration_is_no_jump():
    guard = new()
    show(guard, times=t.VOTING_READS, dt_s=0.25)
    guard.reconfigure(settings(probe={"offset": 20}))
    assert not any(show(guard, HOT + 20, dt_s=0.25) for _ in range(t.VOTING_READS))


def test_time_limits_are_checked_with_the_brokers_state_and_can_be_reset():
    guard = new(settings(safety={"max_mqtt_loss": "10 s"}))
    assert show(guard, dt_s=11.0) == []
    guard.mqtt_connected = False
    (fault,) = show(guard, dt_s=11.0)
    assert fault.name == "mqtt_lost"
    guard.reset(fault)
    assert show(guard) == []


def test_a_monitors_fault_does_not_hide_a_probes():
    guard = new(EXTRAS)
    show(guard, ROOM, t.VOTING_READS, extras=(20, 99, 20))
    faults = show(guard, ROOM, dt_s=500.0, power=1.0, extras=(20, 99, 20))
    assert [fault.name for fault in faults] == ["over_temperature", "no_heat"]


def test_reset_is_refused_while_a_hazard_stands():
    guard = new()
    show(guard)
    guard.hazards["panel"] = Fault("stop", "The stop button is down.")
    assert "The stop button is down." in guard.why_not_reset(OTHER)


def test_reset_is_refused_until_the_probe_has_been_read():
    guard = new()
    assert "has not been read yet. Try again" in guard.why_not_reset(OTHER)
    show(guard, dt_s=0.1)
    assert guard.why_not_reset(OTHER) is None


def test_a_frozen_probe_must_change_before_each_reset():
    guard = new()
    for celsius in (ROOM, ROOM + 0.25):
        show(guard, celsius, 2, model=MODEL, mode="off")
        assert (guard.why_not_reset(FROZEN) is None) == (celsius != ROOM)
    show(guard, celsius, model=MODEL, target_celsius=celsius, power=0.01)
    assert FROZEN.name in [
        fault.name for fault in show(guard, celsius, model=MODEL, power=1.0, dt_s=1000.0)
    ]
    assert "Warm the probe" in guard.why_not_reset(FROZEN)
    assert guard.why_not_reset(OTHER) is None


def test_after_a_stuck_switch_reset_waits_to_see_that_the_oven_is_not_rising():
    guard = new()
    show(guard, mode="fault")
    assert "getting hotter with the power off. Try" in guard.why_not_reset(STUCK)
    show(guard, mode="fault", dt_s=t.RISING_S)
    assert guard.why_not_reset(STUCK) is None


def test_extra_heat_cuts_the_power_opens_the_contactor_and_refuses_only_its_own_reset():
    guard = new()
    show(guard, mode="off", dt_s=1e4)
    show(guard, HOT + 20, mode="off")
    assert (guard.ceiling, guard.opens_contactor, guard.concern.name) == (0.0, True, "extra_heat")
    assert "getting hotter" in guard.why_not_reset(STUCK)
    assert guard.why_not_reset(OTHER) is None


def test_the_response_is_drawn_again_for_a_new_model_or_a_far_temperature():
    guard, span = new(settings(limits={"max_temp": 900})), t.RESPONSE_SPAN_CELSIUS
    heating = {"target_celsius": 800.0, "power": HOLD}
    for celsius, at_celsius in [(0.8 * span, span), (1.9 * span, span), (2.1 * span, 2 * span)]:
        show(guard, celsius, model=MODEL, **heating)
        assert guard.suspicion.response == Response.of(MODEL, at_celsius)
    faster = ThermalModel(2 * RATE, 1.0, 2.0, 3.0, fitted=True)
    show(guard, 2.2 * span, model=faster, **heating)
    assert guard.suspicion.response == Response.of(faster, 2 * span)


def test_a_reload_starts_afresh_with_a_probe_that_was_replaced():
    guard = new(settings(extra_probes=PROBES[1:]))
    guard.reconfigure(settings(extra_probes=PROBES[2:]))
    (fault,) = show(guard, times=t.VOTING_READS, extras=(99,))
    assert "The probe lid" in fault.message


def test_another_fault_does_not_undo_the_proof_that_the_reading_changes():
    guard = new()
    show(guard, ROOM)
    assert show(guard, ROOM + 0.25, dt_s=500.0, power=1.0)[0].name == "no_heat"
    assert guard.why_not_reset(FROZEN) is None
