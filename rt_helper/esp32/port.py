"""The serial port. Nothing waits on it but `read`, and every failure says what to do."""

import contextlib
import errno
import grp
import os
import select
import termios
from pathlib import Path

import serial

from rt_helper.helper import HelperError

BAUD = 115200
_READ_BYTES = 4096
_MOST_READS = 32  # more than the kernel holds, so that a flood cannot keep the caller


class Port:
    """Raises HelperError when it cannot be opened, and when the device goes away."""

    def __init__(self, path: str) -> None:
        self._path = path
        try:
            self._serial = serial.Serial(path, BAUD, timeout=0, exclusive=True)
        except (OSError, termios.error, ValueError) as error:
            raise HelperError(_why_not(path, error)) from None
        self._descriptor = self._serial.fileno()
        # A dev board resets when DTR and RTS move, which they do on close unless HUPCL is off.
        with contextlib.suppress(termios.error):
            attributes = termios.tcgetattr(self._descriptor)
            attributes[2] &= ~termios.HUPCL
            termios.tcsetattr(self._descriptor, termios.TCSANOW, attributes)

    def fileno(self) -> int:
        return self._descriptor

    def read(self, timeout_s: float) -> bytes:
        """Wait this long for a first byte, and return all that has come."""
        data = b""
        waiter = select.poll()
        waiter.register(self._descriptor, select.POLLIN)
        for _ in range(_MOST_READS):
            if not waiter.poll(0 if data else max(timeout_s, 0.0) * 1000):
                break
            try:
                more = os.read(self._descriptor, _READ_BYTES)
            except BlockingIOError:
                break
            except OSError:
                raise self._gone() from None
            if not more:
                raise self._gone()
            data += more
        return data

    def write(self, data: bytes) -> None:
        """Send what fits. A frame that is cut short fails its checksum, and the lease runs out."""
        try:
            os.write(self._descriptor, data)
        except BlockingIOError:
            pass
        except OSError:
            raise self._gone() from None

    def close(self) -> None:
        # The kernel would otherwise wait up to 30 s for a stuck adapter to send its backlog.
        with contextlib.suppress(OSError, termios.error):
            if self._serial.out_waiting:
                self._serial.reset_output_buffer()
        with contextlib.suppress(OSError):
            self._serial.close()

    def _gone(self) -> HelperError:
        return HelperError(f"the ESP32 on {self._path} has gone: check its USB cable and its power")


def _why_not(path: str, error: Exception) -> str:
    code = getattr(error, "errno", None)
    if code in (errno.EWOULDBLOCK, errno.EBUSY):
        return (
            f"{path} is busy: stop the program that has it open (another ovend, "
            "`idf.py monitor`, a serial terminal or ModemManager); `fuser -v` names it"
        )
    if code == errno.ENOENT:
        found = ", ".join(sorted(str(port) for port in Path("/dev/serial/by-id").glob("*")))
        advice = f"set helper.port to one of {found}" if found else "use a cable that carries data"
        return f"there is no serial port {path}: plug the ESP32 in, and {advice}"
    if code in (errno.EACCES, errno.EPERM):
        return (
            f"no permission to open {path}: add the user to its group "
            f"(`sudo usermod -aG {_group_of(path)} USER`), then log in again or restart the service"
        )
    return f"{path} does not work as a serial port ({error}): check helper.port"


def _group_of(path: str) -> str:
    try:
        group = Path(path).stat().st_gid
        return grp.getgrgid(group).gr_name if group else "dialout"
    except (OSError, KeyError):
        return "dialout"
