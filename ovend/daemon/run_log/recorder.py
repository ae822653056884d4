"""Sorts steps and events into logs: one for each run, and one for the minutes before a fault."""

import logging
from collections import deque
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from ovend.config.loader import Config
from ovend.daemon.run_log.file import LogFile, prune
from ovend.events import Event
from ovend.files import run_log_lines as lines
from ovend.files.run_log_format import runs_folder
from ovend.status import Record

MAX_LOG_BYTES = 64_000_000

_RECENT_STEPS = 2400  # ten minutes
_MOST_UNSAVED_LOGS = 4
_ONE_LOG_SHARE = 0.6  # of the cap, which leaves room for a fault's log and the run before
_EVENT_RESERVE_BYTES = 20_000
_PRUNE_SHARE = 0.02
_GAP = Event("warning", "Rows are missing here: the disk was full or too slow.")

log = logging.getLogger(__name__)


class _Log:
    def __init__(
        self,
        config: Config,
        kind: str,
        name: str | None,
        started: datetime,
        start_s: float,
        start: Mapping[str, Any] | None = None,
    ) -> None:
        head = lines.head_lines(
            lines.run_facts(config, kind, name, started, start),
            [probe.name for probe in config.extra_probes],
        )
        self.file = LogFile(runs_folder(config.state_dir), started, f"{kind} {name or ''}", head)
        self._probes = len(config.extra_probes)
        self._start_s = start_s
        self._most_bytes = min(MAX_LOG_BYTES, int(_ONE_LOG_SHARE * config.runs.max_disk_bytes))
        self._peak_celsius: float | None = None
        self._steps = 0
        self._stride = 1
        self._rows_lost = False

    def sample(self, now_s: float, record: Record) -> None:
        if (celsius := record.temperature) is not None:
            peak = self._peak_celsius
            self._peak_celsius = celsius if peak is None else max(peak, celsius)
        if self.file.is_backed_up:
            self._rows_lost = True
            return
        if self._rows_lost:
            self._rows_lost = False
            self.note(now_s, _GAP)
        self._steps += 1
        # Each time that half the room is used up, half as many rows are kept: any run fits.
        room_bytes = self._most_bytes - _EVENT_RESERVE_BYTES
        left_bytes = room_bytes - self.file.size_bytes
        if 0 < left_bytes < room_bytes / (2 * self._stride):
            self._stride *= 2
            self.note(now_s, Event("note", f"The log is large: 1 row in {self._stride} is kept."))
        if left_bytes > 0 and self._steps % self._stride == 0:
            self.file.add(lines.sample_line(now_s - self._start_s, record, self._probes))

    def note(self, now_s: float, event: Event) -> None:
        if self.file.size_bytes < self._most_bytes and not self.file.is_backed_up:
            self.file.add(lines.event_line(now_s - self._start_s, event, self._probes))

    def end(self, now_s: float, end: Mapping[str, Any]) -> None:
        self.file.add(lines.end_line(now_s - self._start_s, self._peak_celsius, end))


class Recorder:
    def __init__(self, config: Config) -> None:
        self.config = config
        self._run: _Log | None = None
        self._ended: list[LogFile] = []
        self._recent: deque[tuple[float, Record, Sequence[Event]]] = deque(maxlen=_RECENT_STEPS)
        self._now_s = 0.0
        self._helper_s: float | None = None
        self._pruned: tuple[LogFile | None, int, int] | None = None
        self._failing = False

    def take(self, record: Record, events: Sequence[Event], wall_time: float) -> None:
        if self._helper_s is not None:  # a helper that restarts counts from 0 again
            self._now_s += max(record.time_s - self._helper_s, 0.0)
        self._helper_s = record.time_s
        self._recent.append((self._now_s, record, events))
        for event in events:
            self._take_event(event, record, datetime.fromtimestamp(wall_time))
        if self._run:
            self._run.sample(self._now_s, record)
        for fault in (event for event in events if event.kind == "fault"):
            self._keep_recent(fault, datetime.fromtimestamp(wall_time))

    def note_gap(self) -> None:
        if self._run:
            self._run.note(self._now_s, _GAP)

    def flush(self) -> None:
        try:
            self._prune()
            while self._ended:
                self._ended[0].flush()
                self._ended.pop(0).close()
            if self._run:
                self._run.file.flush()
        except OSError as error:
            if not self._failing:
                folder = runs_folder(self.config.state_dir)
                log.error("%s: cannot be written: %s. Control goes on", folder, error.strerror)
            self._failing = True
        else:
            if self._failing:
                log.info("the run log is being written again")
            self._failing = False

    def close(self) -> None:
        self.flush()
        for file in self._unsaved():
            file.close()

    def _take_event(self, event: Event, record: Record, wall: datetime) -> None:
        if event.kind == "run_started":
            if self._run:
                self._retire(self._run.file)
            kind, name = event.data.get("kind", record.mode), event.data.get("name")
            self._run = _Log(self.config, kind, name, wall, self._now_s, event.data)
        if not self._run:
            return
        if event.kind == "run_ended":
            self._run.sample(self._now_s, record._replace(setpoint=None))
        self._run.note(self._now_s, event)
        if event.kind == "run_ended":
            self._run.end(self._now_s, event.data)
            self._retire(self._run.file)
            self._run = None

    def _keep_recent(self, fault: Event, wall: datetime) -> None:
        start_s = self._recent[0][0]
        started = wall - timedelta(seconds=self._now_s - start_s)
        recent = _Log(self.config, "fault", fault.data.get("name"), started, start_s)
        for now_s, record, events in self._recent:
            recent.sample(now_s, record)
            for event in events:
                recent.note(now_s, event)
        recent.end(self._now_s, {"outcome": "failed", "reason": fault.message})
        self._retire(recent.file)

    def _retire(self, file: LogFile) -> None:
        if len(self._ended) >= _MOST_UNSAVED_LOGS:
            self.flush()
        if len(self._ended) >= _MOST_UNSAVED_LOGS:
            self._ended.pop(0).close()
        self._ended.append(file)

    def _unsaved(self) -> list[LogFile]:
        return [*self._ended, *([self._run.file] if self._run else [])]

    def _prune(self) -> None:
        """Make room for what is about to be written, and for a little more."""
        cap_bytes, files = self.config.runs.max_disk_bytes, self._unsaved()
        slack_bytes = int(_PRUNE_SHARE * cap_bytes)
        coming_bytes = sum(file.size_bytes for file in files)
        situation = (files[-1] if files else None, coming_bytes // slack_bytes, cap_bytes)
        if situation != self._pruned:
            room_bytes = cap_bytes - slack_bytes - sum(file.pending_bytes for file in files)
            keep = {file.path for file in files if file.path}
            prune(runs_folder(self.config.state_dir), room_bytes, keep)
            self._pruned = situation
