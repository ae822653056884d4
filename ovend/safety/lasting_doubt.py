"""A doubt that holds the oven back, and neither ends nor changes.

Holding back is safe for as long as it takes. The fault waits for a power test to show a door that
gapes, or a probe that hides much of the heater's effect. Neither recovers by itself. So once a test
has shown neither, or the reading has regained some ground, the oven is only held back: a sound one
can stay in doubt for hours, and any later load would then condemn it.
"""

from ovend.safety import thresholds as t
from ovend.safety.fault import Fault
from ovend.safety.heat_account import HeatAccount
from ovend.safety.missing_heat import MissingHeat
from ovend.safety.one_second_average import Second, follow
from ovend.safety.progress import boil_advice
from ovend.safety.zigzag import Answer
from ovend.units import format_duration


class LastingDoubt:
    def __init__(self, excused: bool = False) -> None:
        """A doubt from before a restart is `excused`, since what it showed then is not known."""
        self.test_due = self._tested = self._hidden = self._gaping = self._deaf = False
        self._excused = excused
        self._held_s = self._dip_s = self._lost_celsius = 0.0
        self._recent_share = self._worst_share = 0.0

    def note_test(self, account: HeatAccount) -> None:
        """Call in each second of a power test. Its dip is no upset, nor its end a recovery."""
        self._tested, self._dip_s = True, 2.0 * t.SUDDEN_LAGS * account.memory_s

    def hear(self, answer: Answer, second: Second, account: HeatAccount) -> None:
        self._hidden = abs(answer.shown_share) + answer.error_share < 1.0 - t.LATCH_SHARE
        self._gaping = answer.followed and account.gaping(second)
        self._deaf = self._hidden and abs(answer.shown_share) < t.IGNORED_SHARE
        self._excused |= answer.least_share > 1.0 - t.LATCH_SHARE and not self._gaping

    def check(
        self, second: Second, account: HeatAccount, missing: MissingHeat, grace_s: float
    ) -> Fault | None:
        share, self.test_due = missing.missing_share, False
        self._watch_for_change(second, account, missing)
        self._gaping = self._gaping and self._held_s > 0.0 and account.gaping(second)
        held_back = second.short and missing.ceiling < 1.0 and missing.concern is not None
        if held_back or self._dip_s > 0.0:
            self._held_s += second.dt_s
            self._lost_celsius += account.expected_celsius - second.rise_celsius
        if not held_back:
            return None
        # A cold load may hold the reading down for as long as the heater takes to warm it.
        pace = account.response.pace_celsius_per_s
        patience_s = grace_s + account.rise_celsius(second.celsius) / pace
        self.test_due = not self._tested and self._held_s > patience_s / 3.0
        if share < t.DEEP_SHARE:
            patience_s *= t.SHALLOW_PATIENCE
        if self._held_s < patience_s or self._dip_s > 0.0:
            return None
        held_s, confirmed = self._held_s, self._confirmed(account)
        self._begin_again(share)
        # Under too low a figure for the loss, the share of a sound oven creeps up without end.
        large = min(share, missing.sudden_share) >= t.LATCH_SHARE
        large |= self._deaf and share >= t.OUT_SHARE
        if not (large and confirmed):
            return None
        return Fault(
            "no_heat" if self._deaf else "unexplained_fall",
            f"The reading fell under heat, and did not recover for {format_duration(held_s)} "
            "(safety.door_grace). Check the door, the element, and that the probe is in place. "
            "The oven may be hotter than it reads." + boil_advice(second),
        )

    def _confirmed(self, account: HeatAccount) -> bool:
        if self._excused or not (self._hidden or self._gaping):
            return False
        # A load can fake either sign for a while, and a guessed model for ever.
        beyond_a_load = self._lost_celsius > account.heaviest_load_celsius
        return self._deaf or (beyond_a_load and account.response.fitted)

    def _watch_for_change(self, second: Second, account: HeatAccount, missing: MissingHeat) -> None:
        share, dipping = missing.missing_share, self._dip_s > 0.0
        self._dip_s -= second.dt_s
        lately_s = 0.0 if dipping else t.SUDDEN_LAGS * account.memory_s
        self._recent_share = follow(self._recent_share, share, second.dt_s, lately_s)
        if not dipping:
            self._worst_share = max(self._worst_share, share)
        if share > self._recent_share + t.UPSET_SHARE or not missing.alert:
            self._begin_again(share)
            self._lost_celsius = 0.0
            self._excused &= missing.alert
        elif share < self._worst_share - t.RECOVERY_SHARE:
            self._held_s, self._worst_share, self._excused = 0.0, share, True

    def _begin_again(self, share: float) -> None:
        self._held_s, self._tested, self._hidden = 0.0, False, False
        self._recent_share = self._worst_share = share
