"""The commands that start a run: what is checked first, and the activity that each makes."""

from ovend import commands
from ovend.core.activities import (
    ASSUMED_ROOM_CELSIUS,
    Activity,
    Following,
    Heating,
    ManualPower,
    Origin,
    TuningRun,
)
from ovend.core.parts import LIMIT_SLACK_CELSIUS, Parts
from ovend.errors import CommandError
from ovend.profiles.feasibility import warnings_for
from ovend.profiles.profile import Profile, hold_profile, ramp_profile
from ovend.profiles.runner import ProfileRun
from ovend.tuning.full import FullTune
from ovend.tuning.quick import QuickTune
from ovend.units import format_duration

_FIRST_HEAT = " This oven is new to ovend, which starts gently and learns it on the way."
_FIRST_PROFILE = "This oven is unknown, so ovend starts gently while it learns, and it may lag."


def prepare(parts: Parts, command: commands.Command) -> tuple[Activity, str]:
    """Return the activity and the reply, having changed nothing. Raises CommandError."""
    require_free(parts)
    config, setpoint = parts.config, parts.memory.state.setpoint_celsius
    match command:
        case commands.On():
            _require_model(parts)
            note = _FIRST_HEAT if parts.controller.scouting else ""
            return Heating(setpoint), f"Heating to {setpoint:g} °C.{note}"
        case commands.Power(power):
            ceiling = config.limits.max_power
            note = f", held to {ceiling * 100:g} % by limits.max_power" if power > ceiling else ""
            return ManualPower(power), f"Manual power {power * 100:g} %{note}."
        case commands.Tune(celsius):
            limit = setpoint if celsius is None else checked_target(parts, celsius)
            _require_room_to_tune(parts, limit)
            experiment = FullTune(limit, parts.fit_runner, config.control, config.window_s)
            activity = TuningRun("full", experiment, limit, config.tuning.time_limit_s)
            return activity, f"Tuning, up to {limit:g} °C."
        case commands.TuneQuick():
            limit = config.limits.max_setpoint
            _require_room_to_tune(parts, limit)
            activity = TuningRun("quick", QuickTune(limit), limit, config.tuning.time_limit_s)
            return activity, "Tuning: a step to 30 %, once the temperature is steady."
        case commands.Ramp(celsius, celsius_per_s):
            return _follow(
                parts, ramp_profile(checked_target(parts, celsius), celsius_per_s), "ramp"
            )
        case commands.Hold(celsius, seconds):
            return _follow(parts, hold_profile(checked_target(parts, celsius), seconds), "hold")
        case commands.Run(name):
            name = name or parts.memory.state.selected_profile
            if name is None:
                raise CommandError("No profile is selected. Use RUN <profile>.")
            return _follow(parts, config.library.find(name), "file")
    raise CommandError("That command does not start a run.")


def resume_interrupted(parts: Parts, away_s: float | None) -> tuple[Activity, str]:
    """Like `prepare`, for the profile that a power cut interrupted."""
    settings, mark, celsius = (
        parts.config.profiles,
        parts.runs.interrupted,
        parts.thermometer.celsius,
    )
    if mark is None or mark.name is None or mark.position is None or mark.celsius is None:
        raise CommandError("There is no interrupted profile to resume.")
    if not settings.resume:
        raise CommandError("Not resumed: profiles.resume is off.")
    if away_s is None or not away_s >= 0.0:
        raise CommandError("Not resumed: the time away is unknown, as the clock is not set.")
    if away_s > settings.resume_max_away_s:
        away = format_duration(away_s)
        raise CommandError(f"Not resumed: {away} away is more than profiles.resume_max_away.")
    if celsius is None:
        raise CommandError("Not resumed: the temperature is unknown.")
    if (drop := mark.celsius - celsius) > settings.resume_max_drop_celsius:
        raise CommandError(
            f"Not resumed: {drop:.0f} °C lost is more than profiles.resume_max_drop."
        )
    require_free(parts)
    activity, _ = _follow(parts, parts.config.library.find(mark.name), "file")
    try:
        activity.run.restore(mark.position)
    except ValueError as error:
        raise CommandError(f"Not resumed: {error}.") from None
    activity.elapsed_s = activity.run.status()["elapsed_s"]
    note = " It is still paused: RESUME carries on." if activity.run.paused else ""
    return activity, f"Resumed {mark.name} after {format_duration(away_s)} away.{note}"


def checked_target(parts: Parts, celsius: float) -> float:
    limits = parts.config.limits
    if (
        not limits.min_setpoint - LIMIT_SLACK_CELSIUS
        <= celsius
        <= limits.max_setpoint + LIMIT_SLACK_CELSIUS
    ):
        raise CommandError(
            f"{celsius:g} °C is outside {limits.min_setpoint:g} to {limits.max_setpoint:g} °C "
            "(limits.min_setpoint and limits.max_setpoint)."
        )
    return min(max(celsius, limits.min_setpoint), limits.max_setpoint)


def require_free(parts: Parts) -> None:
    if fault := parts.memory.state.fault:
        raise CommandError(f"The fault {fault.name} is latched. {fault.message} Then send RESET.")
    if parts.mode == "tuning":
        raise CommandError("Tuning is in progress. Wait for it, or send OFF first.")
    if parts.mode == "profile":
        raise CommandError("A profile is running. Wait for it, or send OFF first.")


def _require_model(parts: Parts) -> None:
    if not parts.controller.law.ready:
        raise CommandError(
            f"The law {parts.config.control.law} needs a model of this oven. "
            "Run TUNE first, or enter one with PLANT <K> <theta> [<tau>]."
        )


def _require_room_to_tune(parts: Parts, limit_celsius: float) -> None:
    if parts.door_open:
        raise CommandError("The door is open. Close it, then tune.")
    celsius = parts.thermometer.celsius
    if celsius is not None and celsius >= limit_celsius:
        raise CommandError(
            f"The oven is at {celsius:.0f} °C, and tuning must stay below {limit_celsius:g} °C. "
            "Let it cool, or give a higher temperature: TUNE <°C>."
        )


def _follow(parts: Parts, profile: Profile, origin: Origin) -> tuple[Following, str]:
    config, model, celsius = parts.config, parts.thermal, parts.controlled_celsius
    if profile.peak_celsius > config.limits.max_setpoint + LIMIT_SLACK_CELSIUS:
        raise CommandError(
            f"{profile.name} goes to {profile.peak_celsius:.4g} °C, above limits.max_setpoint "
            f"({config.limits.max_setpoint:g} °C)."
        )
    _require_model(parts)

    def begin_at(start_celsius: float) -> ProfileRun:
        return ProfileRun(
            profile,
            min(start_celsius, config.limits.max_setpoint),
            band_celsius=config.profiles.band_celsius,
            from_present=config.profiles.start_from_present,
            model=model,
        )

    start_celsius = ASSUMED_ROOM_CELSIUS if celsius is None else celsius
    lines = [f"Running {profile.name}: about {format_duration(profile.duration_s(start_celsius))}."]
    if model:
        most_power = min(config.limits.max_power, config.limits.max_average_power)
        warnings = warnings_for(profile, model, start_celsius, most_power)
        lines += [f"Warning: {warning}" for warning in warnings]
    elif parts.controller.scouting:
        lines.append(_FIRST_PROFILE)
    return Following(profile, begin_at, celsius, origin), "\n".join(lines)
