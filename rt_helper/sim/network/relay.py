"""Time-proportioned firing, as a helper does it for a relay."""


class WindowRelay:
    """One pulse a window. What a minimum on or off time adds or takes is made up later."""

    def __init__(self, window_s: float, min_pulse_s: float) -> None:
        self._window_s, self._min_pulse_s = window_s, min_pulse_s
        self._on = False
        self._owed_s = self._left_s = self._held_s = 0.0

    def switch(self, power: float, step_s: float) -> float:
        """Return 1 if the relay is closed for this step, and 0 if not."""
        on, window_s = self._on, self._window_s
        if power == 0.0:
            on, self._owed_s = False, min(self._owed_s, 0.0) * 0.9
        elif self._held_s > 0.0:
            pass
        elif self._left_s <= 0.0:
            on = self._owed_s + power * window_s >= (1e-9 if on else self._min_pulse_s)
            self._left_s = window_s if on else 0.0
        elif on:
            on = self._owed_s + power * self._left_s > 0.0 or self._left_s < self._min_pulse_s
        if on != self._on:
            self._on, self._held_s = on, self._min_pulse_s
        self._held_s -= step_s
        self._left_s -= step_s
        self._owed_s += (power - on) * step_s
        if abs(self._owed_s) > window_s:
            self._owed_s = window_s if self._owed_s > 0.0 else -window_s
        return float(on)
