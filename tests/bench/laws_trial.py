"""One law on one simulated rig: a cold start, a hold, an open door and a profile."""

import json
import math
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ovend.analysis.simulation import Simulation
from ovend.config.loader import Config, load_config
from ovend.control.law import Floats
from ovend.errors import TuningError
from ovend.oven import Oven
from rt_helper.helper import SAMPLE_PERIOD_S
from rt_helper.sim.catalog import Spec, make_oven
from tests.support.rig_settings import rig_settings

BAND_CELSIUS = 1.0
_LIMIT_OVERSHOOT_CELSIUS = 0.5
_DOOR_S = 30.0
_LEAST_SETTLING_S = 600.0


@dataclass(frozen=True)
class Scores:
    start_celsius: Floats  # the probe at each step from cold, without its noise
    settle_s: float  # infinite if it never stays in the band
    overshoot_celsius: float
    hold_rms_celsius: float
    power_deviation: float
    door_overshoot_celsius: float
    profile_rms_celsius: float
    step_costs_s: Floats  # of CPU time
    fault: str | None


class _TimedOven(Oven):
    def __init__(self, config: Config, state: dict[str, Any] | None) -> None:
        super().__init__(config, state)
        self.step_costs_s: list[float] = []

    def step(self, now_s, celsius, *, extras):
        step, began_s = super().step, time.thread_time()
        power = step(now_s, celsius, extras=extras)
        self.step_costs_s.append(time.thread_time() - began_s)
        return power


class _Loop(Simulation):
    def __init__(self, spec: Spec, config: Config, state: dict[str, Any] | None, seed: int):
        super().__init__(_TimedOven(config, state), make_oven(spec, seed))
        self.run(3.0)

    def run(self, seconds: float) -> tuple[Floats, Floats]:
        """Return the true temperature and the power at each step."""
        rig, steps = self.rig, round(seconds / SAMPLE_PERIOD_S)
        celsius, powers = np.empty(steps), np.empty(steps)
        for index in range(steps):
            self.tick()
            celsius[index], powers[index] = rig.probe_celsius, self.power
        return celsius, powers


class Contest:
    """A rig, tuned once by TUNE, on which each law is then scored. Raises TuningError."""

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.fastest_celsius = fastest_start(spec, spec.typical_celsius)
        self.limit_s = len(self.fastest_celsius) * SAMPLE_PERIOD_S
        # Two ramps with a soak after each, at about half the pace that the rig can manage.
        shape = [(0, 0), (0.2, 0), (1.4, 0.6), (2.2, 0.6), (3.4, 1), (4.2, 1)]
        rise = spec.typical_celsius - spec.room_celsius
        self._profile = [(t * self.limit_s, spec.room_celsius + y * rise) for t, y in shape]

        loop = _Loop(spec.emptied(), self._config("mpc"), None, seed=1)
        loop.oven.command(f"TUNE {spec.tune_celsius}")
        while loop.oven.mode == "tuning":
            loop.run(1.0)
        status = loop.oven.status()
        if status["model"] is None:
            raise TuningError(status["fault_message"] or status["last_run"]["reason"])
        self.tune_s, self.rmse_celsius = loop.rig.time_s, status["model"]["rmse"]
        self._state = loop.oven.state()

    def score(self, law: str) -> Scores:
        config, target = self._config(law), self.spec.typical_celsius
        loop = _Loop(self.spec, config, self._state, seed=2)
        loop.oven.command(f"SET {target}")
        loop.oven.command("ON")
        settling_s = max(3.0 * self.limit_s, _LEAST_SETTLING_S)
        start, powers = loop.run(self.limit_s + settling_s)
        held = slice(-len(start) // 4, None)
        last_outside = np.flatnonzero(np.abs(start - target) > BAND_CELSIUS)[-1]
        loop.rig.door_open = True
        loop.run(_DOOR_S)
        loop.rig.door_open = False
        recovery, _ = loop.run(settling_s / 2.0)

        following = _Loop(self.spec, config, self._state, seed=3)
        following.oven.command("RUN trial")
        times_s, targets = np.array(self._profile).T
        followed, _ = following.run(times_s[-1] - 1.0)
        wanted = np.interp(np.arange(1, len(followed) + 1) * SAMPLE_PERIOD_S, times_s, targets)
        return Scores(
            start,
            (last_outside + 2) * SAMPLE_PERIOD_S if last_outside < 0.9 * len(start) else math.inf,
            max(start.max() - target, 0.0),
            _rms(start[held] - target),
            float(powers[held].std()),
            max(recovery.max() - target, 0.0),
            _rms(followed - wanted),
            np.array(loop.oven.step_costs_s + following.oven.step_costs_s),
            loop.oven.status()["fault_message"] or following.oven.status()["fault_message"],
        )

    def _config(self, law: str) -> Config:
        settings = {**rig_settings(self.spec), "control": {"law": law}, "profiles_dir": "."}
        profile = {"type": "profile", "name": "trial", "temp_units": "c", "data": self._profile}
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "trial.json").write_text(json.dumps(profile))
            Path(folder, "ovend.conf").write_text(json.dumps(settings))
            return load_config(Path(folder, "ovend.conf"))


def fastest_start(spec: Spec, target_celsius: float) -> Floats:
    """Return the probe's path into the band, with full power cut as late as it can be."""

    def attempt(heated_steps: int) -> Floats:
        rig, path = make_oven(spec), [spec.room_celsius]
        quiet_steps = heated_steps + (spec.delay_s + spec.probe_lag_s) / SAMPLE_PERIOD_S
        while path[-1] < too_hot and (len(path) < quiet_steps + 2 or path[-1] > path[-2]):
            rig.advance(1.0 if len(path) <= heated_steps else 0.0, SAMPLE_PERIOD_S)
            path.append(rig.probe_celsius)
        return np.array(path[1:])

    too_hot = target_celsius + _LIMIT_OVERSHOOT_CELSIUS
    short, long = 0, len(attempt(round(86400 / SAMPLE_PERIOD_S)))
    while long - short > 1:
        middle = (short + long) // 2
        short, long = (middle, long) if attempt(middle).max() < too_hot else (short, middle)
    path = attempt(long)
    return path[: np.argmax(path >= target_celsius - BAND_CELSIUS) + 1]


def _rms(errors: Floats) -> float:
    return math.sqrt(np.mean(errors**2))
