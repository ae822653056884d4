"""Alerts on their way to MQTT. Home Assistant takes an event only live, and while it listens."""

import json
import math
from collections import deque

from ovend.events import Alert

_MOST_WAITING = 20
_SETTLE_S = 3.0  # for Home Assistant to see that the oven is there
_SPACING_S = 0.1  # an event's state is its time, so two at once would look like one
_BOOT_S = 900.0  # after a power cut, the broker may be up this long before Home Assistant


class AlertFeed:
    """`add` is for any thread, and the rest for MQTT's own."""

    def __init__(self) -> None:
        self._waiting: deque[tuple[Alert, float]] = deque(maxlen=_MOST_WAITING)
        self._perhaps_unheard: deque[tuple[Alert, float]] = deque(maxlen=_MOST_WAITING)
        self._due_s = self._may_be_booting_until_s = -math.inf

    def add(self, alert: Alert, now_s: float) -> None:
        self._waiting.append((alert, now_s))

    def connected(self, now_s: float) -> None:
        self._perhaps_unheard.clear()
        self._due_s, self._may_be_booting_until_s = now_s + _SETTLE_S, now_s + _BOOT_S

    def home_assistant_started(self, now_s: float) -> None:
        if now_s < self._may_be_booting_until_s:
            self._waiting.extendleft(reversed(self._perhaps_unheard))
        self._perhaps_unheard.clear()
        self._due_s, self._may_be_booting_until_s = now_s + _SETTLE_S, -math.inf

    def take_message(self, now_s: float, *, is_last_chance: bool = False) -> str | None:
        if not self._waiting or (now_s < self._due_s and not is_last_chance):
            return None
        self._due_s = now_s + _SPACING_S
        alert, raised_s = waiting = self._waiting.popleft()
        if now_s < self._may_be_booting_until_s:
            self._perhaps_unheard.append(waiting)
        return json.dumps(
            {
                "event_type": alert.kind,
                "title": alert.title,
                "message": alert.message,
                "fault": alert.fault,
                "temperature": alert.celsius and round(alert.celsius, 1),
                "age_s": round(now_s - raised_s),
            }
        )
