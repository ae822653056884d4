"""A run log's samples and events, one line at a time, so that no log is too long for memory."""

import math
import re
from collections import deque
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ovend.errors import FileError
from ovend.files import run_log_format as log_format
from ovend.files.run_log_lines import COLUMNS, EVENT_COLUMN, plain_text

_MOST_HEAD_LINES = 200
_MOST_EVENTS = 10_000
_TAIL_LINES = 20
_HEADER = re.compile(r'(?i)(?![\s"]*#)(?=.*time \(s\))[^,;\t]*([,;\t])')


class Sample(NamedTuple):
    """NaN where the log has no value. `others` are the extra probes'."""

    time_s: float
    setpoint: float
    raw: float
    temperature: float
    predicted: float
    percent: float
    others: list[float]


class LogRows:
    """Reads the head at once. The events and the tail are whole once `samples` has run out."""

    def __init__(self, path: Path, lines: Iterable[str]) -> None:
        self.events: list[tuple[float, str]] = []
        self._path, self._lines = path, enumerate(lines, start=1)
        self._tail: deque[str] = deque(maxlen=_TAIL_LINES)
        self._head = line = ""
        for number, line in self._lines:
            self._head += line
            if _HEADER.match(line) or number == _MOST_HEAD_LINES:
                break
        self.facts = log_format.read_facts(path, self._head)
        self._delimiter = found[1] if (found := _HEADER.match(line)) else ","
        header = log_format.split_cells(line, self._delimiter)
        self._width = len(header)
        self._time, self._mode, *self._numbers, self._event = (
            self._column(header, name) for name in (*COLUMNS, EVENT_COLUMN)
        )
        others = (each for each in range(self._width) if each not in self._numbers)
        self._probes = [each for each in others if header[each].upper().endswith(" (C)")]
        self.probe_names = [plain_text(header[each][: -len(" (C)")]) for each in self._probes]

    def samples(self) -> Iterator[Sample]:
        before_s = -math.inf
        for number, line in self._lines:
            cells = log_format.split_cells(line, self._delimiter)
            if not any(cells):
                continue
            self._tail.append(line)
            if cells[0].startswith("#"):
                continue
            cells += [""] * (self._width - len(cells))
            time_s, *values = self._read(number, cells, (self._time, *self._numbers))
            if not time_s >= before_s:
                cause = "goes back: was it sorted?" if cells[self._time] else "is missing"
                raise FileError(f"{self._path}:{number}: the time {cause}")
            before_s = time_s
            if cells[self._event]:
                self._note(time_s, plain_text(cells[self._event]))
            if cells[self._mode]:
                setpoint, raw, temperature, predicted, percent = values
                others = self._read(number, cells, self._probes)
                yield Sample(time_s, setpoint, raw, temperature, predicted, percent, others)

    def summary(self, is_running: bool) -> log_format.RunSummary:
        return log_format.summary_of(self._path, self._head, "".join(self._tail), is_running)

    def _column(self, header: list[str], name: str) -> int:
        names = [cell.lower() for cell in header]
        if name.lower() not in names:
            raise FileError(f"{self._path}: has no column `{name}`: use the log as ovend wrote it")
        return names.index(name.lower())

    def _read(self, line_number: int, cells: list[str], columns: Iterable[int]) -> list[float]:
        values = []
        for column in columns:
            value = log_format.to_number(cell) if (cell := cells[column]) else math.nan
            if value is None:
                raise FileError(f"{self._path}:{line_number}: {cell[:40]!r} is not a number")
            values.append(value)
        return values

    def _note(self, time_s: float, message: str) -> None:
        if len(self.events) < _MOST_EVENTS:
            self.events.append((time_s, message))
        elif len(self.events) == _MOST_EVENTS:
            self.events.append((time_s, "note: The later events are only in the log."))
