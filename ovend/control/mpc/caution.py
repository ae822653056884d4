"""How far short of its target the plan aims, so that a wrong model costs time and not overshoot."""

import math

from ovend.control.law import Moment
from ovend.control.mpc.observer import Observer
from ovend.control.mpc.planner import OVERSHOOT_CELSIUS

_SHARE, _SHARE_WHEN_UNSURE = 0.12, 0.18  # of the distance still to go
_WARM_CELSIUS = 20.0  # above the room
_NEAR_CELSIUS = 1.0
_FAR_CELSIUS = 3.0
_PASSING_SHARE = 0.3  # of what a new loss takes in a lag
_NEW_LAGS = 6.0  # for how long a loss is new
_ARRIVING_LAGS = 4.0  # after that, a hold must have no offset


class Caution:
    def __init__(self) -> None:
        self._warm_start = False
        self._observer: Observer | None = None
        self._usual_drift = self._seen_s = 0.0
        self._far_s = -math.inf  # when the oven was last far below its target

    def start(self, observer: Observer, celsius: float) -> None:
        self._warm_start = celsius > observer.model.room_celsius + _WARM_CELSIUS
        self._observer = None

    def share(self, observer: Observer, moment: Moment, target_celsius: float) -> float:
        """After a door, or from a warm start, the walls hold heat that the probe has not shown."""
        self._warm_start &= moment.celsius < target_celsius - _NEAR_CELSIUS
        return _SHARE_WHEN_UNSURE if observer.door_likely or self._warm_start else _SHARE

    def margin_celsius(self, observer: Observer, moment: Moment, target_celsius: float) -> float:
        """A loss that appears on the way up is often a cold load or wall, and ends as they warm.

        Nor may an arrival spend the overshoot that a hold is allowed for its noise.
        """
        model, now_s = observer.model, moment.now_s
        lag_s = model.lag_s
        if observer is not self._observer:  # another model's drift does not compare
            self._observer, self._seen_s = observer, now_s
            self._usual_drift = min(observer.drift, 0.0)  # the model's own loss is never new
        kept = math.exp((self._seen_s - now_s) / (_NEW_LAGS * lag_s))
        new_loss_per_s = (self._usual_drift - observer.drift) * kept
        self._usual_drift, self._seen_s = observer.drift + new_loss_per_s, now_s
        if moment.celsius < target_celsius - _FAR_CELSIUS:
            self._far_s = now_s
        arriving = 1.0 - ((now_s - self._far_s) / (_ARRIVING_LAGS * lag_s)) ** 2
        passing_celsius = max(new_loss_per_s, 0.0) * lag_s / (1.0 + model.element_mass)
        return max(arriving, 0.0) * (OVERSHOOT_CELSIUS + _PASSING_SHARE * passing_celsius)
