"""The course that an oven is expected to take through a profile, on the clock of `estimate`."""

from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

from ovend.profiles import estimate
from ovend.profiles.estimate import Ability
from ovend.profiles.profile import Span, Waypoint
from ovend.profiles.segments import Hold, Leg

_MOST_LEG_POINTS = 400


class Course(NamedTuple):
    target: list[Waypoint]
    oven: list[Waypoint]  # empty for an oven that is not known


def expected_course(spans: list[Span], celsius: float, ability: Ability | None) -> Course:
    target, oven, time_s = [], [(0.0, celsius)], 0.0
    slices = max(min(_MOST_LEG_POINTS // len(spans), estimate.SLICES * 2), 1)
    for span in spans:
        segment = span.segment
        seconds = estimate.segment_s(segment, celsius, span.seconds, ability)
        corners = [(0.0, span.from_celsius), (span.seconds, segment.celsius)]
        target += [(time_s + at_s, each) for at_s, each in (*corners, (seconds, segment.celsius))]
        if ability and isinstance(segment, Leg):
            oven += _following(ability, span, oven[-1], slices)
        elif ability:
            moving_s = seconds - span.seconds * isinstance(segment, Hold)
            way = _arriving(ability, celsius, span, moving_s)
            oven += [(time_s + at_s, each) for at_s, each in (*way, (seconds, segment.celsius))]
        time_s, celsius = time_s + seconds, segment.celsius
    return Course(target, oven if ability else [])


def _arriving(ability: Ability, celsius: float, span: Span, seconds: float) -> Iterable[Waypoint]:
    """A step waits for the oven, which is slowest where it has least to spare."""
    to_celsius, count = span.segment.celsius, estimate.SLICES
    planned_s = 0.0 if isinstance(span.segment, Hold) else span.seconds
    if to_celsius > celsius:
        slices_s = estimate.climb_slices_s(ability, celsius, to_celsius, planned_s)
    else:
        free_s = estimate.fall_slices_s(ability.model, celsius, to_celsius)
        slices_s = [max(each, planned_s / count) for each in free_s]
    stretch = seconds / (sum(slices_s) or 1.0)
    for index, at_s in enumerate(accumulate(slices_s), 1):
        yield at_s * stretch, celsius + (to_celsius - celsius) * index / count


def _following(ability: Ability, span: Span, start: Waypoint, count: int) -> list[Waypoint]:
    """Waypoints keep their clock, and leave a slow oven behind."""
    (time_s, celsius), points = start, []
    step_s = span.seconds / count
    reach_s = step_s / estimate.mass(ability.model, span.seconds)
    for index in range(1, count + 1):
        wanted = span.from_celsius + (span.segment.celsius - span.from_celsius) * index / count
        lowest = celsius - reach_s * ability.loss_celsius_per_s(celsius)
        lowest = max(lowest, min(celsius, ability.model.room_celsius))
        highest = celsius + reach_s * max(ability.spare_celsius_per_s(celsius), 0.0)
        celsius = min(max(wanted, lowest), highest)
        points.append((time_s + index * step_s, celsius))
    return points
