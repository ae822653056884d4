"""What the oven has to tell, until it is taken."""

import math
from collections import deque
from typing import Any

from ovend.events import Event, EventKind

_MOST_EVENTS = 200  # a program that never takes them must not grow
_WARNING_REST_S = 60.0  # a warning that is back sooner than this is not news


class EventQueue:
    def __init__(self) -> None:
        self._events: deque[Event] = deque(maxlen=_MOST_EVENTS)
        self._warned_s: dict[str, float] = {}

    def tell(self, event_kind: EventKind, message: str, /, **data: Any) -> None:
        self._events.append(Event(event_kind, message, data))

    def warn_if_new(self, name: str, now_s: float, message: str, **data: str) -> None:
        """Call on every step for as long as the warning stands."""
        if now_s - self._warned_s.get(name, -math.inf) > _WARNING_REST_S:
            self.tell("warning", message, **data)
        self._warned_s[name] = now_s

    def take(self) -> list[Event]:
        events = list(self._events)
        self._events.clear()
        return events
