"""What has been changed in a profile since its run began. The file is left alone."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ovend.profiles.profile import Profile
from ovend.profiles.segments import ConeRamp, Hold, Leg, Ramp, Segment, is_soak


@dataclass
class Changes:
    """Both are by the segment's index."""

    targets_celsius: dict[int, float] = field(default_factory=dict)
    added_s: dict[int, float] = field(default_factory=dict)

    def applied_to(self, profile: Profile) -> Profile:
        for index, celsius in sorted(self.targets_celsius.items()):
            profile = _retargeted(profile, index, celsius)
        segments = list(profile.segments)
        for index, seconds in self.added_s.items():
            if not isinstance(soak := segments[index], Hold | Leg):
                raise ValueError("time was added to a step that is not a hold")
            segments[index] = replace(soak, seconds=soak.seconds + seconds)
        return replace(profile, segments=tuple(segments))

    def to_dict(self) -> dict[str, Any]:
        return {name: {str(i): value for i, value in by.items()} for name, by in vars(self).items()}

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "Changes":
        targets, added = (
            {int(index): float(value) for index, value in saved.get(name, {}).items()}
            for name in ("targets_celsius", "added_s")
        )
        lowest = min([0.0, *targets, *added, *added.values()])
        if lowest < 0 or not math.isfinite(sum([*targets.values(), *added.values()])):
            raise ValueError("the saved position is damaged")
        return cls(targets, added)


def _retargeted(profile: Profile, index: int, celsius: float) -> Profile:
    """The holds at the segment's old temperature move with it."""
    segments, end = list(profile.segments), profile.soaks_after(index).stop
    segments[index:end] = [_moved(segment, celsius) for segment in segments[index:end]]
    if end < len(segments) and isinstance(leg := segments[end], Leg):
        segments[end] = replace(leg, from_celsius=celsius)
    return replace(profile, segments=tuple(segments))


def _moved(segment: Segment, celsius: float) -> Segment:
    if isinstance(segment, ConeRamp):  # it now ends by temperature
        shared = {key: getattr(segment, key) for key in Ramp.__dataclass_fields__}
        return replace(Ramp(**shared), celsius=celsius)
    if isinstance(segment, Leg) and is_soak(segment):
        return replace(segment, celsius=celsius, from_celsius=celsius)
    return replace(segment, celsius=celsius)
