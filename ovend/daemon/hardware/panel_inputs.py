"""The panel's switches, as logic: levels and times in, debounced states and presses out."""

from typing import Literal

Press = Literal["short", "long"]

LONG_PRESS_S = 2.0


class Switch:
    """A debounced input, which remembers an activation until it is asked."""

    def __init__(self, active: bool, debounce_s: float) -> None:
        self.active = active
        self._debounce_s = debounce_s
        self._differs_since_s: float | None = None
        self._was_active = active

    def sense(self, active: bool, now_s: float) -> None:
        if active == self.active:
            self._differs_since_s = None
        elif self._differs_since_s is None:
            self._differs_since_s = now_s
        elif now_s - self._differs_since_s >= self._debounce_s:
            self.active, self._differs_since_s = active, None
            self._was_active |= active

    def take_was_active(self) -> bool:
        """Say whether it has been active at any time since the last call."""
        was_active, self._was_active = self._was_active or self.active, False
        return was_active


class Button(Switch):
    """A short press counts on release, so a stuck button or a pinched wire starts nothing."""

    def __init__(self, active: bool, debounce_s: float) -> None:
        super().__init__(active, debounce_s)
        self._down_since_s: float | None = None
        self._press: Press | None = None

    def sense(self, active: bool, now_s: float) -> None:
        was_down = self.active
        super().sense(active, now_s)
        if self.active and not was_down:
            self._down_since_s = now_s
        elif self._down_since_s is not None:
            if now_s - self._down_since_s >= LONG_PRESS_S:
                self._press, self._down_since_s = "long", None
            elif not self.active:
                self._press, self._down_since_s = self._press or "short", None

    def take_press(self) -> Press | None:
        press, self._press = self._press, None
        return press
