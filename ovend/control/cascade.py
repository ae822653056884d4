"""The air temperature that brings a load to its target soonest, and no further.

    load' = pull * (air - load) - leak

A Kalman filter finds `pull` and `leak` as the load warms. The air is then kept only as far above
the target as it can cool back from before the load arrives.
"""

import math
from dataclasses import dataclass

import numpy as np

from ovend.control.law import Floats, Reference

_LOAD, _PULL, _LEAK = range(3)
_QUICKEST_S, _FIRST_GUESS_S, _SLOWEST_S = 5.0, 30.0, 20000.0  # the load's lag
_NOISE_CELSIUS2_S = 0.2  # a reading's variance, times the time between two
_LEAK_WANDER_CELSIUS = 2.0  # of the steady gap to the air, in one of the load's lags
_COAST_SHARE = 0.3  # of the way left, that the air's cooling may cover: a load has hidden lags
_MOST_GAIN = 4.0  # °C of air for each that the load lacks; more would chase its probe's noise


@dataclass(frozen=True)
class Air:
    """How quickly the oven can take back a surplus of temperature."""

    lag_s: float
    cooling_celsius_per_s: float

    def cooling_s(self, surplus_celsius: float) -> float:
        return self.lag_s + surplus_celsius / self.cooling_celsius_per_s

    def surplus_celsius(self, celsius_s: float) -> float:
        """Return the surplus that adds up to this much, over the time that it takes to go."""
        cooling = self.cooling_celsius_per_s
        return cooling * (math.sqrt(self.lag_s**2 + 2.0 * celsius_s / cooling) - self.lag_s)


class LoadResponse:
    def __init__(self, celsius: float) -> None:
        self._state = np.array([celsius, 1.0 / _FIRST_GUESS_S, 0.0])
        self._covariance = np.diag(np.square([1.0, 1.0 / _FIRST_GUESS_S, 0.01]))
        self._gap_celsius = 0.0

    @property
    def celsius(self) -> float:
        return float(self._state[_LOAD])

    @property
    def lag_s(self) -> float:
        """On the short side, which makes for less overshoot."""
        pull = self._state[_PULL] + math.sqrt(self._covariance[_PULL, _PULL])
        return float(min(max(1.0 / max(pull, 1.0 / _SLOWEST_S), _QUICKEST_S), _SLOWEST_S))

    def add(self, load_celsius: float, air_celsius: float, dt_s: float) -> None:
        state, transition = self._state, np.eye(3)
        self._gap_celsius = air_celsius - load_celsius
        transition[_LOAD, 1:] = self._gap_celsius * dt_s, -dt_s
        state = transition.dot(state)
        covariance = transition.dot(self._covariance).dot(transition.T)
        covariance[_LEAK, _LEAK] += _LEAK_WANDER_CELSIUS**2 * dt_s / self.lag_s**3
        shared = covariance[_LOAD]
        gains = shared / (shared[_LOAD] + _NOISE_CELSIUS2_S / dt_s)
        self._state = state + gains * (load_celsius - state[_LOAD])
        self._covariance = covariance - np.outer(gains, shared)

    def boost_celsius(self, target: Reference, air: Air | None) -> float:
        """Return how far above the target the air should be."""
        lag_s, celsius = self.lag_s, self.celsius
        slope = float(self._state[_PULL] * self._gap_celsius - self._state[_LEAK])
        # A load trails a ramp by its lag, so the air leads by as much, but not past a corner.
        soon, later = (target.ahead(np.array([1.0, lag_s])) - target.celsius).tolist()
        boost: float = sorted([0.0, soon * lag_s, later])[1]
        boost += self._gap_celsius - lag_s * slope  # the gap at which the load would stand still
        if air is None:
            return boost
        lacking = target.celsius - celsius + (soon - slope) * min(air.lag_s, lag_s / 2.0)
        spare = _COAST_SHARE * abs(lacking) * lag_s
        # Meanwhile the load would have come some of the way with no surplus at all.
        spare /= 1.0 + air.cooling_s(air.surplus_celsius(spare)) / lag_s
        surplus = min(air.surplus_celsius(spare), _MOST_GAIN * abs(lacking))
        return boost + math.copysign(surplus, lacking)


@dataclass(frozen=True)
class AirTarget:
    """The load's target, raised by a boost."""

    target: Reference
    boost_celsius: float
    most_celsius: float

    @property
    def celsius(self) -> float:
        return min(self.target.celsius + self.boost_celsius, self.most_celsius)

    def ahead(self, offsets_s: Floats) -> Floats:
        return np.minimum(self.target.ahead(offsets_s) + self.boost_celsius, self.most_celsius)
