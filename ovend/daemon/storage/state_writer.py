"""Saving the state off the control thread, as seldom as it can be afforded."""

import logging
import math
import threading
import time
from enum import IntEnum
from typing import Any

from ovend.daemon.rate_limit import RateLimit
from ovend.daemon.storage.state_file import StateFile

LEARNED_INTERVAL_S = 60.0
STALLED_AFTER_S = 5.0
RETRY_S = 5.0
CONFIRM_WITHIN_S = 0.7  # `ovend outputs-off`, the least patient client, waits 1 s for an answer

_COMMANDED_BURST = 20
_COMMANDED_REFILL_S = 5.0
_CLOSE_TIMEOUT_S = 3.0
_FINISH_POLL_S = 0.005

log = logging.getLogger(__name__)


class Urgency(IntEnum):
    LEARNED = 0  # drifts by itself: saved now and then, to spare the SD card
    COMMANDED = 1  # saved at once, unless commands come in a flood
    VITAL = 2  # a stop, a fault or a new doubt of the guard's: always saved at once


class Receipt:
    """What became of a vital state. The writer's thread fills it in."""

    def __init__(self) -> None:
        self.saved = False
        self.refusal: str | None = None
        self._due_s = time.monotonic() + CONFIRM_WITHIN_S

    @property
    def is_pending(self) -> bool:
        return not (self.saved or self.refusal) and time.monotonic() < self._due_s

    @property
    def problem(self) -> str | None:
        """Why it is not on the disk, once it is no longer pending."""
        if self.is_pending or self.saved:
            return None
        return self.refusal or "the disk has not answered"


class StateWriter:
    """Only the newest state waits, so a stalled disk costs no memory."""

    def __init__(self, file: StateFile) -> None:
        self.receipt = Receipt()  # of the newest vital state
        self._file = file
        self._changed = threading.Condition()
        self._waiting: tuple[dict[str, Any], Urgency] | None = None
        self._newest: dict[str, Any] | None = None
        self._receipt_is_untried = False
        self._rate_limit = RateLimit(_COMMANDED_BURST, _COMMANDED_REFILL_S)
        self._tried_s = -math.inf
        self._writing_since_s = math.inf
        self._error: str | None = None
        self._closing = False
        self._thread = threading.Thread()

    @property
    def problem(self) -> str | None:
        """Why the state on the disk is out of date."""
        if time.monotonic() - self._writing_since_s > STALLED_AFTER_S:
            return f"{self._file.path}: cannot be saved: the disk does not answer"
        return self._error

    def start(self) -> None:
        self._thread = threading.Thread(target=self._run, name="state file", daemon=True)
        self._thread.start()

    def save(self, state: dict[str, Any], urgency: Urgency) -> None:
        with self._changed:
            self._newest = state
            before = self._waiting[1] if self._waiting else None
            self._waiting = state, max(urgency, before or urgency)
            if urgency is Urgency.VITAL:
                self._try_now()
            elif before is None or urgency > before:
                self._changed.notify()

    def confirm(self) -> Receipt:
        """Return the receipt for every stop so far. A disk that refused is asked again."""
        with self._changed:
            refused = self.receipt.refusal and not self.receipt.saved
            if refused and self._waiting and not self._closing and not self._rate_limit.wait_s():
                self._try_now()
            return self.receipt

    def finish(self) -> None:
        """Begin the last write, and wait no longer than an answer may."""
        with self._changed:
            if self._closing:
                return
            self._closing = True
            self._changed.notify()
            if not self._thread.is_alive() and self._newest:
                # Its death is why the daemon is stopping, and the state has that fault.
                self._waiting = self._newest, Urgency.VITAL
                self.start()
        while self.receipt.is_pending:
            time.sleep(_FINISH_POLL_S)

    def close(self) -> None:
        """Save what waits, but give up on a disk that does not answer."""
        self.finish()
        self._thread.join(_CLOSE_TIMEOUT_S)
        if self._thread.is_alive():
            log.error("%s: was not saved: the disk does not answer", self._file.path)
        elif self._error:
            log.error("%s", self._error)

    def _try_now(self) -> None:
        if not self._receipt_is_untried:
            self.receipt, self._receipt_is_untried = Receipt(), True
            self._changed.notify()

    def _run(self) -> None:
        closing = False
        while not closing:
            with self._changed:
                while not self._closing and (wait_s := self._wait_s()) != 0.0:
                    self._changed.wait(wait_s)
                closing, due, self._waiting = self._closing, self._waiting, None
                receipt, self._receipt_is_untried = self.receipt, False
                self._rate_limit.take()
            if due:
                self._write(*due, receipt)

    def _wait_s(self) -> float | None:
        if self._waiting is None:
            return None
        if self._receipt_is_untried:
            return 0.0
        since_s = time.monotonic() - self._tried_s
        if self._error:
            return max(RETRY_S - since_s, 0.0)
        if self._waiting[1] is Urgency.LEARNED:
            return max(LEARNED_INTERVAL_S - since_s, 0.0)
        return self._rate_limit.wait_s()

    def _write(self, state: dict[str, Any], urgency: Urgency, receipt: Receipt) -> None:
        self._writing_since_s = time.monotonic()
        try:
            self._file.write(state, with_copy=urgency > Urgency.LEARNED)
            self._error, receipt.saved = None, True
        except OSError as error:
            self._error = f"{self._file.path}: cannot be saved: {error.strerror}"
            with self._changed:
                newer = self._waiting[1] if self._waiting else urgency
                self._waiting = self._newest or state, max(urgency, newer)
                receipt.refusal = error.strerror or repr(error)
        self._tried_s, self._writing_since_s = time.monotonic(), math.inf
