"""The bounded queue between the interfaces and the control thread."""

import threading
import time
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass

from ovend.command_parser import is_off
from ovend.daemon.storage.unsaved_mark import NOT_SAVED
from ovend.interfaces.port import Reply

MAX_WAITING = 256
MAX_WAITING_PER_SOURCE = 64  # so that a flood on one interface leaves room for the others
MAX_WAITING_WITH_OFFS = 2 * MAX_WAITING_PER_SOURCE  # for each source


@dataclass(frozen=True)
class QueuedCommand:
    line: str
    source: str
    on_reply: Callable[[Reply], None]
    posted_s: float
    is_off: bool

    def reply(self, ok: bool, message: str) -> None:
        self.on_reply(Reply(self.line, ok, message))


class CommandQueue:
    """First in, first out. Anything but OFF is refused while it is full."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._waiting: deque[QueuedCommand] = deque()
        self._waiting_from: Counter[str] = Counter()
        self._offs = 0
        self._closed = False
        self._save_problem: str | None = None

    @property
    def holds_off(self) -> bool:
        """Whether an OFF waits. The heat is to stop now, not when its turn comes."""
        return self._offs > 0

    def post(self, line: str, source: str, on_reply: Callable[[Reply], None]) -> None:
        queued = QueuedCommand(line, source, on_reply, self._clock(), is_off(line))
        with self._lock:
            closed = self._closed
            full = len(self._waiting) >= MAX_WAITING
            full = full or self._waiting_from[source] >= MAX_WAITING_PER_SOURCE
            if queued.is_off:
                # Straight after an OFF it adds nothing, which keeps a flood of them bounded too.
                flooded = self._waiting_from[source] >= MAX_WAITING_WITH_OFFS
                full = flooded and self._waiting[-1].is_off
            if not closed and not full:
                self._waiting.append(queued)
                self._waiting_from[source] += 1
                self._offs += queued.is_off
                return
        if closed:
            _turn_away(queued, "is stopping", self._save_problem)
        else:
            _turn_away(queued, "is busy: send fewer commands", "the daemon is busy")

    def take(self) -> QueuedCommand | None:
        with self._lock:
            if not self._waiting:
                return None
            queued = self._waiting.popleft()
            self._waiting_from[queued.source] -= 1
            self._offs -= queued.is_off
            return queued

    def close(self, save_problem: str | None) -> None:
        """Answer all that waits, and all that comes later. The last stop is saved, or is not."""
        with self._lock:
            self._closed, self._save_problem = True, save_problem
        while queued := self.take():
            _turn_away(queued, "is stopping", save_problem)


def with_save_problem(message: str, problem: str | None) -> str:
    """Return the answer to a stop, with a warning if it is not on the disk."""
    if problem is None:
        return message
    return f"{message} {NOT_SAVED} ({problem}), so a restart may undo it."


def _turn_away(queued: QueuedCommand, why: str, save_problem: str | None) -> None:
    if queued.is_off:
        queued.reply(True, with_save_problem("Switching off.", save_problem))
    else:
        queued.reply(False, f"the daemon {why}")
