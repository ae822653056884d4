"""Least-squares models of a recording.

temperature = rest + K e^(-θs) / ((τ₁s + 1)(τ₂s + 1)) power, running free: the model never sees a
reading. K and the resting temperature enter linearly and are solved for exactly, so the search
covers only the three times. It starts from a coarse grid, since on/off logs have many local minima.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from ovend.analysis.fit.recording import Recording
from ovend.analysis.fit.response import Response
from ovend.control.law import Floats
from ovend.control.plant import Plant
from ovend.errors import TuningError
from ovend.tuning.rules import steepest_tangent

_MOST_SEARCH_ROWS = 4000
_STARTS = 3
_SHORTEST_TAU_S = 0.5
_SHORTEST_SEARCH_S = 10.0
_LONGEST_TAU_PER_LOG = 100.0
_NEGLIGIBLE_S = 0.01
_ROOM_CELSIUS = (-20.0, 50.0)
_LEAST_WARMTH_CELSIUS = 3.0
_LEAST_EXPLAINED = 0.5  # of the variance; below this there is no model at all
# A poor fit's error is above both. A long hold makes the deviation small, but not the range.
_POOR_PER_DEVIATION = 0.1
_POOR_PER_RANGE = 0.02


@dataclass(frozen=True)
class Fit:
    plant: Plant
    rest_celsius: float
    warmth_celsius: float  # heat at the first reading that the log's power does not explain
    celsius: Floats  # at the recording's times: all of them, or the first so many
    rmse_celsius: float


@dataclass(frozen=True)
class Models:
    integrating: Fit
    first_order: Fit
    second_order: Fit
    poor: bool
    notes: tuple[str, ...]


def fit_models(recording: Recording) -> Models:
    """Raises TuningError if the temperature does not follow the power."""
    first, second = _Search(recording, warm=False).run()
    if np.ptp(recording.powers) > 0.0:  # under constant power, warmth and gain look alike
        warm_first, warm_second = _Search(recording, warm=True).run()
        if _explains_more(warm_second, second):
            first, second = warm_first, warm_second
    spread = float(np.std(recording.celsius))
    explained = second.rmse_celsius**2 < (1.0 - _LEAST_EXPLAINED) * spread**2
    if not explained or min(first.plant.gain, second.plant.gain) <= 0.0:
        raise TuningError(
            "the temperature does not follow the power: check --temp and --power, or choose a "
            "stretch with the door shut, using --from and --to"
        )
    span = float(np.ptp(recording.celsius))
    poor = second.rmse_celsius > max(_POOR_PER_DEVIATION * spread, _POOR_PER_RANGE * span)
    notes = _notes(recording, second, poor)
    return Models(_tangent(recording, second), first, second, poor, notes)


class _Search:
    def __init__(self, recording: Recording, warm: bool) -> None:
        self._recording = recording
        self._response = Response(recording)
        self._warm = warm
        self._length_s = max(float(recording.times_s[-1]) - recording.heat_on_s, _SHORTEST_SEARCH_S)
        self._stride = -(-len(recording.times_s) // _MOST_SEARCH_ROWS)

    def run(self) -> tuple[Fit, Fit]:
        """Return the best first-order and second-order fits."""
        taus = np.log(self._length_s * np.geomspace(0.01, 3.0, 6))
        delays = self._length_s * np.geomspace(0.0005, 0.25, 10)
        first = self._best(list(itertools.product(taus, delays)))
        log_tau, delay_s = first
        lags = [share * max(delay_s, 1.0) for share in (0.1, 0.5, 1.0, 2.0)]
        starts = [
            (log_tau - shrink, max(delay_s - lag_s, 0.1 * delay_s), lag_s)
            for lag_s, shrink in itertools.product(lags, (0.0, 0.7))
        ]
        simple, full = self._fit(first, 1), self._fit(self._best(starts), 1)
        return simple, min(simple, full, key=lambda fit: fit.rmse_celsius)

    def _best(self, starts: Sequence[tuple[float, ...]]) -> Floats:
        """Refine the most promising starts, each (log τ₁, θ) or (log τ₁, θ, τ₂)."""
        count, length_s = len(starts[0]), self._length_s
        low = np.array([np.log(_SHORTEST_TAU_S), 0.0, 0.0][:count])
        high = np.array([np.log(_LONGEST_TAU_PER_LOG * length_s), length_s / 2, length_s][:count])
        inside = [np.clip(start, low + 1e-3, high - 1e-3) for start in starts]
        inside.sort(key=lambda times: self._fit(times, self._stride).rmse_celsius)
        results = [
            least_squares(self._errors, start, bounds=(low, high), x_scale="jac", max_nfev=60)
            for start in inside[:_STARTS]
        ]
        return np.array(min(results, key=lambda result: result.cost).x)

    def _errors(self, times: Floats) -> Floats:
        fitted = self._fit(times, self._stride, drop_negligible=False).celsius
        return fitted - self._recording.celsius[:: self._stride]

    def _fit(self, times: Floats, stride: int, drop_negligible: bool = True) -> Fit:
        tau_s, delay_s = float(np.exp(times[0])), float(times[1])
        tau2_s = float(times[2]) if len(times) > 2 else 0.0
        if drop_negligible:
            delay_s, tau2_s = (0.0 if s < _NEGLIGIBLE_S else s for s in (delay_s, tau2_s))
        shape = Plant(1.0, delay_s, max(tau_s, tau2_s), min(tau_s, tau2_s))
        times_s, celsius = self._recording.times_s[::stride], self._recording.celsius[::stride]
        terms = [self._response.rise(shape, times_s), np.ones(len(times_s))]
        if self._warm:
            terms.append(np.exp((times_s[0] - times_s) / shape.tau_s))
        basis = np.column_stack(terms)
        weights = np.linalg.lstsq(basis, celsius, rcond=None)[0]
        fitted = basis @ weights
        warmth = float(weights[2]) if self._warm else 0.0
        plant = replace(shape, gain=float(weights[0]))
        return Fit(plant, float(weights[1]), warmth, fitted, _rms(fitted - celsius))


def _explains_more(warm: Fit, at_rest: Fit) -> bool:
    """One more free term always helps a little: ask that it help a lot, and make sense."""
    return (
        warm.rmse_celsius < 0.5 * at_rest.rmse_celsius
        and abs(warm.warmth_celsius) > _LEAST_WARMTH_CELSIUS
        and _ROOM_CELSIUS[0] < warm.rest_celsius < _ROOM_CELSIUS[1]
    )


def _tangent(recording: Recording, second: Fit) -> Fit:
    """An integrator loses no heat, so it can describe, and is scored on, the first rise only."""
    slope, lag_s = steepest_tangent(second.plant)
    plant, times_s = Plant(slope, lag_s), recording.times_s
    heat_on_s = max(recording.heat_on_s, times_s[0])
    until_s = heat_on_s + 2.0 * lag_s + 0.25 * second.plant.tau_s
    count = max(int(np.searchsorted(times_s, until_s)), 2)
    rise = Response(recording).rise(plant, times_s[:count])
    rest = float(np.mean(recording.celsius[:count] - rise))
    return Fit(plant, rest, 0.0, rest + rise, _rms(rest + rise - recording.celsius[:count]))


def _notes(recording: Recording, fit: Fit, poor: bool) -> tuple[str, ...]:
    notes = []
    if fit.warmth_celsius:
        notes.append(
            f"the oven was not at rest at the start: allowed for {fit.warmth_celsius:+.0f} °C, "
            f"in a room at {fit.rest_celsius:.0f} °C"
        )
    if fit.plant.tau_s > recording.times_s[-1] - recording.times_s[0]:
        notes.append(
            "the log is shorter than tau1, so it fixes K / tau1, which sets the gains, far better "
            "than either alone"
        )
    if poor:
        notes.append(
            "the fit is poor: look at the plot for an opened door, a fan or a load, and leave it "
            "out with --from or --to"
        )
    return tuple(notes)


def _rms(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))
