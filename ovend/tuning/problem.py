"""How far a model misses a record, weighed by what is expected of its errors."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from ovend.control.law import Floats
from ovend.control.thermal import State, ThermalModel, stepper
from ovend.tuning.binning import Bins
from ovend.tuning.errors import Errors
from ovend.tuning.trace import Samples

PRIOR_WIDTHS = 5.0  # the bounds, either side of each prior

_HEAVY_ELEMENT = 0.15  # of the chamber's heat capacity
_POOR_FIT = 0.02  # RMS error, over the span of temperature
_RIPPLE = 0.05  # RMS, of what full power gains in a relay's window: no model has it
_SHIFT = 0.5  # the solver sizes its first step by its start, which must therefore not be zero


def most_rmse_celsius(
    model: ThermalModel, span_celsius: float, noise_rmse_celsius: float, window_s: float
) -> float:
    """Return the most that a model may miss its record by. More means that something changed."""
    ripple_celsius = _RIPPLE * model.rate_celsius_per_s * window_s
    return _POOR_FIT * span_celsius + 2.0 * noise_rmse_celsius + ripple_celsius


def heaviness(model: ThermalModel) -> float:
    """A residual. No element outweighs its oven, but a fit would gladly use one as a wall."""
    return math.log1p(model.element_mass / _HEAVY_ELEMENT) ** 2


def solve(
    residuals: Callable[[Floats], Floats], start: Floats, evaluations: int, tolerance: float
) -> tuple[float, Floats, Floats]:
    """Return the least cost, the parameters that give it, and the residuals' slopes there."""
    from scipy.optimize import least_squares

    found = least_squares(
        lambda shifted: residuals(shifted - _SHIFT),
        np.clip(start, -0.99 * PRIOR_WIDTHS, 0.99 * PRIOR_WIDTHS) + _SHIFT,
        bounds=(_SHIFT - PRIOR_WIDTHS, _SHIFT + PRIOR_WIDTHS),
        ftol=tolerance,
        max_nfev=evaluations,
    )
    return found.cost, found.x - _SHIFT, found.jac


class Problem(ABC):
    """Each parameter is counted in widths of its prior, from the prior's centre."""

    def __init__(self, samples: Samples, bins: Bins, noise_celsius: float) -> None:
        self.bins = bins
        self.start_celsius = float(np.median(samples.celsius[:9]))
        self.span_celsius = float(np.ptp(bins.celsius))
        self.noise_rmse_celsius = noise_celsius / math.sqrt(bins.counts.mean())
        self.whitener = np.eye(len(bins.celsius))  # until `expect_errors`
        self._samples = samples
        self._steps_s = np.diff(bins.edges_s)
        self._along = (bins.times_s - bins.edges_s[:-1]) / self._steps_s
        self._errors = Errors(bins, self._powers(0.0), noise_celsius)

    @abstractmethod
    def unpack(self, parameters: Floats) -> tuple[ThermalModel, State]:
        """Return the model, and its state at the start of the record."""

    def expect_errors(self, parameters: Floats, most_wander: float, learn: bool = True) -> None:
        """Weigh the misses by their likely causes, and size those by what this model leaves."""
        model = self.unpack(parameters)[0]
        misses = self.misses_celsius(parameters) if learn else None
        self.whitener = self._errors.whitener(model, misses, most_wander)

    def _powers(self, delay_s: float) -> Floats:
        samples = self._samples
        arrived_s = np.interp(self.bins.edges_s - delay_s, samples.times_s, samples.energies_s)
        return np.diff(arrived_s) / self._steps_s

    def misses_celsius(self, parameters: Floats) -> Floats:
        model, state = self.unpack(parameters)
        bins, step, powers = self.bins, stepper(model), self._powers(model.delay_s)
        probes = [state[3]]
        for power, step_s in zip(powers.tolist(), self._steps_s.tolist(), strict=True):
            state = step(state, power, 0.0, step_s)
            probes.append(state[3])
        probe = np.array(probes)
        # A bin's mean lies off the straight line between its edges, by the bend in between.
        slopes = np.gradient(probe, bins.edges_s)
        bend = np.diff(slopes) * self._steps_s / 12.0
        return np.asarray(probe[:-1] + np.diff(probe) * self._along - bend - bins.celsius)

    def rmse_celsius(self, parameters: Floats) -> float:
        misses = self.misses_celsius(parameters)
        return math.sqrt(np.average(misses**2, weights=self.bins.counts))

    def misfit(self, parameters: Floats) -> float:
        """Return the RMS miss, over what noise would give."""
        misses = self.whitener @ self.misses_celsius(parameters)
        return math.sqrt(np.mean(misses**2))
