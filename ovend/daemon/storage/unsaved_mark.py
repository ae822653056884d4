"""An empty file which says that `state.json` is out of date, and names a fault that it lacks.

It needs no room for data, so a full disk usually still takes it.
"""

import re
from pathlib import Path

from ovend.files.atomic import sync_folder

NOT_SAVED = "This could not be saved"  # clients look for these words in the answer to a stop

MARK_NAME = "state.unsaved"


class UnsavedMark:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._paths: set[Path] = set()

    def read(self) -> tuple[bool, str | None]:
        """Return whether there is a mark, and the fault that it names."""
        self._paths = set(self._folder.glob(f"{MARK_NAME}*"))
        faults = (path.name[len(MARK_NAME) + 1 :] for path in self._paths)
        return bool(self._paths), max(faults, default=None) or None

    def leave(self, fault: str | None) -> None:
        """Raises OSError."""
        suffix = "." + re.sub(r"\W", "_", fault[:60], flags=re.ASCII) if fault else ""
        self._replace({self._folder / (MARK_NAME + suffix)})

    def clear(self) -> None:
        """Raises OSError."""
        self._replace(set())

    def _replace(self, wanted: set[Path]) -> None:
        if wanted == self._paths:
            return
        for path in wanted:
            path.touch()
            self._paths.add(path)
        for path in self._paths - wanted:
            path.unlink(missing_ok=True)
        self._paths = wanted
        sync_folder(self._folder)
