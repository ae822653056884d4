"""Measures the loss while the reading is in doubt, by letting the oven cool for a while.

A slipped probe shows less of the rise and less of the cooling alike, so the two together give the
true loss. That frees an oven whose doubt lingers only because its loss was measured too low.
"""

from ovend.safety import thresholds as t
from ovend.safety.heat_account import HeatAccount
from ovend.safety.one_second_average import Second


class CoolingTest:
    def __init__(self, account: HeatAccount) -> None:
        self._elapsed_s = self._lost_celsius = self._rise_celsius_s = 0.0
        self._trend_per_s = min(account.slope_per_s, 0.0)  # a probe may still be sliding out

    def over(self, second: Second, account: HeatAccount) -> bool:
        """Call each second, with the power cut. The first half only waits for the lags."""
        dt_s, half_s = second.dt_s, t.COOLING_LAGS * account.memory_s / 2.0
        self._elapsed_s += dt_s
        if self._elapsed_s > half_s:
            slope_per_s = self._trend_per_s - account.body.soak_celsius_per_s
            slope_per_s += account.element.arriving * account.response.rate_celsius_per_s
            self._lost_celsius += slope_per_s * dt_s - second.rise_celsius
            self._rise_celsius_s += account.rise_celsius(second.celsius) * dt_s
        if self._elapsed_s < 2.0 * half_s:
            return False
        lighter = max(account.pace_celsius_per_s / account.response.pace_celsius_per_s, 1.0)
        measured_per_s = self._lost_celsius / self._rise_celsius_s / lighter
        most_per_s = t.MOST_LOSS_GAIN[second.fan_on] * account.usual_loss_per_s
        if measured_per_s < most_per_s:  # else the door is open
            account.loss_per_s = max(account.loss_per_s, t.COOLING_SHARE * measured_per_s)
        return True
