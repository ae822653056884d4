"""pigpiod has one wave output for all. An abstract socket is a lock on it that dies with us."""

import errno
import socket

from rt_helper.helper import HelperError, HelperInUseError


def claim_pigpiod(port: int) -> socket.socket:
    """Return the lock, which is held until it is closed. Raises HelperError."""
    claim = socket.socket(socket.AF_UNIX)
    try:
        claim.bind(f"\0ovend-pigpiod-{port}")
    except OSError as error:
        claim.close()
        if error.errno != errno.EADDRINUSE:
            raise HelperError(f"cannot lock pigpiod for ovend's use: {error}") from None
        raise HelperInUseError(
            "another ovend is using pigpiod, which can time only one heater: stop that one, "
            "or give this oven an ESP32"
        ) from None
    return claim


def is_claimed(port: int) -> bool:
    """The lock is not kept: a daemon that met it while starting would give up for good."""
    try:
        claim_pigpiod(port).close()
    except HelperError as error:
        return isinstance(error, HelperInUseError)
    return False
