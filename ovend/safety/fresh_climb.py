"""The first climb after a rest, which shows how much of the heater's effect a probe in doubt sees.

An oven that was cooled with its door open reads like one whose probe has nearly fallen out. Heated
again, it climbs several times as fast as that probe could show.
"""

from ovend.safety import thresholds as t
from ovend.safety.heat_account import HeatAccount
from ovend.safety.one_second_average import Second


class FreshClimb:
    def __init__(self, missing_share: float, standing_share: float) -> None:
        """`standing_share` is the part of it that no climb may excuse."""
        self._missing_share, self._standing_share = missing_share, standing_share
        self._elapsed_s = self._rise_celsius = self._expected_celsius = 0.0

    def add(self, second: Second, account: HeatAccount) -> float | None:
        """Return the share that shows, once it is known; 0 if a light oven could have faked it."""
        self._elapsed_s += second.dt_s
        if self._elapsed_s > account.memory_s:  # until then, hot walls may be lifting the air
            self._rise_celsius += second.rise_celsius
            self._expected_celsius += account.expected_celsius
        if self._expected_celsius < t.WARM_RISE_CELSIUS:
            return None
        shown_share = self._rise_celsius / self._expected_celsius
        if shown_share <= t.LIGHTEST_OVEN_GAIN * (1.0 - self._missing_share):
            return 0.0
        believed_share = t.BELIEVED_SHARE * min(shown_share / account.lightness, 1.0)
        return min(believed_share, 1.0 - self._standing_share)
