"""What a profile asks that this oven, by its model, cannot do."""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby

from ovend.profiles.estimate import Ability, mass, wall_gap_celsius
from ovend.profiles.profile import Span
from ovend.profiles.segments import Cool, Leg, format_rate

_MOST_WARNINGS = 5
_MARGIN = 1.05  # no model is better than this
_NEGLIGIBLE_CELSIUS = 2.0


def warnings_for(spans: Iterable[Span], oven: Ability, first_number: int = 1) -> list[str]:
    """Return one warning for each run of neighbouring segments that have the same trouble."""
    number = first_number
    warnings: list[str] = []
    for trouble, group in groupby(_troubles(spans, oven), lambda each: each[0]):
        _, alike, gaps_celsius = zip(*group, strict=True)
        if trouble and (text := _explain(trouble, alike[0], alike[-1], gaps_celsius[0], oven)):
            if len(warnings) == _MOST_WARNINGS:
                return [*warnings, f"and more like these, from step {number} on"]
            which = f"step {number} ({alike[0].segment})"
            if len(alike) > 1:
                which = f"steps {number} to {number + len(alike) - 1}"
            warnings.append(f"{which}: {text}")
        number += len(alike)
    return warnings


def _fastest(oven: Ability, verb: str, celsius: float, after_s: float, gap_celsius: float) -> float:
    """Return the °C/s that it can keep up, this long into a ramp.

    The ramp began with the walls `gap_celsius` colder than the chamber.
    """
    model = oven.model
    soaking = model.wall_per_s * gap_celsius * math.exp(-after_s / model.wall_lag_s)
    if verb == "heat":
        return (oven.spare_celsius_per_s(celsius) - soaking) / mass(model, after_s)
    return (model.loss_celsius_per_s(celsius) + soaking) / mass(model, after_s)


def _troubles(spans: Iterable[Span], oven: Ability) -> Iterator[tuple[str | None, Span, float]]:
    """Yield each segment's trouble, and how far the walls are behind at its start."""
    gap_celsius = 0.0
    trouble: str | None
    for span in spans:
        segment = span.segment
        rise_celsius = segment.celsius - span.from_celsius
        verb = "cool" if rise_celsius < 0.0 or isinstance(segment, Cool) else "heat"
        # The end is the hardest part, whichever way it goes.
        possible = _fastest(oven, verb, segment.celsius, span.seconds, gap_celsius)
        is_beyond_reach = _fastest(oven, verb, segment.celsius, 0.0, 0.0) < 0.0
        if verb == "heat" and is_beyond_reach:
            trouble = "too hot"
        elif isinstance(segment, Cool):
            trouble = "too cold" if is_beyond_reach else None
        elif verb == "cool" and not oven.model.loss_per_s:
            trouble = None  # a model from a short step test knows nothing of cooling
        else:
            is_timed = rise_celsius and (span.seconds or isinstance(segment, Leg))
            too_fast = is_timed and abs(rise_celsius) > _MARGIN * possible * span.seconds
            trouble = verb if too_fast else None
        yield trouble, span, gap_celsius
        gap_celsius = wall_gap_celsius(oven.model, gap_celsius, rise_celsius, span.seconds)


def _explain(
    trouble: str, first: Span, last: Span, gap_celsius: float, oven: Ability
) -> str | None:
    celsius, seconds = last.segment.celsius, last.end_s - first.start_s
    if trouble == "too hot":
        return f"{celsius:.0f} °C is hotter than this oven is likely to get"
    if trouble == "too cold":
        return f"{celsius:.0f} °C is below the temperature of the room"
    change_celsius = abs(celsius - first.from_celsius)
    if change_celsius < _NEGLIGIBLE_CELSIUS:
        return None
    asked = change_celsius / seconds if seconds else math.inf
    halfway_celsius = (celsius + first.from_celsius) / 2.0
    if _fastest(oven, trouble, halfway_celsius, seconds, gap_celsius) * _MARGIN < asked:
        celsius = halfway_celsius  # which says more about the whole of it
    possible = format_rate(max(_fastest(oven, trouble, celsius, seconds, gap_celsius), 0.0))
    return (
        f"{format_rate(asked) if seconds else 'a jump'} is asked, but near {celsius:.0f} °C "
        f"this oven can {trouble} at about {possible}"
    )
