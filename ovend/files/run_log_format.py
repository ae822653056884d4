"""Finding, listing and reading run logs. Only reading a whole one takes longer for a longer run."""

import csv
import fcntl
import io
import math
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ovend.errors import FileError
from ovend.files.run_log_lines import COLUMNS, CONE_MARK, END_MARK, MARK, VERSION, plain_text
from ovend.files.text import decode_text, read_text

MAX_READ_BYTES = 80 * 2**20
MAX_STREAMED_BYTES = 2**30  # more than a preview of the longest profile writes
MOST_POINTS = 5000
SERIES = ("time_s", "setpoint", "temperature", "predicted", "power")

_FILE_NAME = re.compile(r"(\d{6,12})-[\w.-]*\.csv", re.ASCII)
_FIRST_LINE = re.compile(rf'"?{MARK}"?([,;\t])"?(\d{{1,6}})')
_END_BYTES = 8192  # more than the head, or than an event and the end line
_TAIL_BYTES = 3 * _END_BYTES  # a power cut can leave the last blocks as zeros


@dataclass(frozen=True)
class RunSummary:
    number: int
    file: str
    kind: str  # heat, manual, tuning or profile; `fault` for the minutes before one
    name: str | None
    started: str  # ISO 8601, by the clock of that moment
    outcome: str  # done, stopped, failed, interrupted, or running
    reason: str
    duration_s: float
    peak_celsius: float | None
    simulated: bool
    cone: str | None = None  # this and the energy are the oven's own account, if the log has it
    energy_kwh: float | None = None


def runs_folder(state_dir: Path) -> Path:
    return state_dir / "runs"


def note_path(log: Path) -> Path:
    """Return where the user's own note on a run is kept."""
    return log.with_suffix(".note.txt")


def read_note(log: Path) -> str:
    try:
        return note_path(log).read_text(encoding="utf-8-sig", errors="replace")
    except FileNotFoundError:
        return ""
    except OSError as error:
        raise FileError(f"{note_path(log)}: cannot be read: {error.strerror}") from None


def log_paths(folder: Path) -> dict[int, Path]:
    """Return the logs by number, oldest first. Raises OSError."""
    try:
        matches = [(_FILE_NAME.fullmatch(path.name), path) for path in folder.iterdir()]
    except FileNotFoundError:
        return {}
    return dict(sorted((int(match[1]), path) for match, path in matches if match))


def list_runs(state_dir: Path, limit: int | None = None) -> list[RunSummary]:
    """Return the newest first. A log that cannot be read is listed as `unreadable`, with why."""
    summaries = []
    for number, path in list(reversed(_logs(state_dir).items()))[:limit]:
        try:
            summaries.append(_summarise(path))
        except FileError as error:
            summaries.append(
                RunSummary(
                    number, path.name, "", None, "", "unreadable", str(error), 0, None, False
                )
            )
    return summaries


def find_run(state_dir: Path, which: str) -> Path:
    """Find a log by its number or its file's name; `last` is the newest run."""
    logs, wanted = _logs(state_dir), which.strip().lower().lstrip("#")
    for number, path in reversed(logs.items()):
        is_last = wanted == "last" and path.name.split("-")[3:4] != ["fault"]
        if is_last or wanted.lstrip("0") == str(number) or which in (path.name, path.stem):
            return path
    known = f"`ovend runs` lists {min(logs)} to {max(logs)}" if logs else "there are none yet"
    raise FileError(f"{runs_folder(state_dir)}: has no run {which[:80]!r}: {known}")


def _summarise(path: Path) -> RunSummary:
    # Before the tail is read: the writer puts the end line there, and then lets go.
    running = is_running(path)
    with _open(path) as file:
        head = file.read(_END_BYTES).decode(errors="replace")
        file.seek(max(os.fstat(file.fileno()).st_size - _TAIL_BYTES, 0))
        tail = file.read(2 * _TAIL_BYTES).decode(errors="replace")
    return summary_of(path, head, _whole_lines(tail), running)


def read_log_text(path: Path) -> str:
    """Read a whole log: as ovend left it, or as a spreadsheet saved it again."""
    with _open(path) as file:
        is_ours = file.read(len(MARK)) == MARK.encode()
        if is_ours and os.fstat(file.fileno()).st_size <= MAX_READ_BYTES:
            text = MARK + file.read(MAX_READ_BYTES).decode(errors="replace")
            return _whole_lines(text.replace("\r\n", "\n").replace("\r", "\n"))
    return read_text(path, MAX_READ_BYTES, torn=True)


def read_log_lines(path: Path) -> Iterator[str]:
    """Like `read_log_text`, but a log as ovend left it is never in memory all at once."""
    with _open(path) as file:
        if file.read(len(MARK)) != MARK.encode():
            yield from (f"{line[0]}\n" for line in re.finditer("(?m)^.*", read_log_text(path)))
            return
        if os.fstat(file.fileno()).st_size > MAX_STREAMED_BYTES:
            raise FileError(f"{path}: is larger than the limit of {MAX_STREAMED_BYTES >> 30} GiB")
        file.seek(0)
        with io.TextIOWrapper(file, encoding="utf-8", errors="surrogateescape") as text:
            while line := text.readline(_TAIL_BYTES):
                if not line.isascii():  # a spreadsheet may have saved it as Windows-1252
                    data = line.replace("\0", "").encode(errors="surrogateescape")
                    line = decode_text(data, path, len(data))
                yield _whole_lines(line)


def summary_of(path: Path, head: str, tail: str, running: bool) -> RunSummary:
    facts = read_facts(path, head)
    rows = _cells(tail[-_END_BYTES:].splitlines()[-20:], _delimiter(path, head))
    end = next((row for row in rows if len(row) >= 4 and row[0] == END_MARK), None)
    reason, cone, kwh = map(plain_text, [*(end or [])[4:7], "", "", ""][:3])
    if end:
        outcome = plain_text(end[1])
        duration_s, peak_celsius = to_number(end[2]), to_number(end[3])
    else:
        outcome = "running" if running else "interrupted"
        reason = "" if running else "the log has no end: the power was cut, or ovend was killed"
        times_s = (to_number(row[0]) for row in rows if row)
        duration_s, peak_celsius = max((time_s or 0.0 for time_s in times_s), default=0.0), None
    named = _FILE_NAME.fullmatch(path.name)
    return RunSummary(
        int(named[1]) if named else 0,
        path.name,
        facts.get("kind", ""),
        facts.get("name"),
        facts.get("started", ""),
        outcome,
        reason,
        duration_s or 0.0,
        peak_celsius,
        "simulated" in facts,
        cone.removeprefix(CONE_MARK) or None,
        to_number(kwh),
    )


def read_facts(path: Path, head: str) -> dict[str, str]:
    rows = _cells(head[:_END_BYTES].splitlines(), _delimiter(path, head))
    return {row[0][2:]: plain_text(row[1]) for row in rows if len(row) > 1 and row[0][:2] == "# "}


def read_thinned(path: Path, points: int) -> dict[str, list[float | None]]:
    """Return each of SERIES at up to this many evenly spread rows. Power is 0..1."""
    points = min(max(points, 2), MOST_POINTS)
    with _open(path) as file:
        _delimiter(path, file.readline(_END_BYTES).decode(errors="replace"))
        size = os.fstat(file.fileno()).st_size
        rows: list[list[str]] = []
        for index in range(points - 1):
            if (offset := size * index // (points - 1)) > file.tell():
                file.seek(offset - 1)
                file.readline(_END_BYTES)
            if row := _next_sample(file):
                rows.append(row)
        if (offset := size - _END_BYTES) > file.tell():
            file.seek(offset)
            file.readline(_END_BYTES)
        rows += list(iter(lambda: _next_sample(file), None))[-1:]
    columns = [[to_number(row[column]) for row in rows] for column in (0, 2, 4, 5, 6)]
    columns[-1] = [percent and round(percent / 100.0, 4) for percent in columns[-1]]
    return dict(zip(SERIES, columns, strict=True))


def _whole_lines(text: str) -> str:
    """Drop what a power cut leaves at the end: half a line, or a block of zeros."""
    text = text.replace("\0", "")
    last_line = text.rfind("\n") + 1
    return text if text.startswith(END_MARK, last_line) else text[:last_line]


def to_number(cell: str) -> float | None:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def is_running(path: Path) -> bool:
    with _open(path) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:  # any other error is a file system without locks
            return isinstance(error, BlockingIOError)
    return False


def _logs(state_dir: Path) -> dict[int, Path]:
    try:
        return log_paths(runs_folder(state_dir))
    except OSError as error:
        advice = ": join the group ovend, or use sudo" * isinstance(error, PermissionError)
        raise FileError(f"{error.filename}: cannot be listed: {error.strerror}{advice}") from None


def _open(path: Path) -> BinaryIO:
    try:
        if path.exists() and not path.is_file():
            raise FileError(f"{path}: is not a file")
        return path.open("rb")
    except OSError as error:
        raise FileError(f"{path}: cannot be read: {error.strerror}") from None


def _delimiter(path: Path, head: str) -> str:
    first = _FIRST_LINE.search(head[:_END_BYTES])
    if not first:
        raise FileError(f"{path}: is not a run log: it does not start with `{MARK}`")
    if int(first[2]) > VERSION:
        raise FileError(f"{path}: has format {first[2]}, from a newer ovend: upgrade to read it")
    return first[1]


def split_cells(line: str, delimiter: str) -> list[str]:
    # One reader for each line, so that a line cut inside quotes spoils no other.
    if '"' in line:
        cells = next(csv.reader([line[:_END_BYTES]], delimiter=delimiter), [])
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def _cells(lines: list[str], delimiter: str) -> list[list[str]]:
    return [split_cells(line, delimiter) for line in lines]


def _next_sample(file: BinaryIO) -> list[str] | None:
    while (line := file.readline(_END_BYTES)).endswith(b"\n"):
        cells = line.decode(errors="replace").split(",")
        if len(cells) > len(COLUMNS) and cells[1] and to_number(cells[0]) is not None:
            return cells
    return None
