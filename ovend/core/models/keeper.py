"""Which model applies now, and handing it to the laws whenever that changes."""

from ovend.config.settings import Settings
from ovend.control.law import Moment
from ovend.control.thermal import ThermalModel
from ovend.core.controller import Controller
from ovend.core.event_queue import EventQueue
from ovend.core.fan import FanPolicy
from ovend.core.models import saved as saved_models
from ovend.core.models.description import describe
from ovend.core.models.leak import Leak
from ovend.core.models.learner import Learner
from ovend.core.saved_state import SavedState
from ovend.safety.fault import Concern
from ovend.state import KnownOven, Origin, summarise
from ovend.status import Mode, ModelKeys
from ovend.tuning.experiment import FitRunner, Identified


class ModelKeeper:
    def __init__(
        self,
        settings: Settings,
        saved: SavedState,
        events: EventQueue,
        fan: FanPolicy,
        controller: Controller,
        fit_runner: FitRunner,
    ) -> None:
        self._settings, self._saved, self._events = settings, saved, events
        self._fan, self._controller = fan, controller
        self._learner = Learner(saved, events, fit_runner, controller.scout)
        self._first_run = False
        self._leak: Leak | None = None

    @property
    def concern(self) -> Concern | None:
        return self._leak.concern if self._leak else None

    @property
    def in_use(self) -> KnownOven | None:
        return saved_models.in_use(self._saved.state, self._fan.on)

    def for_guard(self, running: bool) -> ThermalModel | None:
        """As with TUNE, the guard is given a first run's model only once that run is over."""
        if (oven := self.in_use) is None or (self._first_run and running):
            return None
        return oven.guard_thermal or oven.tuning.thermal

    def status(self, mode: Mode) -> ModelKeys:
        oven = self.in_use
        first_run = self._controller.scouting and mode in ("heat", "profile")
        return {
            "model": summarise(oven) if oven else None,
            "lambda": self._saved.state.aggressiveness,
            "learning": "first_run" if first_run else "fitting" if self._learner.fitting else None,
        }

    def describe(self) -> str:
        return describe(self._saved.state)

    def begin_run(self) -> None:
        self._first_run = self.in_use is None

    def forget_run(self) -> None:
        """Drop all that is not yet learnt."""
        self._learner.forget()

    def adopt(self, found: Identified, origin: Origin) -> None:
        """Keep a model that the user gave or asked for."""
        self.forget_run()
        self._first_run = False
        saved_models.adopt(self._saved, self._events, found, origin, self._fan.mode == "on")
        self.hand_to_laws()

    def set_aggressiveness(self, aggressiveness: float) -> None:
        saved_models.set_aggressiveness(self._saved, aggressiveness)
        self.hand_to_laws()

    def learn(
        self, moment: Moment, target_celsius: float | None, running: bool, suspicious: bool
    ) -> None:
        leaked = self._watch_for_leak(moment, target_celsius)
        if not self._settings.control.learn:
            return
        self._learner.watch(moment, target_celsius, suspicious, leaked)
        if not suspicious and self._learner.learn(running, self._settings):
            self.hand_to_laws()

    def hand_to_laws(self) -> None:
        """Nothing happens if they already have the model that now applies."""
        oven = self.in_use
        self._controller.configure(self._settings.control, oven.tuning if oven else None)

    def reconfigure(self, settings: Settings) -> None:
        self._settings = settings
        if not settings.control.learn:
            self.forget_run()
        self.hand_to_laws()

    def _watch_for_leak(self, moment: Moment, target_celsius: float | None) -> bool:
        """Return whether the oven was leaking until this moment."""
        leaked = self._leak is not None and self._leak.leaking
        if target_celsius is None:
            self._leak = None
        elif self._leak:
            self._leak.add(moment, target_celsius)
        elif oven := self.in_use:
            self._leak = Leak(oven, moment.celsius, self._settings.safety.may_boil)
        return leaked
