"""A working day of a healthy oven. Any fault or refusal in it is a false alarm."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, replace

from rt_helper.sim.network.oven import NetworkOven
from rt_helper.sim.physics import SimulatedOven
from tests.bench.safety.setup import LOWEST_MAINS_RATIO, Setup
from tests.bench.safety.trial import FalseAlarmError, Trial

DAY_HOURS = 6.0

_DAY_S = DAY_HOURS * 3600.0
_GLOWING_CELSIUS = 500.0  # nothing goes in or comes out
_PEEK_ONLY_CELSIUS = 800.0


@dataclass(frozen=True)
class Day:
    setup: Setup
    hours: float  # tuning included
    warned_hours: float
    openings: int
    false_alarm: str | None


def live_a_day(setup: Setup, verbose: bool = False) -> Day:
    trial, alarm = Trial(setup, verbose), None
    user = _User(trial)
    try:
        trial.tune()
        user.work()
    except FalseAlarmError as error:
        alarm = f"at {trial.time_s:.0f} s, after {', '.join(user.deeds_done[-3:])}: {error}"
    return Day(setup, trial.time_s / 3600, trial.warned_s / 3600, trial.openings, alarm)


class _User:
    def __init__(self, trial: Trial) -> None:
        self.deeds_done = ["tune"]
        self._trial, self._setup, self._dice = trial, trial.setup, trial.dice
        self._pace_s = trial.setup.heat_up_s

    def work(self) -> None:
        trial, dice, job = self._trial, self._dice, self._setup.job
        if job or dice.random() < 0.7:  # else straight on, still warm
            trial.start_another_day()
        end_s = trial.time_s + _DAY_S
        if job and dice.random() < 0.6:
            self._do(self.run_job)
            end_s = max(end_s, trial.time_s + _DAY_S / 2)  # a firing may outlast the day
        while trial.time_s < end_s:
            self._do(self.new_target if trial.oven.mode == "off" else dice.choice(self._choices()))

    def _choices(self) -> list[Callable[[], None]]:
        celsius, job = self._trial.rig.chamber_celsius, self._setup.job
        deeds = [
            *[self.new_target, self.open_door] * 3,
            *[self.mains_changes] * 2,
            self.coast,
            self.ramp,
            self.manual_power,
            self.restart,
            self.switch_fan,
            self.other_heat,
            self.failing_reads,
        ]
        if celsius < _PEEK_ONLY_CELSIUS:
            deeds.append(self.air_out)
        if celsius < _GLOWING_CELSIUS:
            deeds += [self.put_in_load, self.put_in_load, self.take_out_load]
            if job and job[-1][0] < _DAY_S / 2:
                deeds.append(self.run_job)
        return deeds

    def _do(self, deed: Callable[[], None]) -> None:
        self.deeds_done.append(deed.__name__)
        self._trial.note(deed.__name__)
        deed()
        self._trial.run(self._dice.choice([0.3, 1.0, 2.0, 3.0]) * self._pace_s)

    def new_target(self) -> None:
        self._trial.send(f"SET {self._some_target()}", "ON")

    def run_job(self) -> None:
        trial = self._trial
        if isinstance(trial.rig, NetworkOven):
            trial.rig.water_kg = trial.rig.spec.water_kg  # topped up, so that it never boils dry
        trial.send("OFF", "RUN job")
        trial.run(self._setup.job[-1][0] + 5.0)
        trial.send("OFF")

    def open_door(self) -> None:
        peek = self._trial.rig.chamber_celsius > _PEEK_ONLY_CELSIUS
        self._hold_door(self._dice.uniform(10, 20 if peek else 120))

    def put_in_load(self) -> None:
        rig, dice = self._trial.rig, self._dice
        if isinstance(rig, NetworkOven):
            usual = rig.spec.load
            rig.put_in(replace(usual, j_per_k=usual.j_per_k * dice.uniform(0.3, 1.3)))
        elif isinstance(rig, SimulatedOven):
            j_per_k = rig.spec.chamber_j_per_k * dice.uniform(0.1, 1.0)
            rig.put_load(j_per_k, self._pace_s * dice.uniform(0.1, 1.0))
        self._hold_door(15)

    def take_out_load(self) -> None:
        self._trial.rig.put_load(0.0, 1.0)
        self._hold_door(15)

    def mains_changes(self) -> None:
        self._trial.rig.mains_ratio = self._dice.uniform(LOWEST_MAINS_RATIO, 1.06)
        self._trial.note(f"the mains are at {self._trial.rig.mains_ratio:.0%}")

    def coast(self) -> None:
        self._trial.send("OFF")

    def air_out(self) -> None:
        self._trial.send("OFF")
        self._hold_door(self._pace_s)

    def ramp(self) -> None:
        target, celsius = self._some_target(), self._trial.rig.probe_celsius
        per_minute = max(abs(target - celsius), 5.0) / (3.0 * self._pace_s) * 60.0
        self._trial.send("OFF", f"RAMP {target} {per_minute:.3f}")
        self._trial.run(3.0 * self._pace_s)
        self._trial.send("OFF", "ON")

    def manual_power(self) -> None:
        hot = self._trial.rig.probe_celsius > 0.8 * self._setup.spec.typical_celsius
        self._trial.send(f"POWER {self._dice.uniform(0, 20 if hot else 50):.0f}")
        self._trial.run(min(0.3 * self._pace_s, 600))
        self._trial.send("ON")

    def restart(self) -> None:
        self._trial.restart()
        self._trial.run(5)
        self._trial.send("ON")

    def switch_fan(self) -> None:
        self._trial.send("FAN OFF" if self._trial.oven.fan_on else "FAN ON")

    def other_heat(self) -> None:
        trial, seconds = self._trial, self._dice.uniform(120, 720)
        watts = self._setup.spec.watts * self._dice.uniform(0.15, 0.45)
        for _ in range(6):
            if self._stays_clear_of_max_temp(watts, seconds):
                trial.note(f"{watts:.0f} W for {seconds:.0f} s")
                trial.rig.other_heat_w = watts
                trial.run(seconds)
                trial.rig.other_heat_w = 0.0
                return
            watts *= 0.6

    def failing_reads(self) -> None:
        trial, seconds = self._trial, self._dice.uniform(60, 900)
        trial.rig.failing_reads = self._dice.uniform(0.05, 0.15)
        trial.note(f"{trial.rig.failing_reads:.0%} for {seconds:.0f} s")
        trial.run(seconds)
        trial.rig.failing_reads = 0.0

    def _stays_clear_of_max_temp(self, other_heat_w: float, seconds: float) -> bool:
        """Try it on a copy under a plain thermostat, which overshoots more than any law."""
        twin = copy.deepcopy(self._trial.rig)
        twin.other_heat_w, twin.contactor_closed = other_heat_w, True
        twin.fan_on = False  # the guard may be keeping it on for only a moment more
        target = self._trial.oven.record().setpoint or 0.0
        halfway = (max(target, twin.chamber_celsius) + self._trial.config.limits.max_temp) / 2
        for _ in range(round(seconds)):
            twin.advance(float(twin.probe_celsius < target), 1.0)
            if twin.chamber_celsius > halfway:
                return False
        return True

    def _some_target(self) -> float:
        return round(self._setup.top_celsius * self._dice.uniform(0.55, 1.0) - 0.05, 1)

    def _hold_door(self, seconds: float) -> None:
        self._trial.note(f"the door is open for {seconds:.0f} s")
        self._trial.rig.door_open = True
        self._trial.run(seconds)
        self._trial.rig.door_open = False
