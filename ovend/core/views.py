"""The oven as others see it."""

from dataclasses import asdict
from typing import Any

from ovend.core.activities import Following, TuningRun
from ovend.core.parts import Parts
from ovend.profiles.runner import ProfileRun
from ovend.state import summarise
from ovend.status import Outlook

_OUTLOOK_POINTS = 120
_STEADY_OUTLOOK_S = 600.0


def status(parts: Parts) -> dict[str, Any]:
    """Return the entries that the parts know; `Oven` adds those of the last step."""
    config, state, runs = parts.config, parts.memory.state, parts.runs
    activity, limits, thermometer = runs.activity, config.limits, parts.thermometer
    reference = activity.reference if activity else None
    details = parts.controller.details() if thermometer.celsius is not None else {}
    regulating = activity is not None and activity.target_celsius is not None
    if config.load_probe_index is not None:  # the law's estimate is for the air
        details = details | {"time_to_target_s": None}
    return {
        "name": config.name,
        "mode": parts.mode,
        "fault": state.fault and state.fault.name,
        "fault_message": state.fault and state.fault.message,
        "warning": parts.warning,
        "guard": parts.guard.status(latched=state.fault is not None),
        "temperature": rounded(thermometer.celsius, 3),
        "raw_temperature": thermometer.raw_celsius,
        "setpoint": reference.celsius if reference else state.setpoint_celsius,
        "load": parts.load.status(regulating),
        "law": config.control.law,
        "lambda": state.aggressiveness,
        "ready": parts.controller.law.ready,
        "predicted": rounded(details.get("predicted"), 3),
        "integral_source": details.get("integral_source") if regulating else None,
        "time_to_target_s": rounded(details.get("time_to_target_s"), 0) if regulating else None,
        "model": parts.oven and summarise(parts.oven),
        "wear": parts.meter.figures | {"worn": state.wear.warning is not None},
        "learning": _learning(parts),
        "tuning": _tuning(activity) if isinstance(activity, TuningRun) else None,
        "profile": activity.run.status() if isinstance(activity, Following) else None,
        "profiles": list(config.library.profiles),
        "selected_profile": state.selected_profile,
        "start_in_s": runs.delayed and round(runs.delayed.left_s),
        "run": activity
        and {"kind": activity.mode, "name": activity.name, "elapsed_s": round(activity.elapsed_s)},
        "last_run": state.last_run and asdict(state.last_run),
        "door_open": parts.door_open,
        "fan": parts.fan.on,
        "fan_mode": parts.fan.mode,
        "limits": {
            "min_setpoint": limits.min_setpoint,
            "max_setpoint": limits.max_setpoint,
            "max_temp": limits.max_temp,
        },
    }


def outlook(parts: Parts, time_s: float) -> Outlook:
    activity = parts.runs.activity
    if activity is None or activity.reference is None:
        return Outlook(time_s=time_s)
    forecast = tuple(parts.controller.forecast())
    if isinstance(activity, Following):
        return Outlook(_profile_ahead(activity.run), forecast, time_s)
    span_s = forecast[-1][0] if forecast else _STEADY_OUTLOOK_S
    celsius = activity.reference.celsius
    return Outlook(((0.0, celsius), (span_s, celsius)), forecast, time_s)


def _profile_ahead(run: ProfileRun) -> tuple[tuple[float, float], ...]:
    return ((0.0, run.celsius), *run.corners_ahead(_OUTLOOK_POINTS))


def rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(float(value), digits)


def _learning(parts: Parts) -> str | None:
    if parts.controller.scouting and parts.mode in ("heat", "profile"):
        return "first_run"
    return "fitting" if parts.learner.fitting else None


def _tuning(activity: TuningRun) -> dict[str, Any]:
    return {"stage": activity.experiment.stage, "progress": round(activity.experiment.progress, 3)}
