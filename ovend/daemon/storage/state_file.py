"""`state.json`, its last good copy, and what is done when either is damaged."""

import json
import os
import stat
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

from ovend.daemon.storage.unsaved_mark import UnsavedMark
from ovend.errors import FileError, StateError
from ovend.files.atomic import write_atomically
from ovend.files.text import read_text
from ovend.state import NewerStateError, State

STATE_NAME = "state.json"
COPY_NAME = "state.last-good.json"

_PARKED_NAMES = {True: "state.simulated.json", False: "state.real.json"}
_MAX_BYTES = 1024 * 1024
_ADVICE = "The lost state may have held a fault: check the oven, then RESET."


@dataclass(frozen=True)
class Loaded:
    state: dict[str, Any] | None
    damage: str | None = None  # for the user: what was lost, and what stands in for it
    notice: str | None = None
    out_of_date: bool = False  # the disk refused a later state
    unsaved_fault: str | None = None  # the fault in that one


class _DamagedError(StateError):
    pass


class StateFile:
    """Given `simulated`, it keeps a simulator's state and a real oven's from mixing."""

    def __init__(self, folder: Path, simulated: bool | None = None) -> None:
        self.path = folder / STATE_NAME
        self._simulated = simulated
        self._to_park: dict[Path, dict[str, Any]] = {}
        self._copy_path = folder / COPY_NAME
        self._on_disk: dict[Path, dict[str, Any]] = {}
        self._to_keep: dict[Path, Path] = {}  # a damaged file, and the name that it will get
        self._mark = UnsavedMark(folder)

    def load(self) -> Loaded:
        """Read, and change nothing. Raises StateError for a file that must not be replaced."""
        loaded = self._load_ours()
        out_of_date, fault = self._mark.read()
        return replace(loaded, out_of_date=out_of_date, unsaved_fault=fault)

    def write(self, state: dict[str, Any], *, with_copy: bool = True) -> None:
        """Write to each file that holds something else. Raises OSError."""
        try:
            self._write(state, with_copy)
        except OSError:
            with suppress(OSError):
                self._mark.leave((state.get("fault") or {}).get("name"))
            raise
        self._mark.clear()

    def _load_ours(self) -> Loaded:
        loaded = self._load_newest()
        theirs = loaded.state and loaded.state.get("simulated")
        if not loaded.state or self._simulated is None or theirs is not (not self._simulated):
            return loaded
        parked_path = self.path.with_name(_PARKED_NAMES[not self._simulated])
        self._to_park = {parked_path: loaded.state}
        notice = (
            f"{self.path} belongs to a {'simulated' if theirs else 'real'} oven, so it is kept as "
            f"{parked_path.name}, and its tuning is not used"
        )
        try:
            ours = self._read(self.path.with_name(_PARKED_NAMES[self._simulated]))
        except _DamagedError as error:
            return Loaded(None, f"{error}. Its tuning is lost. {_ADVICE}", notice)
        return Loaded(ours, loaded.damage, notice)

    def _write(self, state: dict[str, Any], with_copy: bool) -> None:
        if self._simulated is not None:
            state = state | {"simulated": self._simulated}
        for path, aside in list(self._to_keep.items()):
            _keep_aside(path, aside)
            del self._to_keep[path]
        paths = (self.path, self._copy_path) if with_copy else (self.path,)
        for path, content in (self._to_park | dict.fromkeys(paths, state)).items():
            if content != self._on_disk.get(path):
                self._on_disk.pop(path, None)  # a write that fails may still have replaced it
                write_atomically(path, json.dumps(content, indent=2).encode() + b"\n")
                self._on_disk[path] = content

    def _load_newest(self) -> Loaded:
        try:
            state = self._read(self.path)
        except _DamagedError as error:
            return self._fall_back(f"{error}. It is kept as {self._to_keep[self.path].name}.")
        if state is None and self._copy_path.exists():
            return self._fall_back(f"{self.path}: is missing (to start afresh, delete both files).")
        with suppress(_DamagedError):
            self._read(self._copy_path)
        return Loaded(state)

    def _fall_back(self, cause: str) -> Loaded:
        try:
            state = self._read(self._copy_path)
        except _DamagedError:
            state = None
        stand_in = (
            f"The last good copy, {COPY_NAME}, is used instead"
            if state
            else "There is no good copy, so the tuning is lost"
        )
        return Loaded(state, f"{cause} {stand_in}. {_ADVICE}")

    def _read(self, path: Path) -> dict[str, Any] | None:
        try:
            is_file = stat.S_ISREG(path.stat().st_mode)
        except FileNotFoundError:
            return None
        except OSError as error:
            raise StateError(f"{path}: cannot be read: {error.strerror}") from None
        if not is_file or not os.access(path, os.R_OK):
            raise StateError(
                f"{path}: is not a file that this user can read: "
                f"give it the owner of its folder (sudo chown --reference={path.parent} {path})"
            )
        try:
            state = _parse(path)
        except _DamagedError:
            names = (path.with_name(f"{path.name}.damaged-{number}") for number in count(1))
            self._to_keep[path] = next(name for name in names if not os.path.lexists(name))
            raise
        self._on_disk[path] = state
        return state


def _parse(path: Path) -> dict[str, Any]:
    try:
        # No-break spaces come with text that was pasted from a web page.
        text = read_text(path, _MAX_BYTES).replace("\u00a0", " ")
        state: dict[str, Any] = json.loads(text, object_pairs_hook=_without_duplicates)
    except FileError as error:
        raise _DamagedError(str(error)) from None
    except json.JSONDecodeError as error:
        raise _DamagedError(f"{path}:{error.lineno}: is not valid JSON ({error.msg})") from None
    except (ValueError, RecursionError) as error:
        raise _DamagedError(f"{path}: is not valid JSON ({error})") from None
    try:
        State.from_dict(state)
    except NewerStateError as error:
        raise NewerStateError(f"{path}: {error}") from None
    except StateError as error:
        raise _DamagedError(f"{path}: {error}") from None
    return state


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise ValueError(f"the key {key[:40]!r} is there twice")
        mapping[key] = value
    return mapping


def _keep_aside(path: Path, aside: Path) -> None:
    try:
        # A second name, not a move: a power cut before the next write must not hide the damage.
        os.link(path, aside)
    except FileNotFoundError:
        pass
    except PermissionError:  # another user's file, or a file system without links
        write_atomically(aside, path.read_bytes())
