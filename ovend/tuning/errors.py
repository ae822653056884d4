"""Why a record strays from even the right model, and so how much each of its misses counts.

The power of a controlled oven answers the probe's noise. So a fit that takes an eddy, or a relay's
ripple, for the oven's own doing is not just noisy but biased: it bends the lags to explain them.
Each cause has a known shape, a covariance between the bins, and the record itself tells its size.
"""

import numpy as np

from ovend.control.law import Floats
from ovend.control.thermal import ThermalModel
from ovend.tuning.binning import Bins
from ovend.tuning.reduction import step_response

WANDERS = (0.02, 0.005, 0.0)  # the most that the mains may move the power: the likeliest first

_MODEL_ERROR_CELSIUS = 0.03  # no bin is trusted more than this, however many readings it holds
_JUNCTION_WANDER_CELSIUS, _JUNCTION_WANDER_S = 0.2, 3600.0
_HUM_CELSIUS = 0.7  # a big heater's current shifts the reading by itself, at once
_EDDY_S = 5.0
_MAINS_S = 600.0
_MOST_UNMODELLED = 0.5  # of the mains' wander
_ROUNDS = 6
_USUAL_VARIANCES = {
    "eddies": 0.3,  # over the noise's
    "mains": WANDERS[0] ** 2,  # of the power
    "unmodelled": (_MOST_UNMODELLED * WANDERS[0]) ** 2,  # of the power, for about a lag
    "late_pulses": 0.5,  # a relay gives its heat sooner or later than asked, in s² of full power
    "ripple": 0.3,  # in (°C s)²
}


class Errors:
    def __init__(self, bins: Bins, powers: Floats, noise_celsius: float) -> None:
        self._bins, self._powers = bins, powers
        self._steps_s = steps_s = np.diff(bins.edges_s)
        self._apart_s = apart_s = np.abs(bins.times_s[:, None] - bins.times_s)
        self._known = np.diag(noise_celsius**2 / bins.counts + _MODEL_ERROR_CELSIUS**2)
        self._known += _JUNCTION_WANDER_CELSIUS**2 * np.exp(-apart_s / _JUNCTION_WANDER_S)
        self._known += _HUM_CELSIUS**2 * np.outer(powers, powers)
        self._eddies = noise_celsius**2 * _averaged_eddies(steps_s, apart_s)
        self._switching = np.convolve(np.abs(powers * (1.0 - powers)), [0.25, 0.5, 0.25], "same")
        self._variances = dict(_USUAL_VARIANCES)

    def whitener(self, model: ThermalModel, misses: Floats | None, most_wander: float) -> Floats:
        """Return what turns misses into independent ones of size 1. Those given size the causes."""
        from scipy.linalg import solve_triangular

        shapes = self._shapes(model)
        most = {"mains": most_wander**2, "unmodelled": (_MOST_UNMODELLED * most_wander) ** 2}

        def covariance() -> Floats:
            for cause, variance in most.items():
                self._variances[cause] = min(self._variances[cause], variance)
            return sum((self._variances[cause] * shapes[cause] for cause in shapes), self._known)

        if misses is not None:
            for _ in range(_ROUNDS):  # the likeliest variances are this rule's fixed point
                inverse = np.linalg.inv(covariance())
                pulls = inverse @ misses
                for cause, shape in shapes.items():
                    seen, expected = pulls @ shape @ pulls, np.vdot(shape, inverse)
                    self._variances[cause] *= float((seen + 1e-12) / (expected + 1e-12))
        lower = np.linalg.cholesky(covariance())
        return np.asarray(solve_triangular(lower, np.eye(len(lower)), lower=True))

    def _shapes(self, model: ThermalModel) -> dict[str, Floats]:
        bins = self._bins
        times_s = np.geomspace(0.25, bins.edges_s[-1] + 1.0, 60)
        rises = step_response(model, float(np.median(bins.celsius)), times_s)
        since_s = bins.times_s[:, None] - bins.edges_s - model.delay_s
        effects = -np.diff(np.interp(since_s, times_s, rises, left=0.0))  # of each bin's power
        heat = effects * self._powers
        # What a relay owes when the heat goes off, it owes until the heat comes on again.
        debts = np.union1d([0], np.flatnonzero(self._powers[:-1] > 0.0))
        late = np.add.reduceat(np.diff(effects / self._steps_s), debts, axis=1)
        late *= np.sqrt(self._switching[1:][debts])
        return {
            "eddies": self._eddies,
            "mains": heat @ np.exp(-self._apart_s / _MAINS_S) @ heat.T,
            "unmodelled": heat @ np.exp(-self._apart_s / model.lag_s) @ heat.T,
            "late_pulses": late @ late.T,
            "ripple": np.diag(self._switching / self._steps_s**2),
        }


def _averaged_eddies(steps_s: Floats, apart_s: Floats) -> Floats:
    """Return the covariance of the bins' means, for noise of size 1 that fades in `_EDDY_S`."""
    eddies = steps_s / _EDDY_S
    kept = -np.expm1(-eddies) / eddies
    between_s = np.maximum(apart_s - (steps_s[:, None] + steps_s) / 2.0, 0.0)
    covariance: Floats = np.outer(kept, kept) * np.exp(-between_s / _EDDY_S)
    np.fill_diagonal(covariance, 2.0 * (1.0 - kept) / eddies)
    return covariance
