"""A profile, run by the real controller on an oven that is only arithmetic."""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from ovend import commands
from ovend.analysis.simulation import Physics, Simulation
from ovend.config.loader import Config
from ovend.config.sections.limits import Limits
from ovend.control.thermal import ThermalModel, Twin
from ovend.core.runs.briefing import peak_in_words
from ovend.errors import TuningError
from ovend.events import Event
from ovend.files import run_log_lines as lines
from ovend.oven import Oven
from ovend.profiles.library import Library
from ovend.profiles.profile import Profile
from ovend.profiles.segments import asks_for_door
from ovend.state import State
from rt_helper.sim.catalog import Spec, make_oven

_WARM_UP_STEPS = 20  # the filter fills before the run starts
_PROGRESS_EVERY_S = 60.0
_NOISE_CELSIUS = 0.1
_OPEN_DOOR_LOSS = 4.0  # times the loss with it shut: no run teaches this, and most ovens lose more
_REACH_DOOR_S = 5.0  # for somebody who stands by
_DOOR_NOTE = "The door is opened, as the step asks."
_GUESSED_DOOR_NOTE = " How fast this oven then cools is a guess."


class ModelledOven:
    """An oven's own model, read with a little noise: a reading that never moves is a fault."""

    def __init__(self, model: ThermalModel, start_celsius: float | None) -> None:
        self.time_s = 0.0
        self.fan_on, self.door_open, self.contactor_closed = False, False, True
        self._twin = Twin(model, model.room_celsius if start_celsius is None else start_celsius)
        self._random = random.Random(0)

    def read(self) -> float:
        return self._twin.probe_celsius + self._random.gauss(0.0, _NOISE_CELSIUS)

    def advance(self, power: float, seconds: float) -> None:
        twin = self._twin
        twin.advance(power, seconds)
        if self.door_open:
            more_loss = (_OPEN_DOOR_LOSS - 1.0) * twin.model.loss_celsius_per_s(
                twin.chamber_celsius
            )
            twin.chamber_celsius -= more_loss * seconds
        self.time_s += seconds


def without_attachments(config: Config) -> Config:
    """Leave out what a simulation lacks, and whose absence would be a fault."""
    probe = config.probe.model_copy(update={"offset_celsius": 0.0})
    return config.model_copy(update={"extra_probes": (), "mqtt": None, "probe": probe})


def for_rig(config: Config, rig: Spec) -> Config:
    limits = Limits(max_setpoint=rig.max_setpoint_celsius, max_temp=rig.max_celsius)
    heater = config.heater.model_copy(update={"watts": rig.watts})
    return config.model_copy(update={"limits": limits, "heater": heater})


def tune_rig(config: Config, rig: Spec) -> State:
    """Raises TuningError."""
    simulation = _warmed_up(Oven(config), make_oven(rig.emptied()))
    simulation.oven.command(f"TUNE {min(rig.tune_celsius, config.limits.max_setpoint):g}")
    while simulation.oven.mode == "tuning":
        simulation.tick()
    state = State.from_dict(simulation.oven.state())
    if state.oven is None:
        end, fault = state.last_run, state.fault
        cause = fault.message if fault else end.reason if end else ""
        raise TuningError(f"the simulated oven could not be tuned: {cause}")
    return state


class Preview:
    """A profile's run, begun on physics that `label` names. Raises CommandError."""

    def __init__(
        self,
        config: Config,
        state: State,
        physics: Physics,
        label: str,
        profile: Profile,
        from_here: bool = False,
    ) -> None:
        # The name is a file's, and need not be one that a command line can carry.
        self._config = config.model_copy(update={"library": Library({profile.name: profile})})
        ready = replace(state, fault=None, run=None, selected_profile=profile.name)
        self._simulation = _warmed_up(Oven(self._config, ready.to_dict()), physics)
        self._label = label
        oven = self._simulation.oven
        self.briefing = oven.profile_setup.brief(profile, oven.record().temperature, from_here)
        self.reply = oven.execute(commands.Run(from_here=from_here))

    def log_lines(self, tell_progress: Callable[[float, float], None]) -> Iterator[str]:
        """Run it to its end, as the lines are taken. Progress is the seconds gone, and left."""
        oven, physics = self._simulation.oven, self._simulation.rig
        events = oven.take_events()
        start = next(event.data for event in events if event.kind == "run_started")
        start = {**start, "wear": {}}  # the real oven's wear is nothing to a preview
        facts = lines.run_facts(self._config, "profile", start["name"], None, start)
        yield from lines.head_lines(facts | {"simulated": self._label}, []).splitlines(True)
        start_s, peak_celsius = physics.time_s, 0.0
        door_due_s = math.inf
        while True:
            time_s = physics.time_s - start_s
            self._simulation.tick()
            record = oven.record()
            peak_celsius = max(peak_celsius, record.temperature or 0.0)
            if time_s % _PROGRESS_EVERY_S == 0.0 and (run := oven.status()["profile"]):
                tell_progress(time_s, run["time_left_s"])
            yield lines.sample_line(time_s, record, 0)
            if record.setpoint is not None:
                physics.door_open, door_due_s = False, math.inf
            elif time_s >= door_due_s and not physics.door_open:
                physics.door_open = True
                note = _DOOR_NOTE + _GUESSED_DOOR_NOTE * isinstance(physics, ModelledOven)
                events = [Event("note", note)]
            for event in events + oven.take_events():
                yield lines.event_line(time_s, event, 0)
                if event.kind == "message" and asks_for_door(event.message):
                    door_due_s = time_s + _REACH_DOOR_S
                if event.kind == "run_ended":
                    yield lines.end_line(time_s, peak_celsius, event.data)
                    return
            events = []

    def briefing_fields(self) -> dict[str, Any]:
        """Return how the profile was understood, and what was foreseen, ready for JSON."""
        briefing, profile = self.briefing, self.briefing.profile
        return {
            "summary": briefing.summary,
            "steps": len(profile.segments),
            "peak_celsius": profile.peak_celsius,
            "unit": profile.unit,
            "peak": peak_in_words(profile),
            "length_s": briefing.length.total_s,
            **briefing.length._asdict(),
            "heating_is_known": briefing.heating_is_known,
            "cooling_is_known": briefing.cooling_is_known,
            "energy_kwh": briefing.energy_kwh,
            "cost": briefing.cost,
            "currency": briefing.currency,
            "notes": briefing.notes,
            "warnings": briefing.warnings,
        }


def _warmed_up(oven: Oven, physics: Physics) -> Simulation[Physics]:
    simulation = Simulation(oven, physics)
    for _ in range(_WARM_UP_STEPS):
        simulation.tick()
    oven.take_events()
    return simulation
