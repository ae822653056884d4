"""One log on the disk, and the cap on all of them. Only the run log's thread comes here."""

import fcntl
import os
import re
import unicodedata
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from ovend.files.run_log_format import log_paths

MOST_LOGS = 2000

_MOST_PENDING_BYTES = 2 * 1024 * 1024
_BLOCK_BYTES = 4096


class LogFile:
    """Text waits here until the disk takes it. The file is locked for as long as it is open."""

    def __init__(self, folder: Path, started: datetime, label: str, head: str) -> None:
        self.path: Path | None = None
        self._folder = folder
        self._name = f"{started:%Y%m%d-%H%M%S}-{_slug(label)}.csv"
        self._descriptor: int | None = None
        self._written_bytes = 0
        self._pending = bytearray(head.encode())

    @property
    def size_bytes(self) -> int:
        return self._written_bytes + len(self._pending)

    @property
    def pending_bytes(self) -> int:
        return len(self._pending)

    @property
    def is_backed_up(self) -> bool:
        return len(self._pending) > _MOST_PENDING_BYTES

    def add(self, text: str) -> None:
        self._pending += text.encode()

    def flush(self) -> None:
        """Raises OSError. A later call carries on from the byte at which this one failed."""
        if not self._pending:
            return
        if self._descriptor is None:
            self._descriptor = self._create()
        while self._pending:
            count = os.write(self._descriptor, self._pending)
            self._written_bytes += count
            del self._pending[:count]
        os.fsync(self._descriptor)

    def close(self) -> None:
        if self._descriptor is not None:
            with suppress(OSError):
                os.close(self._descriptor)
            self._descriptor = None

    def _create(self) -> int:
        self._folder.mkdir(parents=True, exist_ok=True)
        # The number gives the order: the clock of a Pi may be anywhere.
        number = max(log_paths(self._folder), default=0) + 1
        self.path = self._folder / f"{number:06d}-{self._name}"
        descriptor = os.open(self.path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        with suppress(OSError):
            folder = os.open(self._folder, os.O_RDONLY | os.O_DIRECTORY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
        return descriptor


def prune(folder: Path, room_bytes: int, keep: set[Path]) -> None:
    """Delete the oldest logs until the rest fit. The newest stays: it holds the count."""
    paths = list(log_paths(folder).values())
    sizes = [-(-path.lstat().st_size // _BLOCK_BYTES) * _BLOCK_BYTES for path in paths]
    total_bytes, count = sum(sizes), len(paths)
    for path, size in zip(paths[:-1], sizes, strict=False):
        if total_bytes <= room_bytes and count <= MOST_LOGS:
            return
        if path not in keep:
            with suppress(OSError):  # one that cannot be deleted must not stop the logging
                path.unlink()
                total_bytes, count = total_bytes - size, count - 1


def _slug(label: str) -> str:
    plain = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
    return "-".join(re.findall(r"[a-z0-9]+", plain.lower()))[:60]
