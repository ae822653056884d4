"""A run's temperatures against its paste's window. The oven and the report measure them alike."""

import math
from collections import deque
from dataclasses import dataclass

from ovend.profiles.solder_paste import Paste, Window

LABELS = {
    "ramp": "ramp",
    "soak": "soak",
    "above_liquidus": "time above liquidus",
    "peak": "peak",
    "cooling": "cooling",
}

_SLOPE_OVER_S = 10.0
_EDGE_INDEX = 100.0


@dataclass(frozen=True)
class Check:
    name: str
    window: Window
    value: float | None  # None if the run ended before it was known

    @property
    def index(self) -> float | None:
        return None if self.value is None else self.window.index(self.value)

    @property
    def passed(self) -> bool | None:
        return None if self.index is None else self.index < _EDGE_INDEX

    @property
    def miss(self) -> str:
        """Which way it is out, if it is."""
        if self.value is None or self.passed:
            return ""
        low, high = ("slow", "fast") if self.name in ("ramp", "cooling") else ("short", "long")
        if self.name == "peak":
            low, high = "low", "high"
        return f"too {low if self.value <= self.window.low else high}"


@dataclass(frozen=True)
class Verdict:
    checks: tuple[Check, ...]

    @property
    def passed(self) -> bool | None:
        """None if nothing failed, but something could not be measured."""
        results = {check.passed for check in self.checks}
        return False if False in results else None if None in results else True

    @property
    def index(self) -> int | None:
        """The worst figure's. It is rounded down, so that no pass reads as 100."""
        known = [check.index for check in self.checks if check.index is not None]
        return None if self.passed is None else math.floor(max(known))

    def __str__(self) -> str:
        if self.passed is None:
            unknown = " and ".join(LABELS[each.name] for each in self.checks if each.value is None)
            return f"No verdict: the run ended before it showed its {unknown}."
        misses = ", ".join(f"{LABELS[each.name]} {each.miss}" for each in self.checks if each.miss)
        where, why = ("Inside", "") if self.passed else ("Outside", f": {misses}")
        return f"{where} the paste's window (Process Window Index {self.index}){why}."


class PasteMeter:
    def __init__(self, paste: Paste) -> None:
        self.paste = paste
        self._recent: deque[tuple[float, float]] = deque()
        self._peak_celsius = -math.inf
        self._ramp_celsius_per_s = self._cooling_celsius_per_s = 0.0
        self._in_zone_s = self._soak_s = self._liquid_s = 0.0
        self._is_liquid = False

    def add(self, time_s: float, celsius: float) -> None:
        recent, zone = self._recent, self.paste.soak_zone_celsius
        if recent:
            before_s, before_celsius = recent[-1]
            if self._is_liquid:
                self._liquid_s += time_s - before_s
            if zone and zone.low <= before_celsius <= zone.high:
                self._in_zone_s += time_s - before_s
        liquidus_celsius = self.paste.liquidus_celsius
        self._is_liquid = liquidus_celsius is not None and celsius >= liquidus_celsius
        recent.append((time_s, celsius))
        while len(recent) > 1 and time_s - recent[1][0] >= _SLOPE_OVER_S:
            recent.popleft()
        if (span_s := time_s - recent[0][0]) >= _SLOPE_OVER_S:
            slope = (celsius - recent[0][1]) / span_s
            self._ramp_celsius_per_s = max(self._ramp_celsius_per_s, slope)
            self._cooling_celsius_per_s = max(self._cooling_celsius_per_s, -slope)
        if celsius > self._peak_celsius:  # the soak is before the peak, and the cooling after it
            self._peak_celsius, self._soak_s = celsius, self._in_zone_s
            self._cooling_celsius_per_s = 0.0

    @property
    def verdict(self) -> Verdict | None:
        if not (self.paste.windows and self._recent):
            return None
        values = {
            "ramp": self._ramp_celsius_per_s or None,
            "soak": self._soak_s,
            "above_liquidus": None if self._is_liquid else self._liquid_s,
            "peak": self._peak_celsius,
            "cooling": None if self._is_liquid else self._cooling_celsius_per_s or None,
        }
        windows = self.paste.windows.items()
        return Verdict(tuple(Check(name, window, values[name]) for name, window in windows))
