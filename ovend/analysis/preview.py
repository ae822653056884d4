"""A profile, run by the real controller on an oven that is only arithmetic."""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace

from ovend.analysis.simulation import Physics, Simulation
from ovend.config.loader import Config
from ovend.config.sections.limits import Limits
from ovend.control.thermal import ThermalModel, Twin
from ovend.errors import TuningError
from ovend.files import run_log_lines as lines
from ovend.oven import Oven
from ovend.profiles.library import Library
from ovend.profiles.profile import Profile
from ovend.state import State
from rt_helper.sim.catalog import Spec, make_oven

_WARM_UP_STEPS = 20  # the filter fills before the run starts
_PROGRESS_EVERY_S = 60.0
_NOISE_CELSIUS = 0.1


class ModelledOven:
    """An oven's own model, read with a little noise: a reading that never moves is a fault."""

    def __init__(self, model: ThermalModel, start_celsius: float | None) -> None:
        self.time_s = 0.0
        self.fan_on, self.contactor_closed = False, True
        self._twin = Twin(model, model.room_celsius if start_celsius is None else start_celsius)
        self._random = random.Random(0)

    def read(self) -> float:
        return self._twin.probe_celsius + self._random.gauss(0.0, _NOISE_CELSIUS)

    def advance(self, power: float, seconds: float) -> None:
        self._twin.advance(power, seconds)
        self.time_s += seconds


@dataclass(frozen=True)
class Preview:
    reply: str  # to RUN, with its warnings
    log_text: str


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


def run_profile(
    config: Config,
    state: State,
    physics: Physics,
    profile: Profile,
    label: str,
    tell_progress: Callable[[float], None],
) -> Preview:
    """Run the profile to its end, on physics that `label` names. Raises CommandError."""
    # The name is a file's, and need not be one that a command line can carry.
    config = config.model_copy(update={"library": Library({profile.name: profile})})
    ready = replace(state, fault=None, run=None, selected_profile=profile.name)
    simulation = _warmed_up(Oven(config, ready.to_dict()), physics)
    oven, start_s, peak_celsius = simulation.oven, physics.time_s, 0.0
    reply = oven.command("RUN")
    facts = lines.run_facts(config, "profile", profile.name, None) | {"simulated": label}
    text = [lines.head_lines(facts, [])]
    while True:
        time_s = physics.time_s - start_s
        simulation.tick()
        record = oven.record()
        peak_celsius = max(peak_celsius, record.temperature or 0.0)
        if time_s % _PROGRESS_EVERY_S == 0.0 and (run := oven.status()["profile"]):
            tell_progress(time_s / max(time_s + run["time_left_s"], 1.0))
        text.append(lines.sample_line(time_s, record, 0))
        for event in oven.take_events():
            text.append(lines.event_line(time_s, event, 0))
            if event.kind == "run_ended":
                outcome, reason = event.data["outcome"], event.data["reason"]
                text.append(lines.end_line(time_s, outcome, peak_celsius, reason))
                return Preview(reply, "".join(text))


def _warmed_up(oven: Oven, physics: Physics) -> Simulation[Physics]:
    simulation = Simulation(oven, physics)
    for _ in range(_WARM_UP_STEPS):
        simulation.tick()
    oven.take_events()
    return simulation
