"""The rate of climb, as a kiln's owner reads it."""

import math
from collections import deque

_EVERY_S = 5.0
_LONGEST_S = 600.0
_CLEAR_CELSIUS = 8.0  # of change, beside which noise and a relay's ripple are small
_SHORTEST_POINTS = 3


class Climb:
    """It looks back just far enough to see a clear change: seconds in reflow, minutes in a kiln."""

    def __init__(self) -> None:
        self.celsius_per_h: float | None = None
        self._points: deque[tuple[float, float]] = deque(maxlen=round(_LONGEST_S / _EVERY_S) + 1)
        self._due_s = -math.inf

    def add(self, time_s: float, celsius: float | None) -> None:
        if time_s < self._due_s:
            return
        self._due_s, self.celsius_per_h = time_s + _EVERY_S, None
        if celsius is None:
            return
        self._points.append((time_s, celsius))
        for count, (then_s, then_celsius) in enumerate(reversed(self._points), 1):
            is_clear = abs(celsius - then_celsius) >= _CLEAR_CELSIUS
            if count >= _SHORTEST_POINTS and (is_clear or count == len(self._points)):
                self.celsius_per_h = 3600.0 * (celsius - then_celsius) / (time_s - then_s)
                return
