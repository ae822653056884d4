"""Resuming a profile after a power cut. This finds the time away; the oven does the judging."""

import json
import logging
import math
import threading
from contextlib import suppress
from dataclasses import asdict

from ovend.config.loader import Config
from ovend.daemon.storage.state_writer import Receipt
from ovend.daemon.system_clock import Instant, SystemClock
from ovend.errors import CommandError, FileError
from ovend.files.atomic import write_atomically
from ovend.files.text import read_text
from ovend.oven import Oven

HEARTBEAT_NAME = "profile-heartbeat.json"

_HEARTBEAT_PERIOD_S = 20.0
_CLOCK_POLL_S = 2.0

log = logging.getLogger(__name__)


class Resume:
    """Notes the time while a profile runs. A stale note can only make the time away longer."""

    def __init__(self, config: Config, clock: SystemClock | None = None) -> None:
        self._settings = config.profiles
        self._path = config.state_dir / HEARTBEAT_NAME
        self._clock = clock or SystemClock()
        self._started_s = self._clock.uptime_s()
        self._undecided = config.profiles.resume
        self._left_s: float | None = None  # the last heartbeat, on this boot's uptime
        self._searched = False
        self._beating = False
        self._closing = False
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._work, name="resume", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def poll(self, oven: Oven, receipt: Receipt) -> str | None:
        """Call on the control thread, each turn once samples are coming. Never blocks.

        Return the verdict on an interrupted profile, on the turn in which it falls.
        """
        verdict = self._decide(oven, receipt) if self._undecided else None
        if verdict:
            log.warning("%s", verdict)
        beating = self._settings.resume and oven.mode == "profile"
        if beating != self._beating:
            self._beating = beating
            self._wake.set()
        return verdict

    def reconfigure(self, config: Config) -> None:
        self._settings = config.profiles

    def close(self) -> None:
        self._closing = True
        self._wake.set()

    def _decide(self, oven: Oven, receipt: Receipt) -> str | None:
        if not oven.may_resume:
            self._undecided = False
            return None
        now_s = self._clock.uptime_s()
        known = receipt.refusal or (receipt.saved and self._searched)
        if not known and now_s - self._started_s <= self._settings.resume_max_away_s:
            return None
        self._undecided = False
        if receipt.refusal or not receipt.saved:
            # The run may have been stopped since the disk last took a write.
            oven.command("OFF")
            return "Not resumed: the state cannot be saved."
        try:
            away_s = None if self._left_s is None else now_s - self._left_s
            return oven.resume_interrupted(away_s)
        except CommandError as error:
            return str(error)

    def _work(self) -> None:
        if self._undecided:
            self._find_last_heartbeat()
            self._searched = True
        while not self._closing:
            if self._beating:
                with suppress(OSError):  # the state file's writer reports a bad disk
                    write_atomically(self._path, json.dumps(asdict(self._clock.now())).encode())
            self._wake.wait(_HEARTBEAT_PERIOD_S if self._beating else None)
            self._wake.clear()

    def _find_last_heartbeat(self) -> None:
        last = self._read_heartbeat()
        while last and self._undecided and not self._closing:
            now = self._clock.now()
            if (away_s := now.seconds_since(last)) is not None:
                self._left_s = now.uptime_s - away_s
                return
            if last.unix_s is None or now.unix_s is not None:
                return  # waiting would not help
            self._wake.wait(_CLOCK_POLL_S)
            self._wake.clear()

    def _read_heartbeat(self) -> Instant | None:
        try:
            last = Instant(**json.loads(read_text(self._path, 1024)))
            return last if math.isfinite(last.uptime_s + (last.unix_s or 0.0)) else None
        except (FileError, ValueError, TypeError, OverflowError, RecursionError):
            return None
