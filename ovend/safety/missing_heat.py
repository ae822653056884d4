"""Heat that went in and did not show.

A door, a cold load and a slipped probe all begin alike. So this follows the temperature that the
oven would have if the probe were lying, and allows only the power that keeps even that one safe.

They end differently: after a door the reading catches up, while a slipped probe goes on showing the
same share of the rise. After a real fall, that is the only evidence that ends the doubt.
"""

import math

from ovend.safety import thresholds as t
from ovend.safety.fault import Concern, Fault
from ovend.safety.fresh_climb import FreshClimb
from ovend.safety.heat_account import HeatAccount
from ovend.safety.one_second_average import Second, follow
from ovend.safety.response import Body
from ovend.safety.rest import Rest
from ovend.safety.suspicion import Doubt
from ovend.safety.zigzag import Answer

_ZERO_CELSIUS_K = 273.15
_SLOPE_MEMORY_S = 2.0


class MissingHeat:
    def __init__(self) -> None:
        self.possible: Body | None = None  # None while no heat is missing
        self.alert = False  # more is missing than noise explains
        self.fallen_share = self.missing_share = 0.0  # as in `Doubt`
        self.ceiling = 1.0
        self.concern: Concern | None = None
        self.sudden_share = self._share_before = self._share_regained = 0.0
        self._fan_was_on = False
        self._climb: FreshClimb | None = None
        self._lacking_celsius = 0.0  # beyond the tolerance
        self._trusted_celsius = self._lowest_celsius = self._fell_from_celsius = 0.0
        self._since_fall_s = self._since_deeper_s = math.inf
        self._highest_celsius = -math.inf
        self._rest = Rest()
        self._loss_before_per_s = self._alert_s = self._expected_celsius = self._slope_per_s = 0.0

    @property
    def doubting(self) -> bool:
        return self.fallen_share > 0.0

    @property
    def fell_from_celsius(self) -> float:
        """The air may spring back to this when a door shuts."""
        if self.possible is None or not self.alert:
            return -math.inf
        return min(self._trusted_celsius, self.possible.celsius)

    @property
    def fan_on(self) -> bool | None:
        """How the fan must stay for the measured loss to hold; None if it is free."""
        return self._fan_was_on if self.doubting else None

    def check(self, second: Second, account: HeatAccount) -> Fault | None:
        self.ceiling, self.concern = 1.0, None
        self._rest.add(second, account, self.missing_share)
        self._since_deeper_s += second.dt_s
        self._time_fall(second, account)
        if not self.doubting:
            self._add_up(second, account)
        if self.possible is None:
            return None
        self._follow(second, account, self.possible)
        if self.alert and second.celsius < self._lowest_celsius:
            self._note_low(second, account)
        self._note_rewarming(second, account)
        self._weigh_climb(second, account, self.possible)
        if self._cleared(second, account, self.possible):
            self._trust()
            return None
        if self.alert:
            self._hold_back(second, account, self.possible)
        fall = self._fell_from_celsius - second.celsius
        out = min(self.missing_share, fall / account.rise_celsius(self._fell_from_celsius))
        if out < t.OUT_SHARE or fall < t.WARM_RISE_CELSIUS or not self._racing(second, account):
            return None
        return Fault(
            "probe_out",
            f"The reading fell by {fall:.0f} °C, to near the room's, too fast for the oven. Check "
            "that the probe is still inside. The oven may be much hotter than it reads.",
        )

    def hear(self, answer: Answer, second: Second, account: HeatAccount) -> None:
        """A probe that shows this much of the heater's effect shows as much of the rise.

        An oven lighter than its model could fake that, so it never excuses what was lost at once.
        """
        if not (self.possible and account.response.fitted) or account.gaping(second):
            return
        shown_share = t.BELIEVED_SHARE * answer.least_share / account.lightness
        shown_share = min(shown_share, 1.0 - t.SLIP_GAIN * self.sudden_share)
        if shown_share > 1.0 - t.FORGIVEN_SHARE:
            self._trust()
            account.unsettle()
        else:
            _bound(self.possible, shown_share, second, account)

    def condemn(self) -> None:
        """After a fault that may be the probe's, only evidence can end the doubt."""
        if self.alert and not self.doubting:
            self.fallen_share = max(self.missing_share, t.DOUBT_SHARE)

    def to_save(self, celsius: float, account: HeatAccount) -> Doubt | None:
        falling = self.alert and self.steep(account)
        if not self.possible or not (self.doubting or falling or self.missing_share > t.FALL_SHARE):
            return None
        on_its_way = account.element.stored_s - account.holding_power * account.response.lag_s
        possible_celsius = self.possible.celsius
        possible_celsius += max(on_its_way, 0.0) * account.response.rate_celsius_per_s
        share = (possible_celsius - celsius) / account.rise_celsius(possible_celsius)
        return Doubt(
            math.ceil(possible_celsius),
            self._trusted_celsius,
            account.room_celsius,
            float(f"{account.loss_per_s if self.doubting else self._loss_before_per_s:.3g}"),
            round(self.fallen_share, 2),
            1.0 if falling else math.ceil(100.0 * share) / 100.0,
            round(self.sudden_share, 2),
            self._fan_was_on,
        )

    def restore(self, doubt: Doubt, celsius: float, account: HeatAccount) -> None:
        """The time away is unknown. The oven has cooled only as far as its reading proves."""
        account.room_celsius = room_celsius = doubt.room_celsius
        account.loss_per_s = self._loss_before_per_s = doubt.loss_per_s
        possible_celsius, shown = doubt.possible_celsius, max(celsius - room_celsius, 0.0)
        if (worst_share := max(doubt.missing_share, doubt.fallen_share)) < t.OUT_SHARE:
            possible_celsius = min(possible_celsius, room_celsius + shown / (1.0 - worst_share))
        if doubt.missing_share < t.OUT_SHARE:  # it may also have heated since it was saved
            in_step_celsius = room_celsius + shown / (1.0 - doubt.missing_share)
            cooled = in_step_celsius < room_celsius + t.LEAST_RISE_CELSIUS
            possible_celsius = in_step_celsius if cooled else max(possible_celsius, in_step_celsius)
        self.possible, self.alert = Body(account.response, max(possible_celsius, celsius)), True
        self._lacking_celsius = self.possible.celsius - celsius
        self.missing_share = self._lacking_celsius / account.rise_celsius(self.possible.celsius)
        self.fallen_share, self.sudden_share = doubt.fallen_share, doubt.sudden_share
        self._rest.begin_with(self.missing_share)
        self._fan_was_on = doubt.fan_on
        if doubt.missing_share == 1.0 and self.missing_share > t.DOUBT_SHARE:
            self.fallen_share = self.sudden_share = max(self.fallen_share, self.missing_share)
        self._share_regained = t.CLEARED_SHARE * self.sudden_share
        self._trusted_celsius, self._lowest_celsius = doubt.trusted_celsius, celsius

    def _add_up(self, second: Second, account: HeatAccount) -> None:
        before_celsius = second.celsius - second.rise_celsius
        rise, tolerance_per_s = account.rise_celsius(before_celsius), account.tolerance_per_s
        if not self.alert:
            tolerance_per_s += 0.0 if account.settled else account.misfit_per_s
            tolerance_per_s += self._airing_per_s(second, account)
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
            # Just after the fan changes, only the loss without it is known.
            self._fan_was_on = second.fan_on and not account.upset
            self._loss_before_per_s = account.loss_per_s
            if account.upset:
                self._loss_before_per_s = min(account.loss_per_s, account.usual_loss_per_s)
        self.alert |= self._lacking_celsius > second.moved_celsius + t.ALERT_SHARE * rise

    def _follow(self, second: Second, account: HeatAccount, possible: Body) -> None:
        dt_s, from_celsius = second.dt_s, possible.celsius
        possible.response = account.response
        rise = possible.advance(account.element.arriving, self._loss(account, possible), dt_s)
        self._slope_per_s = follow(self._slope_per_s, rise / dt_s, dt_s, _SLOPE_MEMORY_S)
        self._expected_celsius += account.expected_celsius
        self._alert_s += dt_s * self.alert
        possible.celsius = from_celsius + self._rest.rise_celsius(
            second, account, from_celsius, rise, self.missing_share, self.steep(account)
        )
        gap = possible.celsius - second.celsius
        self.missing_share = gap / account.rise_celsius(possible.celsius)
        self._lacking_celsius = min(self._lacking_celsius, gap)

    def _time_fall(self, second: Second, account: HeatAccount) -> None:
        gentle = second.moved_celsius / 2.0 + self._airing_per_s(second, account) * second.dt_s
        steep = second.rise_celsius < min(account.expected_celsius, 0.0) - gentle
        new_low = self.possible is None or second.celsius < self._lowest_celsius
        if not self.steep(account):
            self._fell_from_celsius = second.celsius - second.rise_celsius
            if self.missing_share < self._share_regained:
                self.sudden_share = 0.0
            if not self.sudden_share:
                self._share_before = self.missing_share
        self._since_fall_s = 0.0 if steep and new_low else self._since_fall_s + second.dt_s

    def _airing_per_s(self, second: Second, account: HeatAccount) -> float:
        """People cool an idle oven on purpose, though not as fast as a probe slips."""
        share_per_s = min(t.AIRING_SHARE_PER_LAG / account.response.lag_s, t.AIRING_SHARE_PER_S)
        return share_per_s * account.rise_celsius(second.celsius) * self._rest.idle(account)

    def steep(self, account: HeatAccount) -> bool:
        return self._since_fall_s < account.memory_s

    def _racing(self, second: Second, account: HeatAccount) -> bool:
        return second.wants_heat and self.steep(account)

    def _note_low(self, second: Second, account: HeatAccount) -> None:
        self._lowest_celsius, self._expected_celsius = second.celsius, 0.0
        fall = self._trusted_celsius - second.celsius
        deep = fall > max(t.FALL_SHARE * account.rise_celsius(self._trusted_celsius), t.ASK_CELSIUS)
        lately = self._alert_s < t.SUDDEN_LAGS * account.memory_s or self.steep(account)
        if lately:
            self._note_sudden_fall(second, account)
        heated = second.power > max(account.holding_power / 2.0, 0.0)
        unexplained = heated or self.steep(account) or (lately and not self._rest.idle(account))
        if deep and unexplained and self.missing_share > t.DOUBT_SHARE:
            if lately and not self.doubting:  # the fall itself may have been learnt as a loss
                account.loss_per_s = min(account.loss_per_s, self._loss_before_per_s)
            most = 1.0 if self.steep(account) else t.OUT_SHARE  # no probe falls out slowly
            share = min(self.missing_share, most)
            # A second upset must not make the first one easier to forgive.
            first = not self.doubting or self._since_deeper_s < account.memory_s
            if share > self.fallen_share and (first or share > t.OUT_SHARE):
                self.fallen_share, self._since_deeper_s = share, 0.0

    def _note_sudden_fall(self, second: Second, account: HeatAccount) -> None:
        first = self._alert_s < t.SUDDEN_LAGS * account.memory_s
        from_celsius = self._trusted_celsius if first else self._fell_from_celsius
        share = (from_celsius - second.celsius) / account.rise_celsius(from_celsius)
        if share > max(self.sudden_share, t.FALL_SHARE):
            self.sudden_share = share
            self._share_regained = (self._share_before + self.missing_share) / 2.0

    def _note_rewarming(self, second: Second, account: HeatAccount) -> None:
        """A cold reading that outruns the heater is a probe put back, perhaps only part way."""
        gain, moved = t.LIGHTEST_OVEN_GAIN, second.moved_celsius
        outruns = second.rise_celsius > gain * max(account.expected_celsius, 0.0) + moved
        outruns |= (
            second.celsius - self._lowest_celsius > gain * max(self._expected_celsius, 0.0) + moved
        )
        if outruns and self.fallen_share > t.OUT_SHARE:
            self._lowest_celsius, self._expected_celsius = second.celsius, 0.0

    def _weigh_climb(self, second: Second, account: HeatAccount, possible: Body) -> None:
        if self._rest.elapsed_s > account.memory_s and account.response.fitted:
            self._climb = FreshClimb(self.missing_share, self._rest.standing_share)
        elif self._climb and (shown_share := self._climb.add(second, account)) is not None:
            self._climb = None
            _bound(possible, shown_share, second, account)

    def _loss(self, account: HeatAccount, possible: Body) -> float:
        """Err on the low side: real losses grow faster than the rise, and so fall faster too."""
        celsius = possible.celsius
        share = min((celsius + _ZERO_CELSIUS_K) / (self._trusted_celsius + _ZERO_CELSIUS_K), 1.0)
        least_per_s = t.LEAST_LOSS_POWER * account.response.rate_celsius_per_s
        return max(share * account.loss_celsius_per_s(celsius), least_per_s)

    def _cleared(self, second: Second, account: HeatAccount, possible: Body) -> bool:
        if possible.celsius < second.celsius:
            return True
        if not self.doubting:
            return False
        room_celsius = account.room_celsius
        cooled = possible.celsius < room_celsius + t.COLD_CELSIUS
        recovered = min(t.CLEARED_SHARE * self.fallen_share, t.MOST_CLEARED_SHARE)
        # A cold reading is a probe outside, or an oven that cooled unseen. Only the second climbs.
        shown = (self._lowest_celsius - room_celsius) / account.rise_celsius(self._trusted_celsius)
        # A slip and then a door can add up to as much, and hot walls would then fake that climb.
        lost_share = min(self.fallen_share, self.sudden_share if account.response.fitted else 1.0)
        was_cold = shown < 1.0 - t.OUT_SHARE and lost_share > t.OUT_SHARE
        climb = second.celsius - self._lowest_celsius
        answers = climb > max(t.ANSWER_SHARE * self._expected_celsius, t.ASK_CELSIUS)
        return cooled or self.missing_share < recovered or (was_cold and answers)

    def _hold_back(self, second: Second, account: HeatAccount, possible: Body) -> None:
        response = account.response
        self._highest_celsius = max(self._highest_celsius, second.celsius)
        from_celsius = max(self._trusted_celsius, self._highest_celsius)
        headroom = t.HEADROOM_SHARE * (second.max_celsius - from_celsius)
        if self.doubting:  # the less that the probe shows, the more rests on a fitted model
            least = min(headroom / 2.0, t.COLD_OWED_CELSIUS)  # for a sound probe to answer to
            headroom = max(headroom * (1.0 - self.missing_share) * response.fitted, least)
        upkeep_per_s = self._loss(account, possible) + possible.soak_celsius_per_s
        spare = from_celsius + headroom - possible.celsius - self._slope_per_s * response.lag_s
        ceiling = upkeep_per_s / response.rate_celsius_per_s
        ceiling += spare / (response.pace_celsius_per_s * response.lag_s)
        self.ceiling = min(max(ceiling, 0.0), 1.0)
        if self.doubting or self.ceiling < min(second.power + t.IDLE_POWER, 1.0):
            self.concern = Concern(
                "heat_missing",
                "The reading is lower than it should be. If the probe has slipped, the oven may be "
                f"at {possible.celsius:.0f} °C, so it gets only as much power as would then be "
                "safe, until the reading recovers. Is the door shut, and the probe in its place?",
                self.ceiling,
            )

    def _trust(self) -> None:
        self.possible, self.alert, self._highest_celsius = None, False, -math.inf
        self._climb, self.sudden_share, self._share_before = None, 0.0, 0.0
        self._lacking_celsius = self.fallen_share = self.missing_share = 0.0
        self._alert_s = self._slope_per_s = 0.0
        self._rest.begin_with(0.0)


def _bound(possible: Body, shown_share: float, second: Second, account: HeatAccount) -> None:
    """The oven is no hotter than a probe that shows this share of its rise would make it."""
    if shown_share > 0.0:
        rise = account.rise_celsius(second.celsius) / shown_share
        possible.celsius = min(possible.celsius, account.room_celsius + rise)
