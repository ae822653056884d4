import json

import pytest

import ovend
from ovend.state import NewerStateError
from tests.support.loop import Loop, make_config
from tests.support.tuned import tuned_state

NVS_KEYS = ("setpoint", "lambda", "K", "tau", "theta", "Kc", "Ti")
NVS = {"setpoint": 90, "lambda": 3, "K": 1.4, "tau": 0, "theta": 25, "Kc": 0.015, "Ti": 190}


def test_a_new_oven_has_the_nvs_keys_and_no_model():
    state = ovend.Oven(make_config()).state()
    assert [state[key] for key in NVS_KEYS] == [50, 3, 0, 0, 0, 1, 100]
    assert state["version"] == 1


def test_the_seven_keys_alone_are_kept_and_are_enough_to_heat():
    loop = Loop(state=NVS)
    assert {key: loop.oven.state()[key] for key in NVS_KEYS} == NVS
    loop.command("ON")
    assert loop.run(600)[-1] == pytest.approx(90, abs=1)


def test_a_tuned_state_survives_a_round_trip_whole():
    state = tuned_state()
    assert state["model"]["thermal"]["fitted"]
    assert json.loads(json.dumps(ovend.Oven(make_config(), state).state())) == state


def test_edited_nvs_keys_overrule_the_richer_model():
    model = ovend.Oven(make_config(), tuned_state() | NVS).state()["model"]
    assert (model["K"], model["theta"], model["thermal"]["fitted"]) == (1.4, 25, False)


def test_a_k_of_0_forgets_the_fan_model_too():
    state = tuned_state()
    oven = ovend.Oven(make_config(), state | {"K": 0, "fan_model": state["model"]})
    oven.command("FAN ON")
    assert (oven.status()["model"], oven.state()["fan_model"]) == (None, None)


@pytest.mark.parametrize("edit", [{"K": 0}, {"K": -1}, {"tau2": -1}])
def test_an_impossible_fan_model_is_refused_before_the_fan_starts(edit):
    state = tuned_state()
    with pytest.raises(ovend.StateError, match="above 0"):
        ovend.Oven(make_config(), state | {"fan_model": state["model"] | edit})


def test_a_saved_target_is_brought_inside_new_limits():
    oven = ovend.Oven(make_config(), NVS | {"setpoint": 900})
    assert oven.status()["setpoint"] == 200
    assert "200 °C" in oven.take_events()[0].message


@pytest.mark.parametrize(
    ("state", "cause"),
    [
        ([], "not a JSON object"),
        ({}, "has no"),
        (NVS | {"K": "1"}, "K is not a number"),
        (NVS | {"K": -1}, "K is above 0"),
        (NVS | {"theta": float("nan")}, "theta is not a number"),
        (NVS | {"setpoint": 10**400}, "not valid"),
        (NVS | {"Ti": 0}, "above 0"),
        (NVS | {"lambda": 9}, "1 to 5"),
        (NVS | {"fault": "hot"}, "fault is not an object"),
        (NVS | {"fault": {}}, "has no"),
        (NVS | {"model": {"K": 1}}, "has no"),
        (NVS | {"wear": {"heater_s": -1}}, "at least 0"),
        (NVS | {"wear": {"recent": [0]}}, "recent is out of range"),
        (NVS | {"wear": {"recent": 1}}, "recent is not a list"),
        (NVS | {"wear": {"yardsticks": [1]}}, "yardstick of wear is not an object"),
    ],
)
def test_damaged_state_is_refused(state, cause):
    with pytest.raises(ovend.StateError, match=cause):
        ovend.Oven(make_config(), state)


def test_a_later_format_is_told_apart_from_damage():
    with pytest.raises(NewerStateError, match="upgrade"):
        ovend.Oven(make_config(), NVS | {"version": 2})


def test_a_guards_model_that_was_saved_without_its_cold_lag_still_opens():
    state = tuned_state()
    del state["guard"]["response"]["cold_lag_s"]
    opened = ovend.Oven(make_config(), state).state()["guard"]["response"]
    assert opened == state["guard"]["response"] | {"cold_lag_s": 0.0}
