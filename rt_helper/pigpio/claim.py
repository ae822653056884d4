"""pigpiod has one wave output for all. An abstract socket is a lock on it that dies with us.

There are two locks, so that a daemon can tell another oven, which will stay, from `ovend doctor`
or `ovend outputs-off`, which will soon be gone.
"""

import errno
import socket

from rt_helper.helper import HelperError, HelperInUseError

_ONE_HEATER = "another ovend is using pigpiod, which can time only one heater"
_ADVICE = "stop that one, or give this oven an ESP32"


def reserve_pigpiod(port: int) -> socket.socket:
    """Return the lock that only a daemon takes, before it claims pigpiod. Raises HelperError."""
    if lock := _lock(f"{port}-daemon"):
        return lock
    raise HelperInUseError(f"{_ONE_HEATER}: {_ADVICE}")


def claim_pigpiod(port: int) -> socket.socket:
    """Return the lock that whoever plays waves must hold. Raises HelperError."""
    if lock := _lock(str(port)):
        return lock
    raise HelperError(f"{_ONE_HEATER}: if it is `ovend doctor`, wait for it; if not, {_ADVICE}")


def is_claimed(port: int) -> bool:
    try:
        lock = _lock(str(port))
    except HelperError:
        return False
    if lock:
        lock.close()
    return lock is None


def _lock(name: str) -> socket.socket | None:
    """Return the lock, which is held until it is closed, or None if it is another's."""
    lock = socket.socket(socket.AF_UNIX)
    try:
        lock.bind(f"\0ovend-pigpiod-{name}")
    except OSError as error:
        lock.close()
        if error.errno == errno.EADDRINUSE:
            return None
        raise HelperError(f"cannot lock pigpiod for ovend's use: {error}") from None
    return lock
