"""When the fan runs."""

from ovend.config.sections.control import Fan
from ovend.core.runs.activities import Activity
from ovend.status import FanMode, Mode

_RESTART_MARGIN_CELSIUS = 5.0  # so that heat from the walls does not make a stopped fan hunt


class FanPolicy:
    def __init__(self, settings: Fan) -> None:
        self.settings = settings
        self.mode: FanMode = "auto"
        self._held: bool | None = None
        self._automatic = False
        self._latched = False

    @property
    def on(self) -> bool:
        if self._held is not None:
            return self._held
        return self._automatic if self.mode == "auto" else self.mode == "on"

    def set_mode(self, mode: FanMode) -> str:
        """Return the reply."""
        self.mode = mode
        waits = self._held is not None and mode != ("on" if self._held else "off")
        return f"Fan {mode}." + (" It changes once the reading has recovered." if waits else "")

    def update(
        self, mode: Mode, celsius: float | None, activity: Activity | None, held: bool | None
    ) -> None:
        """`held` is how the guard needs the fan to stay during a run, if it cares."""
        self._held = held if activity else None
        if activity is None:
            self._latched = False
            self._automatic = self._cooling(mode, celsius)
            return
        # Latched, because a fan that follows the temperature makes the loop oscillate.
        distance = self.settings.latch_below_celsius
        if distance is not None and celsius is not None and activity.reference:
            self._latched |= celsius >= activity.peak_celsius - distance
        asked = activity.fan
        self._automatic = mode != "tuning" and (self._latched if asked is None else asked)

    def _cooling(self, mode: Mode, celsius: float | None) -> bool:
        cool_celsius = self.settings.cool_to_celsius
        if cool_celsius is None:
            return mode == "fault" and self._automatic
        if celsius is None:  # never taken for cold
            return True
        return celsius > cool_celsius + (0.0 if self._automatic else _RESTART_MARGIN_CELSIUS)
