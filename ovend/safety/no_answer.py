"""Heat that goes on being given to a reading that does not rise.

The backstop sets the most that may go unanswered, and a model may only lower it. A cold oven has no
excuse. A warm one is asked: the power is cut, and a working heater and probe
answer by falling faster, or by rising once the power is back.
"""

from dataclasses import dataclass

from ovend.config.limits import Safety
from ovend.safety import thresholds as t
from ovend.safety.backstop import Backstop
from ovend.safety.fault import Concern, Fault
from ovend.safety.heat_account import HeatAccount
from ovend.safety.one_second_average import Second, follow, near_boiling
from ovend.safety.progress import Progress, boil_advice
from ovend.units import format_duration

_SLOPE_MEMORY_S = 30.0


@dataclass
class _Question:
    power: float  # before the cut
    from_celsius: float
    trend_per_s: float
    waited_s: float = 0.0
    withheld_s: float = 0.0  # of full power


@dataclass
class _Silence:
    """What has happened since the reading last rose."""

    from_celsius: float
    heating_s: float = 0.0
    owed_celsius: float = 0.0  # by the model
    explained: bool = False  # by a fall too steep for a dead heater
    changed: bool = False
    asked: bool = False
    asked_s: float = 0.0  # of the heating, when the power came back
    was_warm: bool = False


class NoAnswer:
    def __init__(self, unanswered_s: float = 0.0) -> None:
        self.concern: Concern | None = None
        self.ratio = 0.0
        self._backstop, self._progress = Backstop(unanswered_s), Progress()
        self._silence: _Silence | None = None
        self._question: _Question | None = None
        self._slope_per_s = self._behind_celsius = 0.0
        self._answered_power = 0.0  # this much has been seen to do no more than hold the oven
        self._asks, self._since_cut_s = 0, 0.0

    def check(
        self, second: Second, cold: bool, account: HeatAccount | None, settings: Safety
    ) -> Fault | None:
        dt_s, most_s = second.dt_s, _most_unanswered_s(account, settings)
        self._slope_per_s = follow(
            self._slope_per_s, second.rise_celsius / dt_s, dt_s, _SLOPE_MEMORY_S
        )
        lag_s = account.response.lag_s if account else 0.0
        self._since_cut_s = 0.0 if self._question else self._since_cut_s + dt_s
        if self._progress.made(second) or second.boiling:
            if self._since_cut_s > t.COASTING_PATIENCE * lag_s:  # the power raised it, not the cut
                self._asks = 0
            self._backstop.rose(most_s)
            self._silence = self._question = self.concern = None
        if second.wants_heat and not second.short:
            self._asks = 0
        self._backstop.add(second)
        silence = self._silence = self._silence or _Silence(second.celsius)
        by_model = self._weigh(second, cold, account, silence)
        self.ratio = max(by_model, self._backstop.unanswered_s / most_s)
        waited = silence.heating_s > settings.door_grace_s / 2.0
        if self._question:
            unanswered = self._listen(second, account, silence, self._question, most_s)
            return self._fault(second, account, silence) if unanswered and waited else None
        if self.ratio < 1.0 or not second.wants_heat:
            return None
        proven = account is None or by_model < 1.0 or _known(account, second)
        cold &= waited or not silence.was_warm  # a door can bring the air down to the room's
        shown = silence.heating_s > silence.asked_s + t.TRIAL_LAGS * lag_s
        if (cold and proven) or (silence.asked and waited and shown) or self._asks >= t.MOST_ASKS:
            return self._fault(second, account, silence)
        if not silence.asked:
            self._ask(second)
        return None

    def _weigh(
        self, second: Second, cold: bool, account: HeatAccount | None, silence: _Silence
    ) -> float:
        """Return the rise that the model says is owed, over the most that may be."""
        dt_s, target = second.dt_s, second.target_celsius
        silence.changed |= not second.unchanged
        silence.was_warm |= not cold and second.wants_heat
        error_celsius = (
            t.SHORT_CELSIUS if target is None else min(target - second.celsius, t.SHORT_CELSIUS)
        )
        self._behind_celsius = follow(
            self._behind_celsius, max(error_celsius, -t.SHORT_CELSIUS), dt_s, _SLOPE_MEMORY_S
        )
        behind = second.short or self._behind_celsius > t.BEHIND_CELSIUS
        if second.wants_heat and behind:
            silence.heating_s += dt_s
        elif second.wants_heat:
            self._silence = _Silence(second.celsius)
        elif not silence.heating_s:
            silence.from_celsius = second.celsius
        if account is None:
            return 0.0
        self._answered_power = follow(self._answered_power, 0.0, dt_s, t.RELUCTANT_S) * behind
        excess_power = max(self._answered_power - account.holding_power, 0.0)
        tolerance_per_s = (
            account.tolerance_per_s + excess_power * account.response.rate_celsius_per_s
        )
        owed = account.expected_celsius - tolerance_per_s * dt_s
        silence.owed_celsius = max(silence.owed_celsius + owed * behind * second.running, 0.0)
        gentle_per_s = (
            account.holding_power + t.GENTLE_POWER
        ) * account.response.rate_celsius_per_s
        if -account.slope_per_s > gentle_per_s:
            silence.explained, silence.asked = True, False
        if not cold and (
            silence.explained or silence.heating_s < t.TRIAL_LAGS * account.response.lag_s
        ):
            return 0.0
        most_celsius = t.COLD_OWED_CELSIUS if cold else t.ASK_CELSIUS
        return silence.owed_celsius / most_celsius / _patience(account, second)

    def _ask(self, second: Second) -> None:
        self._asks += 1
        power = max(self._backstop.mean_power, second.power / 2.0)
        self._question = _Question(power, self._progress.celsius, min(self._slope_per_s, 0.0))
        self.concern = Concern(
            "no_answer",
            "The heater has been on for long enough to raise the reading, and it has not risen. "
            "The power is cut for a while, to see whether that shows. Check the element and the "
            "probe." + boil_advice(second),
            0.0,
        )

    def _listen(
        self,
        second: Second,
        account: HeatAccount | None,
        silence: _Silence,
        question: _Question,
        most_s: float,
    ) -> bool:
        """Return whether the cut is over, and the reading took no notice of it."""
        question.waited_s += second.dt_s
        question.withheld_s += (question.power - second.power) * second.dt_s
        fall = question.from_celsius - self._progress.celsius
        if account and question.waited_s < account.response.lag_s / 2.0:
            # The cut cannot be showing yet, so this fall would have come anyway.
            early_per_s = -fall / max(question.waited_s, account.response.lag_s / 4.0)
            question.trend_per_s = min(question.trend_per_s, early_per_s)
            return False
        if account:
            withheld_celsius = question.withheld_s * account.response.pace_celsius_per_s
            owed_celsius = t.WITHHELD_CELSIUS * _patience(account, second)
            long_enough = question.waited_s > t.TRIAL_LAGS * account.response.lag_s
            over = long_enough and withheld_celsius > owed_celsius
        else:
            over = question.withheld_s > most_s
        if fall > second.moved_celsius - 2.0 * question.trend_per_s * question.waited_s:
            self._backstop.answered(question.power)
            self._answered_power = question.power
            self._silence = self._question = self.concern = None
            self._asks = 0
        elif over:
            self._backstop.answered(self._backstop.held_power)
            silence.asked, silence.asked_s, silence.owed_celsius = True, silence.heating_s, 0.0
            self._question = self.concern = None
            return -second.moved_celsius / 2.0 < fall < second.moved_celsius
        return False

    def _fault(self, second: Second, account: HeatAccount | None, silence: _Silence) -> Fault:
        was_cold = silence.from_celsius < t.WARMEST_ROOM_CELSIUS
        fall, from_cold = silence.from_celsius - second.celsius, not self._asks
        seen = f"In {format_duration(silence.heating_s)} of heating, the reading"
        self._backstop.answered(0.0)
        self._silence = self._question = self.concern = None
        self._asks = 0
        if from_cold and was_cold and fall > 2.0 * second.moved_celsius:
            return Fault(
                "probe_reversed",
                f"{seen} fell by {fall:.0f} °C. Check whether the thermocouple's two wires are "
                "swapped.",
            )
        if account and not silence.changed and not near_boiling(second.celsius):
            return Fault(
                "probe_frozen",
                f"{seen} did not change at all. Check the converter, its wires, and the heater.",
            )
        advice = (
            "If this oven is far slower than its model, enter its rate with PLANT, then TUNE."
            if account
            else "For a very slow oven, raise safety.first_response."
        )
        return Fault(
            "no_heat",
            f"{seen} did not rise. Check the fuse, the element, that the probe is in the oven, "
            f"and that the relay is not wired the wrong way round. {advice}" + boil_advice(second),
        )


def _known(account: HeatAccount, second: Second) -> bool:
    """Tuning may be needed because the model is wrong, so it then counts only as a guess."""
    return account.response.fitted and not second.tuning


def _patience(account: HeatAccount, second: Second) -> float:
    return 1.0 if _known(account, second) else t.GUESSED_PATIENCE


def _most_unanswered_s(account: HeatAccount | None, settings: Safety) -> float:
    most_s = t.BACKSTOP_SHARE * settings.first_response_s
    if account is None or not account.response.fitted:
        return most_s
    response = account.response  # an oven that is known to be slow needs no setting
    return max(most_s, response.lag_s + t.COLD_OWED_CELSIUS / response.pace_celsius_per_s)
