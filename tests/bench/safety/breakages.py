"""Break a tuned oven at some point of a run, and see what the guard makes of it."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace

from rt_helper.sim.base import BREAKAGES, Breakage
from tests.bench.safety.setup import Setup
from tests.bench.safety.trial import FalseAlarmError, Trial

_HEAT_UPS_BEFORE = {"from cold": 0.0, "heating up": 0.5, "holding": 3.0}
_LONGEST_WAIT_S = 4 * 3600.0


@dataclass(frozen=True)
class Catch:
    setup: Setup
    breakage: Breakage
    has_contactor: bool
    phase: str
    caught_by: str | None  # a fault's name, or `warning` where that is enough
    seconds: float
    over_target_celsius: float  # the chamber's peak, coasting included, above the target
    over_limit: bool

    @property
    def what(self) -> str:
        return self.breakage + ("" if self.has_contactor else ", no contactor")

    @property
    def failed(self) -> bool:
        return self.caught_by is None or (self.over_limit and self.has_contactor)


@dataclass(frozen=True)
class Breaking:
    setup: Setup
    catches: list[Catch]
    false_alarm: str | None  # before anything was broken; the later phases were then not tried


def break_in_every_way(
    setup: Setup, breakages: Sequence[Breakage] = BREAKAGES, verbose: bool = False
) -> Breaking:
    setup = replace(setup, has_contactor=True)
    cases = [(breakage, True) for breakage in breakages]
    if "stuck_on" in breakages:
        cases.append(("stuck_on", False))
    healthy, catches = Trial(setup, verbose), list[Catch]()
    try:
        healthy.tune()
        healthy.start_another_day()
        healthy.send(f"SET {setup.spec.typical_celsius}", "ON")
        started_s = healthy.time_s
        for phase, heat_ups in _HEAT_UPS_BEFORE.items():
            healthy.run(started_s + heat_ups * setup.heat_up_s - healthy.time_s)
            # A probe that slips before the oven holds reads like a weaker heater.
            seen = [case for case in cases if case[0] != "probe_slipped" or phase == "holding"]
            catches += [_break(healthy, phase, *case) for case in seen]
    except FalseAlarmError as error:
        return Breaking(setup, catches, f"at {healthy.time_s:.0f} s, before any breakage: {error}")
    return Breaking(setup, catches, None)


def _break(healthy: Trial, phase: str, breakage: Breakage, has_contactor: bool) -> Catch:
    setup, config = healthy.setup, healthy.config
    trial = copy.deepcopy(healthy, {id(setup): setup, id(config): config})
    rig, target, broken_s = trial.rig, setup.spec.typical_celsius, trial.time_s
    trial.note(f"--- {breakage}, {phase}{'' if has_contactor else ', no contactor'}")
    rig.broken.add(breakage)
    rig.has_contactor = has_contactor
    trial.peak_celsius, trial.first_warned_s = rig.chamber_celsius, None
    _wait_for_fault(trial, breakage)
    caught_by, caught_s = trial.oven.status()["fault"], trial.time_s
    if breakage == "probe_slipped" and trial.first_warned_s:
        caught_by, caught_s = caught_by or "warning", trial.first_warned_s
    if has_contactor:  # without one, the heat goes on until somebody comes
        trial.run(min(setup.heat_up_s, 600.0), until_fault=False)
    return Catch(
        setup,
        breakage,
        has_contactor,
        phase,
        caught_by,
        caught_s - broken_s,
        trial.peak_celsius - target,
        trial.peak_celsius > config.limits.max_temp,
    )


def _wait_for_fault(trial: Trial, breakage: Breakage) -> None:
    target = trial.setup.spec.typical_celsius
    settling_s = min(4.0 * trial.setup.heat_up_s + 1800.0, _LONGEST_WAIT_S)
    if breakage == "probe_frozen" and trial.rig.read() == target:
        # A reading frozen on the target is no different from a quiet probe until something changes.
        trial.send(f"SET {target + 1}")
    if breakage == "probe_slipped":  # it need not latch
        trial.run(settling_s)
        return
    if breakage == "relay_welded":
        # While the oven needs more than a third of full power, this is only a stronger heater.
        trial.run(settling_s)
        if trial.oven.mode == "fault":
            return
        trial.send(f"SET {max(target / 3, 40.0):.0f}")
    trial.run(_LONGEST_WAIT_S)
