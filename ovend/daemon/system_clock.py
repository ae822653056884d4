"""The time on a computer with no clock battery: whether it is set, and how long ago things were."""

import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")
_TIMESYNCD_FLAG = Path("/run/systemd/timesync/synchronized")
_ASK_TIMEDATED = ("timedatectl", "show", "--property=NTPSynchronized", "--value")


@dataclass(frozen=True)
class Instant:
    boot_id: str | None
    uptime_s: float
    unix_s: float | None  # None unless the clock was synchronised

    def seconds_since(self, earlier: "Instant") -> float | None:
        """Return None if it cannot be known."""
        if self.boot_id and self.boot_id == earlier.boot_id:
            seconds = self.uptime_s - earlier.uptime_s
        elif self.unix_s is not None and earlier.unix_s is not None:
            seconds = self.unix_s - earlier.unix_s
        else:
            return None
        return seconds if seconds >= 0.0 else None


class SystemClock:
    def __init__(self) -> None:
        self._synchronised = False

    def uptime_s(self) -> float:
        return time.clock_gettime(time.CLOCK_BOOTTIME)

    def now(self) -> Instant:
        """May take seconds: not for the control thread."""
        self._synchronised = self._synchronised or bool(is_synchronised())
        return Instant(_boot_id(), self.uptime_s(), time.time() if self._synchronised else None)


def _boot_id() -> str | None:
    try:
        return _BOOT_ID.read_text().strip()
    except OSError:
        return None


def is_synchronised() -> bool | None:
    """Return None if systemd does not say. May take seconds: not for the control thread."""
    # adjtimex would say, but the unit's sandbox forbids it. timedated answers for chrony and ntpd.
    # With the daemon's NOTIFY_SOCKET, timedatectl would report its own exit there.
    env = {name: value for name, value in os.environ.items() if name != "NOTIFY_SOCKET"}
    try:
        if _TIMESYNCD_FLAG.exists():
            return True
        answer = subprocess.run(_ASK_TIMEDATED, capture_output=True, timeout=5, env=env)
    except (OSError, subprocess.TimeoutExpired):
        return None
    return {b"yes": True, b"no": False}.get(answer.stdout.strip())
