"""A schedule of temperatures, whichever file it came from."""

import math
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from ovend.profiles.cones import CONES
from ovend.profiles.segments import ConeRamp, Cool, Hold, Leg, Ramp, Segment, is_soak
from ovend.profiles.solder_paste import Paste

Waypoint = tuple[float, float]  # seconds, °C


class Span(NamedTuple):
    """A segment, laid on the clock of an oven that never makes it wait."""

    segment: Segment
    start_s: float
    seconds: float
    from_celsius: float

    @property
    def end_s(self) -> float:
        return self.start_s + self.seconds


@dataclass(frozen=True)
class Profile:
    name: str
    segments: tuple[Segment, ...]
    description: str = ""
    liquidus_celsius: float | None = None  # where the solder melts, if the file says
    unit: Literal["C", "F", "K"] = "C"  # the file's own, in which the peak is said too
    notes: tuple[str, ...] = ()  # how the file was understood, where it left something unsaid
    warnings: tuple[str, ...] = ()  # of what may not mean what its writer meant
    paste: Paste | None = None  # the window by which a reflow is judged

    @cached_property
    def peak_celsius(self) -> float:
        first = self.segments[0]
        start = first.from_celsius if isinstance(first, Leg) else first.celsius
        return max(start, *(segment.celsius for segment in self.segments))

    @cached_property
    def fingerprint(self) -> str:
        """Changes when the schedule does."""
        return f"{zlib.crc32(repr(self.segments).encode()):08x}"

    def soaks_after(self, index: int) -> range:
        """Return the soaks that follow this segment at its own temperature."""
        segments, end = self.segments, index + 1
        while (
            end < len(segments)
            and is_soak(segments[end])
            and segments[end].celsius == segments[index].celsius
        ):
            end += 1
        return range(index + 1, end)

    def aimed(self, offsets: Mapping[str, float]) -> "Profile":
        """Aim each cone step, and the holds after it, with these offsets in °C by cone."""
        segments = list(self.segments)
        for index, segment in enumerate(self.segments):
            if isinstance(segment, ConeRamp):
                name, holds = segment.cone.name, self.soaks_after(index)
                hold_s = sum(segments[each].duration_s(0.0) for each in holds)
                segments[index] = segment.aimed(
                    CONES[name].offset_by(offsets.get(name, 0.0)), hold_s
                )
                for each in holds:
                    segments[each] = replace(segments[each], celsius=segments[index].celsius)
        return replace(self, segments=tuple(segments))

    def spans(self, start_celsius: float, first_index: int = 0) -> Iterator[Span]:
        time_s, celsius = 0.0, start_celsius
        for segment in self.segments[first_index:]:
            if isinstance(segment, Leg):
                celsius = segment.from_celsius
            elif isinstance(segment, Hold | Cool):
                celsius = segment.celsius
            span = Span(segment, time_s, segment.duration_s(celsius), celsius)
            yield span
            time_s, celsius = span.end_s, segment.celsius

    def waypoints(self, start_celsius: float) -> list[Waypoint]:
        """Return the target's corners. A free cool, which has no set length, is a step down."""
        points: list[Waypoint] = []
        for span in self.spans(start_celsius):
            for point in (span.start_s, span.from_celsius), (span.end_s, span.segment.celsius):
                if not points or point != points[-1]:
                    points.append(point)
        return points

    def duration_s(self, start_celsius: float) -> float:
        """Return the length without any waiting or free cooling."""
        return sum(span.seconds for span in self.spans(start_celsius))


def ramp_profile(celsius: float, celsius_per_s: float) -> Profile:
    return Profile("ramp", (Ramp(celsius, celsius_per_s),))


def hold_profile(celsius: float, seconds: float) -> Profile:
    return Profile("hold", (Hold(celsius, seconds),))


def legs_through(points: Sequence[Waypoint]) -> tuple[Leg, ...]:
    """Join waypoints, making one leg of those that lie on one line."""
    legs: list[Leg] = []
    for (from_s, from_celsius), (to_s, celsius) in pairwise(points):
        leg = Leg(celsius, from_celsius, to_s - from_s)
        if legs and _in_line(legs[-1], leg):
            legs[-1] = Leg(celsius, legs[-1].from_celsius, legs[-1].seconds + leg.seconds)
        else:
            legs.append(leg)
    return tuple(legs)


def _in_line(first: Leg, second: Leg) -> bool:
    return math.isclose(
        (first.celsius - first.from_celsius) * second.seconds,
        (second.celsius - second.from_celsius) * first.seconds,
    )
