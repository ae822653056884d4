"""Break a tuned oven at some point of a run, and see what the guard makes of it."""

from dataclasses import dataclass
from typing import Literal, get_args

from ovend.analysis.bench.safety.trial import Setup, Trial, heat_up_s
from rt_helper.sim.base import BREAKAGES, Breakage
from rt_helper.sim.physics import SimulatedOven

Phase = Literal["from cold", "heating up", "holding"]

_HEAT_UPS_BEFORE: dict[Phase, float] = {"from cold": 0.0, "heating up": 0.5, "holding": 3.0}
_LONGEST_WAIT_S = 4 * 3600.0


@dataclass(frozen=True)
class Catch:
    setup: Setup
    breakage: Breakage
    phase: Phase
    fault: str | None
    seconds: float
    over_target_celsius: float  # the chamber's peak, coasting included, above the target
    over_limit: bool


def break_in_every_way(setup: Setup) -> list[Catch]:
    tuned = Trial(setup.config(), SimulatedOven(setup.spec, setup.seed), None)
    tuned.tune(setup)
    pace_s = heat_up_s(setup.spec)
    return [
        _break(setup, tuned, pace_s, breakage, phase)
        for phase in get_args(Phase)
        for breakage in BREAKAGES
    ]


def _break(setup: Setup, tuned: Trial, pace_s: float, breakage: Breakage, phase: Phase) -> Catch:
    rig, target = SimulatedOven(setup.spec, setup.seed + 1), setup.spec.typical_celsius
    trial = Trial(tuned.config, rig, tuned.oven.state())
    trial.oven.command(f"SET {target}")
    trial.oven.command("ON")
    trial.run(_HEAT_UPS_BEFORE[phase] * pace_s)
    rig.broken.add(breakage)
    trial.peak_celsius, broken_s = rig.chamber_celsius, rig.time_s
    if breakage == "probe_frozen" and rig.read() == target:
        # A reading frozen on the target is no different from a quiet probe until something changes.
        trial.oven.command(f"SET {target + 1}")
    trial.run(_LONGEST_WAIT_S)
    seconds = rig.time_s - broken_s
    rig.contactor_closed = False
    fault = trial.oven.status()["fault"]
    trial.run(min(pace_s, 600.0), until_fault=False)
    over_limit = trial.peak_celsius > tuned.config.limits.max_temp
    return Catch(setup, breakage, phase, fault, seconds, trial.peak_celsius - target, over_limit)
