"""A connection to pigpiod that cannot hang, and that starts no thread."""

import socket
import struct
import threading
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace

import pigpio

from rt_helper.helper import HelperError

TIMEOUT_S = 1.0
BOARD_FILE = Path("/proc/device-tree/compatible")

# A closed socket shows as a reply that is too short to unpack.
FAILURES = (OSError, struct.error, pigpio.error)

_LOOPBACKS = ("127.0.0.1", "::1")
_OLDEST_VERSION = 79  # older ones lack the padded waves that join without a gap
_OPEN_REPORTS = struct.pack("IIII", 99, 0, 0, 0)
_REPLY = struct.Struct("12xi")
_REPORT = struct.Struct("HHII")
_TICK_SPAN_US = 1 << 32


class Client(pigpio.pi):  # type: ignore[misc]
    """pigpio's own client, connected differently.

    Its constructor sets no timeout, and starts a callback thread that spins at full speed once
    pigpiod is gone.
    """

    def __init__(self, host: str, port: int) -> None:
        control = _connect(host, port)
        control.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.sl = SimpleNamespace(s=control, l=threading.Lock())
        self.connected = True
        self._notify = None
        self._now_us = 0

    def check_version(self) -> str:
        version = self.get_pigpio_version()
        if version < _OLDEST_VERSION:
            raise HelperError(
                f"pigpiod is version {version}: install version {_OLDEST_VERSION} or later"
            )
        return str(version)

    def now_us(self) -> int:
        """Return pigpiod's tick, counted on past its wrap every 71.6 minutes."""
        self._now_us += (int(self.get_current_tick()) - self._now_us) % _TICK_SPAN_US
        return self._now_us

    def unwrap_us(self, tick: int) -> int:
        """Return the time of a tick that lies near the last `now_us`."""
        half_us = _TICK_SPAN_US // 2
        return self._now_us + (tick - self._now_us + half_us) % _TICK_SPAN_US - half_us

    def _rxbuf(self, count: int) -> bytearray:
        """Read the rest of a long reply. pigpio's own method spins for ever on a closed socket."""
        data = bytearray()
        while len(data) < count:
            if not (more := self.sl.s.recv(count - len(data))):
                raise ConnectionResetError("a reply was cut short")
            data += more
        return data


def _connect(host: str, port: int) -> socket.socket:
    """`pigpiod -l` listens on only one of the two loopback addresses, whatever `localhost` is."""
    if host not in ("localhost", *_LOOPBACKS):
        return socket.create_connection((host, port), TIMEOUT_S)
    first, second = sorted(_LOOPBACKS, key=lambda address: address != host)
    try:
        return socket.create_connection((first, port), TIMEOUT_S)
    except TimeoutError:  # it is there, and hung
        raise
    except OSError as error:
        try:
            return socket.create_connection((second, port), TIMEOUT_S)
        except OSError as other:  # without IPv6, only the other address's error says anything
            raise (error if first == _LOOPBACKS[0] else other) from None


def to_tick(time_us: int) -> int:
    return time_us % _TICK_SPAN_US


class Edges:
    """The edges of some pins, with the ticks at which pigpiod sampled them."""

    def __init__(self, client: Client, pins: list[int]) -> None:
        self._client = client
        self._pins = pins
        self._unread = b""
        self._socket = socket.create_connection(client.sl.s.getpeername()[:2], TIMEOUT_S)
        try:
            self._socket.sendall(_OPEN_REPORTS)
            (handle,) = _REPLY.unpack(self._socket.recv(_REPLY.size))
            if handle < 0:
                raise pigpio.error(pigpio.error_text(handle))
            self._socket.setblocking(False)
            self._levels = client.read_bank_1()
            client.notify_begin(handle, sum(1 << pin for pin in pins))
        except BaseException:
            self._socket.close()
            raise

    def take(self) -> Iterator[tuple[int, bool, int]]:
        """Yield (pin, rose, time) for each edge that has arrived. Never waits."""
        while data := self._receive():
            data = self._unread + data
            whole = len(data) - len(data) % _REPORT.size
            self._unread = data[whole:]
            for _, flags, tick, levels in _REPORT.iter_unpack(data[:whole]):
                if flags:  # a keep-alive
                    continue
                changed, self._levels = levels ^ self._levels, levels
                for pin in self._pins:
                    if changed >> pin & 1:
                        yield pin, bool(levels >> pin & 1), self._client.unwrap_us(tick)

    def close(self) -> None:
        self._socket.close()

    def _receive(self) -> bytes:
        try:
            data = self._socket.recv(1 << 16)
        except BlockingIOError:
            return b""
        if not data:
            raise ConnectionResetError("the stream of edges ended")
        return data


def describe(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return "pigpiod does not answer"
    if isinstance(error, pigpio.error):
        return f"pigpiod refused a command ({error.value}), as when another program uses it too"
    return "pigpiod has gone away"


def cannot_connect(error: Exception, host: str, port: int) -> HelperError:
    """Explain a failure at start."""
    if _is_pi_5():
        return HelperError(
            "pigpiod does not run on a Raspberry Pi 5: use `helper.kind: esp32`, which also "
            "switches the heat off by itself when the Pi freezes (see docs/wiring-pi.md)"
        )
    if isinstance(error, ConnectionRefusedError | socket.gaierror):
        return HelperError(
            f"pigpiod is not running at {host}, port {port}: start it with `sudo systemctl enable "
            "--now pigpiod`. If there is no such unit, install pigpio (see docs/install.md)"
        )
    return HelperError(f"{describe(error)}: try `sudo systemctl restart pigpiod`")


def _is_pi_5() -> bool:
    try:
        return b"bcm2712" in BOARD_FILE.read_bytes()
    except OSError:
        return False
