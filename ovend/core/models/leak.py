"""An oven that takes far more heat than it has been seen to need, as with its door left open.

The guard sees a door by the fall that it causes. One that is open from the start causes none.
"""

from ovend.control.law import Moment
from ovend.safety import thresholds as t
from ovend.safety.fault import Concern
from ovend.safety.one_second_average import follow, near_boiling
from ovend.safety.response import Element, Response
from ovend.state import KnownOven

_SPAN_S = 1.0
_REACH = 1.5  # times the rise that a model was checked over: beyond it, its loss may be far out
_FLAT_OUT_SHARE = 0.8  # of the power allowed, on average
_LEAKING = Concern(
    "heat_leaking",
    "The oven loses far more heat than usual, and cannot keep up. Is the door shut?",
)


class Leak:
    """Watches one run."""

    def __init__(self, oven: KnownOven, celsius: float, may_boil: bool) -> None:
        model = oven.tuning.thermal
        checked = oven.checked_celsius if model.fitted else None
        self.leaking = False
        self.concern: Concern | None = None
        self._may_boil = may_boil
        checked_rise = checked[1] - model.room_celsius if checked else 0.0
        self._top_celsius = model.room_celsius + _REACH * checked_rise
        self._response = Response.of(model, self._top_celsius / 2.0)
        self._element = Element(self._response)
        self._room_celsius = self._wall_celsius = min(model.room_celsius, celsius)
        self._celsius = celsius
        self._dt_s = self._energy_s = self._leaked_s = self._power = 0.0
        self._slope_per_s = self._spare_per_s = 0.0

    def add(self, moment: Moment, target_celsius: float) -> None:
        self._dt_s += moment.dt_s
        self._energy_s += moment.power * moment.dt_s
        if self._dt_s < _SPAN_S:
            return
        celsius, dt_s, power = moment.celsius, self._dt_s, self._energy_s / self._dt_s
        self._dt_s = self._energy_s = 0.0
        leaks = self._weigh(celsius, power, dt_s)
        known = self._room_celsius + t.LEAST_RISE_CELSIUS < celsius < self._top_celsius
        leaks &= known and not moment.fan_on and not (self._may_boil and near_boiling(celsius))
        patience_s = t.SUDDEN_LAGS * self._response.memory_s
        self._leaked_s = min(max(self._leaked_s + (dt_s if leaks else -dt_s), 0.0), patience_s)
        self.leaking = self._leaked_s >= (dt_s if self.leaking else patience_s)
        behind = celsius < target_celsius - t.SHORT_CELSIUS
        flat_out = self._power > _FLAT_OUT_SHARE * moment.ceiling
        self.concern = _LEAKING if self.leaking and behind and flat_out else None

    def _weigh(self, celsius: float, power: float, dt_s: float) -> bool:
        """Whether more heat goes in than the heaviest load and the greatest usual loss can take."""
        response, memory_s = self._response, self._response.memory_s
        usual_per_s = response.usual_loss_celsius_per_s(celsius, self._room_celsius)
        usual_per_s /= 1.0 - t.MAINS_SHARE
        usual_per_s += response.wall_per_s * max(celsius - self._wall_celsius, 0.0)
        spare_per_s = response.rate_celsius_per_s * self._element.pass_on(power, dt_s)
        spare_per_s -= t.MOST_LOSS_GAIN[False] * usual_per_s
        slope_per_s, self._celsius = (celsius - self._celsius) / dt_s, celsius
        self._wall_celsius = follow(self._wall_celsius, celsius, dt_s, response.wall_lag_s)
        self._spare_per_s = follow(self._spare_per_s, spare_per_s, dt_s, memory_s)
        self._slope_per_s = follow(self._slope_per_s, slope_per_s, dt_s, memory_s)
        self._power = follow(self._power, power, dt_s, memory_s)
        return self._spare_per_s > (1.0 + t.HEAVIEST_LOADS) * max(self._slope_per_s, 0.0)
