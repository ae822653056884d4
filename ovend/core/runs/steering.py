"""The commands that change a profile while it runs."""

from ovend import commands
from ovend.command_parser import LONGEST_WAIT_S
from ovend.config.sections.limits import Limits
from ovend.core.runs.activities import FollowingProfile
from ovend.core.runs.prepare import checked_target
from ovend.errors import CommandError
from ovend.profiles.runner import ProfileRun
from ovend.profiles.segments import ConeRamp, is_soak
from ovend.units import format_duration


def steer(
    activity: FollowingProfile, command: commands.Command, limits: Limits, door_open: bool
) -> str:
    """Return the reply. Raises CommandError, and then nothing has changed."""
    run = activity.run
    match command:
        case commands.Pause():
            activity.pause()
            return f"Paused at {run.celsius:.0f} °C. RESUME carries on."
        case commands.Resume():
            if door_open:
                raise CommandError("The door is open. Close it first.")
            run.resume()
            return "Resumed."
        case _ if not activity.begun:
            raise CommandError("The profile is waiting for its first reading. Try again.")
        case _ if run.outcome:
            raise CommandError("The profile has just ended.")
        case commands.Skip(number):
            return _skip(run, number)
        case commands.AddTime(seconds):
            return _add_time(run, seconds)
        case commands.ChangeTarget(celsius):
            return _change_target(run, checked_target(limits, celsius))
    raise CommandError("That command does not steer a profile.")


def _skip(run: ProfileRun, number: int | None) -> str:
    if number not in (None, run.segment_index):
        raise CommandError(
            f"Nothing is skipped: step {run.segment_index} is running, not {number}."
        )
    reply = f"Skipped: {run.segment}."
    run.skip()
    return reply


def _add_time(run: ProfileRun, seconds: float) -> str:
    segments = run.profile.segments
    ahead = range(run.segment_index - 1, len(segments))
    if (index := next((each for each in ahead if is_soak(segments[each])), None)) is None:
        raise CommandError("No hold is left to add time to. PAUSE holds the present target.")
    if run.planned_s + seconds > LONGEST_WAIT_S:
        raise CommandError(f"A run may last {LONGEST_WAIT_S / 86400:g} days at most.")
    run.add_time(index, seconds)
    return (
        f"Added {format_duration(seconds)}. Step {index + 1} is now: {run.profile.segments[index]}."
    )


def _change_target(run: ProfileRun, celsius: float) -> str:
    before = run.segment
    run.change_target(celsius)
    reply = f"Changed from {before.celsius:.0f} °C. Step {run.segment_index} is now: {run.segment}."
    if run.profile.soaks_after(run.segment_index - 1):
        reply += " The hold after it moves too."
    if isinstance(before, ConeRamp):
        reply += f" It no longer ends at cone {before.cone.name}."
    return reply
