"""The monitors that weigh heat, and what they share: the room, the model and the account."""

import math

from ovend.config.settings import Settings
from ovend.safety import thresholds as t
from ovend.safety.extra_heat import ExtraHeat
from ovend.safety.fault import Concern, Fault
from ovend.safety.frozen import Frozen
from ovend.safety.heat_account import HeatAccount
from ovend.safety.lasting_doubt import LastingDoubt
from ovend.safety.missing_heat import MissingHeat
from ovend.safety.no_answer import NoAnswer
from ovend.safety.one_second_average import Second, follow
from ovend.safety.power_test import PowerTest
from ovend.safety.progress import Progress, Stall
from ovend.safety.response import FirstResponse, Response
from ovend.safety.suspicion import Stillness, Suspicion

_USUAL_ROOM_CELSIUS = 22.0
_SAME_CELSIUS = 1e-3
_QUICK_OVEN = Response(1.0, 5.0, 15.0, 5.0)
_TESTING = (
    "The heater has not raised the reading as it should. The power is cut twice, for a while, to "
    "see whether that shows. Check the door, the element and the probe."
)


class Monitors:
    def __init__(self, saved: Suspicion) -> None:
        self.missing, self.extra = MissingHeat(), ExtraHeat()
        self.frozen, self.no_answer = Frozen(), NoAnswer()
        self.account: HeatAccount | None = None
        self._blind_account: HeatAccount | None = None
        self._response, self._saved_doubt = saved.response, saved.doubt
        self._stillness = saved.stillness
        self._since_rise_s = 0.0
        self._test: PowerTest | None = None
        self._testing: Concern | None = None
        self._first_response = FirstResponse(
            saved.response if saved.response and saved.response.rough else None
        )
        self._progress, self._stall = Progress(), Stall()
        self._lasting = LastingDoubt(excused=saved.doubt is not None)
        self._room_celsius, self._begun = _USUAL_ROOM_CELSIUS, False

    @property
    def concerns(self) -> list[Concern | None]:
        unanswered = self._testing or self.no_answer.concern
        return [self.extra.concern, self.frozen.concern, unanswered, self.missing.concern]

    @property
    def ratio(self) -> float:
        missing = self.missing.missing_share / t.DOUBT_SHARE if self.missing.alert else 0.0
        return max(missing, self.extra.ratio, self.frozen.ratio, self.no_answer.ratio)

    @property
    def may_be_rising(self) -> bool:
        """Also just after a start, when that cannot be seen yet."""
        return self.extra.rising or self._since_rise_s < t.RISING_S

    def to_save(self) -> Suspicion:
        account, still, doubt = self.account, self._stillness, self._saved_doubt
        if account:
            doubt = self.missing.to_save(account.body.celsius, account)
        return Suspicion(self._response, doubt, still if still and still.heat_s else None)

    def check(self, second: Second, offered: Response | None, settings: Settings) -> list[Fault]:
        missing = self.missing
        if not (second.running or missing.alert) and second.celsius < t.WARMEST_ROOM_CELSIUS:
            # An oven that is still cooling is not the room, so a warmer room is believed slowly.
            slow = follow(self._room_celsius, second.celsius, second.dt_s, t.REST_S)
            self._room_celsius = min(second.celsius, slow) if self._begun else second.celsius
        self._count_stillness(second)
        self._begun = True
        rose = self._progress.made(second)
        self._since_rise_s = 0.0 if rose else self._since_rise_s + second.dt_s
        self._choose_response(second, offered)
        account = self._keep_account(second, self._response) if self._response else None
        # With no model, nothing limits the heat of a power test, so a hot room must not earn one.
        cold_celsius = t.COLD_CELSIUS if account else t.LEAST_RISE_CELSIUS
        # A door can bring the reading down to the room's, but that does not make the oven cold.
        cold = max(second.celsius, missing.fell_from_celsius) < self._room_celsius + cold_celsius
        found = [self.no_answer.check(second, cold, account, settings.safety)]
        if account:
            found += [missing.check(second, account), self.frozen.check(second, account)]
            if offered or not self._first_response.coasting:
                found.append(self.extra.check(second, account, missing.fell_from_celsius))
            found.append(
                self._lasting.check(second, account, missing, settings.safety.door_grace_s)
            )
            if missing.doubting:
                account.fade(second.dt_s)
            elif self.extra.concern:
                account.note_other_heat()
            else:
                account.learn(second, missing.alert)
        else:
            found.append(self.extra.check(second, self._keep_blind_account(second), -math.inf))
        found.append(self._test_power(second, account, settings.safety.first_response_s))
        limits = settings.limits
        rationed_s = limits.average_window_s * (limits.max_average_power < limits.max_power)
        found.append(self._stall.check(second, t.UNREACHABLE_S + rationed_s, missing.alert))
        faults = [fault for fault in found if fault]
        if faults:
            missing.condemn()
        return faults

    def _test_power(
        self, second: Second, account: HeatAccount | None, first_response_s: float
    ) -> Fault | None:
        test, fault = self._test, None
        if not second.wants_heat:
            self._test = None
        elif test and (answer := test.add(second)):
            self._test, held_back = None, self.missing.doubting and self.missing.ceiling < 1.0
            fault = self.no_answer.hear(answer, test.power, second, account, held_back)
            if account and not answer.void:
                self._lasting.hear(answer, second, account)
                self.missing.hear(answer, second, account)
        elif not test and (self.no_answer.test_due or self._lasting.test_due):
            response = account.response if account else Response.slowest(first_response_s)
            loss_per_s = account.loss_per_s if account else 0.0
            power = max(self.no_answer.backstop.mean_power, second.power / 2.0)
            element, unclear = account.element if account else None, self.no_answer.unclear
            self._test = PowerTest(response, loss_per_s, power, second, element, unclear)
        self._testing = None
        if self._test:
            self._testing = Concern("no_answer", _TESTING, self._test.ceiling)
            self.no_answer.note_test()
            if account:
                self._lasting.note_test(account)
        return fault

    def _choose_response(self, second: Second, offered: Response | None) -> None:
        """A new model could blind the guard, so it waits until the probe is seen to be alive.

        One that was only typed in waits until the oven is cold, unless it can only sharpen a guess.
        """
        alive = self._since_rise_s == 0.0 and second.wants_heat
        cold = not second.running and second.celsius < t.WARMEST_ROOM_CELSIUS
        if offered is None:
            self._first_response.add(second)
            offered = self._first_response.response or self._response
        old = self._response
        if self.missing.alert or self._saved_doubt or offered is None or offered is old:
            return
        sound = offered.fitted or (old and not old.fitted and offered.sharper_than(old))
        if old is None or old.rough or cold or (alive and sound) or offered.same_model_as(old):
            self._response = offered

    def _count_stillness(self, second: Second) -> None:
        """Restarts must not let a frozen reading be given its first heat again and again."""
        still = self._stillness
        if not self._begun and still and abs(still.celsius - second.celsius) < _SAME_CELSIUS:
            rate = self._response.rate_celsius_per_s if self._response else 0.0
            self.frozen, self.no_answer = Frozen(still.heat_s * rate), NoAnswer(still.heat_s)
        elif not self._begun:
            still = Stillness(second.celsius, 0.0)
        if still and second.unchanged:
            self._stillness = Stillness(still.celsius, still.heat_s + second.power * second.dt_s)
        else:
            self._stillness = None

    def _keep_account(self, second: Second, response: Response) -> HeatAccount:
        if self.account is None:
            self.account = HeatAccount(response, second.celsius, self._room_celsius)
            if self._saved_doubt:
                self.missing.restore(self._saved_doubt, second.celsius, self.account)
                self._room_celsius, self._saved_doubt = self._saved_doubt.room_celsius, None
        self.account.room_celsius = self._room_celsius
        self.account.use(response)
        self.account.add(second)
        return self.account

    def _keep_blind_account(self, second: Second) -> HeatAccount:
        """Until a heater has shown itself, any rise with no power is weighed as a quick oven's."""
        if self._blind_account is None:
            self._blind_account = HeatAccount(_QUICK_OVEN, second.celsius, self._room_celsius)
        self._blind_account.add(second)
        return self._blind_account
