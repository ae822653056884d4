"""Heat that nobody asked for: a stuck switch, or a fire, a hot load or only a poor model.

The guard tries the contactor. Only a stuck switch's rise stops each time that it opens, and starts
again each time that it closes with no power asked for. A rise that opening does not stop is put up
with, under a warning, until it heads for `max_temp`.
"""

import math
from dataclasses import dataclass

from ovend.safety import thresholds as t
from ovend.safety.fault import Concern, Fault
from ovend.safety.heat_account import HeatAccount
from ovend.safety.one_second_average import Second, follow
from ovend.safety.zigzag import Zigzag

_TRYING = (
    "The oven got hotter than its power explains. The heat is held off while the contactor is "
    "tried, to see whether the triac or SSR is stuck on."
)
_UNSTOPPED = (
    "The oven is hotter than its power explains, even with the heat cut off. If nothing in it is "
    "burning, the triac or SSR may be stuck on: stay near, and be ready to unplug it."
)
_STUCK = Fault(
    "heat_without_command",
    "The oven heats with no power asked for, whenever the contactor is closed. The triac, SSR or "
    "relay is stuck on, or wired the wrong way round. The contactor has cut it off: unplug the "
    "oven, and repair it.",
)
_BOILS_ON = Fault(
    "heat_without_command",
    "The oven rose to a boil with no power asked for, and goes on boiling with the contactor open. "
    "The triac or SSR may be stuck on: unplug it before it boils dry.",
)


@dataclass
class _Trial:
    """From an opening of the contactor, or a closing, until the reading turns."""

    closed: bool
    from_celsius: float
    extreme_celsius: float  # the highest while open, and the lowest while closed
    hold_s: float = 0.0  # how long the power is held at zero after closing
    again: bool = False  # no power has been asked for since the opening before this one
    fell: bool = False  # the opening before this closing counts, whatever the zigzag says
    elapsed_s: float = 0.0
    steepest_per_s: float = 0.0
    since_extreme_s: float = 0.0
    owed_fall_celsius: float = 0.0  # by the model, while it boils


class ExtraHeat:
    def __init__(self) -> None:
        self.concern: Concern | None = None
        self.ratio = 0.0
        self._trial: _Trial | None = None
        self._stops, self._missing = 0, False
        self._calm_s = self._extra_celsius = self._slope_per_s = 0.0
        self._expected_per_s: float | None = None
        self._peak_celsius = self._base_celsius = self._powered_celsius = 0.0
        self._rebound_celsius = self._level_celsius = self._owed_fall_celsius = 0.0
        self._unheated_celsius = math.inf  # the lowest peak since heat last arrived
        self._patience = 1.0  # it grows each time that the switch proves sound
        self._zigzag: Zigzag | None = None  # of the contactor, while no power is asked for

    @property
    def rising(self) -> bool:
        """Whether the oven may still be getting hotter with the contactor open."""
        return self._trial is not None and not self._trial.closed

    def check(self, second: Second, account: HeatAccount, fell_from_celsius: float) -> Fault | None:
        if self._expected_per_s is None:
            self._peak_celsius = self._base_celsius = self._powered_celsius = second.celsius
        if second.wants_heat or not second.running:
            self._powered_celsius = second.celsius
        was_missing, self._missing = self._missing, math.isfinite(fell_from_celsius)
        if self._missing and not was_missing:  # a door makes a zigzag of its own
            self._zigzag = None
        if self._zigzag and second.power > t.IDLE_POWER and not self.rising:
            self._acquit()  # with the contactor closed, the oven has cooled until it needs power
        elif self._zigzag:
            self._zigzag.add(second, float(not self.rising))
        fading_s = t.TRIAL_MEMORY_LAGS * account.memory_s
        self._rebound_celsius = max(
            follow(self._rebound_celsius, 0.0, second.dt_s, fading_s), fell_from_celsius
        )
        faded = follow(self._peak_celsius, second.celsius, second.dt_s, t.PEAK_MEMORY_S)
        self._peak_celsius = max(second.celsius, fell_from_celsius, faded)
        heated = second.wants_heat or account.element.arriving > t.IDLE_POWER
        self._unheated_celsius = min(
            self._peak_celsius, math.inf if heated else self._unheated_celsius
        )
        # In less time than the heater takes to move a slow oven, a slope is mostly noise.
        move_s = second.moved_celsius / account.response.rate_celsius_per_s
        slope_per_s = second.rise_celsius / second.dt_s
        quick_s = max(t.QUICK_LAGS * account.memory_s, move_s)
        self._slope_per_s = follow(self._slope_per_s, slope_per_s, second.dt_s, quick_s)
        self.ratio = self._weigh(second, account)
        fault, trial = None, self._trial
        if trial:
            trial.elapsed_s += second.dt_s
            noise_per_s = t.NOISES / 2.0 * second.noise_celsius / (quick_s + second.dt_s)
            trial.steepest_per_s = max(trial.steepest_per_s, self._slope_per_s - noise_per_s)
            trial.since_extreme_s += second.dt_s
            if trial.closed:
                self._watch_closed(second, account, trial)
            else:
                fault = self._watch_open(second, account, trial)
        elif self.ratio >= 1.0:
            self._open(second, account)
        else:
            self._calm_s += second.dt_s
            self._patience = follow(self._patience, 1.0, second.dt_s, t.PEAK_MEMORY_S + fading_s)
            if self._stops and self._calm_s > fading_s:
                self._acquit()
        self.concern = self._concern(account)
        return fault

    def _weigh(self, second: Second, account: HeatAccount) -> float:
        """Return the rise beyond the most that the power could bring, over what is put up with."""
        dt_s, response = second.dt_s, account.response
        if self._expected_per_s is None:  # before ovend started, the heater may have been full on
            self._expected_per_s = response.pace_celsius_per_s
        coasting_s = t.COASTING_LAGS[response.fitted] * response.lag_s
        lingering_per_s = follow(self._expected_per_s, 0.0, dt_s, coasting_s)
        self._expected_per_s = max(account.expected_celsius / dt_s, lingering_per_s)
        allowed_per_s = t.LIGHTEST_OVEN_GAIN * self._expected_per_s + t.ROOM_DRIFT_CELSIUS_PER_S
        allowed_per_s += t.MAINS_SHARE * response.pace_celsius_per_s * account.element.arriving
        if not account.settled and not self._stops:
            allowed_per_s += min(account.misfit_per_s, response.pace_celsius_per_s / 4.0)
        self._extra_celsius += second.rise_celsius - allowed_per_s * dt_s
        if self._extra_celsius <= 0.0:
            self._extra_celsius = 0.0
            self._base_celsius = self._base_celsius if self._trial else self._peak_celsius
        # Hot walls can lift the air back to where it was, and a law may take it to its target.
        target = second.target_celsius
        usual_celsius = max(self._base_celsius if target is None else target, self._rebound_celsius)
        extra_celsius = max(min(self._extra_celsius, second.celsius - usual_celsius), 0.0)
        least_celsius = second.moved_celsius
        if not self._stops:
            least_celsius += t.EXTRA_CELSIUS[response.fitted]
            least_celsius += t.EXTRA_SHARE * account.rise_celsius(second.celsius)
            least_celsius *= self._patience
        return max(
            extra_celsius / least_celsius, self._runaway(second), self._not_cooling(second, account)
        )

    def _not_cooling(self, second: Second, account: HeatAccount) -> float:
        """One welded relay of several can hold an oven above its target, and never raise it."""
        warm = second.celsius > account.room_celsius + t.LEAST_RISE_CELSIUS
        idle = second.running and not second.wants_heat and warm and not self._trial
        if not idle or second.celsius < self._level_celsius - second.moved_celsius:
            self._level_celsius, self._owed_fall_celsius = second.celsius, 0.0
        else:
            self._owed_fall_celsius = max(self._owed_fall_celsius - account.expected_celsius, 0.0)
        moves = t.RETRY_FALL_MOVES if self._stops else t.OWED_FALL_MOVES * self._patience
        return self._owed_fall_celsius / (moves * second.moved_celsius)

    def _runaway(self, second: Second) -> float:
        """Whatever the model allows, a new high with no power, far past the target, is tried."""
        target = second.target_celsius
        if target is None or second.power > t.IDLE_POWER or second.celsius < self._peak_celsius:
            return 0.0
        from_celsius = max(target, self._powered_celsius)
        way_celsius = max(second.max_celsius - from_celsius, t.ASK_CELSIUS)
        return (second.celsius - from_celsius) / (
            t.EARLY_WAY_SHARE * way_celsius + second.moved_celsius
        )

    def _watch_open(self, second: Second, account: HeatAccount, trial: _Trial) -> Fault | None:
        celsius, patience_s = second.celsius, t.TRIAL_LAGS * account.memory_s
        if celsius > trial.extreme_celsius + second.moved_celsius / 2.0:
            trial.extreme_celsius, trial.since_extreme_s = celsius, 0.0
            return self._judge_rise(second, account, trial)
        turned = celsius < trial.extreme_celsius - second.moved_celsius
        if not turned and trial.since_extreme_s < patience_s:
            return None
        # A boil hides the rest of a rise until the pot is dry, and then it is too late.
        boiled_up = second.boiling and celsius > trial.from_celsius + t.ASK_CELSIUS
        boiled_up &= celsius > trial.extreme_celsius - t.RETRY_FALL_MOVES * second.moved_celsius
        if boiled_up and not second.wants_heat:
            trial.owed_fall_celsius -= account.expected_celsius
            stays = trial.owed_fall_celsius > t.OWED_FALL_MOVES * second.moved_celsius
            return _BOILS_ON if stays else None
        rising_s = trial.elapsed_s - trial.since_extreme_s
        was_brisk = trial.steepest_per_s > t.CREEP_SHARE * account.pace_celsius_per_s
        stopped = second.running and rising_s < t.COASTING_PATIENCE * patience_s
        stopped &= turned or was_brisk or account.slope_per_s < 0.0  # else it only creeps on
        # A guessed model mistimes the zigzag, so it cannot explain away a fall that was seen.
        fell = celsius < trial.extreme_celsius - second.moved_celsius / 2.0
        fell &= not account.response.fitted
        if stopped and trial.again and self._zigzag:
            answer = self._zigzag.answer()
            if answer.ignored and not fell:
                self._acquit()
                return None
            # A fire's flare or a door can make it plain, but not as a heater would: the oven then
            # only cools, or it has moved too far.
            plain = answer.plain and answer.shown_share < t.LIGHTEST_OVEN_GAIN
            plain &= trial.steepest_per_s > 0.0
            if self._stops + 1 >= (t.TRIALS if plain else 2 * t.TRIALS):
                self._end(stops=0)
                return _STUCK
        # Staying open costs nothing while the oven is too hot, and the next try starts no hotter.
        if stopped and celsius > trial.from_celsius and trial.since_extreme_s < 2.0 * patience_s:
            return None
        self._end(stops=self._stops + 1 if stopped else 0)
        if stopped:
            hold_s = max(patience_s * (1.0 if account.response.fitted else 2.0), rising_s)
            self._trial = _Trial(True, celsius, celsius, hold_s * (self._stops > 1), fell=fell)
        return None

    def _judge_rise(self, second: Second, account: HeatAccount, trial: _Trial) -> Fault | None:
        response = account.response
        # Something hot or burning lifts the air at once, and then levels off. A heater keeps on.
        # The quick slope is too noisy to tell, and the last climb may have had another load.
        slope_per_s, creep_per_s = account.slope_per_s, t.CREEP_SHARE * response.pace_celsius_per_s
        steady = slope_per_s > max(t.STEADY_SHARE * trial.steepest_per_s, creep_per_s)
        strong = account.holding_power + slope_per_s / response.rate_celsius_per_s > t.STUCK_POWER
        fastest_per_s = t.FASTEST_GAIN * response.rate_celsius_per_s
        too_fast = response.fitted and trial.steepest_per_s > fastest_per_s
        # A fire looks steady at first, so a run is not ended until heat has had ample time to stop.
        shown_s = (1.0 + second.running * t.COASTING_LAGS[response.fitted]) * response.lag_s
        unstopped = strong and steady and not too_fast and trial.elapsed_s > shown_s
        # A creep ends one trial after another, so its way is not counted from the last alone.
        from_celsius = min(self._base_celsius, math.inf if unstopped else self._unheated_celsius)
        rise = second.celsius - from_celsius
        way = rise / max(second.max_celsius - from_celsius, t.MOVED_CELSIUS)
        if way < (t.EARLY_WAY_SHARE if unstopped else t.LATE_WAY_SHARE):
            return None
        return Fault(
            "heat_without_command",
            f"The oven gained {rise:.0f} °C with no power asked for, and opening the contactor did "
            "not stop it. The triac or SSR may be stuck on, or something is burning: unplug the "
            "oven now.",
        )

    def _watch_closed(self, second: Second, account: HeatAccount, trial: _Trial) -> None:
        trial.extreme_celsius = min(trial.extreme_celsius, second.celsius)
        if second.celsius > max(trial.extreme_celsius + second.moved_celsius, trial.from_celsius):
            self._open(second, account)
        elif trial.hold_s and trial.elapsed_s > trial.hold_s:
            if not (trial.fell or (self._zigzag and self._zigzag.answer().followed)):
                self._acquit()
            elif second.celsius > trial.extreme_celsius + second.moved_celsius / 2.0:
                self._open(second, account)
            else:
                self._end(self._stops)
        elif second.power > t.IDLE_POWER or trial.elapsed_s > max(
            trial.hold_s, t.SUDDEN_LAGS * account.memory_s
        ):
            self._end(self._stops)

    def _open(self, second: Second, account: HeatAccount) -> None:
        self._trial = _Trial(False, second.celsius, second.celsius, again=bool(self._zigzag))
        if self._stops and not self._zigzag:
            self._zigzag = Zigzag(account.response, account.loss_per_s, 1.0)

    def _acquit(self) -> None:
        self._patience = min(2.0 * self._patience, t.MOST_PATIENCE)
        self._end(stops=0)

    def _end(self, stops: int) -> None:
        self._trial, self._stops, self._calm_s, self._extra_celsius = None, stops, 0.0, 0.0
        self._zigzag = self._zigzag if stops else None

    def _concern(self, account: HeatAccount) -> Concern | None:
        trial = self._trial
        if trial is None or (trial.closed and trial.elapsed_s >= trial.hold_s):
            return None
        unstopped = not trial.closed and trial.elapsed_s > t.TRIAL_LAGS * account.memory_s
        return Concern("extra_heat", _UNSTOPPED if unstopped else _TRYING, 0.0, not trial.closed)
