"""Odd samples, and telling the user why the heat is held back."""

import json
import math

import numpy as np
import pytest

import ovend
from ovend.control.mpc.observer import Observer
from tests.support.loop import Loop, make_config
from tests.support.tuned import tuned_state

EXTRA = {"helper": {"kind": "sim"}, "extra_probes": [{"name": "load"}]}


@pytest.mark.parametrize("time_at", [lambda _: 7.0, lambda _: math.nan, lambda step: -step])
def test_a_clock_that_stops_is_a_fault(time_at):
    oven = ovend.Oven(make_config())
    oven.command("POWER 100")
    powers = [oven.step(time_at(step), 25.0) for step in range(24)]
    assert (powers[0], powers[-1], oven.status()["fault"]) == (1, 0, "no_samples")


def test_a_clock_in_whole_seconds_is_enough():
    oven = ovend.Oven(make_config())
    oven.command("POWER 100")
    assert all(oven.step(step // 4, 25) == 1 for step in range(80))


def test_numpy_samples_leave_the_status_ready_for_json():
    oven = ovend.Oven(make_config(**EXTRA), tuned_state())
    oven.command("ON")
    oven.step(np.float32(0), np.float32(25), extras=np.array([30], np.float32))
    assert json.loads(json.dumps(oven.status()))["extra_probes"] == {"load": 30}


def test_extra_probes_are_unknown_once_samples_stop():
    oven = ovend.Oven(make_config(**EXTRA))
    oven.step(0.0, 25.0, extras=[30.0])
    oven.set_hazard("samples", "no_samples", "None came.")
    assert oven.status()["extra_probes"] == {"load": None}


def test_a_failure_of_the_algebra_is_a_fault(monkeypatch):
    loop = Loop(state=tuned_state())
    loop.command("ON")
    monkeypatch.setattr(Observer, "update", lambda *_: np.linalg.inv(np.zeros((2, 2))))
    loop.tick()
    assert (loop.power, loop.status()["fault"]) == (0, "control_failed")


def test_the_rolling_cap_says_why_the_heat_stopped():
    loop = Loop(limits={"max_average_power": 25, "average_window": 120})
    loop.command("POWER 100")
    loop.run(20)
    assert loop.status()["warning"] is None
    loop.run(20)
    assert loop.power < 0.01
    assert "25 % over 2 min by limits.max_average_power" in loop.status()["warning"]


def test_a_doubted_reading_is_told_once_and_no_new_model_can_hide_it():
    loop = Loop(state=tuned_state(), limits={"max_setpoint": 200, "max_temp": 210})
    loop.command("SET 190", "ON")
    loop.run(400)
    loop.oven.take_events()
    loop.rig.door_open = True
    loop.run(50)
    assert [event.kind for event in loop.oven.take_events()] == ["warning"]
    guards_model = loop.oven.state()["guard"]["response"]
    assert "K = 5" in loop.command("PLANT 5 20 300")
    loop.run(10)
    assert loop.oven.state()["guard"]["response"] == guards_model
    assert loop.status()["guard"]["reason"] == "heat_missing"
