"""The oven's saved state, and its news."""

from collections import deque
from dataclasses import replace
from typing import Any

from ovend.events import Event, EventKind
from ovend.state import State

_MOST_EVENTS = 200  # a program that never takes them must not grow


class Memory:
    def __init__(self, state: State) -> None:
        self.state = state
        self.revision = 0
        self._events: deque[Event] = deque(maxlen=_MOST_EVENTS)

    def keep(self, **changes: Any) -> None:
        changed = replace(self.state, **changes)
        if changed != self.state:
            self.state = changed
            self.revision += 1

    def keep_for_next_save(self, **changes: Any) -> None:
        self.state = replace(self.state, **changes)

    def tell(self, event_kind: EventKind, message: str, /, **data: Any) -> None:
        self._events.append(Event(event_kind, message, data))

    def take_events(self) -> list[Event]:
        events = list(self._events)
        self._events.clear()
        return events
