"""The bounded queue between the interfaces and the control thread."""

import threading
import time
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass

from ovend.daemon.unsaved_mark import NOT_SAVED
from ovend.interfaces.port import Reply, is_off

MAX_WAITING = 256
MAX_WAITING_PER_SOURCE = 64  # so that a flood on one interface leaves room for the others
MAX_WAITING_WITH_OFFS = 2 * MAX_WAITING_PER_SOURCE  # for each source


@dataclass(frozen=True)
class Letter:
    line: str
    source: str
    on_reply: Callable[[Reply], None]
    posted_s: float
    is_off: bool

    def reply(self, ok: bool, message: str) -> None:
        self.on_reply(Reply(self.line, ok, message))


class Mailbox:
    """First in, first out. Anything but OFF is refused while it is full."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._letters: deque[Letter] = deque()
        self._waiting_from: Counter[str] = Counter()
        self._offs = 0
        self._closed = False
        self._save_problem: str | None = None

    @property
    def holds_off(self) -> bool:
        """Whether an OFF waits. The heat is to stop now, not when its turn comes."""
        return self._offs > 0

    def post(self, line: str, source: str, on_reply: Callable[[Reply], None]) -> None:
        letter = Letter(line, source, on_reply, self._clock(), is_off(line))
        with self._lock:
            closed = self._closed
            full = len(self._letters) >= MAX_WAITING
            full = full or self._waiting_from[source] >= MAX_WAITING_PER_SOURCE
            if letter.is_off:
                # Straight after an OFF it adds nothing, which keeps a flood of them bounded too.
                flooded = self._waiting_from[source] >= MAX_WAITING_WITH_OFFS
                full = flooded and self._letters[-1].is_off
            if not closed and not full:
                self._letters.append(letter)
                self._waiting_from[source] += 1
                self._offs += letter.is_off
                return
        if closed:
            _turn_away(letter, "is stopping", self._save_problem)
        else:
            _turn_away(letter, "is busy: send fewer commands", "the daemon is busy")

    def take(self) -> Letter | None:
        with self._lock:
            if not self._letters:
                return None
            letter = self._letters.popleft()
            self._waiting_from[letter.source] -= 1
            self._offs -= letter.is_off
            return letter

    def close(self, save_problem: str | None) -> None:
        """Answer all that waits, and all that comes later. The last stop is saved, or is not."""
        with self._lock:
            self._closed, self._save_problem = True, save_problem
        while letter := self.take():
            _turn_away(letter, "is stopping", save_problem)


def with_save_problem(message: str, problem: str | None) -> str:
    """Return the answer to a stop, with a warning if it is not on the disk."""
    if problem is None:
        return message
    return f"{message} {NOT_SAVED} ({problem}), so a restart may undo it."


def _turn_away(letter: Letter, why: str, save_problem: str | None) -> None:
    if letter.is_off:
        letter.reply(True, with_save_problem("Switching off.", save_problem))
    else:
        letter.reply(False, f"the daemon {why}")
