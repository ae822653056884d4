"""How far a run has bent each cone."""

import math
from collections.abc import Mapping
from typing import Any

from ovend.profiles.cones import CONES, USUAL

REPORTED_ABOVE_CELSIUS = 550.0
_IDLE_BELOW_CELSIUS = 450.0
_BOOK_EVERY_S = 4.0  # the 36 cones cost more than the rest of a step
_DOWN_SHARE = 0.95  # about a degree short, which no eye could tell
_GAP_SLICES = 20
_NEIGHBOURS_CELSIUS = 60.0


class HeatWork:
    """Each cone's share of the work that bends it. `offsets` are °C, by the cone's name."""

    def __init__(self, offsets: Mapping[str, float] | None = None) -> None:
        self.offsets = dict(offsets or {})
        self.peak_celsius = -math.inf
        self._cones = [cone.offset_by(_offset(name, self.offsets)) for name, cone in CONES.items()]
        self._top_celsius = -math.inf  # the hottest that has been booked
        self._paces_s_per_celsius: dict[str, float] = {}  # one over the recent rate, for each cone
        self._shares: dict[str, float] = {}
        self._unbooked_s = self._unbooked_celsius_s = 0.0

    def add(self, dt_s: float, celsius: float) -> None:
        self.peak_celsius = max(self.peak_celsius, celsius)
        if celsius < _IDLE_BELOW_CELSIUS:
            return
        if not self._shares:  # the climb to here is taken to have been as usual
            self._take(celsius, dict.fromkeys(CONES, 1.0 / USUAL))
        self._unbooked_s += dt_s
        self._unbooked_celsius_s += celsius * dt_s
        if (seconds := self._unbooked_s) >= _BOOK_EVERY_S:
            self._book(seconds, self._unbooked_celsius_s / seconds)
            self._unbooked_s = self._unbooked_celsius_s = 0.0

    def add_gap(self, seconds: float, from_celsius: float, to_celsius: float) -> None:
        """Count a time with no readings, such as a power cut, as a straight line."""
        for index in range(_GAP_SLICES):
            share = (index + 0.5) / _GAP_SLICES
            self.add(seconds / _GAP_SLICES, from_celsius + share * (to_celsius - from_celsius))

    def share(self, cone_name: str) -> float:
        return self._shares.get(cone_name, 0.0)

    @property
    def reached(self) -> str | None:
        """The hottest cone that is down; "below 022" for a hot run that bent none."""
        if self.peak_celsius <= REPORTED_ABOVE_CELSIUS:
            return None
        down = (name for name in reversed(CONES) if self._shares[name] >= _DOWN_SHARE)
        return next(down, f"below {next(iter(CONES))}")

    def to_dict(self) -> dict[str, Any] | None:
        if not self._shares:
            return None
        paces = {name: float(f"{pace:.5g}") for name, pace in self._paces_s_per_celsius.items()}
        return {"peak_celsius": self._top_celsius, "paces": paces}

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Raises ValueError, LookupError or TypeError if it is damaged."""
        paces = {name: float(saved["paces"][name]) for name in CONES}
        peak_celsius = float(saved["peak_celsius"])
        if min(paces.values()) < 0.0 or not math.isfinite(sum(paces.values()) + peak_celsius):
            raise ValueError("the saved heat work is damaged")
        self.peak_celsius = peak_celsius
        self._take(peak_celsius, paces)

    def _book(self, seconds: float, celsius: float) -> None:
        """Time counts for less, the further it was below the top."""
        top_celsius, paces = max(self._top_celsius, celsius), {}
        for cone in self._cones:
            memory = cone.memory_celsius
            kept = math.exp((self._top_celsius - top_celsius) / memory)
            added = math.exp((celsius - top_celsius) / memory) * seconds / memory
            paces[cone.name] = kept * self._paces_s_per_celsius[cone.name] + added
        self._take(top_celsius, paces)

    def _take(self, top_celsius: float, paces: dict[str, float]) -> None:
        self._top_celsius, self._paces_s_per_celsius = top_celsius, paces
        self._shares = {
            cone.name: cone.bending_rate(top_celsius) * paces[cone.name] for cone in self._cones
        }


def _offset(name: str, offsets: Mapping[str, float]) -> float:
    """A kiln's error is much the same for neighbouring cones, so an estimate borrows the nearest.

    Otherwise a firing to cone 6, offset by +20 °C, would be reported as cone 7.
    """
    apart = {
        other: abs(CONES[other].usual_celsius - CONES[name].usual_celsius) for other in offsets
    }
    nearest = min(apart, key=apart.__getitem__, default=None)
    return offsets[nearest] if nearest and apart[nearest] <= _NEIGHBOURS_CELSIUS else 0.0
