"""The commands that start a run: what is checked first, and the activity that each makes."""

from dataclasses import dataclass
from functools import partial

from ovend import commands
from ovend.command_parser import parse
from ovend.config.loader import Config
from ovend.config.sections.limits import Limits
from ovend.core.runs.activities import (
    Activity,
    FollowingProfile,
    Heating,
    ManualPower,
    ProfileSource,
    TuningRun,
)
from ovend.core.runs.briefing import LIMIT_SLACK_CELSIUS, ProfileSetup
from ovend.errors import CommandError
from ovend.profiles.profile import Profile, hold_profile, ramp_profile
from ovend.safety.fault import Fault
from ovend.state import RunMark
from ovend.status import Mode
from ovend.tuning.experiment import FitRunner
from ovend.tuning.full import FullTune
from ovend.tuning.quick import QuickTune
from ovend.units import format_duration

_FIRST_HEAT = " This oven is new to ovend, which starts gently and learns it on the way."
_FIRST_PROFILE = "This oven is unknown, so ovend starts gently while it learns, and it may lag."


@dataclass(frozen=True)
class Conditions:
    """All that a start depends on."""

    config: Config
    mode: Mode
    fault: Fault | None
    setpoint_celsius: float
    selected_profile: str | None
    celsius: float | None
    controlled_celsius: float | None  # what targets refer to: the load's, if it has a probe
    door_open: bool
    profile_setup: ProfileSetup
    law_ready: bool
    scouting: bool
    fit_runner: FitRunner


def start(now: Conditions, command: commands.Command) -> tuple[Activity, str]:
    """Return the activity and the reply, having changed nothing. Raises CommandError."""
    _require_free(now)
    config, setpoint = now.config, now.setpoint_celsius
    match command:
        case commands.On(celsius):
            _require_model(now)
            if celsius is not None:
                setpoint = checked_target(config.limits, celsius)
            note = _FIRST_HEAT if now.scouting else ""
            return Heating(setpoint), f"Heating to {setpoint:g} °C.{note}"
        case commands.Power(power):
            ceiling = config.limits.max_power
            note = f", held to {ceiling * 100:g} % by limits.max_power" if power > ceiling else ""
            return ManualPower(power), f"Manual power {power * 100:g} %{note}."
        case commands.Tune(celsius):
            limit = setpoint if celsius is None else checked_target(config.limits, celsius)
            _require_room_to_tune(now, limit)
            experiment = FullTune(limit, now.fit_runner, config.control, config.window_s)
            activity = TuningRun("full", experiment, limit, config.tuning.time_limit_s)
            return activity, f"Tuning, up to {limit:g} °C."
        case commands.TuneQuick():
            limit = config.limits.max_setpoint
            _require_room_to_tune(now, limit)
            activity = TuningRun("quick", QuickTune(limit), limit, config.tuning.time_limit_s)
            return activity, "Tuning: a step to 30 %, once the temperature is steady."
        case commands.Ramp(celsius, celsius_per_s):
            return _follow(
                now, ramp_profile(checked_target(config.limits, celsius), celsius_per_s), "ramp"
            )
        case commands.Hold(celsius, seconds):
            return _follow(
                now, hold_profile(checked_target(config.limits, celsius), seconds), "hold"
            )
        case commands.RunTyped(profile, line, from_here):
            return _follow(now, profile, "typed", from_here, line)
        case commands.Run(name, from_here):
            name = name or now.selected_profile
            if name is None:
                raise CommandError("No profile is selected. Use RUN <profile>.")
            return _follow(now, config.library.find(name), "file", from_here)
        case commands.At():
            raise CommandError("AT needs the daemon, which has the clock. Use AFTER <duration>.")
    raise CommandError("That command does not start a run.")


def resume(now: Conditions, mark: RunMark | None, away_s: float | None) -> tuple[Activity, str]:
    """Like `start`, for the profile that a power cut interrupted."""
    settings, celsius = now.config.profiles, now.celsius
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
    _require_free(now)
    activity = _interrupted_profile(now, mark.name, mark.position.get("line"))
    try:
        activity.run.restore(mark.position)
    except ValueError as error:
        raise CommandError(f"Not resumed: {error}.") from None
    _require_within_limit(now, activity.run.profile)
    activity.heat_work.add_gap(away_s, mark.celsius, celsius)
    activity.earlier_kwh = mark.energy_kwh
    activity.paste_meter = None  # half a reflow cannot be judged
    activity.elapsed_s = activity.run.status()["elapsed_s"]
    note = " It is still paused: RESUME carries on." if activity.run.paused else ""
    return activity, f"Resumed {mark.name} after {format_duration(away_s)} away.{note}"


def checked_target(limits: Limits, celsius: float) -> float:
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


def _require_free(now: Conditions) -> None:
    if fault := now.fault:
        raise CommandError(f"The fault {fault.name} is latched. {fault.message} Then send RESET.")
    if now.mode == "tuning":
        raise CommandError("Tuning is in progress. Wait for it, or send OFF first.")
    if now.mode == "profile":
        raise CommandError("A profile is running. Wait for it, or send OFF first.")


def _require_model(now: Conditions) -> None:
    if not now.law_ready:
        raise CommandError(
            f"The law {now.config.control.law} needs a model of this oven. "
            "Run TUNE first, or enter one with PLANT <K> <theta> [<tau>]."
        )


def _require_room_to_tune(now: Conditions, limit_celsius: float) -> None:
    if now.door_open:
        raise CommandError("The door is open. Close it, then tune.")
    celsius = now.celsius
    if celsius is not None and celsius >= limit_celsius:
        raise CommandError(
            f"The oven is at {celsius:.0f} °C, and tuning must stay below {limit_celsius:g} °C. "
            "Let it cool, or give a higher temperature: TUNE <°C>."
        )


def _follow(
    now: Conditions,
    profile: Profile,
    source: ProfileSource,
    from_here: bool = False,
    line: str | None = None,
) -> tuple[FollowingProfile, str]:
    setup, celsius = now.profile_setup, now.controlled_celsius
    briefing = setup.brief(profile, celsius, from_here)
    _require_within_limit(now, briefing.profile)
    _require_model(now)
    lines = [
        f"Running {profile.name}: {briefing.summary}",
        *(f"Note: {note}" for note in briefing.notes),
        *(f"Warning: {warning}" for warning in briefing.warnings),
        *([_FIRST_PROFILE] if now.scouting and not setup.oven else []),
    ]
    begin_at = partial(setup.begin, profile, from_here=from_here)
    return FollowingProfile(profile, begin_at, celsius, source, line), "\n".join(lines)


def _require_within_limit(now: Conditions, profile: Profile) -> None:
    if refusal := now.profile_setup.too_hot(profile):
        raise CommandError(refusal)


def _interrupted_profile(now: Conditions, name: str, line: object) -> FollowingProfile:
    if line is None:
        return _follow(now, now.config.library.find(name), "file")[0]
    if not isinstance(command := parse(str(line)), commands.RunTyped):
        raise CommandError("Not resumed: the saved position is damaged.")
    return _follow(now, command.profile, "typed", line=command.line)[0]
