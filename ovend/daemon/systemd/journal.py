"""Logging that cannot block its caller: to the journal under systemd, otherwise to stderr."""

import logging
import os
import queue
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from ovend.daemon.rate_limit import RateLimit
from ovend.printable import printable

MAX_QUEUED = 1000

# journald mutes a service that logs too much, and would then drop its faults too.
_CHATTER_BURST = 300
_CHATTER_REFILL_S = 0.2

_STDERR = 2
_FLUSH_TIMEOUT_S = 1.0
_LONGEST_MESSAGE = 8000
_PRIORITIES = {logging.CRITICAL: 2, logging.ERROR: 3, logging.WARNING: 4, logging.INFO: 6}

Sink = Callable[[logging.LogRecord, str], None]


def fields(**values: object) -> dict[str, object]:
    """Return the `extra` of a log call: `fault="x"` becomes the journal's `OVEND_FAULT=x`."""
    named = {f"OVEND_{key.upper()}": str(v) for key, v in values.items() if v is not None}
    return {"journal_fields": named}


class QueueingHandler(logging.Handler):
    """Hands records to a thread. In a flood, or while that is stuck, errors are dropped last."""

    def __init__(self, sink: Sink) -> None:
        super().__init__()
        self._sink = sink
        self._records: queue.SimpleQueue[logging.LogRecord | None] = queue.SimpleQueue()
        self._chatter = RateLimit(_CHATTER_BURST, _CHATTER_REFILL_S)
        self._dropped = 0
        self._thread = threading.Thread(target=self._write, name="log", daemon=True)
        self._thread.start()

    def emit(self, record: logging.LogRecord) -> None:
        room = MAX_QUEUED if record.levelno >= logging.ERROR else MAX_QUEUED // 2
        in_flood = record.levelno < logging.WARNING and not self._chatter.take()
        if in_flood or self._records.qsize() >= room:
            self._dropped += 1
            return
        if self._dropped:
            text = f"{self._dropped} log lines were dropped: they came too fast for the log"
            note = {"msg": text, "levelno": logging.WARNING, "levelname": "WARNING"}
            self._records.put(logging.makeLogRecord(note))
            self._dropped = 0
        self._records.put(record)

    def finish(self) -> None:
        self._records.put(None)
        self._thread.join(_FLUSH_TIMEOUT_S)

    def _write(self) -> None:
        while record := self._records.get():
            try:
                message = self.format(record)
            except (TypeError, ValueError):  # a library's malformed log call must not end a run
                message = f"{record.msg} {record.args}"
            # A full disk or a closed pipe leaves nowhere to complain, and must not stop control.
            with suppress(OSError):
                self._sink(record, printable(message[:_LONGEST_MESSAGE]))


@contextmanager
def logging_in_background() -> Iterator[None]:
    handler = QueueingHandler(_journal_sink() or _write_to_stderr)
    root = logging.getLogger()
    root.addHandler(handler)
    root.setLevel(logging.INFO)
    logging.captureWarnings(True)  # or a library's warning would be written by the control thread
    try:
        yield
    finally:
        root.removeHandler(handler)
        handler.finish()


def _write_to_stderr(record: logging.LogRecord, message: str) -> None:
    when = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(record.created))
    data = f"{when} {record.levelname:<7} {message}\n".encode()
    # Not sys.stderr: a thread stuck inside it holds a lock that the interpreter needs to exit.
    while data:
        data = data[os.write(_STDERR, data) :]


def _journal_sink() -> Sink | None:
    try:
        stderr = os.fstat(_STDERR)
        if os.environ.get("JOURNAL_STREAM") != f"{stderr.st_dev}:{stderr.st_ino}":
            return None
        from systemd import journal
    except (OSError, ImportError):
        return None

    def send(record: logging.LogRecord, message: str) -> None:
        journal.send(
            message,
            PRIORITY=_PRIORITIES.get(record.levelno, 7),
            SYSLOG_IDENTIFIER="ovend",
            CODE_FILE=record.pathname,
            CODE_LINE=record.lineno,
            CODE_FUNC=record.funcName,
            **getattr(record, "journal_fields", {}),
        )

    return send
