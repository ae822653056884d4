"""On/off control by extrapolation.

A line from the temperature a short while ago through the present one is drawn out to a horizon.
The heat is on unless that line ends above the target at the horizon, less the recent average error.

That correction only halves an offset, and an oven that heats faster than it cools rides well above
its target under on/off power. With a model to time it, a slow trim lowers the aim by the rest.
"""

import math
from collections import deque
from typing import Any

import numpy as np

from ovend.config.sections.control import Control
from ovend.control.law import Law, Moment, Reference, Tuning

_UNTUNED_HORIZON_S = 10.0
_UNTUNED_HISTORY_S = 1.0
_HORIZON_PER_LAG = 1.5
_HISTORY_PER_LAG = 0.075
_TRIM_TIME_PER_LAG = 3.0
_MOST_TRIM_PER_CUTOFF = 3.0


class Lookahead(Law):
    def __init__(self) -> None:
        self.horizon_s = _UNTUNED_HORIZON_S
        self.history_s = _UNTUNED_HISTORY_S
        self.trim_celsius = 0.0
        self._trim_time_s = 0.0
        self._heated_for_celsius = math.inf  # the target when the heat was last on
        self._offsets_s = np.array([self.horizon_s])
        self._cutoff_celsius = 0.0
        self._readings: deque[tuple[float, float]] = deque()  # (time, temperature)
        self._overshoots: deque[tuple[float, float]] = deque()  # (time, temperature less target)
        self._overshoot_sum = 0.0

    def configure(self, control: Control, tuning: Tuning | None) -> None:
        settings = control.lookahead
        lag_s = tuning.plant.dead_time_s + tuning.plant.tau2_s if tuning else 0.0
        self.horizon_s = settings.horizon_s or max(_HORIZON_PER_LAG * lag_s, _UNTUNED_HORIZON_S)
        self.history_s = settings.history_s or max(_HISTORY_PER_LAG * lag_s, _UNTUNED_HISTORY_S)
        self._trim_time_s = 0.0
        if tuning and settings.trim:
            self._trim_time_s = _TRIM_TIME_PER_LAG * max(lag_s, _UNTUNED_HORIZON_S)
        self._offsets_s = np.array([self.horizon_s])
        self._cutoff_celsius = settings.cutoff_celsius

    @property
    def ready(self) -> bool:
        return True

    def observe(self, moment: Moment) -> None:
        readings = self._readings
        readings.append((moment.now_s, moment.celsius))
        then_s = moment.now_s - self.history_s
        while len(readings) > 1 and readings[1][0] <= then_s:
            readings.popleft()

    def engage(self, moment: Moment, reference: Reference, bumpless: bool) -> None:
        self._overshoots.clear()
        self._overshoot_sum = self.trim_celsius = 0.0
        self._heated_for_celsius = math.inf

    def propose(self, moment: Moment, reference: Reference) -> float:
        overshoot = moment.celsius - reference.celsius
        self._trim(overshoot, reference.celsius, moment.dt_s)
        correction = self._average(moment.now_s, overshoot) + self.trim_celsius
        aim = float(reference.ahead(self._offsets_s)[0]) - correction
        if overshoot > self._cutoff_celsius or self._extrapolated() > aim:
            return 0.0
        self._heated_for_celsius = reference.celsius
        return moment.ceiling

    def details(self) -> dict[str, Any]:
        return {"predicted": self._extrapolated() if self._readings else None}

    def _extrapolated(self) -> float:
        (then_s, then_celsius), (now_s, celsius) = self._readings[0], self._readings[-1]
        slope = (celsius - then_celsius) / max(now_s - then_s, self.history_s)
        return celsius + slope * self.horizon_s

    def _average(self, now_s: float, overshoot: float) -> float:
        overshoots = self._overshoots
        while overshoots and overshoots[0][0] <= now_s - self.history_s:
            self._overshoot_sum -= overshoots.popleft()[1]
        overshoots.append((now_s, overshoot))
        self._overshoot_sum += overshoot
        return self._overshoot_sum / len(overshoots)

    def _trim(self, overshoot: float, target: float, dt_s: float) -> None:
        """It only ever lowers the aim, so it cannot wind up into extra heat."""
        cooling_to_a_lower_target = overshoot > 0.0 and target < self._heated_for_celsius
        if not self._trim_time_s:
            self.trim_celsius = 0.0
        elif not cooling_to_a_lower_target:
            most = _MOST_TRIM_PER_CUTOFF * self._cutoff_celsius
            trim = self.trim_celsius + overshoot * dt_s / self._trim_time_s
            self.trim_celsius = min(max(trim, 0.0), most)
