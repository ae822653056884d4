"""The power ceiling, and the cap on the rolling average of power."""

from collections import deque

from ovend.config.sections.limits import Limits
from ovend.units import format_duration

_SLICES = 120  # of the window; the oldest counts whole until all of it has left
_STEP_S = 0.25


class PowerCap:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._slices: deque[list[float]] = deque()  # [start time, full-power seconds]
        self._used_s = 0.0

    @property
    def warning(self) -> str | None:
        """Why the heat is held back, once the window's allowance is all but spent."""
        limits, window_s = self.limits, self.limits.average_window_s
        spent = self._used_s / window_s > limits.max_average_power - 2 * limits.max_power / _SLICES
        if not spent or limits.max_average_power >= limits.max_power:
            return None
        return (
            f"Power is held to an average of {limits.max_average_power * 100:g} % over "
            f"{format_duration(window_s)} by limits.max_average_power."
        )

    def ceiling(self, now_s: float, dt_s: float, power: float) -> float:
        """Book the power of the last `dt_s`, and return the most that is allowed next."""
        limits, slices = self.limits, self._slices
        slice_s = limits.average_window_s / _SLICES
        if not slices or now_s - slices[-1][0] >= slice_s:
            slices.append([now_s, 0.0])
        slices[-1][1] += power * dt_s
        self._used_s += power * dt_s
        while slices[0][0] + slice_s < now_s - limits.average_window_s:
            self._used_s -= slices.popleft()[1]
        if limits.max_average_power >= limits.max_power:
            return limits.max_power
        left_s = limits.max_average_power * limits.average_window_s - self._used_s
        # Spread over a slice, so that power tapers and does not chatter as old slices leave.
        return min(max(left_s / max(slice_s, 2.0 * _STEP_S, dt_s), 0.0), limits.max_power)
