"""Heat that goes on being given to a reading that does not rise.

The backstop sets the most that may go unanswered, and a model may only lower it. A cold oven has no
excuse, once that heat has had time to show. A warm one is given the power test, and only that can
condemn it.
"""

from dataclasses import dataclass

from ovend.config.sections.limits import Safety
from ovend.safety import thresholds as t
from ovend.safety.backstop import Backstop
from ovend.safety.fault import Concern, Fault
from ovend.safety.heat_account import HeatAccount
from ovend.safety.one_second_average import Second, follow, near_boiling
from ovend.safety.progress import Progress, boil_advice
from ovend.safety.zigzag import Answer
from ovend.units import format_duration

_BEHIND_MEMORY_S = 30.0
_WAITING = Concern(
    "no_answer",
    "The heater has not raised the reading yet. The power is cut, to give the heat time to show. "
    "Check the element, and that the probe is in the oven.",
    0.0,
)


@dataclass
class _Silence:
    """What has happened since the reading last rose."""

    from_celsius: float
    heating_s: float = 0.0
    owed_celsius: float = 0.0  # by the model
    explained: bool = False  # by a fall too steep for a dead heater
    changed: bool = False
    was_warm: bool = False


class NoAnswer:
    def __init__(self, unanswered_s: float = 0.0) -> None:
        self.ratio = 0.0
        self.concern: Concern | None = None
        self.backstop = Backstop(unanswered_s)
        self._progress, self._silence = Progress(), _Silence(0.0)
        self._behind_celsius = self._since_test_s = 0.0
        self._answered_power = 0.0  # this much has been seen to do no more than hold the oven
        self._unclear_tests = 0
        self._rose_in_test = False

    @property
    def test_due(self) -> bool:
        return self.ratio >= 1.0 and not self.concern

    @property
    def unclear(self) -> bool:
        """Whether the last power test decided nothing."""
        return self._unclear_tests > 0

    def check(
        self, second: Second, cold: bool, account: HeatAccount | None, settings: Safety
    ) -> Fault | None:
        most_s = _most_unanswered_s(account, settings)
        testing, self._since_test_s = not self._since_test_s, self._since_test_s + second.dt_s
        rose = self._progress.made(second)
        self._rose_in_test = testing and (rose or self._rose_in_test)
        if rose or second.boiling:
            if not account or self._since_test_s > t.COASTING_PATIENCE * account.response.lag_s:
                self._unclear_tests = 0  # the power raised it, and not a test's cut
            self.backstop.rose(most_s)
            self._silence = _Silence(second.celsius)
        self.backstop.add(second, self._behind_celsius > t.BEHIND_CELSIUS)
        by_model = self._weigh(second, cold, account)
        self.ratio = max(by_model, self.backstop.unanswered_s / most_s)
        # A door can bring a warm oven's air down to the room's, and a guess may be too keen.
        proven = account is None or by_model < 1.0 or _known(account, second)
        self.concern = None
        if self.ratio >= 1.0 and second.wants_heat and proven and not self._silence.was_warm:
            # A guess that the oven is slow earns it more time, though no more heat.
            guessed_slow = account and not account.response.fitted and by_model < 1.0
            if not guessed_slow or self._silence.heating_s >= settings.first_response_s:
                return self._fault(second, account)
            self.concern = _WAITING
        return None

    def note_test(self) -> None:
        """Call in each second of a power test."""
        self._since_test_s = 0.0

    def hear(
        self,
        answer: Answer,
        power: float,
        second: Second,
        account: HeatAccount | None,
        held_back: bool = False,
    ) -> Fault | None:
        """Take the result of a power test, which began at this power.

        A doubt that has `held_back` the heat weakens the test, and is safe while it is repeated.
        """
        if held_back:
            self._unclear_tests = 0
        if answer.faint and not self.unclear:
            self._unclear_tests = 1  # so that the next test is longer, and no less due
            return None
        answered = answer.followed
        self._unclear_tests = 0 if answered else self._unclear_tests + (not answer.void)
        ignored = answer.ignored and not self._rose_in_test  # a steady climb has no zigzag either
        if ignored or self._unclear_tests >= t.MOST_UNCLEAR_TESTS:
            return self._fault(second, account)
        if answered:
            self._answered_power, self._silence = power, _Silence(second.celsius)
        self.backstop.answered(power if answered else self.backstop.held_power)
        self._silence.owed_celsius = self.ratio = 0.0
        return None

    def _weigh(self, second: Second, cold: bool, account: HeatAccount | None) -> float:
        """Return the rise that the model says is owed, over the most that may be."""
        dt_s, target, silence = second.dt_s, second.target_celsius, self._silence
        error_celsius = t.SHORT_CELSIUS if target is None else target - second.celsius
        error_celsius = min(max(error_celsius, -t.SHORT_CELSIUS), t.SHORT_CELSIUS)
        self._behind_celsius = follow(self._behind_celsius, error_celsius, dt_s, _BEHIND_MEMORY_S)
        behind = second.short or self._behind_celsius > t.BEHIND_CELSIUS
        if second.wants_heat and not behind:
            silence = self._silence = _Silence(second.celsius)
            self._unclear_tests = 0
        if not silence.heating_s:
            silence.from_celsius = second.celsius
        silence.heating_s += dt_s * (second.wants_heat and behind)
        silence.changed |= not second.unchanged
        silence.was_warm |= not cold and second.wants_heat
        if account is None:
            return 0.0
        rate, holding_power = account.response.rate_celsius_per_s, account.holding_power
        self._answered_power = follow(self._answered_power, 0.0, dt_s, t.RELUCTANT_S) * behind
        tolerance_per_s = (
            account.tolerance_per_s + max(self._answered_power - holding_power, 0) * rate
        )
        owed = account.expected_celsius - tolerance_per_s * dt_s
        silence.owed_celsius = max(silence.owed_celsius + owed * behind * second.running, 0.0)
        fall_per_s = -account.slope_per_s - second.moved_celsius / account.memory_s
        silence.explained |= fall_per_s > (holding_power + t.GENTLE_POWER) * rate
        too_soon = silence.heating_s < t.TRIAL_LAGS * account.response.lag_s
        if not cold and (silence.explained or too_soon):
            return 0.0
        most_celsius = t.COLD_OWED_CELSIUS if cold else t.ASK_CELSIUS
        patience = 1.0 if _known(account, second) else t.GUESSED_PATIENCE
        return silence.owed_celsius / most_celsius / patience

    def _fault(self, second: Second, account: HeatAccount | None) -> Fault:
        silence, self._silence = self._silence, _Silence(second.celsius)
        fall = silence.from_celsius - second.celsius
        seen = f"In {format_duration(silence.heating_s)} of heating, the reading"
        self.backstop.answered(0.0)
        self._unclear_tests, self.ratio = 0, 0.0
        if not silence.was_warm and fall > 2.0 * second.moved_celsius:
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


def _most_unanswered_s(account: HeatAccount | None, settings: Safety) -> float:
    most_s = t.BACKSTOP_SHARE * settings.first_response_s
    if account is None or not account.response.fitted:
        return most_s
    response = account.response  # an oven that is known to be slow needs no setting
    return max(most_s, response.lag_s + t.COLD_OWED_CELSIUS / response.pace_celsius_per_s)
