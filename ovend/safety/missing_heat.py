"""Heat that went in and did not show.

A door, a cold load and a slipped probe all begin alike. So this follows the temperature that the
oven would have if the probe were lying, and allows only the power that keeps even that one safe.

They end differently: after a door the reading catches up, while a slipped probe goes on showing the
same share of the rise. After a real fall, that is the only evidence that ends the doubt.
"""

from dataclasses import dataclass

from ovend.safety import thresholds as t
from ovend.safety.fault import Concern, Fault
from ovend.safety.heat_account import HeatAccount
from ovend.safety.one_second_average import Second, follow
from ovend.safety.response import Body

_ZERO_CELSIUS_K = 273.15


@dataclass(frozen=True)
class Doubt:
    """What a restart must not forget."""

    possible_celsius: float
    trusted_celsius: float  # the last reading that was believed
    room_celsius: float
    loss_per_s: float
    fallen_share: float  # of the rise, missing at the bottom of the fall; 0 with no real fall
    missing_share: float  # of the rise, missing now; 1 while the fall may not be over
    fan_on: bool


class MissingHeat:
    def __init__(self) -> None:
        self.possible: Body | None = None  # None while no heat is missing
        self.alert = False
        self.fallen_share = 0.0
        self.missing_share = 0.0
        self.fan_on = False  # as it was when the loss was measured
        self.concern: Concern | None = None
        self._lacking_celsius = 0.0  # beyond the tolerance
        self._trusted_celsius = self._lowest_celsius = 0.0
        self._since_low_s = self._expected_celsius = self._slope_per_s = 0.0

    @property
    def doubting(self) -> bool:
        return self.fallen_share > 0.0

    def check(self, second: Second, account: HeatAccount) -> Fault | None:
        self.concern = None
        if not self.doubting:
            self._add_up(second, account)
        if self.possible is None:
            return None
        self._follow(second, account, self.possible)
        if self._cleared(second, account, self.possible):
            self._trust()
            return None
        if self.alert:
            self.concern = self._hold_back(second, account, self.possible)
        fall = self._trusted_celsius - second.celsius
        out = min(self.missing_share, fall / account.rise_celsius(self._trusted_celsius))
        if out < t.OUT_SHARE or not second.wants_heat or self._since_low_s > account.memory_s:
            return None
        return Fault(
            "probe_out",
            f"The reading fell by {fall:.0f} °C, to near the room's, too fast for the oven. Check "
            "that the probe is still inside. The oven may be much hotter than it reads.",
        )

    def condemn(self) -> None:
        """After a fault that blames the probe, only evidence may end the doubt."""
        if self.alert and not self.doubting:
            self.fallen_share = max(self.missing_share, t.DOUBT_SHARE)

    def to_save(self, account: HeatAccount) -> Doubt | None:
        if self.possible is None or not (self.doubting or self.missing_share > t.FALL_SHARE):
            return None
        settled = self._since_low_s > account.memory_s
        return Doubt(
            round(self.possible.celsius),
            self._trusted_celsius,
            account.room_celsius,
            float(f"{account.loss_per_s:.3g}"),
            round(self.fallen_share, 2),
            round(self.missing_share, 2) if settled else 1.0,
            self.fan_on,
        )

    def restore(self, doubt: Doubt, celsius: float, account: HeatAccount) -> None:
        """The time away is unknown. The oven has cooled only as far as its reading proves."""
        account.room_celsius, account.loss_per_s = doubt.room_celsius, doubt.loss_per_s
        possible_celsius = doubt.possible_celsius
        if doubt.missing_share < t.OUT_SHARE:
            rise = max(celsius - doubt.room_celsius, 0.0) / (1.0 - doubt.missing_share)
            possible_celsius = min(possible_celsius, doubt.room_celsius + rise)
        self.possible, self.alert = Body(account.response, max(possible_celsius, celsius)), True
        self.fallen_share, self.fan_on = doubt.fallen_share, doubt.fan_on
        self.missing_share = 1.0
        self._lacking_celsius = self.possible.celsius - celsius
        self._trusted_celsius, self._lowest_celsius = doubt.trusted_celsius, celsius

    def _add_up(self, second: Second, account: HeatAccount) -> None:
        before_celsius = second.celsius - second.rise_celsius
        rise, tolerance_per_s = account.rise_celsius(before_celsius), account.tolerance_per_s
        if not self.alert:
            tolerance_per_s += 0.0 if account.settled else account.misfit_per_s
            if not second.wants_heat:  # people cool an idle oven on purpose
                tolerance_per_s += t.AIRING_SHARE_PER_LAG * rise / account.response.lag_s
        if second.boiling:
            tolerance_per_s += account.response.rate_celsius_per_s * t.LIGHTEST_OVEN_GAIN
        missing = account.expected_celsius - second.rise_celsius
        self._lacking_celsius += missing - tolerance_per_s * second.dt_s
        if self._lacking_celsius <= 0.0:
            self._trust()
        elif self.possible is None:
            self.possible = Body(account.response, before_celsius)
            self.possible.wall_celsius = account.body.wall_celsius
            self._trusted_celsius = self._lowest_celsius = before_celsius
            self.missing_share, self.fan_on = 0.0, second.fan_on
        self.alert |= self._lacking_celsius > second.moved_celsius + t.ALERT_SHARE * rise

    def _follow(self, second: Second, account: HeatAccount, possible: Body) -> None:
        dt_s, room = second.dt_s, account.room_celsius
        possible.response = account.response
        rise = possible.advance(account.element.arriving, self._loss(account, possible), dt_s)
        self._slope_per_s = follow(self._slope_per_s, rise / dt_s, dt_s, 2.0)
        self._expected_celsius += account.expected_celsius
        self._since_low_s += dt_s
        shown = second.celsius - room
        if self.doubting and not second.wants_heat and shown > t.COLD_CELSIUS:
            # An oven that seems to cool faster than its reading does is no evidence.
            if account.slope_per_s < 0.0 and self.missing_share < t.OUT_SHARE:
                possible.celsius = max(
                    possible.celsius,
                    possible.celsius
                    - rise
                    + min(account.slope_per_s, 0) * dt_s / (1.0 - self.missing_share),
                )
        gap = possible.celsius - second.celsius
        self.missing_share = gap / account.rise_celsius(possible.celsius)
        self._lacking_celsius = min(self._lacking_celsius, gap)
        if second.celsius < self._lowest_celsius:
            fast = second.rise_celsius < account.expected_celsius - second.moved_celsius / 4.0
            self._lowest_celsius, self._expected_celsius = second.celsius, 0.0
            self._since_low_s *= not fast
            fall = self._trusted_celsius - second.celsius
            fell = fall > t.FALL_SHARE * account.rise_celsius(self._trusted_celsius)
            if self.alert and fell and self.missing_share > t.DOUBT_SHARE:
                self.fallen_share = max(self.fallen_share, self.missing_share)

    def _loss(self, account: HeatAccount, possible: Body) -> float:
        """Err on the low side: real losses grow faster than the rise, and so fall faster too."""
        cooler = (possible.celsius + _ZERO_CELSIUS_K) / (self._trusted_celsius + _ZERO_CELSIUS_K)
        least = t.LEAST_LOSS_POWER * account.response.rate_celsius_per_s
        return max(account.loss_celsius_per_s(possible.celsius) * min(cooler, 1.0), least)

    def _cleared(self, second: Second, account: HeatAccount, possible: Body) -> bool:
        if possible.celsius < max(
            second.celsius, account.room_celsius + t.COLD_CELSIUS * self.doubting
        ):
            return True
        if not self.doubting:
            return False
        if self.missing_share < min(t.CLEARED_SHARE * self.fallen_share, t.MOST_CLEARED_SHARE):
            return True
        climb = second.celsius - self._lowest_celsius
        was_cold = self._lowest_celsius - account.room_celsius < (
            (1.0 - t.OUT_SHARE) * account.rise_celsius(self._trusted_celsius)
        )
        answers = climb > max(t.ANSWER_SHARE * self._expected_celsius, t.ASK_CELSIUS)
        return self.fallen_share > t.OUT_SHARE and was_cold and answers

    def _hold_back(self, second: Second, account: HeatAccount, possible: Body) -> Concern | None:
        response = account.response
        from_celsius = max(self._trusted_celsius, second.celsius)
        headroom = t.HEADROOM_SHARE * (second.max_celsius - from_celsius)
        if self.doubting:
            headroom *= max(1.0 - self.missing_share, 0.0)
        upkeep_per_s = self._loss(account, possible) + possible.soak_celsius_per_s
        spare = from_celsius + headroom - possible.celsius - self._slope_per_s * response.lag_s
        ceiling = upkeep_per_s / response.rate_celsius_per_s + spare / (
            response.pace_celsius_per_s * response.lag_s
        )
        ceiling = min(max(ceiling, 0.0), 1.0)
        if not self.doubting and ceiling > min(second.power + 0.1, 0.99):
            return Concern("heat_missing", "", ceiling)
        return Concern(
            "heat_missing",
            "The reading is lower than it should be. If the probe has slipped, the oven may be at "
            f"{possible.celsius:.0f} °C, so the power is limited until the reading recovers. "
            "Is the door shut, and the probe in its place?",
            ceiling,
        )

    def _trust(self) -> None:
        self.possible, self.alert = None, False
        self._lacking_celsius = self.fallen_share = self.missing_share = self._slope_per_s = 0.0
