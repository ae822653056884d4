"""Heating a new oven under mpc, with no tuning run."""

import json

import numpy as np
import pytest

from rt_helper.sim.network.kinds import draw
from tests.support.loop import Loop
from tests.support.runners import FailingRunner, SilentRunner
from tests.support.slow_runner import SlowRunner

WAYPOINTS = {"type": "profile", "temp_units": "c", "data": [[0, 25], [600, 45], [700, 45]]}
DAMP = {"damp.json": json.dumps(WAYPOINTS)}


def heating(rig="hot_plate", celsius=150, **options):
    loop = Loop(rig, **options)
    assert "learns it on the way" in loop.command(f"SET {celsius}", "ON")
    return loop


def test_a_slow_fit_holds_nothing_up_and_its_model_is_saved():
    runner = SlowRunner(120.0)
    loop, trace = heating(fit_runner=runner), []
    while loop.status()["model"] is None:
        assert loop.status()["learning"] == "first_run"
        assert len(trace) < 4 * 600
        trace += loop.run(1)
        runner.advance(1.0)
    trace += loop.run(60)
    assert max(trace) < 151
    assert min(trace[4 * 180 :]) > 149  # through the fit, and the change to mpc

    loop.restart()
    assert "learnt in use, and it has been checked from 2" in loop.command("PLANT")
    again = Loop("hot_plate", loop.oven.state())
    assert again.command("ON") == "Heating to 150 °C."
    assert np.array(again.run(150))[4 * 100 :] == pytest.approx(150, abs=1)


def test_a_failing_fit_is_told_once_and_the_oven_is_still_held():
    runner = FailingRunner()
    loop = heating(fit_runner=runner)
    trace = loop.run(500)
    assert max(trace) < 151
    assert min(trace[4 * 200 :]) > 149
    warnings = [event.message for event in loop.oven.take_events() if event.kind == "warning"]
    assert (len(runner.fits), len(warnings), loop.status()["model"]) == (1, 1, None)
    assert "signal 9" in warnings[0]


@pytest.mark.parametrize(
    ("rig", "start_celsius", "celsius", "seconds"),
    [("toaster", None, 27, 300), ("toaster", 146, 150, 400), ("kiln", None, 46, 1100)],
)
def test_a_target_close_by_is_not_overshot(rig, start_celsius, celsius, seconds):
    loop = heating(rig, celsius, start_celsius=start_celsius, fit_runner=FailingRunner())
    assert max(loop.run(seconds)) == pytest.approx(celsius, abs=1)


def test_it_starts_at_one_percent_for_each_degree_to_go():
    loop = heating("kiln", 61)
    loop.tick()
    assert loop.power == pytest.approx(0.4, abs=0.02)


def test_a_profile_keeps_its_clock_and_is_never_run_ahead_of():
    loop = Loop("kiln", profiles=DAMP, fit_runner=FailingRunner())
    assert "unknown" in loop.command("RUN damp")
    trace = np.array(loop.run(699))
    wanted = np.interp(np.arange(len(trace)) / 4, *zip(*WAYPOINTS["data"], strict=True))
    assert (trace - wanted).max() < 0.5
    loop.run(2)
    assert loop.status()["last_run"]["outcome"] == "done"


def test_a_gentle_profile_is_held_with_no_offset_and_is_fitted():
    gentle = WAYPOINTS | {"data": [[0, 25], [1050, 60], [3000, 60]]}
    runner, profiles = SilentRunner(), {"gentle.json": json.dumps(gentle)}
    loop = Loop(draw("vented_dryer", 1), profiles=profiles, fit_runner=runner)
    loop.command("RUN gentle")
    assert np.mean(loop.run(2000)[-800:]) == pytest.approx(60, abs=0.6)
    assert len(runner.fits) == 1


def test_a_door_on_the_first_run_brings_little_overshoot():
    loop = heating("toaster", fit_runner=FailingRunner())
    loop.run(300)
    loop.rig.door_open = True
    loop.run(20)
    loop.rig.door_open = False
    trace = loop.run(300)
    assert max(trace) < 153
    assert trace[-1] == pytest.approx(150, abs=1)


def test_a_model_entered_while_a_fit_is_awaited_stays():
    runner = SilentRunner()
    loop = heating(fit_runner=runner)
    loop.run(300)
    assert "You entered it" in loop.command("PLANT 600 4 300")
    assert [fit.cancelled() for fit in runner.fits] == [True]
    assert max(loop.run(60)) < 152


def test_a_new_model_drops_the_old_one_for_the_fan():
    loop = Loop()
    loop.command("PLANT 500 20 250", "FAN ON", "PLANT 400 20 250", "FAN AUTO", "PLANT 300 20 250")
    assert loop.oven.state()["fan_model"] is None
    assert "fan is dropped" in loop.oven.take_events()[-1].message
