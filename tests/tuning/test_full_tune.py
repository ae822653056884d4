"""TUNE in a whole Oven, on the simulator's rigs."""

import math
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import ovend
from ovend.control.plant import Plant
from ovend.control.thermal import ThermalModel, Twin
from ovend.state import State
from ovend.tuning.experiment import InlineRunner
from ovend.tuning.reduction import second_order_plant
from ovend.tuning.thermal_fit import Burst, FitRequest, fit_thermal
from ovend.tuning.trace import Samples, probe_noise_celsius
from rt_helper.firing import Firing
from rt_helper.pigpio.patterns import WindowPattern
from rt_helper.sim.physics import SimulatedOven
from rt_helper.sim.rigs import RIGS
from tests.control.test_thermal import model_of
from tests.support.loop import STEP_S, Loop
from tests.support.tuned import tuned_state

TOASTER, HOT_PLATE, DRYER = RIGS["toaster"], RIGS["hot_plate"], RIGS["dryer"]
PIZZA_OVEN_LOG = Path(__file__).parents[3] / "shared/data/logs/pizza-oven-step.log"


class LateRunner:
    """Its answers wait for `deliver`."""

    def __init__(self):
        self.waiting = None

    def submit(self, fit, request):
        self.waiting = Future(), InlineRunner().submit(fit, request)
        return self.waiting[0]

    def deliver(self):
        future, answer = self.waiting
        self.waiting = None
        future.set_result(answer.result())


def with_runner(loop, runner):
    loop.oven = ovend.Oven(loop.config, fit_runner=runner)
    loop.run(3)
    return loop


def finish(loop):
    """Return the hottest that the oven gets, coasting included."""
    peak = -math.inf
    while loop.oven.mode == "tuning":
        peak = max(peak, *loop.run(1))
    return max(peak, *loop.run(60))


def assert_tunes(loop, limit):
    loop.command(f"TUNE {limit}")
    assert finish(loop) <= limit
    assert loop.status()["last_run"]["outcome"] == "done", loop.status()["last_run"]


def assert_then_holds(loop, target, seconds=400, overshoot=1.0):
    loop.command(f"SET {target}", "ON")
    trace = np.array(loop.run(seconds))
    assert loop.status()["fault"] is None
    assert trace.max() < target + overshoot
    assert np.abs(trace[-len(trace) // 4 :] - target).max() < 1.0


def fitted(state):
    return State.from_dict(state).oven.tuning.thermal


def fire_in_windows(rig):
    pattern, advance = WindowPattern(Firing(mode="window")), rig.advance

    def fire(power, seconds):
        plan = pattern.plan(power if power >= 0.02 else 0.0, 0, round(seconds * 1e6))
        advance(sum(off - on for on, off in plan.pulses_us) / plan.end_us, seconds)

    rig.advance = fire


def test_a_newcomers_plain_tune_is_enough_to_hold_three_times_as_hot():
    loop, stages, progress = Loop(), [], [0.0]
    loop.command("TUNE")
    while loop.oven.mode == "tuning":
        stages.append(loop.status()["tuning"]["stage"])
        progress.append(loop.status()["tuning"]["progress"])
        assert max(loop.run(1)) <= 50.0
    assert max(loop.run(60)) <= 50.0
    assert list(dict.fromkeys(stages))[-6:] == [
        *("watching", "probing", "coasting", "heating", "holding", "cooling")
    ]
    assert progress == sorted(progress)
    assert 0.9 < progress[-1] <= 1.0
    assert "good fit: it is usually out by 0." in loop.status()["last_run"]["reason"]
    assert_then_holds(loop, 150)


def test_the_model_finds_the_rigs_physics():
    model = fitted(tuned_state("toaster"))
    assert model.rate_celsius_per_s == pytest.approx(1600 / 720, rel=0.15)
    assert model.lag_s == pytest.approx(model_of(TOASTER).lag_s, abs=0.9)
    assert model.room_celsius == pytest.approx(21, abs=2)


def test_the_model_runs_free_to_well_above_where_it_was_tuned():
    rig, twin = SimulatedOven(TOASTER), Twin(fitted(tuned_state("toaster")), 21.0)
    while rig.probe_celsius < 260:
        rig.advance(1.0, 1.0)
        twin.advance(1.0, 1.0)
        assert twin.probe_celsius == pytest.approx(rig.probe_celsius, rel=0.03)


@pytest.mark.parametrize("law", ["predictive_pi", "pid"])
def test_the_nvs_keys_tune_the_other_laws(law):
    keys = ("setpoint", "lambda", "K", "tau", "theta", "Kc", "Ti")
    loop = Loop(state={key: tuned_state()[key] for key in keys}, control={"law": law})
    loop.command("SET 150", "ON")
    assert np.abs(np.array(loop.run(900)[-400:]) - 150).max() < 1.0


@pytest.mark.skipif(not PIZZA_OVEN_LOG.exists(), reason="the real logs are not here")
def test_the_model_fits_a_real_oven_far_better_than_a_second_order_one():
    _, ms, celsius, _, percent, _ = np.loadtxt(PIZZA_OVEN_LOG, delimiter=",", skiprows=3).T
    energies_s = np.concatenate([[0.0], np.cumsum(percent[:-1] / 100 * np.diff(ms) / 1000)])
    samples = Samples((ms - ms[0]) / 1000, celsius, energies_s)
    fit = fit_thermal(FitRequest(samples, Burst(1.0, 30.0, 20.0, from_rest=True), final=True))
    assert fit.rmse_celsius < 0.5  # the best second-order fit misses by 1.55 °C


def test_a_second_order_model_is_reduced_to_itself():
    model = ThermalModel(0.5, 10.0, 40.0, 0.01, loss_per_s=1 / 600)
    found, expected = second_order_plant(model, 100.0), Plant(300.0, 10.0, 600.0, 40.0)
    assert vars(found) == pytest.approx(vars(expected), rel=0.02)


@pytest.mark.parametrize("noise", [0.2, 1.0])
def test_the_noise_is_measured_through_drift_and_spikes(noise):
    random = np.random.default_rng(0)
    celsius = np.linspace(20, 200, 2000) + random.normal(0, noise, 2000)
    celsius[::300] += 15
    assert probe_noise_celsius(celsius) == pytest.approx(noise, rel=0.1)


@pytest.mark.parametrize(
    ("spec", "limit", "seconds"),
    [
        (replace(HOT_PLATE, noise_celsius=0.8, spike_chance=0.01), 160, 300),
        (replace(HOT_PLATE, watts=2500), 40, 200),
        (replace(DRYER, delay_s=180), 50, 1200),
    ],
    ids=["noisy", "fast", "minutes of dead time"],
)
def test_it_stays_under_its_limit_on_a_difficult_oven(spec, limit, seconds):
    loop = Loop(spec)
    assert_tunes(loop, limit)
    assert_then_holds(loop, limit, seconds)


def test_it_copes_with_an_oven_that_is_warm_right_through():
    loop = Loop(DRYER, start_celsius=58)
    assert_tunes(loop, 70)
    assert fitted(loop.oven.state()).rate_celsius_per_s == pytest.approx(450 / 1900, rel=0.25)
    assert_then_holds(loop, 70)


def test_it_copes_with_an_oven_that_is_still_rising():
    loop = Loop(HOT_PLATE)
    loop.rig.contactor_closed = True
    loop.rig.advance(1.0, 35.0)
    with_runner(loop, InlineRunner())
    assert_tunes(loop, 160)
    assert_then_holds(loop, 160, 200)


def test_heat_hidden_in_a_fierce_element_is_not_taken_for_the_model():
    spec = replace(TOASTER, watts=2900, element_w_per_k=1.5, element_j_per_k=70)
    loop = Loop(spec)
    loop.rig.contactor_closed = True
    loop.rig.advance(0.5, 30.0)
    with_runner(loop, InlineRunner())
    assert_tunes(loop, 160)
    assert fitted(loop.oven.state()).rate_celsius_per_s == pytest.approx(2900 / 720, rel=0.25)


def test_it_copes_with_a_bath_that_is_not_at_the_rooms_temperature():
    spec = replace(RIGS["water_bath"], watts=800, chamber_j_per_k=24000, room_celsius=6)
    loop = Loop(spec, start_celsius=14)
    assert_tunes(loop, 27)
    assert fitted(loop.oven.state()).lag_s == pytest.approx(6 + 320 / 28 + 10, rel=0.3)


def test_it_copes_with_a_power_ceiling():
    loop = Loop(HOT_PLATE, limits={"max_power": "40 %"})
    assert_tunes(loop, 100)
    assert fitted(loop.oven.state()).rate_celsius_per_s == pytest.approx(700 / 310, rel=0.2)


def test_it_copes_with_window_firing():
    loop = Loop()
    fire_in_windows(loop.rig)
    assert_tunes(loop, 50)
    assert_then_holds(loop, 150, overshoot=2.0)


def test_an_oven_too_weak_for_the_limit_is_tuned_as_far_as_it_goes():
    loop = Loop(replace(HOT_PLATE, watts=100, shell_j_per_k=20, chamber_j_per_k=120))
    assert_tunes(loop, 200)
    assert "reached only" in loop.status()["last_run"]["reason"]


def test_it_stays_safe_while_each_fit_takes_ten_minutes():
    runner = LateRunner()
    loop = with_runner(Loop(HOT_PLATE), runner)
    loop.command("TUNE 120")
    while loop.oven.mode == "tuning":
        assert max(loop.run(STEP_S)) <= 120
        if runner.waiting:
            assert max(loop.run(600)) <= 120
            assert loop.status()["tuning"]["stage"] == "fitting"
            runner.deliver()
    assert_then_holds(loop, 160, 300)


def test_off_drops_the_fit_in_progress():
    runner = LateRunner()
    loop = with_runner(Loop(HOT_PLATE), runner)
    loop.command("TUNE 120")
    while not runner.waiting:
        loop.tick()
    loop.command("OFF")
    assert runner.waiting[0].cancelled()


def test_a_fit_that_crashes_ends_the_run_with_its_cause():
    class Crashing:
        def submit(self, fit, request):
            future = Future()
            future.set_exception(MemoryError())
            return future

    loop = with_runner(Loop(HOT_PLATE), Crashing())
    loop.command("TUNE 120")
    finish(loop)
    assert "the fit failed: MemoryError" in loop.status()["last_run"]["reason"]
    assert (loop.oven.mode, loop.power) == ("off", 0.0)


def test_a_poor_fit_keeps_the_old_model_and_says_why():
    loop = Loop(HOT_PLATE, tuned_state("hot_plate"))
    before = loop.status()["model"]
    loop.command("TUNE 160")
    while loop.status()["tuning"]["stage"] != "cooling":
        loop.run(1)
    loop.run(20)
    loop.rig.door_open = True
    loop.run(25)
    loop.rig.door_open = False
    finish(loop)
    assert "fits poorly" in loop.status()["last_run"]["reason"]
    assert loop.status()["model"] == before


def test_a_limit_too_near_is_refused_with_advice_and_no_heat():
    loop = Loop(start_celsius=44)
    loop.command("TUNE 50")
    assert finish(loop) < 44.1
    assert "let it cool" in loop.status()["last_run"]["reason"]


def test_a_reading_that_shifts_with_the_heaters_current_is_not_taken_for_a_quick_oven():
    loop = Loop("kiln")
    loop.sense = lambda: loop.rig.read() + (1.0 if loop.power else 0.0)
    loop.command("TUNE 250")
    while loop.status()["tuning"]["stage"] != "coasting":
        loop.run(1)
    loop.run(15)
    assert loop.status()["tuning"]["stage"] == "coasting"
