"""What one ordinary run has to teach an oven's model. In the daemon, this runs in a child process.

The model that there is stands for all earlier runs: it is the prior, and what it says of other
temperatures counts as evidence. The day has parameters of its own, which are not kept: the room,
the mains and the weight of the load. A quarter of the record is left out of the fit, and the old
model and the new are judged on that.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ovend.control.law import Floats
from ovend.control.plant import Plant
from ovend.control.thermal import State, ThermalModel
from ovend.errors import TuningError
from ovend.tuning.binning import make_bins
from ovend.tuning.errors import WANDERS
from ovend.tuning.problem import Problem, heaviness, most_rmse_celsius, solve
from ovend.tuning.reduction import second_order_plant
from ovend.tuning.trace import Samples, probe_noise_celsius

_BINS = 240
_BLOCK_BINS, _LEFT_OUT_EVERY = 8, 4
_TURNS = (WANDERS[0], *WANDERS, WANDERS[-1], WANDERS[-1])
_LENIENCY = 1.5  # on the span: no one wall matches a deep one through a long run
_BETTER = 0.7  # times the old model's mean square error
_EVALUATIONS, _TOLERANCE = 15, 2e-3
_MAINS_WIDTH, _WORN_WIDTH = 0.06, 0.4  # of the heater's strength
_LOAD_WIDTH = 0.3
_ROOM_WIDTH_CELSIUS = 1.5
_DAY_PARAMETERS = 4  # the heater's strength, the load, the room and the first reading
_WIDTHS = {  # in logs. A load may pass for a wall, so those two come first
    "wall_per_s": 0.6,
    "wall_lag_s": 0.6,
    "rate_celsius_per_s": 0.3,
    "delay_s": 0.4,
    "element_lag_s": 0.4,
    "element_mass": 0.4,
    "element_glow": 0.5,
    "probe_lag_s": 0.4,
    "probe_lead_celsius": 0.6,
    "probe_glow": 0.5,
    "loss_per_s": 0.5,
    "glow_celsius_per_s": 1.0,
}
_SLOW = ("wall_per_s", "wall_lag_s", "loss_per_s", "glow_celsius_per_s")
_LIVELY = 0.15  # RMS change of power from one lag to the next, as in a climb and a short hold
_LOAD_PARAMETERS = _DAY_PARAMETERS + 2
# How far the power that holds a temperature may change, if this run did or did not get there.
_REACHED_WIDTH, _UNREACHED_WIDTH = 0.5, 0.03
_QUICKER_WIDTH = 0.03
_MOST_STRENGTH_DOUBT = 0.15


@dataclass(frozen=True)
class StudyRequest:
    samples: Samples
    model: ThermalModel
    checked_to_celsius: float | None
    yardstick: ThermalModel | None  # the oven as it was in its first run like this one
    window_s: float
    same_day: bool  # the model is from the start of this run, so its load and mains are today's


@dataclass(frozen=True)
class Better:
    model: ThermalModel
    plant: Plant
    rmse_celsius: float


@dataclass(frozen=True)
class Lesson:
    better: Better | None  # None if the old model predicts as well
    as_today: ThermalModel  # the day's load and mains included
    strength: float | None  # of the heater, over the yardstick's; None if the run cannot tell


def study(request: StudyRequest) -> Lesson | None:
    """Return None if no model fits the run: something changed during it. Raises TuningError."""
    try:
        return _study(request)
    except (ArithmeticError, ValueError) as error:
        raise TuningError(f"no model fits the record ({error})") from error


def _study(request: StudyRequest) -> Lesson | None:
    problem = _Refit(request, request.model, _MAINS_WIDTH)
    new = problem.fit(_DAY_PARAMETERS + len(_WIDTHS))[0]
    if not problem.is_close(new, _LENIENCY):
        return None
    old = solve(problem.residuals, np.zeros(_DAY_PARAMETERS), _EVALUATIONS, _TOLERANCE)[1]
    better = None
    if problem.left_out_error(new) < _BETTER * problem.left_out_error(old):
        model = ThermalModel.from_dict(problem.oven(new).to_dict())
        plant = second_order_plant(model, float(problem.bins.celsius.max())).checked()
        better = Better(model, plant, problem.rmse_celsius(new))
    as_today = ThermalModel.from_dict(problem.unpack(new)[0].to_dict())
    return Lesson(better, as_today, _strength(request))


def _strength(request: StudyRequest) -> float | None:
    """A weak heater both climbs more slowly and needs more power to hold.

    A heavy load does the one, and a load that sheds heat the other. So only what both show counts.
    """
    if (yardstick := request.yardstick) is None:
        return None
    request = replace(request, checked_to_celsius=None, same_day=False)
    problem = _Refit(request, yardstick, _WORN_WIDTH)
    found, slopes = problem.fit(_LOAD_PARAMETERS)
    doubt = _WORN_WIDTH * math.sqrt(np.linalg.inv(slopes.T @ slopes)[0, 0])
    if doubt > _MOST_STRENGTH_DOUBT or not problem.is_close(found, _LENIENCY):
        return None
    holding = math.exp(_WORN_WIDTH * found[0])
    climbing = holding / math.exp(_LOAD_WIDTH * found[1])
    return sorted([holding, climbing, 1.0])[1]


class _Refit(Problem):
    """It takes the day's parameters, and as many of the oven's as are given."""

    def __init__(self, request: StudyRequest, model: ThermalModel, strength_width: float) -> None:
        samples = request.samples
        noise = probe_noise_celsius(samples.celsius)
        super().__init__(samples, make_bins(samples, model.lag_s, noise, _BINS), noise)
        self._model, self._strength_width, self._window_s = model, strength_width, request.window_s
        self._day_share = 0.0 if request.same_day else 1.0
        # Slow ramps show nothing of the lags, which the fit would bend to stand in for the wall.
        shown = min(_liveliness(samples, model.lag_s) / _LIVELY, 1.0) ** 2
        self._widths = {key: w if key in _SLOW else w * shown for key, w in _WIDTHS.items()}
        blocks = np.arange(len(self.bins.celsius)) // _BLOCK_BINS
        self._left_out = blocks % _LEFT_OUT_EVERY == _LEFT_OUT_EVERY // 2
        self._remembered: list[tuple[float, float, float]] = []  # °C, its holding power, a width
        rise = (request.checked_to_celsius or 0.0) - model.room_celsius
        for celsius in model.room_celsius + rise * np.array([0.5, 1.0] if rise > 0.0 else []):
            reached = celsius < self.start_celsius + 1.1 * self.span_celsius
            width = _REACHED_WIDTH if reached else _UNREACHED_WIDTH
            self._remembered.append((celsius, _holding_power(model, celsius), width))

    def fit(self, parameters: int) -> tuple[Floats, Floats]:
        found = np.zeros(parameters)
        # A model that hides behind the mains is held closer and closer to the record.
        for turn, wander in enumerate(_TURNS):
            self.expect_errors(found, wander, learn=turn > 0)
            # A real oven is not quite the model. Trust the record less, or it drowns the prior.
            self.whitener /= max(self.misfit(found), 1.0)
            _, found, slopes = solve(self.residuals, found, _EVALUATIONS, _TOLERANCE)
            if turn and self.is_close(found):
                break
        return found, slopes

    def oven(self, parameters: Floats) -> ThermalModel:
        changes = {
            name: getattr(self._model, name) * math.exp(width * change)
            for (name, width), change in zip(
                self._widths.items(), parameters[_DAY_PARAMETERS:].tolist(), strict=False
            )
        }
        if share := changes.get("element_glow"):  # its odds are what is scaled
            changes["element_glow"] = share / (1.0 - self._model.element_glow + share)
        return replace(self._model, **changes)

    def unpack(self, parameters: Floats) -> tuple[ThermalModel, State]:
        oven = self.oven(parameters)
        strength, load, room, reading = parameters[:_DAY_PARAMETERS].tolist()
        strength = math.exp(self._day_share * self._strength_width * strength)
        weight = math.exp(self._day_share * _LOAD_WIDTH * load)
        celsius = self.start_celsius + 0.5 * reading
        model = replace(
            oven,
            rate_celsius_per_s=oven.rate_celsius_per_s * strength / weight,
            probe_lead_celsius=oven.probe_lead_celsius * strength,
            element_mass=oven.element_mass / weight,
            loss_per_s=oven.loss_per_s / weight,
            glow_celsius_per_s=oven.glow_celsius_per_s / weight,
            wall_per_s=oven.wall_per_s / weight,
            room_celsius=self.start_celsius + _ROOM_WIDTH_CELSIUS * room,
        )
        return model, (0.0, celsius, celsius, celsius)

    def residuals(self, parameters: Floats) -> Floats:
        oven, misses = self.oven(parameters), self._whitened(parameters)
        forgotten = [
            math.log(_holding_power(oven, celsius) / power) / width
            for celsius, power, width in self._remembered
        ]
        heavier = max(heaviness(oven) - heaviness(self._model), 0.0)
        # Too long a lag only costs time, while too short a one overshoots.
        quicker = max(math.log(self._model.lag_s / oven.lag_s), 0.0) / _QUICKER_WIDTH
        return np.concatenate([misses[~self._left_out], parameters, forgotten, [heavier, quicker]])

    def left_out_error(self, parameters: Floats) -> float:
        return float(np.mean(self._whitened(parameters)[self._left_out] ** 2))

    def is_close(self, parameters: Floats, leniency: float = 1.0) -> bool:
        return self.rmse_celsius(parameters) <= most_rmse_celsius(
            self._model, leniency * self.span_celsius, self.noise_rmse_celsius, self._window_s
        )

    def _whitened(self, parameters: Floats) -> Floats:
        """Each is what the model failed to foresee of a bin, given the bins before it."""
        return self.whitener @ self.misses_celsius(parameters)


def _liveliness(samples: Samples, lag_s: float) -> float:
    times_s = np.arange(-lag_s, samples.times_s[-1] + lag_s / 2.0, lag_s)
    changes = np.diff(np.interp(times_s, samples.times_s, samples.energies_s), 2) / lag_s
    return math.sqrt(np.mean(changes**2))


def _holding_power(model: ThermalModel, celsius: float) -> float:
    return max(model.loss_celsius_per_s(celsius) / model.rate_celsius_per_s, 1e-9)
