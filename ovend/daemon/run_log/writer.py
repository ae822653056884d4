"""The run log, as the control thread sees it: a bounded queue in front of a thread that writes."""

import threading
import time
from collections import deque
from collections.abc import Sequence

from ovend.config.loader import Config
from ovend.daemon.run_log.recorder import Recorder
from ovend.events import Event
from ovend.status import Record

MOST_QUEUED_STEPS = 10_000  # forty minutes of a stalled disk

_EVENT_ALLOWANCE = 1000  # events are worth more than rows, so they may go on queueing
_SYNC_PERIOD_S = 2.0
_CLOSE_TIMEOUT_S = 2.0


class RunLog:
    def __init__(self, config: Config) -> None:
        self._recorder = Recorder(config)
        self._queue: deque[tuple[Record, Sequence[Event], float, bool]] = deque()
        self._dropped = False
        self._closing = False
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._write, name="run log", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def record(self, record: Record, events: Sequence[Event]) -> None:
        """Call at every step, in every mode. Never blocks."""
        queued = len(self._queue)
        if queued >= MOST_QUEUED_STEPS + (_EVENT_ALLOWANCE if events else 0):
            self._dropped = True
            return
        self._queue.append((record, tuple(events), time.time(), self._dropped))
        self._dropped = False
        if events or queued == MOST_QUEUED_STEPS // 10:  # a fast simulation fills it quickly
            self._wake.set()

    def reconfigure(self, config: Config) -> None:
        self._recorder.config = config

    def close(self) -> None:
        """Write what is queued, but do not wait long for a disk that has stalled."""
        self._closing = True
        self._wake.set()
        if self._thread.is_alive():
            self._thread.join(_CLOSE_TIMEOUT_S)

    def _write(self) -> None:
        while not self._closing:
            self._wake.wait(_SYNC_PERIOD_S)
            self._wake.clear()
            self._drain()
            self._recorder.flush()
        self._drain()
        self._recorder.close()

    def _drain(self) -> None:
        for _ in range(len(self._queue)):
            record, events, wall_time, after_gap = self._queue.popleft()
            if after_gap:
                self._recorder.note_gap()
            self._recorder.take(record, events, wall_time)
