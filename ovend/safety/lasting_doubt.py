"""A doubt that holds the oven back, and does not end."""

from ovend.safety import thresholds as t
from ovend.safety.cooling_test import CoolingTest
from ovend.safety.fault import Concern, Fault
from ovend.safety.heat_account import HeatAccount
from ovend.safety.missing_heat import MissingHeat
from ovend.safety.one_second_average import Second
from ovend.safety.progress import boil_advice
from ovend.units import format_duration

_TESTING = Concern(
    "heat_missing",
    "The reading is still lower than it should be. The power is cut for a while, to see how the "
    "oven cools. Is the door shut, and the probe in its place?",
    0.0,
)


class LastingDoubt:
    def __init__(self) -> None:
        self._test: CoolingTest | None = None
        self._tested = False
        self._held_s = self._worst_share = 0.0

    @property
    def concern(self) -> Concern | None:
        return _TESTING if self._test else None

    def check(
        self, second: Second, account: HeatAccount, missing: MissingHeat, grace_s: float
    ) -> Fault | None:
        share = missing.missing_share
        if not self._tested:  # to come back from the test's own dip is no recovery
            self._worst_share = max(self._worst_share, share)
        if self._test and (not missing.alert or self._test.over(second, account)):
            self._test = None
        recovering = share < self._worst_share - t.RECOVERY_SHARE and not self._test
        if recovering or not missing.alert or missing.steep(account):
            self._held_s, self._worst_share, self._tested = 0.0, share, False
        if not (second.short and missing.ceiling < 1.0 and missing.concern):
            return None
        self._held_s += second.dt_s
        # A cold load may hold the reading down for as long as the heater takes to warm it.
        pace = account.response.pace_celsius_per_s
        patience_s = grace_s + account.rise_celsius(second.celsius) / pace
        if not self._tested and self._held_s > patience_s / 3.0:
            self._test, self._tested = CoolingTest(account), True
        if share < t.DEEP_SHARE:
            patience_s *= t.SHALLOW_PATIENCE
        if self._held_s < patience_s + t.COOLING_LAGS * account.memory_s:
            return None
        held_s, self._held_s, self._tested = self._held_s, 0.0, False
        if min(share, missing.sudden_share) < t.LATCH_SHARE and share < t.OUT_SHARE:
            return None
        return Fault(
            "unexplained_fall",
            f"The reading fell under heat, and did not recover for {format_duration(held_s)} "
            "(safety.door_grace). Check the door, the element, and that the probe is in place. "
            "The oven may be hotter than it reads." + boil_advice(second),
        )
