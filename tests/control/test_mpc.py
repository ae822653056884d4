"""`mpc` in a whole Oven, on the simulator's rigs."""

import json
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ovend.control.law import Moment, Steady
from ovend.control.mpc import planner
from ovend.control.mpc.law import Mpc
from ovend.control.plant import Plant
from ovend.control.thermal import ThermalModel
from rt_helper.sim.rigs import RIGS
from tests.bench.laws_trial import fastest_start
from tests.support.loop import STEP_S, Loop
from tests.support.tuned import tuned_state

NVS_KEYS = ("setpoint", "lambda", "K", "tau", "theta", "Kc", "Ti")
TOASTER = RIGS["toaster"]


def heating(name="toaster", celsius=None, state=None, changes=None, **options):
    loop = Loop(replace(RIGS[name], **changes or {}), state or tuned_state(name), 7, **options)
    loop.command(f"SET {celsius or RIGS[name].typical_celsius}", "ON")
    return loop


def powers(loop, seconds):
    return np.array([loop.tick() or loop.power for _ in range(round(seconds / STEP_S))])


def assert_holds(loop, within=0.25):
    errors = np.array(loop.run(150)) - loop.status()["setpoint"]
    assert loop.status()["fault"] is None
    assert abs(errors.mean()) < within
    assert np.abs(errors).max() < 3 * within
    assert powers(loop, 60).std() < 0.1


def settle_s(trace, target):
    return (np.flatnonzero(np.abs(np.array(trace) - target) > 1.0)[-1] + 1) * STEP_S


def following(points):
    profile = {"type": "profile", "name": "p", "temp_units": "c", "data": points}
    loop = Loop("toaster", tuned_state(), profiles={"p.json": json.dumps(profile)})
    loop.command("RUN p")
    return loop


@pytest.mark.parametrize("name", ["toaster", "hot_plate", "dryer"])
def test_it_arrives_near_the_physical_limit_with_no_overshoot(name):
    target = RIGS[name].typical_celsius
    limit_s = len(fastest_start(RIGS[name], target)) * STEP_S
    loop = heating(name)
    trace = loop.run(2.5 * limit_s)
    assert max(trace) < target + 0.6
    assert settle_s(trace, target) < 1.15 * limit_s
    assert_holds(loop, 0.15)


@pytest.mark.parametrize("name", ["toaster", "hot_plate"])
@pytest.mark.parametrize(
    ("key", "change"),
    [
        ("chamber_j_per_k", lambda mass: 2 * mass),
        ("watts", lambda watts: 0.6 * watts),
        ("watts", lambda watts: 1.4 * watts),
        ("room_celsius", lambda celsius: celsius - 15),
        ("probe_lag_s", lambda lag: 2 * lag),
    ],
    ids=["twice the mass", "gain -40 %", "gain +40 %", "cold room", "slower probe"],
)
def test_it_is_stable_and_offset_free_on_a_changed_oven(name, key, change):
    loop = heating(name, changes={key: change(getattr(RIGS[name], key))})
    assert max(loop.run(600)) < RIGS[name].typical_celsius + 3.0
    assert_holds(loop)


def test_it_is_offset_free_with_a_load_as_heavy_as_the_chamber():
    loop = heating()
    loop.rig.put_load(TOASTER.chamber_j_per_k, soak_s=90)
    assert max(loop.run(600)) < 152.0
    assert_holds(loop)


def test_it_starts_warm():
    loop = heating(start_celsius=120)
    assert max(loop.run(300)) < 151.5
    assert_holds(loop)


def test_it_starts_with_heat_in_the_element_that_it_knows_nothing_of():
    loop = heating()
    loop.run(60)
    loop.restart()
    loop.command("ON")
    assert max(loop.run(400)) < 151.5
    assert_holds(loop)


def test_a_loop_that_rings_calms_itself():
    loop = heating(changes={"delay_s": TOASTER.delay_s + 7.0})
    loop.run(1000)
    assert_holds(loop)


@pytest.mark.parametrize("announced", [False, True])
def test_an_open_door_causes_no_overshoot(announced):
    loop = heating()
    loop.run(400)
    for is_open, seconds in ((True, 30), (False, 400)):
        loop.rig.door_open = is_open
        loop.oven.set_door(is_open and announced)
        assert max(loop.run(seconds)) < 151.0
    assert_holds(loop)


def test_a_mains_sag_is_not_taken_for_a_door():
    loop = heating()
    loop.run(400)
    loop.rig.mains_ratio = 0.92
    assert min(loop.run(150)) > 149.0
    assert_holds(loop, 0.15)


def test_it_comes_down_to_a_lower_target_without_undershoot():
    loop = heating()
    loop.run(300)
    loop.command("SET 110")
    assert min(loop.run(400)) > 109.0
    assert_holds(loop)


def test_it_plans_within_a_power_ceiling():
    loop = heating(limits={"max_power": "60 %"})
    assert powers(loop, 100).max() == pytest.approx(0.6)
    assert max(loop.run(400)) < 150.6
    assert_holds(loop)


def test_it_copes_with_jitter_gaps_and_failed_reads():
    loop, chance = heating(), random.Random(1)
    while loop.rig.time_s < 500:
        loop.sense = (lambda: None) if chance.random() < 0.01 else loop.rig.read
        loop.tick(chance.choice([0.0, 2.0, *[0.15, 0.25, 0.35] * 20]))
        assert loop.rig.probe_celsius < 151.0
    loop.sense = loop.rig.read
    assert_holds(loop)


@pytest.mark.parametrize("breakage", ["dead_element", "probe_out", "probe_shorted", "probe_frozen"])
def test_what_a_broken_oven_taught_it_does_not_spoil_the_next_run(breakage):
    loop = heating()
    loop.run(50)
    loop.rig.broken.add(breakage)
    loop.run_while("heat", 900)
    loop.run(20)
    loop.rig.broken.clear()
    loop.run(120)
    loop.command("RESET", "ON")
    assert max(loop.run(400)) < 152.0
    assert_holds(loop)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    rate=st.sampled_from([1e-4, 0.02, 2.0, 100.0]),
    dead_time_s=st.sampled_from([0.0, 5.0, 300.0, 3600.0]),
    tau_s=st.sampled_from([0.0, 1.0, 1e5]),
    readings=st.lists(st.tuples(st.floats(-200, 2000), st.sampled_from([0, 0.25, 3])), max_size=12),
)
def test_any_plant_and_any_readings_give_a_power_in_bounds(rate, dead_time_s, tau_s, readings):
    law, power, now_s = Mpc(), 0.0, 0.0
    law.use(ThermalModel.from_plant(Plant(rate * (tau_s or 1.0), dead_time_s, tau_s)))
    for celsius, dt_s in readings:
        for _ in range(12):
            now_s += dt_s
            moment = Moment(now_s, dt_s, celsius, celsius, power, 0.8)
            law.observe(moment)
            power = law.propose(moment, Steady(150.0))
            assert 0.0 <= power <= 0.8
        json.dumps([law.details(), law.forecast()], allow_nan=False)


def test_it_heats_before_a_ramp_begins_and_follows_it():
    points = [[0, 21], [60, 21], [260, 140], [360, 140]]
    loop = following(points)
    trace = loop.run(55)
    assert loop.power > 0.2
    trace += loop.run(300)
    wanted = np.interp(np.arange(1, len(trace) + 1) * STEP_S, *np.array(points).T)
    assert np.sqrt(np.mean((trace - wanted) ** 2)) < 0.6


def test_a_fall_that_the_oven_cannot_follow_does_not_cut_the_soak_short():
    loop = following([[0, 21], [200, 140], [300, 140], [320, 40], [600, 40]])
    assert min(loop.run(300)[-round(60 / STEP_S) :]) > 139.0


def test_a_jump_that_the_oven_cannot_follow_does_not_spoil_the_soak_before_it():
    loop = following([[0, 21], [150, 80], [400, 80], [401, 200], [700, 200]])
    assert max(loop.run(370)) < 81.5


def test_lambda_trades_speed_for_calm():
    settles, noises = [], []
    for aggressiveness in (1, 3, 5):
        loop = heating()
        loop.command(f"LAMBDA {aggressiveness}")
        settles.append(settle_s(loop.run(400), 150))
        noises.append(powers(loop, 200).std())
    assert settles[0] < settles[2]
    assert noises[0] > 1.5 * noises[1] > 2.25 * noises[2]


@pytest.mark.parametrize("command", ["LAMBDA 1", "LAMBDA 5", "PLANT 1.5 25", "PLANT 600 8 300 30"])
def test_a_new_lambda_or_model_makes_no_bump(command):
    loop = heating()
    loop.run(400)
    before = loop.power
    loop.command(command)
    assert powers(loop, STEP_S)[0] == pytest.approx(before, abs=0.01)
    assert np.abs(np.array(loop.run(300)) - 150).max() < 1.0


def test_it_takes_over_from_manual_power_with_no_bump():
    loop = heating()
    loop.run(400)
    loop.command("POWER 15")
    loop.run(10)
    loop.command("ON")
    assert powers(loop, STEP_S)[0] == pytest.approx(0.15, abs=0.01)
    assert max(loop.run(200)) < 150.6
    assert_holds(loop)


def entered(command):
    loop = Loop()
    loop.command(command)
    return loop.oven.state()


@pytest.mark.parametrize(
    "state",
    [
        lambda: entered("PLANT 1.5 20"),
        lambda: entered("PLANT 2.2 25"),
        lambda: entered("PLANT 1 15"),
        lambda: entered("PLANT 500 20 300"),
        lambda: tuned_state(command="TUNE QUICK"),
        lambda: {key: tuned_state()[key] for key in NVS_KEYS},
    ],
    ids=["integrator", "too high", "too low", "first order", "TUNE QUICK", "NVS keys"],
)
def test_it_runs_from_a_rough_model(state):
    loop = heating(state=state())
    assert max(loop.run(700)) < 154.0
    assert_holds(loop)


def test_a_failed_solver_turns_the_heat_off_and_says_why(monkeypatch):
    def singular(*_):
        raise np.linalg.LinAlgError("Singular matrix")

    loop = heating()
    assert powers(loop, 20)[-1] > 0.9
    with monkeypatch.context() as patch:
        patch.setattr(planner, "minimise", singular)
        assert powers(loop, 3)[-1] == 0.0
    assert loop.status()["fault"] == "control_failed"
    assert "Singular matrix" in loop.status()["fault_message"]
    loop.command("RESET", "ON")
    loop.run(400)
    assert_holds(loop)


@pytest.mark.parametrize(("name", "target"), [("toaster", 150), ("toaster", 250), ("dryer", 70)])
def test_it_predicts_the_time_to_the_target(name, target):
    loop = heating(name, target)
    loop.run(5)
    promised_s = loop.status()["time_to_target_s"]
    assert settle_s(loop.run(1.5 * promised_s), target) == pytest.approx(promised_s, rel=0.15)
    assert loop.status()["time_to_target_s"] == 0
    loop.command("OFF")
    loop.tick()
    assert loop.status()["time_to_target_s"] is None


def test_a_target_out_of_reach_has_no_time():
    loop = heating(celsius=260, limits={"max_power": "20 %"})
    loop.run(20)
    assert loop.status()["time_to_target_s"] is None


def test_the_forecast_comes_true():
    loop = heating()
    loop.run(60)
    forecast = loop.oven.outlook().forecast
    trace = loop.run(forecast[-1][0] + 1)
    assert len(forecast) > 10
    for ahead_s, celsius in forecast:
        assert trace[round(ahead_s / STEP_S)] == pytest.approx(celsius, abs=2.5)


def test_asking_for_the_status_changes_nothing():
    quiet, watched = heating(), heating()
    for _ in range(800):
        quiet.tick()
        watched.tick()
        watched.status()
        watched.oven.outlook()
        assert watched.power == quiet.power


def test_no_heat_is_piled_into_the_element_while_a_door_is_open():
    loop = heating()
    loop.run(400)
    holding = powers(loop, 30).mean()
    loop.rig.door_open = True
    loop.run(8)
    assert powers(loop, 12).max() < holding + 0.15
    loop.rig.door_open = False
    assert max(loop.run(400)) < 151.0


def test_a_door_is_noticed_on_an_oven_that_holds_with_little_of_its_power():
    loop = heating(celsius=70, changes={"door_w_per_k": 4.0})
    loop.run(300)
    loop.rig.door_open = True
    loop.run(30)
    loop.rig.door_open = False
    assert max(loop.run(200)) < 72.5


def test_a_warm_start_doubts_the_models_losses():
    state = tuned_state()
    state["model"]["thermal"]["loss_per_s"] *= 3.0
    assert max(heating(state=state, start_celsius=130).run(200)) < 156.5


def test_the_power_does_not_chase_eddies():
    loop, chance, eddy = heating("hot_plate"), random.Random(1), 0.0

    def sense():
        nonlocal eddy
        eddy += chance.gauss(0.0, 0.05) - eddy / 16.0
        return loop.rig.read() + eddy

    loop.sense = sense
    loop.run(200)
    assert powers(loop, 200).std() < 0.1


def test_a_new_run_does_not_hold_the_power_of_the_last_one_through_a_door():
    loop = heating("hot_plate", celsius=200)
    loop.run(200)
    loop.command("OFF")
    loop.run(20)
    loop.rig.door_open = True
    loop.run(10)
    loop.command("ON")
    assert powers(loop, 2).max() == 0.0
