"""An `Oven` wired to a simulated one, and a tally of what its guard did."""

import json
import random
from dataclasses import replace

from ovend.analysis.simulation import Simulation
from ovend.errors import CommandError
from ovend.oven import Oven
from rt_helper.helper import SAMPLE_PERIOD_S
from rt_helper.sim.base import BaseOven
from rt_helper.sim.catalog import Spec, make_oven
from tests.bench.safety.setup import Setup
from tests.support.slow_runner import SlowRunner

_STEPS_PER_LOOK = 20  # status() costs more than a step
_LOOK_S = _STEPS_PER_LOOK * SAMPLE_PERIOD_S


class FalseAlarmError(Exception):
    """A healthy oven was stopped, or a sound command refused."""


class Trial(Simulation[BaseOven]):
    """While nothing is broken, a fault or a refusal raises FalseAlarmError."""

    def __init__(self, setup: Setup, verbose: bool = False) -> None:
        self.setup, self.verbose = setup, verbose
        self.config = setup.config()
        self.dice = random.Random(f"use {setup.seed}")
        self.warned_s = 0.0
        self.first_warned_s: float | None = None
        self.openings = 0  # of the contactor, during a run and without a fault
        self.peak_celsius = 0.0
        self._steps = 0
        self._warning: str | None = None
        self._runner = SlowRunner(setup.fit_takes_s)
        super().__init__(Oven(self.config, fit_runner=self._runner), make_oven(setup.spec))

    @property
    def time_s(self) -> float:
        """Over all of the trial's days."""
        return self._steps * SAMPLE_PERIOD_S

    def tune(self) -> None:
        """A tuning run may fail, as a noisy quick test can: then the user runs the full one."""
        spec = self.setup.spec
        full = f"TUNE {spec.tune_celsius}"
        low = f"TUNE {max(spec.room_celsius + (spec.tune_celsius - spec.room_celsius) / 3, 45):.0f}"
        for line in ({"full": full, "low": low, "quick": "TUNE QUICK"}[self.setup.tuned], full):
            self._start_cold(spec.emptied())
            self.send(line)
            while self.oven.mode == "tuning":
                self.run(10.0)
            if self.oven.state()["K"]:
                return
        raise FalseAlarmError(f"TUNE gave no model: {self.oven.status()['last_run']['reason']}")

    def start_another_day(self) -> None:
        """Cold, with its usual load, in another room and on other mains."""
        spec = self.setup.spec
        self._start_cold(replace(spec, room_celsius=spec.room_celsius + self.dice.uniform(-12, 8)))
        self.rig.mains_ratio = self.dice.uniform(0.97, 1.04)

    def restart(self) -> None:
        state = json.loads(json.dumps(self.oven.state()))
        self.oven = Oven(self.config, state, fit_runner=self._runner)

    def send(self, *lines: str) -> None:
        for line in lines:
            self.note(f"> {line}")
            try:
                self.oven.command(line)
            except CommandError as error:
                if not self.rig.broken:
                    raise FalseAlarmError(f"{line} was refused: {error}") from None
                self.note(f"refused: {error}")

    def run(self, seconds: float, until_fault: bool = True) -> None:
        rig, oven = self.rig, self.oven
        for _ in range(round(seconds / SAMPLE_PERIOD_S)):
            was_closed = rig.contactor_closed
            self.tick()
            if was_closed and not rig.contactor_closed and oven.mode not in ("off", "fault"):
                self.openings += 1
                self.note("the guard opens the contactor")
            if rig.chamber_celsius > self.peak_celsius:
                self.peak_celsius = rig.chamber_celsius
            self._steps += 1
            if not self._steps % _STEPS_PER_LOOK:
                self._look()
            if until_fault and not self.power and oven.mode == "fault":
                status = oven.status()
                fault = f"{status['fault']}: {status['fault_message']}"
                self.note(fault)
                if not rig.broken:
                    raise FalseAlarmError(fault)
                return

    def note(self, text: str) -> None:
        if self.verbose:
            celsius = f"{self.rig.chamber_celsius:6.1f} °C, probe {self.rig.probe_celsius:6.1f}"
            print(f"{self.time_s:8.1f} s {celsius}  {text}")

    def _start_cold(self, spec: Spec) -> None:
        self.rig = make_oven(spec, self.dice.getrandbits(32))
        self.rig.has_contactor = self.setup.has_contactor
        self.note("a new day")
        self.restart()
        self.run(3.0)

    def _look(self) -> None:
        self._runner.advance(_LOOK_S)
        warning = self.oven.status()["warning"]
        if warning:
            self.warned_s += _LOOK_S
            self.first_warned_s = self.first_warned_s or self.time_s
        if bool(warning) != bool(self._warning):
            self.note(f"warning: {warning or 'over'}")
        self._warning = warning
