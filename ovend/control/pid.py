"""PID in standard form, with setpoint weighting and one clamped sum.

sum   += Kc (error dt / Ti - (1 - weight) Δtemperature), kept within 0..1
power  = weight Kc error + sum - Kc Td slope

Weight 1 is proportional on error, and 0 proportional on measurement. The sum is held as power, so
new gains act only on what comes after them.
"""

from ovend.config.sections.control import Control, PidGains
from ovend.control.handover import Handover
from ovend.control.law import Law, Moment, Reference, Tuning
from ovend.control.slope import RegressionSlope
from ovend.tuning.rules import RULES, Gains

_WEIGHT_BY_RULE = 0.8  # 1 overshoots on a step; any less, and a ramp lags too far behind
_SLOPE_WINDOW_PER_TD = 0.5
_SHORTEST_SLOPE_WINDOW_S = 3.0
_LONGEST_SLOPE_WINDOW_S = 30.0


class Pid(Law):
    def __init__(self) -> None:
        self.sum = 0.0
        self._still_gains: Gains | None = None
        self._fan_gains: Gains | None = None
        self._weight = 1.0
        self._slope = RegressionSlope(_SHORTEST_SLOPE_WINDOW_S)
        self._handover = Handover()
        self._in_use: tuple[Gains, float, float] | None = None  # gains, weight, slope window
        self._last: tuple[float, float] | None = None  # temperature and error

    def configure(self, control: Control, tuning: Tuning | None) -> None:
        pid = control.pid
        by_rule = RULES[pid.rule](tuning.plant, tuning.aggressiveness) if tuning else None
        self._still_gains = _by_hand(pid.gains) or by_rule
        self._fan_gains = _by_hand(pid.fan_gains) or self._still_gains
        usual_weight = 1.0 if pid.gains or pid.fan_gains else _WEIGHT_BY_RULE
        self._weight = usual_weight if pid.setpoint_weight is None else pid.setpoint_weight
        window_s = 0.0
        if pid.gains:
            window_s = _SLOPE_WINDOW_PER_TD * pid.gains.td_s
        elif tuning:  # a regression lags by half its window: a rule's margin allows for this much
            window_s = tuning.plant.dead_time_s
        self._slope.window_s = pid.slope_window_s or min(
            max(window_s, _SHORTEST_SLOPE_WINDOW_S), _LONGEST_SLOPE_WINDOW_S
        )
        self._handover.configure(tuning)

    @property
    def ready(self) -> bool:
        return self._still_gains is not None

    def observe(self, moment: Moment) -> None:
        # The regression smooths by itself; the filter's lag on top would make a fast oven ring.
        if moment.raw_celsius is not None:
            self._slope.add(moment.now_s, moment.raw_celsius)
        self._handover.observe(moment)

    def engage(self, moment: Moment, reference: Reference, bumpless: bool) -> None:
        self.sum, self._last, self._in_use = 0.0, None, None
        self._handover.cancel()
        if bumpless and (gains := self._gains(moment)):
            push = self._push(gains, reference.celsius - moment.celsius)
            self.sum = self._handover.holding_power(push)
            self._handover.begin()

    def propose(self, moment: Moment, reference: Reference) -> float:
        gains = self._gains(moment)
        if gains is None:
            return 0.0
        in_use = (gains, self._weight, self._slope.window_s)
        if self._in_use not in (None, in_use):
            self._handover.begin()
        self._in_use = in_use
        error = reference.celsius - moment.celsius
        push = self._push(gains, error)
        if self._last is not None:
            self._accumulate(gains, moment, error, push, *self._last)
        self._last = (moment.celsius, error)
        return self._handover.blend(push + self.sum, moment)

    def _gains(self, moment: Moment) -> Gains | None:
        return self._fan_gains if moment.fan_on else self._still_gains

    def _push(self, gains: Gains, error: float) -> float:
        """The terms outside the sum."""
        # A window that has only begun to fill gives mostly noise.
        trust = min(2.0 * self._slope.span_s / self._slope.window_s, 1.0)
        return gains.kc * (self._weight * error - gains.td_s * trust * self._slope.per_s)

    def _accumulate(
        self,
        gains: Gains,
        moment: Moment,
        error: float,
        push: float,
        last_celsius: float,
        last_error: float,
    ) -> None:
        total = self.sum - (1.0 - self._weight) * gains.kc * (moment.celsius - last_celsius)
        if gains.ti_s:
            step = gains.kc * (error + last_error) / 2.0 * moment.dt_s / gains.ti_s
            # Integrate as far as saturation and no further.
            room_above = max(moment.ceiling - push - total, 0.0)
            room_below = min(-push - total, 0.0)
            total += min(max(step, room_below), room_above)
        self.sum = min(max(total, 0.0), 1.0)


def _by_hand(gains: PidGains | None) -> Gains | None:
    return Gains(gains.kc, gains.ti_s, gains.td_s) if gains else None
