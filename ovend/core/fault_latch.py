"""The latched fault: how it stops a run, and what RESET needs."""

from ovend.core.event_queue import EventQueue
from ovend.core.models.keeper import ModelKeeper
from ovend.core.runs.current import CurrentRun
from ovend.core.saved_state import SavedState
from ovend.errors import CommandError
from ovend.safety.fault import Fault
from ovend.safety.guard import Guard


class FaultLatch:
    def __init__(
        self,
        saved: SavedState,
        events: EventQueue,
        guard: Guard,
        run: CurrentRun,
        models: ModelKeeper,
    ) -> None:
        self._saved, self._events = saved, events
        self._guard, self._run, self._models = guard, run, models
        self._announced: set[str] = set()  # since the standing fault latched

    @property
    def fault(self) -> Fault | None:
        return self._saved.state.fault

    def latch(self, fault: Fault) -> None:
        """The first fault stands, but one that says the oven is too hot is always told."""
        standing = self.fault
        if standing is None:
            self._announced.clear()
        elif not fault.urgency or fault.name in (standing.name, *self._announced):
            return
        self._announced.add(fault.name)
        if standing and fault.urgency > standing.urgency:
            self._announced.add(standing.name)
            fault = Fault(fault.name, f"{fault.message} Before that: {standing.message}")
        if standing is None or fault.urgency > standing.urgency:
            self._saved.keep(fault=fault)
        self._events.tell("fault", fault.message, name=fault.name)
        self._models.forget_run()  # whatever it was may have spoilt the record for long before
        self._run.end("failed", f"fault {fault.name}")

    def reset(self) -> str:
        """Return the reply. Raises CommandError."""
        if (fault := self.fault) is None:
            self._run.end("stopped", "RESET")
            return "There was no fault. Off."
        if why := self._guard.why_not_reset(fault):
            raise CommandError(f"Not reset, as {why}")
        self._guard.reset(fault)
        self._saved.keep(fault=None)
        self._events.tell("reset", f"The fault {fault.name} was cleared.", name=fault.name)
        return f"The fault {fault.name} is cleared. Off."
