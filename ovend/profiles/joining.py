"""Where a warm oven joins a profile."""

from ovend.profiles.profile import Profile
from ovend.profiles.segments import ConeRamp, Cool, Hold, Leg, is_soak


def joining_index(profile: Profile, celsius: float, last_skippable_soak_celsius: float) -> int:
    """Return the segment of the first climb in which the oven is; for a hotter one, its last.

    It never passes over a cone, or over a soak that is hotter than the given temperature.
    """
    index, before_celsius = 0, -float("inf")
    for number, segment in enumerate(profile.segments):
        if isinstance(segment, Leg):
            before_celsius = segment.from_celsius
        if isinstance(segment, Cool) or segment.celsius < before_celsius:
            break
        if segment.celsius > before_celsius:
            index = number
        slack_celsius = segment.tolerance_celsius if isinstance(segment, Hold) else 0.0
        if segment.celsius + slack_celsius >= celsius or isinstance(segment, ConeRamp):
            return number
        if is_soak(segment) and segment.celsius > last_skippable_soak_celsius:
            break
        before_celsius = segment.celsius
    return index
