"""Takes what the oven did to the snapshots, the journal, the run log and the state file.

All of it runs on the control thread, and only hands things over: nothing here waits.
"""

import logging
import math
import time
from collections.abc import Callable
from typing import Any

from ovend.daemon.live_port import LivePort
from ovend.daemon.rate_limit import RateLimit
from ovend.daemon.run_log.writer import RunLog
from ovend.daemon.storage.state_writer import StateWriter, Urgency
from ovend.daemon.systemd.journal import fields
from ovend.events import Event
from ovend.oven import Oven
from ovend.status import DaemonKeys

_OUTLOOK_INTERVAL_S = 1.0
_DOUBT_BURST = 5
_DOUBT_REFILL_S = 60.0
_LEVELS = {"fault": logging.ERROR, "warning": logging.WARNING}

log = logging.getLogger(__name__)


class Reporter:
    def __init__(
        self,
        oven: Oven,
        port: LivePort,
        writer: StateWriter,
        run_log: RunLog,
        own_status: Callable[[], DaemonKeys],
        announce: Callable[[list[Event]], None],
    ) -> None:
        self._oven = oven
        self._port = port
        self._writer = writer
        self._run_log = run_log
        self._own_status = own_status
        self._announce = announce
        self._unrecorded: list[Event] = []
        self._saved_revision = oven.state_revision
        self._saved_a_run = False
        self._saved_doubt: dict[str, Any] | None = oven.state()["guard"]["doubt"]
        self._new_doubts = RateLimit(_DOUBT_BURST, _DOUBT_REFILL_S)
        self._state_error: str | None = None
        self._outlook_s = -math.inf

    def report(self, *, stepped: bool, commanded: bool) -> list[Event]:
        """Return the events that it has passed on."""
        oven, now_s = self._oven, time.monotonic()
        events = oven.take_events()
        for event in events:
            extra = fields(event=event.kind, **event.data)
            log.log(_LEVELS.get(event.kind, logging.INFO), "%s", event.message, extra=extra)

        self._save(events, commanded)
        self._report_state_error()

        self._unrecorded += events
        # An event waits for the next row, but in a fault there may never be one.
        if stepped or (self._unrecorded and oven.mode in ("off", "fault")):
            self._run_log.record(oven.record(), self._unrecorded)
            self._unrecorded = []

        self.publish_status()
        if events:
            self._announce(events)
        if now_s - self._outlook_s >= _OUTLOOK_INTERVAL_S and self._port.outlook_is_wanted:
            self._outlook_s = now_s
            self._port.latest_outlook = oven.outlook()
        return events

    def publish_status(self) -> None:
        own, problem = self._own_status(), self._state_error
        self._port.latest_profile_setup = self._oven.profile_setup
        self._port.latest_status = {**self._oven.status(), **own, "state_error": problem}

    def _save(self, events: list[Event], commanded: bool) -> None:
        vital = any(map(_is_vital, events))
        if not vital and self._oven.state_revision == self._saved_revision:
            return
        state = self._oven.state()
        doubt = state["guard"]["doubt"]
        if vital or (self._saved_a_run and not state["run"]) or self._cannot_wait(doubt):
            urgency = Urgency.VITAL
        else:
            urgency = Urgency.COMMANDED if events or commanded else Urgency.LEARNED
        self._saved_revision, self._saved_a_run = self._oven.state_revision, bool(state["run"])
        self._saved_doubt = doubt
        self._writer.save(state, urgency)

    def _cannot_wait(self, doubt: dict[str, Any] | None) -> bool:
        """Whether the guard's doubt has just begun, or has just become one of a real fall.

        No warning need come with either. A slight doubt can come and go with the probe's noise,
        so only those are rationed.
        """
        before = self._saved_doubt
        if doubt is None:
            return False
        if doubt["fallen_share"]:
            return before is None or not before["fallen_share"]
        return before is None and self._new_doubts.take()

    def _report_state_error(self) -> None:
        problem = self._writer.problem
        if problem == self._state_error:
            return
        self._state_error = problem
        if problem:
            log.error("%s. Control goes on", problem, extra=fields(event="state_error"))
        else:
            log.info("the state is being saved again")


def _is_vital(event: Event) -> bool:
    if event.kind == "run_ended":
        # Even if the next run has begun already: a restart could resume this one.
        return bool(event.data["kind"] == "profile")
    return event.kind in ("fault", "reset") or (event.kind == "warning" and "guard" in event.data)
