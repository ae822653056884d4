"""What a profile would do on this oven now, for the page to show before it starts."""

from typing import Any

from ovend.core.runs.briefing import ASSUMED_ROOM_CELSIUS
from ovend.interfaces.port import OvenPort
from ovend.interfaces.web.wording import Wording
from ovend.profiles.expected_course import expected_course
from ovend.profiles.profile import Profile
from ovend.status import Status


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
    spans = setup.begin(profile, celsius, from_here).spans_left
    course = expected_course(spans, celsius, setup.ability)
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
        "cooling_is_known": briefing.cooling_is_known,
        "cool_after_s": setup.cooling_s(profile.segments[-1].celsius),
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


def cool_in_s(port: OvenPort, status: Status) -> float | None:
    """Return how long it is until the oven can be opened, if that can be told."""
    if profile := status["profile"]:
        targets = port.outlook().target
        if not targets or status["time_s"] - port.outlook().time_s > profile["elapsed_s"] + 1:
            return None
        cooling_s = port.profile_setup().cooling_s(targets[-1][1])
        is_hot = profile["peak"] > status["limits"]["safe_to_open"]
        return profile["time_left_s"] + cooling_s if is_hot and cooling_s is not None else None
    if status["run"] or not status["still_hot"] or status["temperature"] is None:
        return None
    return port.profile_setup().cooling_s(status["temperature"]) or None


def _controlled_celsius(status: Status) -> float | None:
    return (status["load"] or status)["temperature"]
