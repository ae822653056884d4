"""PI control of the temperature predicted one dead time ahead.

The proportional term always acts on the prediction. The integral does so too on the way to the
target, where the real error would wind it up, and turns to the real temperature near the target,
where only that can remove the last offset.
"""

from typing import Any, Literal

import numpy as np

from ovend.config.sections.control import Control
from ovend.control.dead_time_predictor import DeadTimePredictor
from ovend.control.handover import Handover
from ovend.control.law import Law, Moment, Reference, Tuning

IntegralSource = Literal["REAL", "PRED"]

_FLAT = 0.03  # of K'
_NEAR = 0.10  # of the target, as is the next
_VERY_CLOSE = 0.015


def integral_source(target: float, celsius: float, predicted: float, flat: bool) -> IntegralSource:
    """Choose the temperature whose error is integrated."""
    distance = abs(target - celsius)
    if flat and _VERY_CLOSE * target < distance <= _NEAR * target:
        return "REAL"  # stalled near the target
    if celsius < target:
        return "REAL" if distance <= _VERY_CLOSE * target else "PRED"
    crash_coming = predicted < (1.0 - _NEAR) * target
    return "PRED" if crash_coming else "REAL"


class PredictivePi(Law):
    def __init__(self) -> None:
        self.integral = 0.0  # as power, so that new gains do not rescale it
        self._tuning: Tuning | None = None
        self._predictor = DeadTimePredictor()
        self._handover = Handover()
        self._horizon_s = np.zeros(1)
        self._celsius: float | None = None
        self._source: IntegralSource | None = None
        self._proposed = False

    def configure(self, control: Control, tuning: Tuning | None) -> None:
        if tuning == self._tuning:
            return
        self._tuning = tuning
        self._predictor.configure(tuning.plant if tuning else None)
        self._horizon_s = np.array([self._predictor.dead_time_s])
        self._handover.configure(tuning)
        self._handover.begin()

    @property
    def ready(self) -> bool:
        return self._tuning is not None

    def observe(self, moment: Moment) -> None:
        self._celsius = moment.celsius
        self._predictor.observe(moment)
        self._handover.observe(moment)
        self._proposed = False

    def engage(self, moment: Moment, reference: Reference, bumpless: bool) -> None:
        self.integral = 0.0
        self._handover.cancel()
        if bumpless and self._tuning:
            push = self._tuning.kc * self._predicted_error(moment, reference)
            self.integral = self._handover.holding_power(push)
            self._handover.begin()

    def propose(self, moment: Moment, reference: Reference) -> float:
        tuning, predictor = self._tuning, self._predictor
        if tuning is None:
            return 0.0
        target, celsius = reference.celsius, moment.celsius
        flat = abs(predictor.slope_celsius_per_s) <= _FLAT * tuning.plant.rate_celsius_per_s
        self._source = integral_source(target, celsius, celsius + predictor.lead_celsius, flat)
        self._proposed = True

        predicted_error = self._predicted_error(moment, reference)
        error = target - celsius if self._source == "REAL" else predicted_error
        step = tuning.kc * error * moment.dt_s / tuning.ti_s if tuning.ti_s else 0.0
        integral = min(max(self.integral + step, 0.0), 1.0)
        demand = tuning.kc * predicted_error + integral
        if demand < moment.ceiling or error <= 0.0:
            self.integral = integral
        return self._handover.blend(demand, moment)

    def details(self) -> dict[str, Any]:
        predicted = None
        if self._tuning and self._celsius is not None:
            predicted = self._celsius + self._predictor.lead_celsius
        return {"predicted": predicted, "integral_source": self._source if self._proposed else None}

    def _predicted_error(self, moment: Moment, reference: Reference) -> float:
        """Compare the prediction with the target for that same time."""
        target_then = float(reference.ahead(self._horizon_s)[0])
        return target_then - moment.celsius - self._predictor.lead_celsius
