"""Which one warning the user is shown, of all that stand, and when one is announced."""

from dataclasses import dataclass

from ovend.control.power_cap import PowerCap
from ovend.core.event_queue import EventQueue
from ovend.core.load import LoadControl
from ovend.core.meter import Meter
from ovend.core.models.keeper import ModelKeeper
from ovend.core.runs.current import CurrentRun
from ovend.safety.fault import Concern
from ovend.safety.guard import Guard


@dataclass(frozen=True)
class WarningChoice:
    run: CurrentRun
    guard: Guard
    load: LoadControl
    power_cap: PowerCap
    models: ModelKeeper
    meter: Meter

    @property
    def shown(self) -> Concern | None:
        """With no heat to hold back, a low reading is no news: it is only an oven being aired."""
        concern, mode = self.guard.concern, self.run.mode
        if self.run.activity is None:
            if concern and concern.name == "extra_heat" and mode == "off":
                return concern
            return _named("heater_worn", self.meter.warning)
        cooling = mode == "profile" and self.run.target_celsius is None
        if concern and not (cooling and concern.name == "heat_missing"):
            return concern
        return (
            _named("load_lost", self._load_warning)
            or _named("average_power", self.power_cap.warning)
            or self.models.concern
        )

    def announce(self, events: EventQueue, now_s: float) -> None:
        if (concern := self.guard.concern) and concern is self.shown:
            events.warn_if_new(concern.name, now_s, concern.message, guard=concern.name)
        if self.load.problem and (warning := self._load_warning):
            events.warn_if_new("load", now_s, warning)
        if (leak := self.models.concern) and leak is self.shown:
            events.warn_if_new(leak.name, now_s, leak.message)

    @property
    def _load_warning(self) -> str | None:
        return self.load.warning if self.run.mode in ("heat", "profile") else None


def _named(name: str, message: str | None) -> Concern | None:
    return Concern(name, message) if message else None
