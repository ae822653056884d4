"""What a profile would do on this oven now, for the page to show before it starts."""

from typing import Any

from ovend.core.runs.briefing import ASSUMED_ROOM_CELSIUS
from ovend.interfaces.port import OvenPort
from ovend.interfaces.web.wording import Wording
from ovend.profiles.expected_course import expected_course
from ovend.profiles.profile import Profile
from ovend.status import ProfileStatus, Status


def preview(
    port: OvenPort,
    wording: Wording,
    profile: Profile,
    from_here: bool = False,
    is_draft: bool = False,
) -> dict[str, Any]:
    """A draft is taken from cold, since the oven may be busy with something else."""
    setup, celsius = port.profile_setup(), None if is_draft else _controlled_celsius(port.status())
    celsius = ASSUMED_ROOM_CELSIUS if celsius is None else celsius
    briefing = setup.brief(profile, celsius, from_here)
    course = expected_course(briefing.spans, celsius, setup.ability)
    # These quote the text in its own unit. The wording knows those of a saved file.
    quotes = {*profile.notes, *profile.warnings} if is_draft else set()
    profile, refusal = briefing.profile, setup.too_hot(briefing.profile)

    def said(texts: tuple[str, ...]) -> list[str]:
        return [each if each in quotes else wording.before_start(each) for each in texts]

    return {
        "name": profile.name,
        "description": profile.description,
        "peak": profile.peak_celsius,
        "duration_s": briefing.length.total_s,
        "heating_s": briefing.length.heating_s,
        "heating_is_known": briefing.heating_is_known,
        "cooling_is_known": briefing.cooling_is_known,
        "cool_after_s": setup.cooling_s(profile.peak_celsius)
        and setup.cooling_s(profile.segments[-1].celsius),
        "energy_kwh": briefing.energy_kwh,
        "cost": briefing.cost,
        "notes": said(briefing.notes),
        "warnings": said(briefing.warnings),
        "refusal": refusal and wording.say(refusal),
        "waypoints": profile.waypoints(celsius),
        "target": course.target,
        "expected": course.oven,
        "segments": [wording.say(str(segment)) for segment in profile.segments],
    }


def cool_after_run_s(port: OvenPort, status: Status, profile: ProfileStatus) -> float | None:
    """Return how long it is at least until the oven can be opened, if its model can tell."""
    setup, outlook = port.profile_setup(), port.outlook()
    is_of_this_run = status["time_s"] - outlook.time_s <= profile["elapsed_s"] + 1
    if not (outlook.target and is_of_this_run and setup.cooling_s(profile["peak"])):
        return None
    return profile["time_left_s"] + (setup.cooling_s(outlook.target[-1][1]) or 0.0)


def _controlled_celsius(status: Status) -> float | None:
    return (status["load"] or status)["temperature"]
