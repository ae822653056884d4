"""The second-order Plant that is most like a thermal model, for the laws that are tuned by rule."""

import math

import numpy as np

from ovend.control.law import Floats
from ovend.control.plant import Plant
from ovend.control.thermal import ThermalModel, stepper

_POINTS = 120
_SPAN_LAGS = 12.0
_NUDGE = 0.01


def step_response(model: ThermalModel, celsius: float, times_s: Floats) -> Floats:
    """Return the rise for each unit of a small step in power, at these times after it arrives."""
    step, rate = stepper(model), model.rate_celsius_per_s
    holding = model.loss_celsius_per_s(celsius) / rate
    state, rises = model.soaked(celsius, holding), []
    drift = model.loss_celsius_per_s(state[1]) - holding * rate
    for step_s in np.diff(times_s, prepend=0.0).tolist():
        state = step(state, holding + _NUDGE, drift, step_s)
        rises.append((state[3] - celsius) / _NUDGE)
    return np.array(rises)


def second_order_plant(model: ThermalModel, celsius: float) -> Plant:
    """Match the response to a small step, while holding `celsius`, over the first dozen lags.

    That is the span which decides how a loop behaves. A heavy wall goes on warming for far longer,
    so the gain found may be less than the oven would reach in the end.
    """
    from scipy.optimize import least_squares

    times_s = np.geomspace(model.lag_s / 50.0, _SPAN_LAGS * model.lag_s, _POINTS)
    response, times_s = step_response(model, celsius, times_s), times_s + model.delay_s
    scale = response + 0.5 * model.rate_celsius_per_s * model.lag_s

    def plant_of(logs: Floats) -> Plant:
        rate, dead_time_s, tau2_s, excess_s = np.exp(logs).tolist()
        tau_s = 1.01 * tau2_s + excess_s
        return Plant(rate * tau_s, dead_time_s, tau_s, tau2_s)

    def misses(logs: Floats) -> Floats:
        plant = plant_of(logs)
        since_s, slow, fast = np.maximum(times_s - plant.dead_time_s, 0), plant.tau_s, plant.tau2_s
        risen = fast * np.expm1(-since_s / fast) - slow * np.expm1(-since_s / slow)
        return np.asarray((plant.gain * risen / (slow - fast) - response) / scale)

    short_s, long_s = sorted([model.probe_lag_s, model.element_lag_s])
    start = np.log([model.rate_celsius_per_s, model.delay_s + short_s, long_s, 10.0 * model.lag_s])
    reach = math.log(200.0)
    return plant_of(least_squares(misses, start, bounds=(start - reach, start + reach)).x)
