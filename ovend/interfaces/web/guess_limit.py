"""Slows the guessing of the password."""

import logging
import time

MOST_FAILURES = 5
LOCKOUT_S = 60.0
_MOST_ADDRESSES = 1024

log = logging.getLogger(__name__)


class GuessLimit:
    def __init__(self) -> None:
        self._failures: dict[str | None, tuple[int, float]] = {}  # by address: count, last time

    def locks_out(self, address: str | None) -> bool:
        return self._count(address) >= MOST_FAILURES

    def note_failure(self, address: str | None) -> None:
        count = self._count(address) + 1
        self._failures[address] = (count, time.monotonic())
        if len(self._failures) > _MOST_ADDRESSES:
            del self._failures[next(iter(self._failures))]
        if count == MOST_FAILURES:
            log.warning("Dashboard: %d wrong passwords from %s", MOST_FAILURES, address)

    def _count(self, address: str | None) -> int:
        count, last_s = self._failures.get(address, (0, 0.0))
        return count if time.monotonic() - last_s <= LOCKOUT_S else 0
