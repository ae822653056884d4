"""Tuning rules: from a plant to the gains of a PID controller in standard form.

Every rule divides by the dead time, which a fit may put at 0, so each floors it at the delay of
the sampling and the filter.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ovend.config.sections.control import RuleName
from ovend.control.plant import MIN_DEAD_TIME_S, Plant


@dataclass(frozen=True)
class Gains:
    """power = kc (e + ∫e dt / ti + td de/dt), with e in °C and power 0..1."""

    kc: float
    ti_s: float  # 0: no integral
    td_s: float = 0.0


def simc_pi(plant: Plant, aggressiveness: float) -> Gains:
    """SIMC for an integrating or first-order plant; a second lag is folded in first."""
    simple = plant.first_order()
    return _simc(simple, response_per_dead_time=0.33 * aggressiveness)


def skogestad_pid(plant: Plant, aggressiveness: float) -> Gains:
    """SIMC with the derivative cancelling the second lag. LAMBDA 3 gives the published rule."""
    plant = _slower_lag_first(plant)
    series = _simc(plant, response_per_dead_time=aggressiveness / 3.0)
    to_standard = 1.0 + plant.tau2_s / series.ti_s
    return Gains(series.kc * to_standard, series.ti_s * to_standard, plant.tau2_s / to_standard)


def ziegler_nichols(plant: Plant) -> Gains:
    """The step-response rule, from the tangent at the steepest point."""
    slope, lag_s = steepest_tangent(plant)
    lag_s = max(lag_s, MIN_DEAD_TIME_S)
    return Gains(1.2 / (slope * lag_s), 2.0 * lag_s, lag_s / 2.0)


def steepest_tangent(plant: Plant) -> tuple[float, float]:
    """Return the full-power step response's greatest slope, and when its tangent leaves zero."""
    plant = _slower_lag_first(plant)
    slow_s, fast_s = plant.tau_s, plant.tau2_s
    if not slow_s or not fast_s:
        return plant.rate_celsius_per_s, plant.dead_time_s + fast_s
    gap = slow_s / fast_s - 1.0
    steepest_s = slow_s * (math.log1p(gap) / gap if gap else 1.0)
    slope = plant.gain / slow_s * math.exp(-steepest_s / slow_s)
    # With no curvature there, the plant's equation leaves rise = K - (τ₁ + τ₂) slope.
    rise = plant.gain - (slow_s + fast_s) * slope
    return slope, plant.dead_time_s + steepest_s - rise / slope


RULES: dict[RuleName, Callable[[Plant, float], Gains]] = {
    "simc_pi": simc_pi,
    "skogestad": skogestad_pid,
    "ziegler_nichols": lambda plant, _aggressiveness: ziegler_nichols(plant),
}


def _simc(plant: Plant, response_per_dead_time: float) -> Gains:
    span_s = max(plant.dead_time_s, MIN_DEAD_TIME_S) * (1.0 + response_per_dead_time)
    ti_s = min(plant.tau_s or math.inf, 4.0 * span_s)
    return Gains(1.0 / (plant.rate_celsius_per_s * span_s), ti_s)


def _slower_lag_first(plant: Plant) -> Plant:
    if 0.0 < plant.tau_s < plant.tau2_s:
        return Plant(plant.gain, plant.dead_time_s, plant.tau2_s, plant.tau_s)
    return plant
