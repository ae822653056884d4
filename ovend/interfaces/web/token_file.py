"""The file of token hashes. A thread of its own writes it, so a bad disk holds up no Off."""

import asyncio
import json
import logging
import threading
import time
from pathlib import Path

from ovend.errors import FileError
from ovend.files.atomic import write_atomically
from ovend.files.text import read_text

TOKENS_NAME = "web-tokens.json"
SAVE_TIMEOUT_S = 2.0
RETRY_S = 5.0

_MAX_BYTES = 64 * 1024
_POLL_S = 0.01

log = logging.getLogger(__name__)


class TokenFile:
    def __init__(self, state_dir: Path) -> None:
        self._path = state_dir / TOKENS_NAME
        self._newest = b""
        self._on_disk: bytes | None = self._newest
        self._refused: bytes | None = None
        self._closing = False
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._run, name="web tokens", daemon=True)

    def read(self) -> tuple[list[str], list[str]]:
        """Return the new hashes and the regular ones. A bad file only logs everybody out."""
        try:
            if self._path.exists():
                saved = json.loads(read_text(self._path, _MAX_BYTES))
                return list(map(str, saved["new"])), list(map(str, saved["regular"]))
        except (FileError, OSError, ValueError, LookupError, TypeError, RecursionError):
            log.warning("%s: cannot be read, so everybody has to log in again", self._path)
        return [], []

    def save(self, new: list[str], regular: list[str]) -> None:
        """Never blocks."""
        self._newest = json.dumps({"new": new, "regular": regular}).encode()
        if self._thread.ident is None:  # most daemons never see a login
            self._thread.start()
        self._wake.set()

    async def saved(self) -> bool:
        ends_s = time.monotonic() + SAVE_TIMEOUT_S
        while self._newest not in (self._on_disk, self._refused) and time.monotonic() < ends_s:
            await asyncio.sleep(_POLL_S)
        return self._newest == self._on_disk

    def close(self) -> None:
        self._closing = True
        self._wake.set()

    def _run(self) -> None:
        while not self._closing:
            self._wake.wait(RETRY_S if self._refused else None)
            self._wake.clear()
            if (data := self._newest) != self._on_disk:
                self._write(data)

    def _write(self, data: bytes) -> None:
        self._on_disk = None  # a write that fails may still have replaced it
        try:
            write_atomically(self._path, data, mode=0o600)
            self._on_disk, self._refused = data, None
        except OSError as error:
            if not self._refused:
                log.warning("%s: cannot be saved: %s", self._path, error.strerror)
            self._refused = data
