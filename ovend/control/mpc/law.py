"""Model predictive control: at each update of the observer, plan again and use the first power."""

import math
from typing import Any

import numpy as np

from ovend.config.sections.control import Control
from ovend.control.law import Law, Moment, Reference, Steady, Tuning
from ovend.control.mpc.caution import Caution
from ovend.control.mpc.forecast import arrival_s, free_run, likely_path
from ovend.control.mpc.observer import Observer
from ovend.control.mpc.planner import Planner
from ovend.control.mpc.trust import cautious
from ovend.control.thermal import ThermalModel
from ovend.errors import ControlError

_DEFAULT_LAMBDA = 3.0
_NEW_TARGET_CELSIUS = 1.0  # a jump that is worth a plan at once
_NEW_CEILING = 0.05
_HANDOVER_PERIODS = 3.0
_ESTIMATE_EVERY_S = 8.0
_USUAL_POWER_S = 20.0


class Mpc(Law):
    def __init__(self) -> None:
        self._model: ThermalModel | None = None
        self._calm = 1.0
        self._parts: tuple[Observer, Planner] | None = None
        self._moment: Moment | None = None
        self._reference: Reference = Steady(0.0)
        self._proposed_s = -math.inf
        self._planned_update = -1
        self._planned_ceiling = self._target_celsius = self._power = 0.0
        self._usual_power = 0.0
        self._handing_over = False
        self._caution = Caution()
        self._bump = 0.0  # the last power less the first plan's; it fades
        self._predicted: tuple[int, float] | None = None  # and the update that it is for
        self._arrives_s: float | None = None
        self._estimate_due_s = -math.inf

    def configure(self, control: Control, tuning: Tuning | None) -> None:
        if tuning is None:
            self._model = self._parts = None
        else:
            self.use(tuning.thermal, tuning.aggressiveness)

    def use(self, model: ThermalModel, aggressiveness: float = _DEFAULT_LAMBDA) -> None:
        """Take a model and a LAMBDA, with no bump in power."""
        model = cautious(model)
        calm = 2.0 ** (aggressiveness - _DEFAULT_LAMBDA)
        if (model, calm) == (self._model, self._calm):
            return
        self._model, self._calm = model, calm
        if self._parts is None or self._moment is None:
            return
        old = self._parts[0]
        old.chosen_calm = calm
        if model != old.model:
            observer = Observer(model, calm, self._moment.celsius)
            observer.take_over(old, self._moment.power)
            self._parts, self._predicted = (observer, Planner(observer)), None
        self._planned_update, self._handing_over = -1, True

    def carry_on(self, celsius: float, slope_per_s: float, power: float) -> None:
        """Begin to follow an oven that is already being heated."""
        if self._model is not None:
            observer = Observer(self._model, self._calm, celsius)
            observer.set_moving(slope_per_s, power)
            self._parts, self._predicted = (observer, Planner(observer)), None

    @property
    def ready(self) -> bool:
        return self._model is not None

    def observe(self, moment: Moment) -> None:
        self._moment = moment
        if self._parts is not None:
            self._parts[0].observe(moment)
        elif self._model is not None:
            observer = Observer(self._model, self._calm, moment.celsius)
            self._parts, self._predicted = (observer, Planner(observer)), None

    def engage(self, moment: Moment, reference: Reference, bumpless: bool) -> None:
        self._planned_update, self._handing_over, self._bump = -1, bumpless, 0.0
        self._estimate_due_s, self._usual_power = -math.inf, moment.power
        if self._parts is not None and not bumpless:
            observer = self._parts[0]
            observer.expect_new_load()
            self._caution.start(observer, moment.celsius)

    def propose(self, moment: Moment, reference: Reference) -> float:
        if self._parts is None:
            if self._model is None:
                raise ControlError("mpc has no model of the oven: run TUNE")
            self.observe(moment)
            return self.propose(moment, reference)
        observer, planner = self._parts
        self._reference, self._proposed_s = reference, moment.now_s
        if moment.ceiling <= 0.0:
            self._planned_update, self._arrives_s = -1, None
            return 0.0
        target_celsius = reference.celsius
        retargeted = abs(target_celsius - self._target_celsius) > _NEW_TARGET_CELSIUS
        self._target_celsius = target_celsius
        if (
            retargeted
            or observer.updates != self._planned_update
            or abs(moment.ceiling - self._planned_ceiling) > _NEW_CEILING
        ):
            self._plan(observer, planner, moment, reference)
            if retargeted or moment.now_s >= self._estimate_due_s:
                self._estimate_due_s = moment.now_s + _ESTIMATE_EVERY_S
                left_s = arrival_s(observer, planner, target_celsius, moment.ceiling)
                self._arrives_s = None if left_s is None else moment.now_s + left_s
        elif self._bump:
            self._bump *= math.exp(-moment.dt_s / (_HANDOVER_PERIODS * observer.period_s))
        power = min(max(self._power + self._bump, 0.0), moment.ceiling)
        if observer.draughty:  # heat piled into the element now would overshoot once it is over
            return min(power, self._usual_power)
        if not observer.door_likely:
            self._usual_power += (power - self._usual_power) * min(
                moment.dt_s / _USUAL_POWER_S, 1.0
            )
        return power

    def details(self) -> dict[str, Any]:
        """`predicted` is the temperature one lag from now."""
        if self._parts is None or self._moment is None:
            return {"predicted": None, "time_to_target_s": None}
        observer, planner = self._parts
        if self._predicted is None or self._predicted[0] != observer.updates:
            lag_s = observer.model.lag_s
            if self._following_plan():
                celsius = float(np.interp(lag_s, planner.times_s, planner.celsius))
            else:
                celsius = free_run(observer, planner, self._moment.power, lag_s, 2)[-1][1]
            self._predicted = observer.updates, celsius
        left_s = None
        if self._arrives_s is not None and self._following_plan():
            left_s = max(self._arrives_s - self._moment.now_s, 0.0)
        predicted = self._predicted[1]
        return {
            "predicted": predicted if math.isfinite(predicted) else None,
            "time_to_target_s": left_s,
        }

    def forecast(self) -> list[tuple[float, float]]:
        """Return (seconds from now, °C): along the plan, or else at the present power."""
        if self._parts is None or self._moment is None:
            return []
        observer, planner = self._parts
        if self._following_plan():
            ahead = likely_path(planner, self._reference, self._moment)
        else:
            ahead = free_run(observer, planner, self._moment.power, planner.times_s[-1], 20)
        times_s, path = np.array([(0.0, observer.state[3]), *ahead]).T
        times_s -= observer.age_s
        now = 0.0, float(np.interp(0.0, times_s, path))
        later = (
            point for point in zip(times_s.tolist(), path.tolist(), strict=True) if point[0] > 0
        )
        return [point for point in (now, *later) if math.isfinite(point[1])]

    def _following_plan(self) -> bool:
        in_charge = self._moment is not None and self._moment.now_s == self._proposed_s
        return in_charge and self._planned_update >= 0

    def _plan(
        self, observer: Observer, planner: Planner, moment: Moment, reference: Reference
    ) -> None:
        observer.update(moment.door_open)
        share = self._caution.share(observer, moment, self._target_celsius)
        margin_celsius = self._caution.margin_celsius(observer, moment, self._target_celsius)
        try:
            self._power = planner.plan(
                reference, moment.power, moment.ceiling, share, margin_celsius
            )
        except (ArithmeticError, np.linalg.LinAlgError) as error:
            self._parts = None  # the estimate may be what broke it
            raise ControlError(
                f"mpc could not plan the power ({error}): check PLANT, or run TUNE again"
            ) from error
        self._planned_update, self._planned_ceiling = observer.updates, moment.ceiling
        if self._handing_over:
            self._handing_over, self._bump = False, moment.power - self._power
