"""Heats an oven that has no model, with no fit to wait for.

It keeps one small Kalman filter for each lag that the oven might have:

    arriving = power, after three equal lags
    oven'    = rate * arriving - loss * (oven - start) + drift
    reading  = oven + hum * power

Each says how much power would just reach the target, if the heater were as strong as the readings
still allow. The least is given. So it begins at 1 % for each °C to go, and grows bolder as the
readings rule out the ovens that would overshoot.
"""

import math

import numpy as np

from ovend.config.sections.control import Control
from ovend.control.law import Floats, Law, Moment, Reference, Tuning
from ovend.control.mpc.readings import Readings

_OVEN, _RATE, _LOSS, _DRIFT, _HUM = range(5)
_LAGS_S = np.geomspace(4.0, 400.0, 14)
_PERIOD_S = 1.0
_FULL_POWER_CELSIUS = 100.0  # to go: about the most that an oven gains before its probe moves
_SIGMAS = 2.0
_LOSS_PER_LAG = 0.1
_HUM_CELSIUS = 0.7  # a big heater's current shifts the reading by itself, at once
_WARMEST_ROOM_CELSIUS = 32.0
_DRIFT_WANDER = 0.1  # of the heat that arrives, in a lag
_LEAST_WANDER_CELSIUS = 0.1  # in a lag
_SURPRISE_SIGMAS = 3.0
_RULED_OUT = 7.0  # the log of the odds against
_CLEAR_SHARE = 0.7  # of the clearest that the heater has ever shown
_EVIDENCE_LAGS = 30.0  # how long evidence against a lag lasts
_APPROACH_LAGS = 0.6  # the time in which it means to give the heat that is lacking


class Scout(Law):
    def __init__(self) -> None:
        self._begin(0.0)

    def _begin(self, celsius: float) -> None:
        self._start_celsius, self._readings = celsius, Readings(celsius)
        self._elapsed_s = self._energy_s = self._power = 0.0
        self._due = True
        # In a hold any lag can look right, so the last that showed clearly is remembered.
        self.rate_celsius_per_s: float | None = None  # None until the oven has answered
        self._clear, self._most_sigmas = 0, 0.0
        self._passing = np.zeros((3, len(_LAGS_S)))
        self._against = np.zeros(len(_LAGS_S))
        self._state = np.zeros((len(_LAGS_S), 5))
        self._state[:, _OVEN] = celsius
        warmth = max(celsius - _WARMEST_ROOM_CELSIUS, 0.0)
        doubts = np.empty_like(self._state)
        doubts[:, _OVEN] = 1.0
        doubts[:, _RATE] = _FULL_POWER_CELSIUS / _APPROACH_LAGS / _SIGMAS / _LAGS_S
        doubts[:, _LOSS] = _LOSS_PER_LAG / _LAGS_S
        doubts[:, _DRIFT] = (_LEAST_WANDER_CELSIUS + _LOSS_PER_LAG * warmth) / _LAGS_S
        doubts[:, _HUM] = _HUM_CELSIUS
        self._covariance = np.eye(5) * doubts[:, None] ** 2

    @property
    def lag_s(self) -> float:
        return float(_LAGS_S[self._clear])

    @property
    def motion(self) -> tuple[float, float, float]:
        """The temperature, its slope and the power that is showing."""
        best = self._clear
        state = self._state[best]
        slope = self._slope_terms()[best].dot(state)
        return float(state[_OVEN]), float(slope), float(self._passing[1, best])

    def configure(self, control: Control, tuning: Tuning | None) -> None:
        """It has no settings."""

    @property
    def ready(self) -> bool:
        return True

    def engage(self, moment: Moment, reference: Reference, bumpless: bool) -> None:
        self._begin(moment.celsius)
        self._passing += moment.power * bumpless

    def observe(self, moment: Moment) -> None:
        readings = self._readings
        self._elapsed_s += moment.dt_s
        self._energy_s += moment.power * moment.dt_s
        if moment.raw_celsius is not None:
            readings.add(moment.raw_celsius, self._elapsed_s)
        if self._elapsed_s > _PERIOD_S - 0.125:
            power = self._energy_s / self._elapsed_s
            self._advance(power, self._elapsed_s)
            if readings.count:
                self._correct(*readings.take()[:2], power, self._elapsed_s)
                self._note_answer()
            self._elapsed_s, self._energy_s, self._due = 0.0, 0.0, True

    def propose(self, moment: Moment, reference: Reference) -> float:
        if self._due:
            self._power, self._due = self._safe_power(reference), False
        return min(self._power, moment.ceiling)

    def _note_answer(self) -> None:
        best = int(self._against.argmin())
        rate = float(self._state[best, _RATE])
        sigmas = rate / math.sqrt(self._covariance[best, _RATE, _RATE])
        self._most_sigmas = max(self._most_sigmas, sigmas)
        if sigmas > max(_CLEAR_SHARE * self._most_sigmas, _SIGMAS):
            self.rate_celsius_per_s, self._clear = rate, best
        elif self.rate_celsius_per_s is None:
            self._clear = best

    def _safe_power(self, reference: Reference) -> float:
        state, arriving = self._state, self._passing[2]
        horizons_s = (1.0 + _APPROACH_LAGS) * _LAGS_S
        rates = np.maximum(state[:, _RATE], 0.0)
        rates += _SIGMAS * np.sqrt(self._covariance[:, _RATE, _RATE])
        slopes = (self._slope_terms() * state).sum(axis=1)
        possible = self._against < _RULED_OUT
        possible[self._clear] = True
        # A slow oven need not fear a peak that a quicker one would already have had to reach.
        targets = np.maximum.accumulate(np.where(possible, reference.ahead(horizons_s), -np.inf))
        readings = state[:, _OVEN] + state[:, _HUM] * arriving
        spare_s = (targets - readings - slopes * horizons_s) / rates
        spare_s += arriving * horizons_s - self._passing.mean(axis=0) * _LAGS_S
        return max(float((spare_s / (_APPROACH_LAGS * _LAGS_S))[possible].min()), 0.0)

    def _slope_terms(self) -> Floats:
        terms = np.zeros_like(self._state)
        terms[:, _RATE] = self._passing[2]
        terms[:, _LOSS] = self._start_celsius - self._state[:, _OVEN]
        terms[:, _DRIFT] = 1.0
        return terms

    def _advance(self, power: float, dt_s: float) -> None:
        state, covariance = self._state, self._covariance
        share = -np.expm1(-3.0 * dt_s / _LAGS_S)
        source: Floats | float = power
        for stage in self._passing:
            stage += (source - stage) * share
            source = stage
        terms = self._slope_terms() * dt_s
        state[:, _OVEN] += (terms * state).sum(axis=1)
        covariance[:, _OVEN] += np.einsum("ni,nij->nj", terms, covariance)
        covariance[:, :, _OVEN] += np.einsum("nij,nj->ni", covariance, terms)
        wander = _DRIFT_WANDER * state[:, _RATE] * self._passing[2]
        least = _LEAST_WANDER_CELSIUS / _LAGS_S
        covariance[:, _DRIFT, _DRIFT] += (wander**2 + least**2) * dt_s / _LAGS_S
        stray = (_DRIFT_WANDER * wander) ** 2 + least**2
        covariance[:, _OVEN, _OVEN] += stray * _LAGS_S * dt_s

    def _correct(self, celsius: float, variance: float, power: float, dt_s: float) -> None:
        state, covariance = self._state, self._covariance
        error = celsius - state[:, _OVEN] - power * state[:, _HUM]
        # What surprises even the likeliest lag is a door's doing, and says nothing of the heater.
        best = self._against.argmin()
        usual = _SURPRISE_SIGMAS**2 * (covariance[best, _OVEN, _OVEN] + variance)
        covariance[:, _OVEN, _OVEN] += max(error[best] ** 2 - usual, 0.0)
        shared = covariance[:, _OVEN] + power * covariance[:, _HUM]
        spread = shared[:, _OVEN] + power * shared[:, _HUM] + variance
        state += shared * (error / spread)[:, None]
        covariance -= shared[:, :, None] * (shared / spread[:, None])[:, None]
        self._against *= 1.0 - min(dt_s / (_EVIDENCE_LAGS * self.lag_s), 1.0)
        # Student's t with four degrees, so that no one reading is taken for proof.
        self._against += 2.5 * np.log1p(error**2 / spread / 4.0) + 0.5 * np.log(spread)
        self._against -= self._against.min()
