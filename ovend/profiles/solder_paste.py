"""A solder paste's process window, from its data sheet."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Window:
    low: float
    high: float

    def index(self, value: float) -> float:
        """Return the Process Window Index: 0 at the centre, and 100 at either edge."""
        return 100.0 * abs(2.0 * value - self.low - self.high) / (self.high - self.low)


# The figures that a window may limit, in the order of a run, with their units.
UNITS = {"ramp": "°C/s", "soak": "s", "above_liquidus": "s", "peak": "°C", "cooling": "°C/s"}
SOAK_ZONE = "soak_zone"


@dataclass(frozen=True)
class Paste:
    windows: Mapping[str, Window]  # by the names in UNITS
    liquidus_celsius: float | None = None
    soak_zone_celsius: Window | None = None

    def facts(self) -> dict[str, float]:
        """Return it as flat numbers, for the head of a run log, which has the liquidus already."""
        zone = {SOAK_ZONE: self.soak_zone_celsius} if self.soak_zone_celsius else {}
        return {
            f"paste_{name}_{edge}": value
            for name, window in {**self.windows, **zone}.items()
            for edge, value in (("low", window.low), ("high", window.high))
        }


def paste_from_facts(fact: Callable[[str], float | None]) -> Paste | None:
    windows = {}
    for name in (*UNITS, SOAK_ZONE):
        low, high = fact(f"paste_{name}_low"), fact(f"paste_{name}_high")
        if low is not None and high is not None and low < high:
            windows[name] = Window(low, high)
    zone = windows.pop(SOAK_ZONE, None)
    return Paste(windows, fact("liquidus"), zone) if windows else None
