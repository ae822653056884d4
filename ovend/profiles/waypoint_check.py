"""Whether an oven really did what a waypoint file asked.

The clock of such a file runs on whatever the oven does, so its end proves nothing. The oven must
have come near every peak and valley, and spent half of every soak near its temperature. A lagging
final cool-down is no failure: most reflow files ask for one that needs an open door.
"""

import math
from dataclasses import dataclass
from typing import Any

from ovend.profiles.profile import Profile
from ovend.profiles.segments import Leg
from ovend.units import format_duration

_ROOM_CELSIUS = 20.0
_TOLERANCE_SHARE = 0.05
_TOLERANCE_RANGE_CELSIUS = (3.0, 15.0)
_COLD_SHARE = 0.25
_SHORTEST_SOAK_S = 60.0
_FAILED_SOAK_SHARE = 0.5
_SHORT_SOAK_SHARE = 0.9


@dataclass
class _Turn:
    """A peak or a valley, at the end of leg `index`. It may be met early or late."""

    index: int
    celsius: float
    nearest_celsius: float | None = None


class WaypointCheck:
    def __init__(self, profile: Profile) -> None:
        self._legs = [leg for leg in profile.segments if isinstance(leg, Leg)]
        height_celsius = profile.peak_celsius - _ROOM_CELSIUS
        least, most = _TOLERANCE_RANGE_CELSIUS
        self._tolerance_celsius = min(max(_TOLERANCE_SHARE * height_celsius, least), most)
        # Below this, the file is only saying "cold", and an oven may well be warmer.
        self.cold_celsius = _ROOM_CELSIUS + _COLD_SHARE * height_celsius
        self._turns = _find_turns(self._legs, 2.0 * self._tolerance_celsius)
        self._next_turn = 0
        self._soaked_s: dict[int, float] = {}

    def observe(self, index: int, dt_s: float, celsius: float) -> None:
        turns, leg = self._turns, self._legs[index]
        while self._next_turn < len(turns) and turns[self._next_turn].index < index:
            self._next_turn += 1
        for turn in turns[max(self._next_turn - 1, 0) : self._next_turn + 1]:
            nearest = math.inf if turn.nearest_celsius is None else turn.nearest_celsius
            if abs(celsius - turn.celsius) < abs(nearest - turn.celsius):
                turn.nearest_celsius = celsius
        if leg.celsius == leg.from_celsius:
            too_hot = celsius > leg.celsius + self._tolerance_celsius
            too_cold = celsius < leg.celsius - self._tolerance_celsius
            if not too_cold and not (too_hot and leg.celsius > self.cold_celsius):
                self._soaked_s[index] = self._soaked_s.get(index, 0.0) + dt_s

    def shortfall(self, skipped: set[int]) -> str | None:
        """Return the first thing that the oven did not do, if any."""
        for turn in self._turns:
            nearest = turn.nearest_celsius
            if turn.index in skipped:
                continue
            if nearest is None:
                return f"the oven was not measured near {turn.celsius:.0f} °C"
            if abs(nearest - turn.celsius) > self._tolerance_celsius:
                return (
                    f"step {max(turn.index, 0) + 1} asks for {turn.celsius:.0f} °C, "
                    f"and the oven came no nearer than {nearest:.0f} °C"
                )
        return self._first_short_soak(skipped, _FAILED_SOAK_SHARE)

    def remark(self, skipped: set[int]) -> str | None:
        """Return what is worth knowing about a run that passed."""
        return self._first_short_soak(skipped, _SHORT_SOAK_SHARE)

    def carried_over_to(self, profile: Profile) -> "WaypointCheck":
        """Return the check of a changed profile, with what has been seen so far."""
        check, seen = WaypointCheck(profile), {turn.index: turn for turn in self._turns}
        for turn in check._turns:
            turn.nearest_celsius = seen.get(turn.index, turn).nearest_celsius
        check._soaked_s = self._soaked_s
        return check

    def to_dict(self) -> dict[str, Any]:
        return {
            "nearest_celsius": [turn.nearest_celsius for turn in self._turns],
            "soaked_s": {str(index): seconds for index, seconds in self._soaked_s.items()},
        }

    def restore(self, saved: dict[str, Any]) -> None:
        for turn, nearest in zip(self._turns, saved["nearest_celsius"], strict=True):
            turn.nearest_celsius = None if nearest is None else float(nearest)
        self._soaked_s = {int(index): float(time) for index, time in saved["soaked_s"].items()}
        self._next_turn = 0

    def _first_short_soak(self, skipped: set[int], share: float) -> str | None:
        for index, leg in enumerate(self._legs):
            is_soak = leg.celsius == leg.from_celsius and leg.seconds >= _SHORTEST_SOAK_S
            is_lead_in = index == 0 and leg.celsius <= self.cold_celsius and len(self._legs) > 1
            soaked_s = self._soaked_s.get(index, 0.0)
            needed = is_soak and not is_lead_in and index not in skipped
            if needed and soaked_s < share * leg.seconds:
                return (
                    f"in step {index + 1} ({leg}) the oven was within "
                    f"{self._tolerance_celsius:.0f} °C for only {format_duration(soaked_s)}"
                )
        return None


def _find_turns(legs: list[Leg], swing_celsius: float) -> list[_Turn]:
    """Return the peaks, and the valleys between them, that stand out by more than the swing."""
    if not legs:
        return []
    turns: list[_Turn] = []
    extreme, direction = _Turn(-1, legs[0].from_celsius), 1.0
    for index, leg in enumerate(legs):
        beyond_celsius = direction * (leg.celsius - extreme.celsius)
        if beyond_celsius > 0.0:
            extreme = _Turn(index, leg.celsius)
        elif beyond_celsius < -swing_celsius:
            turns.append(extreme)
            extreme, direction = _Turn(index, leg.celsius), -direction
    return [*turns, extreme] if direction > 0.0 else turns
