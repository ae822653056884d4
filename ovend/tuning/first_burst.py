"""The first heat given to an unknown oven: watch it, heat it a little, and let it coast.

With no model, nothing says how far the oven will coast. So the burst is gentler the nearer the
limit is, and it stops at a small share of the way there.
"""

import math

from ovend.control.law import Moment
from ovend.errors import TuningError
from ovend.tuning.thermal_fit import Burst
from ovend.tuning.trace import Trace, probe_noise_celsius
from ovend.units import format_duration

_LEAST_HEADROOM_CELSIUS = 10.0
_LEAST_HEADROOM_NOISES = 15.0
_WARMEST_ROOM_CELSIUS = 32.0
_WATCH_S = 15.0
_LONGEST_WATCH_S = 1800.0
_FULL_POWER_HEADROOM_CELSIUS = 100.0  # about the most that an oven gains before its probe moves
_PROMPT_S = 20.0  # with no rise by then, heat may be piling up unseen, so the power is eased
_EASED = 0.4
_PATIENCE_S = 300.0  # from then on the power doubles, each time that this passes
_FALLING_PATIENCE_S = 100.0
_ENOUGH_CELSIUS, _ENOUGH_NOISES = 4.0, 12.0
# A big heater's current shifts the reading by itself, at once. That is no sign of heat.
_HUM_CELSIUS, _HUM_SHARE = 1.8, 0.01
_NO_RESPONSE_S = 1200.0  # at the ceiling
_COAST_SLOPES = 4.0  # an oven may coast this many times its slope times the burst's length
_LOOK_EVERY_S = 0.45


class FirstBurst:
    def __init__(self, trace: Trace, limit_celsius: float) -> None:
        self.stage = "watching"
        self.progress = 0.0
        self.result: Burst | None = None
        self.start_celsius = math.nan
        self.noise_celsius = math.nan
        self._trace, self._limit_celsius = trace, limit_celsius
        self._power = 0.0
        self._looked_s = self._began_s = self._at_ceiling_s = 0.0
        self._burst_s = self._onset_s = self._steepest_per_s = 0.0
        self._drift_per_s = 0.0
        self._lowest_celsius = math.inf
        self._from_rest = False

    def propose(self, moment: Moment) -> float:
        now_s = self._trace.time_s
        since_s = now_s - self._looked_s
        if since_s >= max(_LOOK_EVERY_S, 0.01 * (now_s - self._began_s)):
            self._looked_s = now_s
            if self.stage == "watching":
                self._watch(moment)
            elif self.stage == "probing":
                self._probe(moment, since_s)
            else:
                self._coast()
        return min(self._power, moment.ceiling)

    def _watch(self, moment: Moment) -> None:
        """Measure the noise, and wait for heat left in the element to stop showing."""
        trace = self._trace
        if trace.time_s < _WATCH_S or len(trace) < 20:
            self._check_headroom(moment.celsius, _LEAST_HEADROOM_CELSIUS - 2.0)
            return
        self.noise_celsius = probe_noise_celsius(trace.samples().celsius)
        trend = trace.trend(max(_WATCH_S, trace.time_s / 3.0), self.noise_celsius)
        least = max(_LEAST_HEADROOM_CELSIUS, _LEAST_HEADROOM_NOISES * self.noise_celsius)
        self._check_headroom(trend.celsius, least - 2.0 * self.noise_celsius)
        drifting = abs(trend.slope_per_s) > 3.5 * trend.slope_error_per_s
        # A fall that is fast beside the headroom would hide the first sign of heat.
        allowed = (self._limit_celsius - trend.celsius) / (6000 if trend.slope_per_s > 0 else 600)
        if drifting and abs(trend.slope_per_s) > allowed and trace.time_s < _LONGEST_WATCH_S:
            return
        self._drift_per_s = trend.slope_per_s if drifting else 0.0
        steady = not drifting and trace.time_s < 2.0 * _WATCH_S
        self._from_rest = steady and trend.celsius < _WARMEST_ROOM_CELSIUS
        self.start_celsius, self._began_s = trend.celsius, trace.time_s
        self.stage, self.progress = "probing", 0.1
        self._power = min(self._headroom_celsius / _FULL_POWER_HEADROOM_CELSIUS, 1.0)

    def _probe(self, moment: Moment, since_s: float) -> None:
        elapsed_s = self._trace.time_s - self._began_s
        trend = self._trace.trend(self._span_s(elapsed_s), self.noise_celsius)
        self._lowest_celsius = min(self._lowest_celsius, trend.celsius + self.noise_celsius)
        rise = trend.celsius - min(self._lowest_celsius, self.start_celsius)
        hum_celsius = min(_HUM_CELSIUS, _HUM_SHARE * self._headroom_celsius)
        clear = rise > max(2.5 * self.noise_celsius, 0.5, hum_celsius)
        if not clear:
            self._onset_s = elapsed_s
        slope = max(trend.slope_per_s - trend.slope_error_per_s, 0.0)
        reach = (rise + _COAST_SLOPES * slope * elapsed_s) / (0.6 * self._headroom_celsius)
        self.progress = max(self.progress, 0.1 + 0.4 * min(reach, 1.0) * clear)
        self._steepest_per_s = slope
        enough = max(_ENOUGH_CELSIUS, _ENOUGH_NOISES * self.noise_celsius)
        if clear and (reach >= 1.0 or rise > min(enough, 0.25 * self._headroom_celsius)):
            self.stage, self._power, self._burst_s = "coasting", 0.0, elapsed_s
            return
        if self._from_rest and not clear and elapsed_s - since_s <= _PROMPT_S < elapsed_s:
            self._power *= _EASED
        falling = trend.celsius < self.start_celsius - 2.5 * self.noise_celsius and not clear
        if falling:  # the power does not even make up a warm oven's loss
            self._from_rest = False
            self._power = min(self._power * 2.0 ** (since_s / _FALLING_PATIENCE_S), 1.0)
        elif elapsed_s > _PATIENCE_S:
            self._power = min(self._power * 2.0 ** (since_s / _PATIENCE_S), 1.0)
        if self._power >= moment.ceiling:
            self._at_ceiling_s += since_s
        if self._at_ceiling_s > _NO_RESPONSE_S:
            if rise < max(3.0, 6.0 * self.noise_celsius):
                raise TuningError(
                    f"the temperature rose by only {max(rise, 0.0):.1f} °C in "
                    f"{format_duration(elapsed_s)} of heating: check the heater, that the probe "
                    "is in the oven, and limits.max_power"
                )
            self.stage, self._power, self._burst_s = "coasting", 0.0, elapsed_s

    def _coast(self) -> None:
        """Wait until the rise is all but over."""
        trace = self._trace
        coasted_s = trace.time_s - self._began_s - self._burst_s
        trend = trace.trend(self._span_s(max(coasted_s, self._onset_s)), self.noise_celsius)
        slope, error = trend.slope_per_s, trend.slope_error_per_s
        self._steepest_per_s = max(self._steepest_per_s, slope - 2.0 * error)
        self.progress = max(self.progress, 0.5 + 0.5 * coasted_s / (coasted_s + self._onset_s))
        level = slope + error < 0.2 * self._steepest_per_s
        too_long = coasted_s > 10.0 * self._onset_s + 2.0 * self._burst_s
        if coasted_s < 1.2 * self._onset_s or not (level or too_long):
            return
        unheated = self.start_celsius + 0.5 * self._drift_per_s * (coasted_s + self._burst_s)
        rise = max(trend.celsius - min(unheated, self._lowest_celsius), 0.5)
        self.result = Burst(
            rise / max(trace.energy_s, 0.01),
            max(0.5 * coasted_s, 1.0),
            max(self._onset_s, 1.0),
            self._from_rest,
        )

    @property
    def _headroom_celsius(self) -> float:
        return self._limit_celsius - self.start_celsius

    def _span_s(self, elapsed_s: float) -> float:
        return max(0.3 * elapsed_s, 2.0, 5.0 * self.noise_celsius)

    def _check_headroom(self, celsius: float, least_celsius: float) -> None:
        if self._limit_celsius - celsius < least_celsius:
            advised = 5 * math.ceil((celsius + 2.0 * least_celsius) / 5)
            raise TuningError(
                f"the oven is at {celsius:.0f} °C, too near the limit of "
                f"{self._limit_celsius:g} °C to learn anything: let it cool, or tune at the "
                f"temperature that you will use, TUNE {advised} or more"
            )
