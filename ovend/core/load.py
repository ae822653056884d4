"""Control on a probe in the load: its reading, whether to believe it, and the air's target."""

import math
from typing import Literal

from ovend.config.settings import Settings
from ovend.control.cascade import Air, AirTarget, LoadResponse
from ovend.control.filter import TemperatureFilter
from ovend.control.law import Moment, Reference
from ovend.control.thermal import ThermalModel
from ovend.status import LoadStatus

Problem = Literal["unread", "not_closing"]

_PERIOD_S = 1.0
_UNREAD_S = 3.0
_INSIDE_SHARE, _MOST_INSIDE_CELSIUS = 0.1, 1.5  # the air aims inside its margin, to stay in it
_LEAST_COOLING = 0.02  # of full power, for a model that has no losses
_SHORT_CELSIUS = 1.5  # a load this far under its target ...
_GAP_CELSIUS = 3.0  # ... and this far under the air should be warming
_PROGRESS_CELSIUS, _PROGRESS_SHARE = 0.5, 0.02  # by this much, or this share of the gap ...
_PATIENCE_S = 600.0  # ... in this time
_FALL_CELSIUS = 3.0
_CAUSES: dict[Problem, str] = {
    "unread": "gives no reading: check its plug and its wires.",
    "not_closing": "is not warming towards the air: has it fallen out, or is the load wet?",
}


class LoadControl:
    def __init__(self, settings: Settings) -> None:
        self.celsius: float | None = None  # filtered; None without a probe or a reading
        self.air_target: Reference | None = None  # None until a law has asked for it
        self._settings, self._index = settings, settings.load_probe_index
        self._filter = TemperatureFilter()
        self._unread_s = math.inf
        self.begin()

    def begin(self) -> None:
        """Forget the last run's load."""
        self.air_target = None
        self._response: LoadResponse | None = None
        self._closing = _Closing()
        self._boost_celsius = self._elapsed_s = 0.0

    def reconfigure(self, settings: Settings) -> None:
        self._settings = settings
        if settings.load_probe_index != self._index:
            self._index = settings.load_probe_index
            self.lose_track()
            self.begin()

    @property
    def problem(self) -> Problem | None:
        if self._index is None:
            return None
        return "unread" if self.celsius is None else None if self._closing.sound else "not_closing"

    @property
    def trusted_celsius(self) -> float | None:
        return None if self.problem else self.celsius

    @property
    def warning(self) -> str | None:
        if self._index is None or (problem := self.problem) is None:
            return None
        name = self._settings.extra_probes[self._index].name
        return (
            f"The probe {name} {_CAUSES[problem]} Meanwhile the air is kept at the target, "
            "and a hold's clock is stopped."
        )

    def status(self, regulating: bool) -> LoadStatus | None:
        if self._index is None:
            return None
        return {
            "name": self._settings.extra_probes[self._index].name,
            "temperature": None if self.celsius is None else round(self.celsius, 3),
            "air_target": round(self.air_target.celsius, 2)
            if regulating and self.air_target
            else None,
            "problem": self.problem if regulating or self.celsius is None else None,
        }

    def lose_track(self) -> None:
        self.celsius, self._unread_s = None, math.inf

    def read(self, extras: tuple[float | None, ...], dt_s: float) -> None:
        if self._index is None:
            return
        raw = extras[self._index] if self._index < len(extras) else None
        if raw is None:
            self._unread_s += dt_s
            if self._unread_s > _UNREAD_S:
                self.lose_track()
            return
        if self.celsius is None:
            self._filter = TemperatureFilter()
        self.celsius, self._unread_s = self._filter.add(raw), 0.0

    def aim(self, moment: Moment, target: Reference, model: ThermalModel | None) -> Reference:
        """Return what the air is to follow."""
        if self._index is None:
            return target
        self._elapsed_s += moment.dt_s
        if self._elapsed_s > _PERIOD_S - 0.125:
            self._update(moment, target, model)
            self._elapsed_s = 0.0
        margin = self._settings.extra_probes[self._index].air_margin_celsius
        margin -= min(_INSIDE_SHARE * margin, _MOST_INSIDE_CELSIUS)
        boost = 0.0 if self.problem else min(max(self._boost_celsius, -margin), margin)
        self.air_target = AirTarget(target, boost, self._settings.limits.max_setpoint)
        return self.air_target

    def _update(self, moment: Moment, target: Reference, model: ThermalModel | None) -> None:
        if self.celsius is not None:
            self._closing.add(self.celsius, moment.celsius, target.celsius, self._elapsed_s)
        if (celsius := self.trusted_celsius) is None:
            self._response, self._boost_celsius = None, 0.0
            return
        self._response = self._response or LoadResponse(celsius)
        self._response.add(celsius, moment.celsius, self._elapsed_s)
        air = _air(model, target.celsius) if model else None
        self._boost_celsius = self._response.boost_celsius(target, air)


def _air(model: ThermalModel, celsius: float) -> Air:
    least = _LEAST_COOLING * model.rate_celsius_per_s
    loss = min(max(model.loss_celsius_per_s(celsius), least), model.rate_celsius_per_s)
    return Air(model.lag_s, loss / (1.0 + model.element_mass))


class _Closing:
    """Whether a load that is colder than the air gains on it, as a probe on the bench does not."""

    def __init__(self) -> None:
        self.sound = True
        self._lowest_celsius, self._highest_celsius = math.inf, -math.inf
        self._stalled_s = 0.0

    def add(self, celsius: float, air_celsius: float, target_celsius: float, dt_s: float) -> None:
        gap = air_celsius - celsius
        self._lowest_celsius = min(self._lowest_celsius, celsius)
        step = max(_PROGRESS_CELSIUS, _PROGRESS_SHARE * gap) if self.sound else _FALL_CELSIUS
        owed = gap > _GAP_CELSIUS and target_celsius - celsius > _SHORT_CELSIUS
        if not owed or celsius > self._lowest_celsius + step:
            self.sound, self._stalled_s = True, 0.0
            self._lowest_celsius = self._highest_celsius = celsius
            return
        self._stalled_s += dt_s
        fell = celsius < self._highest_celsius - _FALL_CELSIUS
        self.sound &= not fell and self._stalled_s < _PATIENCE_S
