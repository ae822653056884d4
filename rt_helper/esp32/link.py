"""A session with the firmware: opened, watched, and opened again whenever it is lost."""

import contextlib
import logging
import math
import secrets
import time
from dataclasses import replace

from rt_helper.esp32.framing import FrameParser
from rt_helper.esp32.messages import (
    LINK_VERSION,
    Configure,
    Hello,
    MalformedError,
    Message,
    OtherVersionError,
    Report,
    Stop,
    decode,
)
from rt_helper.esp32.old_firmware import for_old_firmware, is_old
from rt_helper.esp32.port import Port
from rt_helper.helper import HelperError, Trouble

log = logging.getLogger(__name__)

_REPEAT_S = 0.25
_REOPEN_S = 0.5
_SILENCE_S = 2.0
_HANDSHAKE_S = 4.0  # opening the port may reset the board, which then has to boot

_RESET_CAUSES = {
    1: "it lost power, or its reset line was pulled: check its USB cable",
    2: "its supply sagged: use a shorter cable or a stronger supply",
    3: "its watchdog fired: look for interference from the heater's wiring",
    4: "the firmware crashed: `idf.py monitor` shows where",
}


class Link:
    """After `connect` nothing raises: `problem` says why there is no session."""

    def __init__(self, path: str, settings: Configure) -> None:
        self.hello: Hello | None = None  # of the latest session
        self.problem: str | None = f"the ESP32 on {path} is not connected"
        self.loss: Trouble | None = None  # what ended a session, for the owner to take
        self.errors = 0
        self.offset_us = settings.detector_offset_us  # that the latest session was given
        self._path = path
        self._settings = settings
        self._port: Port | None = None
        self._parser = FrameParser()
        self._heard_bytes = False
        self._offer: Message = Stop()  # repeated until there is a session
        self._repeat_s = self._give_up_s = self._reopen_s = -math.inf

    @property
    def connected(self) -> bool:
        return self.problem is None

    def connect(self) -> None:
        """Wait for the first session. Raises HelperError."""
        self._reopen_s = -math.inf
        while not self.connected:
            self.pump(_REPEAT_S)
            if self._port is None:
                raise HelperError(self.problem)
        self.loss = None

    def pump(self, timeout_s: float) -> list[Report]:
        """Wait a little for input, keep the session up, and return its new reports."""
        timeout_s = min(max(timeout_s, 0.0), _REPEAT_S)
        if self._port is None and time.monotonic() < self._reopen_s:
            time.sleep(timeout_s)
            return []
        try:
            return self._exchange(self._port or self._open(), timeout_s)
        except HelperError as error:
            self._lose(str(error))
            return []

    def send(self, message: Message) -> None:
        try:
            if self._port:
                self._port.write(message.to_wire())
        except HelperError as error:
            self._lose(str(error))

    def retime(self, offset_us: int) -> None:
        """Go over to a new session with this detector offset, and stay connected meanwhile."""
        self._settings = replace(self._settings, detector_offset_us=offset_us)
        if self.connected and self.hello:
            self._make_offer(self.hello)

    def close(self) -> None:
        if self._port:
            with contextlib.suppress(HelperError):
                end_session(self._port, _REPEAT_S if self.connected else 0.0)
            self._port.close()
        self._port = None
        self._reopen_s = math.inf
        self.problem = self.problem or "the link to the ESP32 is closed"

    def _open(self) -> Port:
        self._port = Port(self._path)
        self._parser = FrameParser()
        self._heard_bytes = False
        self._offer = Stop()
        self._repeat_s, self._give_up_s = -math.inf, time.monotonic() + _HANDSHAKE_S
        return self._port

    def _exchange(self, port: Port, timeout_s: float) -> list[Report]:
        if not self._offer_is_taken() and time.monotonic() >= self._repeat_s:
            self._repeat_s = time.monotonic() + _REPEAT_S
            port.write(self._offer.to_wire())
        # Taken first: if this process is stopped after the read, the silence is its own.
        asked_s = time.monotonic()
        reports: list[Report] = []
        for message in self._messages(port.read(timeout_s)):
            if isinstance(message, Hello):
                self._greet(message)
            elif isinstance(message, Report) and self._is_ours(message):
                reports.append(message)
                self._give_up_s = time.monotonic() + _SILENCE_S
        if asked_s > self._give_up_s:
            raise HelperError(self._why_silent())
        return [report for report in reports if self._is_ours(report)]

    def _messages(self, data: bytes) -> list[Message]:
        self._heard_bytes |= bool(data)
        messages = []
        errors = -self._parser.errors
        for payload in self._parser.feed(data):
            try:
                messages.append(decode(payload))
            except MalformedError:
                errors += 1
            except OtherVersionError as error:
                raise HelperError(
                    f"the firmware on {self._path} speaks link version {error.version}, and this "
                    f"ovend speaks {LINK_VERSION}: run `make flash` in the source of this release"
                ) from None
        if self.connected:  # the boot text before a session is no error
            self.errors += errors + self._parser.errors
        return messages

    def _offer_is_taken(self) -> bool:
        offer, hello = self._offer, self.hello
        is_current = isinstance(offer, Configure) and hello and hello.session == offer.session
        return self.connected and bool(is_current)

    def _is_ours(self, report: Report) -> bool:
        ours = self.hello and (self.hello.boot_id, self.hello.session)
        return self.connected and (report.boot_id, report.session) == ours

    def _greet(self, hello: Hello) -> None:
        offer = self._offer
        offered = isinstance(offer, Configure) and offer.boot_id == hello.boot_id
        if isinstance(offer, Configure) and offered and hello.session == offer.session:
            if self.hello and not self.connected:
                log.info("the ESP32 on %s is connected again", self._path)
            self.hello, self.problem, self.offset_us = hello, None, offer.detector_offset_us
            self._give_up_s = time.monotonic() + _SILENCE_S
            return
        if self.connected:
            ending = self._why_ended(hello)
            self._tell(ending)
            self.problem = ending.message
            self._give_up_s = time.monotonic() + _HANDSHAKE_S
        elif offered:
            return
        elif self.hello and self.hello.boot_id != hello.boot_id:
            self._tell(self._why_ended(hello))
        if hello.probe_count < self._settings.probe_count:
            raise HelperError(
                f"the config has {self._settings.probe_count} probes, and the firmware has chip "
                f"selects for {hello.probe_count}: set their pins in `idf.py menuconfig`, and flash"
            )
        self._make_offer(hello)

    def _make_offer(self, hello: Hello) -> None:
        settings = for_old_firmware(self._settings, self._path) if is_old(hello) else self._settings
        session = 1 + secrets.randbelow(2**32 - 1)
        self._offer = replace(settings, boot_id=hello.boot_id, session=session)
        self._repeat_s = -math.inf

    def _tell(self, loss: Trouble) -> None:
        # Logged too: the silence before a reset may already have latched a fault that says less.
        log.warning("%s", loss.message)
        self.loss = loss

    def _why_ended(self, hello: Hello) -> Trouble:
        if self.hello and self.hello.boot_id == hello.boot_id:
            advice = f"check that no other program writes to {self._path}"
            return Trouble("helper_lost", f"the ESP32 ended its session: {advice}")
        cause = _RESET_CAUSES.get(hello.reset_cause, "check its USB cable and its power")
        return Trouble("helper_reset", f"the ESP32 restarted, and the heat stopped; {cause}")

    def _why_silent(self) -> str:
        if self.connected:
            return f"the ESP32 on {self._path} has stopped answering: check its cable and its power"
        if isinstance(self._offer, Configure):
            return (
                f"the ESP32 on {self._path} talks, but does not take its settings: check the wire "
                "to its RX pin, and that no other program has the port open"
            )
        heard = "what it sends is not ovend's link" if self._heard_bytes else "it sends nothing"
        return (
            f"no ovend firmware answers on {self._path} ({heard}): "
            f"run `make flash PORT={self._path}`, or check helper.port"
        )

    def _lose(self, problem: str) -> None:
        if self.connected:
            self._tell(Trouble("helper_lost", problem))
        if self._port:
            with contextlib.suppress(HelperError):  # it may still be able to hear
                self._port.write(Stop().to_wire())
            self._port.close()
        self._port = None
        self.problem = problem
        self._reopen_s = time.monotonic() + _REOPEN_S


def end_session(port: Port, timeout_s: float) -> bool:
    """Stop the heat. Return whether the firmware said, within this time, that it has stopped."""
    parser = FrameParser()
    give_up_s = time.monotonic() + timeout_s
    while True:
        port.write(Stop().to_wire())
        for payload in parser.feed(port.read(min(give_up_s - time.monotonic(), _REPEAT_S))):
            with contextlib.suppress(MalformedError, OtherVersionError):
                message = decode(payload)
                if isinstance(message, Hello) and message.session == 0:
                    return True
        if time.monotonic() >= give_up_s:
            return False
