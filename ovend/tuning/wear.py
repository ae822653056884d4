"""How much the heater has been used, and how strong it is against its first runs."""

from dataclasses import asdict, dataclass, replace
from statistics import median
from typing import Any

from ovend.control.thermal import ThermalModel
from ovend.status import WearFigures

_FIRST_RUNS, _RECENT_RUNS, _MOST_YARDSTICKS = 3, 5, 3
_LEAST_RUNS = 3  # so that the median is never one day's
_WORN = 0.8
_ALIKE = 1.3  # two runs whose rises are within this ratio can be compared


@dataclass(frozen=True)
class Use:
    heater_s: float = 0.0  # of full power
    heater_switchings: float = 0.0  # by a relay
    contactor_s: float = 0.0
    contactor_switchings: float = 0.0


@dataclass(frozen=True)
class Yardstick:
    """The oven as it was in its first run of one kind. No model is true far from its data."""

    model: ThermalModel
    rise_celsius: float
    fan_on: bool
    strength: float  # as it was known then: a new kind of run does not make an old heater new
    first: tuple[float, ...] = (1.0,)  # the heater's strength by it, in the first runs


@dataclass(frozen=True)
class Wear:
    use: Use = Use()
    yardsticks: tuple[Yardstick, ...] = ()  # the last used comes last
    recent: tuple[float, ...] = ()  # strengths, over those of the first runs

    @property
    def strength(self) -> float | None:
        return median(self.recent) if len(self.recent) >= _LEAST_RUNS else None

    @property
    def warning(self) -> str | None:
        if (strength := self.strength) is None or strength > _WORN:
            return None
        return (
            f"The heater seems to have lost {100 * (1 - strength):.0f} % of its strength since its "
            "first runs. Check the elements and their connections, the door's seal, and that the "
            "probe has not slipped: the oven may be hotter than it reads."
        )

    def figures(self, has_relay: bool) -> WearFigures:
        use, strength = self.use, self.strength
        return {
            "heater_strength": strength and round(strength, 2),
            "heater_hours": round(use.heater_s / 3600.0, 2),
            "heater_switchings": round(use.heater_switchings) if has_relay else None,
            "contactor_hours": round(use.contactor_s / 3600.0, 2),
            "contactor_switchings": round(use.contactor_switchings),
        }

    def to_dict(self) -> dict[str, Any]:
        yardsticks = [asdict(each) | {"first": list(each.first)} for each in self.yardsticks]
        return asdict(self.use) | {"yardsticks": yardsticks, "recent": list(self.recent)}

    def yardstick_for(self, rise_celsius: float, fan_on: bool) -> Yardstick | None:
        for each in self.yardsticks:
            if each.fan_on == fan_on and 1.0 / _ALIKE < rise_celsius / each.rise_celsius < _ALIKE:
                return each
        return None

    def with_yardstick(self, model: ThermalModel, rise_celsius: float, fan_on: bool) -> "Wear":
        """With no room, the one that has been used least gives way."""
        new = Yardstick(model, round(rise_celsius, 0), fan_on, self.strength or 1.0)
        kept = list(self.yardsticks)
        if len(kept) == _MOST_YARDSTICKS:
            kept.remove(min(kept, key=lambda each: len(each.first)))
        return replace(self, yardsticks=(*kept, new))

    def measured(self, yardstick: Yardstick, strength: float) -> "Wear":
        share = round(yardstick.strength * strength / median(yardstick.first), 3)
        used = replace(yardstick, first=(*yardstick.first, round(strength, 3))[:_FIRST_RUNS])
        others = (each for each in self.yardsticks if each != yardstick)
        return Wear(self.use, (*others, used), (*self.recent, share)[-_RECENT_RUNS:])
