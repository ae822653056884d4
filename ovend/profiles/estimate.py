"""How long a profile will take, and how much heat, by the oven's model."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ovend.control.thermal import ThermalModel
from ovend.profiles.profile import Span
from ovend.profiles.segments import Cool, Hold, Leg, Segment

SLICES = 8
_SLOWEST_FALL_CELSIUS_PER_S = 0.5 / 900.0
_LEAST_SPARE_POWER = 0.05  # a model is not exact enough to say how slowly a flat-out oven creeps


@dataclass(frozen=True)
class Ability:
    """What an oven can do. Losses fitted in a cool kiln can be tenfold out in a hot one."""

    model: ThermalModel
    most_power: float = 1.0
    known_to_celsius: float = math.inf
    rated_celsius: float = math.inf  # what its owner says that it can hold

    def spare_celsius_per_s(self, celsius: float) -> float:
        """Return the heat that is left for climbing. Where it is unknown, the most it can be."""
        loss = self.model.loss_celsius_per_s(min(celsius, self.known_to_celsius))
        return self.model.rate_celsius_per_s * self.most_power - loss

    def loss_celsius_per_s(self, celsius: float) -> float:
        """Where the loss is not known, it is under the line to full power at the rated heat."""
        model, known_celsius = self.model, self.known_to_celsius
        loss = model.loss_celsius_per_s(celsius)
        if not known_celsius < celsius <= self.rated_celsius:
            return loss
        share = (celsius - known_celsius) / (self.rated_celsius - known_celsius)
        known_loss = model.loss_celsius_per_s(known_celsius)
        return min(loss, known_loss + share * (model.rate_celsius_per_s - known_loss))


class Length(NamedTuple):
    heating_s: float  # until the heat goes off for good
    cooling_s: float

    @property
    def total_s(self) -> float:
        return self.heating_s + self.cooling_s


def segment_s(
    segment: Segment, oven_celsius: float, planned_s: float, ability: Ability | None
) -> float:
    """Return the planned time that is left of a segment, plus its waits for the oven."""
    if ability is None or isinstance(segment, Leg):
        return planned_s
    model = ability.model
    rise_celsius = segment.celsius - oven_celsius
    if isinstance(segment, Cool):
        return free_cooling_s(model, oven_celsius, segment.celsius)
    soak_s, moving_s = (planned_s, 0.0) if isinstance(segment, Hold) else (0.0, planned_s)
    if abs(rise_celsius) <= segment.tolerance_celsius:
        return planned_s
    if rise_celsius < 0.0:
        to_celsius = segment.celsius + segment.tolerance_celsius
        return soak_s + max(moving_s, free_cooling_s(model, oven_celsius, to_celsius))
    climb_s = sum(climb_slices_s(ability, oven_celsius, segment.celsius, moving_s))
    return soak_s + climb_s + (0.0 if moving_s else model.lag_s)


def free_cooling_s(model: ThermalModel, from_celsius: float, to_celsius: float) -> float:
    """Return 0 for a model that knows nothing of cooling, as a short step test's does."""
    return sum(fall_slices_s(model, from_celsius, to_celsius))


def fall_slices_s(model: ThermalModel, from_celsius: float, to_celsius: float) -> list[float]:
    """Return the time that each equal part of a free fall takes."""
    slice_celsius = max(from_celsius - to_celsius, 0.0) / SLICES if model.loss_per_s else 0.0
    losses = map(model.loss_celsius_per_s, _middles(from_celsius, to_celsius))
    slices_s = [slice_celsius / max(loss, _SLOWEST_FALL_CELSIUS_PER_S) for loss in losses]
    bare_s = sum(slices_s)
    moved = mass(model, bare_s * mass(model, bare_s))
    return [each * moved for each in slices_s]


def full_power_s(ability: Ability, start_celsius: float, spans: Iterable[Span]) -> float:
    """Return the heat that these spans take, as the time that full power needs to give it."""
    model, total_s, celsius, gap_celsius = ability.model, 0.0, start_celsius, 0.0
    for segment, _, planned_s, _ in spans:
        seconds = segment_s(segment, celsius, planned_s, ability)
        soak_s = planned_s if isinstance(segment, Hold) else 0.0
        for part_s in (seconds - soak_s, soak_s):
            rise_celsius = segment.celsius - celsius
            gap_after = wall_gap_celsius(model, gap_celsius, rise_celsius, part_s)
            wall_rise = rise_celsius - (gap_after - gap_celsius)
            losses = map(ability.loss_celsius_per_s, _middles(celsius, segment.celsius))
            heat_celsius = (
                (1.0 + model.element_mass) * rise_celsius
                + model.wall_per_s * model.wall_lag_s * wall_rise
                + part_s * sum(losses) / SLICES
            )
            most_s = 0.0 if isinstance(segment, Cool) else ability.most_power * part_s
            total_s += min(max(heat_celsius / model.rate_celsius_per_s, 0.0), most_s)
            celsius, gap_celsius = segment.celsius, gap_after
    return total_s


def mass(model: ThermalModel, seconds: float) -> float:
    """Return the heat capacity that a ramp this long has to move, with the chamber's as 1."""
    wall = model.wall_per_s * model.wall_lag_s * -math.expm1(-seconds / model.wall_lag_s)
    return 1.0 + model.element_mass + wall


def wall_gap_celsius(
    model: ThermalModel, gap_celsius: float, rise_celsius: float, seconds: float
) -> float:
    """Return how far the walls are behind the chamber after a ramp, from how far they were."""
    lags = seconds / model.wall_lag_s
    return gap_celsius * math.exp(-lags) + rise_celsius * (-math.expm1(-lags) / lags if lags else 1)


def climb_slices_s(
    ability: Ability, from_celsius: float, to_celsius: float, planned_s: float
) -> list[float]:
    """Return the time that each equal part of a climb takes."""
    model = ability.model
    least_spare = _LEAST_SPARE_POWER * model.rate_celsius_per_s * ability.most_power
    slice_celsius = (to_celsius - from_celsius) / SLICES
    slices_s: list[float] = []
    for celsius in _middles(from_celsius, to_celsius):
        spare = max(ability.spare_celsius_per_s(celsius), least_spare)
        slices_s.append(max(planned_s / SLICES, slice_celsius * mass(model, sum(slices_s)) / spare))
    return slices_s


def _middles(from_celsius: float, to_celsius: float) -> list[float]:
    slice_celsius = (to_celsius - from_celsius) / SLICES
    return [from_celsius + (index + 0.5) * slice_celsius for index in range(SLICES)]
