"""Fits the thermal model to a tuning run. In the daemon, this runs in a child process.

No run shows everything: one that stays cool says little of radiation, and a short one little of
the wall. So each parameter has a weak prior, from ovens in general, which decides it only when
the record does not.
"""

import math
from dataclasses import dataclass

import numpy as np

from ovend.control.law import Floats
from ovend.control.plant import Plant
from ovend.control.thermal import State, ThermalModel, fourth
from ovend.errors import TuningError
from ovend.tuning.binning import Bins, make_bins
from ovend.tuning.errors import WANDERS
from ovend.tuning.problem import Problem, heaviness, most_rmse_celsius, solve
from ovend.tuning.reduction import second_order_plant
from ovend.tuning.trace import Samples, probe_noise_celsius

_MOST_BINS = 400
_DRAFT_BINS = 200
_USUAL_ROOM_CELSIUS = 22.0
_USUAL_ELEMENT_CELSIUS = 300.0  # above the chamber, at full power
_GLOW_REFERENCE_CELSIUS = 200.0
_SUSPECT_MISFIT = 1.25  # times the usual errors: there may be a better minimum elsewhere
_PARAMETERS = 18  # in the order of `_Problem.unpack`
_WALL_PARAMETERS = [5, 6, 9]  # its share of the loss, its lag, and the chamber's radiation
_HEAVY_WALL = (1.2, 0.8, -1.0)
_ELEMENT_AND_PROBE_PARAMETERS = [0, 2, 7, 8, 3, 10, 11, 12]
_STILL_AIR = (0.5, 1.4, 0.5, 0.5, 1.5, 2.2, 0.7, 0.8)  # a slow, hot element, and a probe in its air
_WORST_RMSES = 2.5
_MOST_WANDERED = 0.012  # of the span: a model that strays further is held closer to the record


@dataclass(frozen=True)
class Burst:
    """What the first burst of heat showed, roughly: it sets the scale of the priors."""

    rate_celsius_per_s: float
    lag_s: float
    onset_s: float  # until the first sign of heat
    from_rest: bool  # the oven was steady before it, at the room's temperature


@dataclass(frozen=True)
class FitRequest:
    samples: Samples
    burst: Burst
    earlier: tuple[float, ...] | None = None  # the parameters of the last fit, as a start
    final: bool = False


@dataclass(frozen=True)
class Fit:
    model: ThermalModel
    plant: Plant
    parameters: tuple[float, ...]
    rmse_celsius: float
    noise_celsius: float
    expected_rmse_celsius: float  # from noise alone
    span_celsius: float
    worst_celsius: float

    def require_close(
        self, window_s: float = 0.0, leniency: float = 1.0, throughout: bool = False
    ) -> None:
        """Raise TuningError if the model misses by more than noise and a relay explain.

        A long record hides a brief upset in its RMS, so `throughout` judges the worst miss too.
        """
        span_celsius = leniency * self.span_celsius
        allowed = most_rmse_celsius(self.model, span_celsius, self.expected_rmse_celsius, window_s)
        upset = throughout and self.worst_celsius > _WORST_RMSES * allowed
        if upset or not self.rmse_celsius <= allowed:
            raise TuningError(
                f"the model fits poorly: it is usually out by {self.rmse_celsius:.1f} °C, "
                f"and by {self.worst_celsius:.1f} °C at worst, "
                f"on a rise of {self.span_celsius:.0f} °C. Keep the door shut, the load and the "
                "fan as they are and the probe fixed, and try again"
            )


def fit_thermal(request: FitRequest) -> Fit:
    """Raises TuningError if no model fits at all. How well the best fits is for the caller."""
    samples = request.samples
    noise = probe_noise_celsius(samples.celsius)
    most = _MOST_BINS if request.final else _DRAFT_BINS
    problem = _Problem(request, make_bins(samples, request.burst.lag_s, noise, most), noise)

    def search(start: Floats, evaluations: int) -> tuple[float, Floats]:
        return solve(problem.residuals, start, evaluations, 2e-4 if request.final else 2e-3)[:2]

    if request.earlier is None:
        starts = problem.starts()[: 3 if request.burst.from_rest else None]
    else:
        starts = [np.array(request.earlier)]
    if request.final:
        # The wall's parameters lie along a long curved valley, so come at it from its far end too.
        starts.append(starts[0].copy())
        starts[-1][_WALL_PARAMETERS] = _HEAVY_WALL
        # A slow probe that sees the element looks much like a quick one that does not.
        starts.append(np.zeros(_PARAMETERS))
        starts[-1][_ELEMENT_AND_PROBE_PARAMETERS] = _STILL_AIR
    try:
        problem.expect_errors(starts[0], WANDERS[0], learn=False)
        _, best = min((search(start, 20) for start in starts), key=lambda found: found[0])
        # A warm oven's priors can be far out, and only errors of the right size let the record say.
        misled = request.final and not request.burst.from_rest
        if misled or problem.misfit(best) > _SUSPECT_MISFIT:
            problem.expect_errors(best, WANDERS[0])
            tries = [search(start, 30) for start in (best, *problem.starts()[::2])]
            _, best = min(tries, key=lambda found: found[0])
        for wander in WANDERS:
            problem.expect_errors(best, wander)
            _, best = search(best, 20)
            if problem.rmse_celsius(best) < _MOST_WANDERED * problem.span_celsius:
                break
        model = ThermalModel.from_dict(problem.unpack(best)[0].to_dict())
        plant = second_order_plant(model, float(problem.bins.celsius.max())).checked()
    except (ArithmeticError, ValueError) as error:
        raise TuningError(f"no model fits the record ({error})") from error

    return Fit(
        model,
        plant,
        tuple(best.tolist()),
        problem.rmse_celsius(best),
        noise,
        problem.noise_rmse_celsius,
        problem.span_celsius,
        float(np.abs(problem.misses_celsius(best)).max()),
    )


class _Problem(Problem):
    def __init__(self, request: FitRequest, bins: Bins, noise_celsius: float) -> None:
        super().__init__(request.samples, bins, noise_celsius)
        self._burst = request.burst
        self._at_rest = request.burst.from_rest
        self._room_celsius = self.start_celsius if self._at_rest else _USUAL_ROOM_CELSIUS

    def starts(self) -> list[Floats]:
        """Return the priors' centre, then an oven that is mostly dead time, then quicker ones.

        A warm oven's fall hides the first of the heat, so its burst may overstate the lags by far.
        """
        starts = np.zeros((5, _PARAMETERS))
        starts[1, :4] = (0.0, 1.1, -1.0, -0.7)
        starts[2, :4] = (0.5, -1.0, 0.3, -0.7)
        starts[3, :4] = (1.5, -2.0, -1.0, -1.0)
        starts[4, :5] = (2.5, -3.5, -2.5, -2.5, 1.0)
        return list(starts)

    def unpack(self, parameters: Floats) -> tuple[ThermalModel, State]:
        burst, start = self._burst, self.start_celsius
        rate, delay, element, probe, loss, wall, wall_lag, heat, share, glow, *rest = (
            parameters.tolist()
        )
        lead, probe_glow, air, room, gap0, chamber0, wall0, probe0 = rest
        # An oven at rest is mostly at the room's temperature, but a freshly filled bath is not.
        room_celsius = self._room_celsius + room * (1.0 + 0.15 * room**2 if self._at_rest else 5.0)
        rate_per_s = 1.3 * burst.rate_celsius_per_s * math.exp(0.8 * rate)
        # A short run shows the sum of the two losses well, and their shares badly.
        leaving_per_s = 1.3 * burst.rate_celsius_per_s / 200.0 * math.exp(1.2 * loss)
        loss_per_s = leaving_per_s / (1.0 + math.exp(1.3 * wall))
        linear_loss = loss_per_s * (_GLOW_REFERENCE_CELSIUS - _USUAL_ROOM_CELSIUS)
        radiated = fourth(_GLOW_REFERENCE_CELSIUS) - fourth(_USUAL_ROOM_CELSIUS)
        element_lag_s = 0.8 * burst.lag_s * math.exp(element)
        element_celsius = _USUAL_ELEMENT_CELSIUS * math.exp(0.5 * heat)
        glow_odds = (element_celsius / _USUAL_ELEMENT_CELSIUS) ** 2 * math.exp(1.5 * share - 0.7)
        usual_lead_celsius = min(0.03 * element_celsius, 0.15 * rate_per_s * burst.lag_s)
        model = ThermalModel(
            rate_celsius_per_s=rate_per_s,
            delay_s=0.3 * burst.onset_s * math.exp(delay),
            element_lag_s=element_lag_s,
            probe_lag_s=0.2 * burst.lag_s * math.exp(probe),
            loss_per_s=loss_per_s,
            wall_per_s=min(leaving_per_s - loss_per_s, 5.0),
            wall_lag_s=10.0 * burst.lag_s * math.exp(1.2 * wall_lag),
            room_celsius=room_celsius,
            fitted=True,
            element_mass=min(max(rate_per_s * element_lag_s / element_celsius, 1e-4), 10.0),
            element_glow=glow_odds / (1.0 + glow_odds),
            glow_celsius_per_s=0.1 * math.exp(1.5 * glow) * linear_loss / radiated,
            probe_lead_celsius=usual_lead_celsius * math.exp(1.3 * lead),
            probe_glow=2.5 * math.exp(0.7 * probe_glow),
            probe_air_share=1.0 / (1.0 + math.exp(-1.5 * air)),
        )
        # What a warm oven hides: heat in its element, and a wall that is warmer or cooler.
        warmth = 0.0 if self._at_rest else abs(start - _USUAL_ROOM_CELSIUS) + 5.0
        gap_celsius = 0.05 if self._at_rest else 0.25 * model.element_rise_celsius
        probe_celsius = start + 0.5 * probe0
        return model, (
            max(gap0 * gap_celsius, -20.0),
            probe_celsius + chamber0 * (0.02 + 0.06 * warmth),
            probe_celsius + wall0 * (0.3 + 0.4 * warmth),
            probe_celsius,
        )

    def residuals(self, parameters: Floats) -> Floats:
        misses = self.whitener @ self.misses_celsius(parameters)
        return np.concatenate([misses, parameters, [heaviness(self.unpack(parameters)[0])]])
