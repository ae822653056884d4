"""A reading that stays exactly the same while the oven must be changing.

A quiet probe repeats itself too. So the guard asks: it cuts the power, and any change at all is an
answer. A probe that was lively just before needs less time to be sure of.
"""

from ovend.safety import thresholds as t
from ovend.safety.fault import Concern, Fault
from ovend.safety.heat_account import HeatAccount
from ovend.safety.one_second_average import Second, follow
from ovend.units import format_duration


class Frozen:
    def __init__(self, owed_celsius: float = 0.0) -> None:
        self.concern: Concern | None = None
        self.ratio = 0.0
        self._lively, self._usual_noise_celsius = False, t.LIVELY_CELSIUS
        self._owed_celsius = owed_celsius
        self._still_s = self._asked_s = self._error_per_s = 0.0

    def check(self, second: Second, account: HeatAccount) -> Fault | None:
        dt_s = second.dt_s
        if not second.unchanged:
            brisk = abs(second.rise_celsius) > t.BRISK_CELSIUS_PER_S * dt_s
            brisk &= abs(account.slope_per_s) > t.BRISK_CELSIUS_PER_S
            usual = follow(self._usual_noise_celsius, second.noise_celsius, dt_s, t.USUAL_NOISE_S)
            self._usual_noise_celsius = usual
            self._lively = brisk or min(second.noise_celsius, usual) > t.LIVELY_CELSIUS
            self._error_per_s = account.missing_per_s
            self._still_s = self._asked_s = self._owed_celsius = self.ratio = 0.0
            self.concern = None
            return None
        self._still_s += dt_s
        warm = second.celsius > account.room_celsius + t.COLD_CELSIUS
        if not second.running or second.boiling or not (warm or self._lively):
            return None
        # The model's error when the reading stopped says nothing of the probe.
        self._owed_celsius += account.expected_celsius - self._error_per_s * dt_s
        self._owed_celsius = follow(self._owed_celsius, 0.0, dt_s, 10.0 * account.memory_s)
        self.ratio = max(self.ratio, abs(self._owed_celsius) / t.FROZEN_CELSIUS)
        too_still = self._still_s > (4.0 * t.LIVELY_STILL_S if self._lively else t.QUIET_STILL_S)
        if not too_still and (self.ratio < 1.0 or self._still_s < 2.0):
            return None
        self._asked_s += dt_s
        self.concern = Concern(
            "reading_frozen",
            "The reading has stopped changing, while the oven should have moved. The heat is off "
            "until it changes.",
            0.0,
            opens_contactor=self._lively,
        )
        sure = self._lively and self.ratio >= 1.0 and self._still_s > t.LIVELY_STILL_S
        if self._asked_s < (t.LIVELY_ANSWER_S if sure else t.QUIET_STILL_S):
            return None
        return Fault(
            "probe_frozen",
            f"The reading stayed exactly the same for {format_duration(self._still_s)}, while the "
            "oven should have moved. Check the converter, its wires, and the heater.",
        )
