"""The lock on the state folder."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ovend.errors import OvendError


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder and hold it. The kernel lets go when the process ends, however it ends."""
    try:
        folder.mkdir(mode=0o750, parents=True, exist_ok=True)
        # The lock is on the folder itself: that needs no disk space, and cannot be deleted.
        descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    except OSError as error:
        raise OvendError(
            f"{folder}: cannot be the state folder: {error.strerror}: change state_dir"
        ) from None
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise OvendError(
                f"{folder}: another ovend is using this state folder: "
                "stop it, or give each oven its own state_dir"
            ) from None
        yield
    finally:
        os.close(descriptor)
