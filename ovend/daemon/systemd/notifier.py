"""What systemd is told. Only the control thread calls this, so a hung loop stops the pings."""

import logging
import os
import time
from collections.abc import Callable
from contextlib import suppress

_LONGEST_INTERVAL_S = 1.0

log = logging.getLogger(__name__)


class Notifier:
    def __init__(self) -> None:
        self._notify = _find_notify()
        watchdog_us = os.environ.get("WATCHDOG_USEC", "")
        watchdog_s = int(watchdog_us) / 1e6 if watchdog_us.isdecimal() else float("inf")
        self._interval_s = min(watchdog_s / 4.0, _LONGEST_INTERVAL_S)
        self._due_s = 0.0

    def ready(self) -> None:
        self._send("READY=1")

    def reloading(self) -> None:
        self._send(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")

    def stopping(self) -> None:
        self._send("STOPPING=1")

    def alive(self, describe: Callable[[], str]) -> None:
        """Ping the watchdog and renew the line in `systemctl status`, if that is due."""
        if self._notify and time.monotonic() >= self._due_s:
            self._due_s = time.monotonic() + self._interval_s
            self._send(f"WATCHDOG=1\nSTATUS={' '.join(describe().split())}")

    def _send(self, message: str) -> None:
        if self._notify:
            # If systemd cannot be told, its watchdog ends the process, and that is safe.
            with suppress(OSError):
                self._notify(message)


def _find_notify() -> Callable[[str], object] | None:
    if "NOTIFY_SOCKET" not in os.environ:
        return None
    try:
        from systemd import daemon
    except ImportError:
        log.warning("systemd cannot be told that ovend is ready: install systemd-python")
        return None
    notify: Callable[[str], object] = daemon.notify
    return notify
