"""Keeps a session with pigpiod: the only one, and a new one after a failure."""

import logging
import socket
import threading
from collections.abc import Callable
from contextlib import suppress

from rt_helper.header_pins import find_header_chip
from rt_helper.helper import HelperError
from rt_helper.pigpio.claim import claim_pigpiod
from rt_helper.pigpio.client import FAILURES, cannot_connect, describe
from rt_helper.pigpio.outputs import cannot_lower, lower_without_pigpiod
from rt_helper.pigpio.session import Session
from rt_helper.pigpio.wiring import Wiring

_RETRY_S = 0.5

log = logging.getLogger(__name__)


class Link:
    def __init__(self, wiring: Wiring, sleep: Callable[[float], None]) -> None:
        self.session: Session | None = None
        self.failure: str | None = None  # the latest, kept after a reconnection
        self.failures = 0
        self._wiring = wiring
        self._sleep = sleep
        self._claim: socket.socket | None = None
        self._closing = threading.Event()
        self._handover = threading.Lock()

    def open(self) -> None:
        """Raises HelperError."""
        self._claim = claim_pigpiod(self._wiring.port)
        try:
            self.session = Session(self._wiring, self._sleep)
        except FAILURES as error:
            lower_without_pigpiod(self._wiring)
            raise cannot_connect(error, self._wiring.host, self._wiring.port) from None
        try:  # ahead of need: with the gate stuck on, there is no time to wait for the SD card
            find_header_chip()
        except HelperError as error:
            log.warning("if pigpiod dies, its pins cannot be set low, because %s", error)

    def use(self, action: Callable[[Session], object]) -> None:
        """Act on the session, if there is one. A failure ends it, with the outputs low."""
        if (session := self.session) is None:
            return
        try:
            action(session)
        except FAILURES as error:
            self.session = None
            session.disconnect()
            # A pigpiod that dies or hangs leaves its pins as they were, and the lease dies with it.
            problem = lower_without_pigpiod(self._wiring)
            advice = f", {cannot_lower(problem)}" if problem else ": see `systemctl status pigpiod`"
            self.failure = describe(error) + advice
            self.failures += 1
            threading.Thread(target=self._reconnect, name="pigpiod", daemon=True).start()

    def close(self) -> None:
        with self._handover:
            self._closing.set()
        self.use(Session.clear)
        if self.session is not None:
            self.session.disconnect()
            self.session = None
        if self._claim is not None:
            self._claim.close()

    def _reconnect(self) -> None:
        """On a thread, because each try at a hung pigpiod takes a whole timeout."""
        while not self._closing.wait(_RETRY_S):
            with suppress(HelperError, *FAILURES):
                session = Session(self._wiring, self._sleep)
                with self._handover:
                    if self._closing.is_set():
                        session.disconnect()
                    else:
                        self.session = session
                return
