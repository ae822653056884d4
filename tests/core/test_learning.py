"""What later runs teach a model, and what they show of wear."""

import json
from dataclasses import replace

import pytest

from ovend.control.thermal import ThermalModel
from ovend.tuning.wear import Wear
from rt_helper.sim.catalog import SPECS
from tests.support.loop import Loop
from tests.support.runners import FailingRunner, SilentRunner
from tests.support.slow_runner import SlowRunner
from tests.support.tuned import tuned_state

RIG = "hot_plate"
NVS = {"setpoint": 90, "lambda": 3, "K": 400, "tau": 200, "theta": 8, "Kc": 0.02, "Ti": 60}


def tuned():
    return tuned_state(RIG)


def wrong():
    """A tuned state whose probe has since been put in a slower sheath."""
    return tuned(), replace(SPECS[RIG], probe_lag_s=7.0)


def day(
    state, rig=RIG, celsius=160, seconds=200, load_j_per_k=0, mains=1.0, contact=1.0, **options
):
    loop = Loop(rig, json.loads(json.dumps(state)), **options)
    loop.rig.mains_ratio, loop.rig.probe_contact = mains, contact
    if load_j_per_k:
        loop.rig.put_load(load_j_per_k, 20.0)
    loop.command(f"SET {celsius}", "ON")
    loop.trace = loop.run(seconds)
    loop.command("OFF")
    loop.run(1)
    return loop


def days(state, changes):
    for seed, change in enumerate(changes):
        loop = day(state, seed=seed, **change)
        state = loop.oven.state()
    return loop


def test_the_second_run_is_better_than_the_first_and_the_guard_keeps_its_model():
    before, rig = wrong()
    first = day(before, rig)
    after = first.oven.state()
    assert "1 later run has improved it" in first.command("PLANT")
    assert after["model"]["guard_thermal"] == before["model"]["thermal"]
    assert max(day(after, rig).trace) - 160 < 0.5 * (max(first.trace) - 160)
    first.restart()
    assert first.oven.state() == after


def test_a_model_that_predicts_as_well_is_kept_and_is_checked_further():
    state = tuned()
    model = day(state, celsius=180, mains=0.97).oven.state()["model"]
    assert model["thermal"] == state["model"]["thermal"]
    assert model["checked"] == pytest.approx([21, 180], abs=2)


def test_under_another_law_the_gains_do_not_change():
    before, rig = wrong()
    before["model"]["origin"] = "learnt"
    after = day(before, rig, control={"law": "pid"}).oven.state()
    assert after["model"]["improvements"] == 1
    assert {key: after[key] for key in NVS} == {key: before[key] for key in NVS} | {"setpoint": 160}


@pytest.mark.parametrize("why", ["seven keys", "entered", "switched off", "warm", "slipped"])
def test_nothing_is_fitted(why):
    runner, state = SilentRunner(), NVS if why == "seven keys" else tuned()
    start_celsius = 80 if why == "warm" else None
    control = {"learn": why != "switched off"}
    loop = Loop(RIG, state, start_celsius=start_celsius, fit_runner=runner, control=control)
    loop.command("PLANT 400 8 200" if why == "entered" else "PLANT", "SET 160", "ON")
    loop.run(200)
    if why == "slipped":
        loop.rig.probe_contact = 0.5
        loop.run(30)
        assert loop.status()["guard"]["state"] == "suspect"
    loop.command("OFF")
    loop.run(10)
    assert runner.fits == []


def test_a_slow_fit_does_not_hold_up_the_next_run_or_change_its_model():
    runner = SlowRunner(120.0)
    loop = day(*wrong(), fit_runner=runner)
    assert loop.status()["learning"] == "fitting"
    loop.command("SET 200", "ON")
    runner.advance(120.0)
    assert loop.run(120)[-1] == pytest.approx(200, abs=2)
    assert loop.status()["model"]["improvements"] == 0
    loop.command("OFF")
    loop.run(1)
    assert loop.status()["model"]["improvements"] == 1


def test_a_failing_fit_is_told_and_changes_nothing():
    loop = day(tuned(), fit_runner=FailingRunner())
    assert loop.oven.state()["model"] == tuned()["model"]
    assert "Nothing was learnt" in loop.oven.take_events()[-1].message


def test_ten_runs_with_a_slowly_slipping_probe_do_not_teach_the_guard_to_accept_it():
    before = tuned()
    loop = days(before, [{"contact": 1.0 - 0.045 * run} for run in range(10)])
    after = loop.oven.state()
    assert after["model"]["thermal"] != before["model"]["thermal"]
    assert after["model"]["guard_thermal"] == before["model"]["thermal"]
    assert "probe has not slipped" in loop.status()["warning"]

    def guard_ratios(state):
        """Manual power, so that the law's own model plays no part."""
        loop, ratios = Loop(RIG, state), []
        loop.rig.probe_contact = 0.65
        loop.command("POWER 40")
        for second in range(150):
            loop.rig.probe_contact -= 0.3 * (second == 100)
            loop.run(1)
            ratios.append(loop.status()["guard"]["ratio"])
        return ratios

    assert guard_ratios(after) == pytest.approx(guard_ratios(before), abs=0.02)
    assert max(guard_ratios(after)) > 1


def test_a_heater_that_has_weakened_is_told_of_after_several_runs():
    worn = {"rig": replace(SPECS[RIG], watts=0.7 * SPECS[RIG].watts)}
    loop = days(tuned(), [{}, {}, {}, worn, worn])
    assert loop.status()["warning"] is None
    loop = days(loop.oven.state(), [worn])
    assert loop.status()["wear"]["heater_strength"] == pytest.approx(0.7, abs=0.08)
    assert loop.status()["wear"]["worn"]
    assert "of its strength" in loop.oven.take_events()[-1].message
    assert len(json.dumps(loop.oven.state())) < 5000


def test_heavier_loads_and_a_day_of_low_mains_are_not_wear():
    heavy = {"load_j_per_k": 200, "seconds": 300}
    loop = days(tuned(), [{}, heavy | {"mains": 0.87}, heavy, heavy])
    assert loop.status()["wear"]["heater_strength"] > 0.9


def test_a_new_kind_of_run_does_not_make_a_worn_heater_look_new():
    model = ThermalModel(1.0, 1.0, 5.0, 5.0)
    wear = Wear(recent=(0.7, 0.7, 0.7)).with_yardstick(model, 100.0, fan_on=False)
    assert wear.yardstick_for(200.0, fan_on=False) is wear.yardstick_for(100.0, fan_on=True) is None
    for _ in range(5):
        wear = wear.measured(wear.yardstick_for(110.0, fan_on=False), 1.0)
    assert wear.strength == 0.7


def test_hours_and_switchings_are_counted_and_saved_rarely():
    relay = {"kind": "esp32", "port": "/dev/null", "firing": {"mode": "window", "window": 5}}
    loop = Loop("water_bath", helper=relay)
    loop.command("POWER 50")
    loop.run(2)
    revision = loop.oven.state_revision
    loop.run(178)
    assert loop.oven.state()["wear"]["heater_s"] == 0
    assert loop.oven.state_revision - revision < 3
    loop.command("OFF")
    loop.run(1)
    loop.restart()
    assert loop.status()["wear"] == {
        "heater_strength": None,
        "heater_hours": pytest.approx(0.025, abs=0.006),
        "heater_switchings": 36,
        "contactor_hours": 0.05,
        "contactor_switchings": 1,
        "worn": False,
    }
