"""Changing the files in the profiles folder, without losing any that a user wrote."""

import errno
import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from ovend.errors import FileError
from ovend.files.atomic import sync_folder, write_atomically
from ovend.files.text import read_bytes
from ovend.profiles import library
from ovend.profiles.formats import MAX_PROFILE_BYTES, WORKBOOKS, parse_profile, write_native

KEPT_FOLDER = "old"

_LONGEST_NAME_BYTES = 220  # a file's name has 255, with its suffix and a draft's or copy's marks


class ChangedError(FileError):
    """The folder is not as the editor last saw it."""


class Stored(NamedTuple):
    name: str
    version: str


class ProfileFolder:
    def __init__(self, folder: Path, config_path: Path) -> None:
        self._folder = folder
        self._config_path = config_path

    def read(self, name: str) -> tuple[Path, bytes, str]:
        """Return a profile's path, content and version. The name is never used as a path."""
        self._refuse_the_configs_folder()
        paths = self._paths().get(library.name_key(name), [])
        if not (paths := [each for each in paths if each.suffix.lower() not in WORKBOOKS]):
            raise ChangedError(f"There is no file for {name[:100]!r} in {self._folder}.")
        data = read_bytes(paths[0], MAX_PROFILE_BYTES)
        return paths[0], data, _version(data)

    def save(self, name: str, suffix: str, text: str, old: Stored | None) -> Path | None:
        """Write a profile in place of `old`. Return where that was kept, if it had to be."""
        self._refuse_the_configs_folder()
        path, data = self._folder / (checked_name(name) + suffix), text.encode()
        old_path, old_data = self._unchanged(old) if old else (None, b"")
        paths = self._paths()
        namesakes = [each for each in paths.get(library.name_key(name), []) if each != old_path]
        if any(each.suffix.lower() not in WORKBOOKS for each in namesakes):
            raise ChangedError(f"There is already a profile named {name!r}: choose another name.")
        if not old and len(paths) >= library.MOST_PROFILES:
            raise FileError(f"There is room for {library.MOST_PROFILES} profiles: delete one.")
        with self._explained():
            self._folder.mkdir(exist_ok=True)
            is_lost = old_path and old_data != data and not _is_ovends_own(old_path, old_data)
            kept = self._keep(old_path, old_data) if old_path and is_lost else None
            self._write(path, data)
            # On a disk that ignores letter case, a new spelling is the same file.
            if old_path and old_path != path and not _is_same_entry(old_path, path):
                self._remove(old_path)
        return kept

    def delete(self, old: Stored) -> Path:
        """Return where it was kept."""
        path, data = self._unchanged(old)
        with self._explained():
            kept = self._keep(path, data)
            self._remove(path)
        return kept

    def _unchanged(self, old: Stored) -> tuple[Path, bytes]:
        advice = "Nothing was overwritten. Press Save as a copy to keep yours too."
        try:
            path, data, version = self.read(old.name)
        except ChangedError:
            raise ChangedError(f"{old.name} has been renamed or deleted. {advice}") from None
        if version != old.version:
            raise ChangedError(f"{old.name} was changed since you opened it. {advice}")
        return path, data

    def _paths(self) -> dict[str, list[Path]]:
        try:
            return library.paths_by_key(self._folder)
        except OSError as error:
            raise FileError(f"{self._folder}: cannot be listed: {error.strerror}") from None

    def _keep(self, path: Path, data: bytes) -> Path:
        (folder := self._folder / KEPT_FOLDER).mkdir(exist_ok=True)
        copies = (folder / f"{path.stem}.{number}{path.suffix}" for number in count(1))
        self._write(copy := next(each for each in copies if not os.path.lexists(each)), data)
        return copy

    def _write(self, path: Path, data: bytes) -> None:
        write_atomically(path, data)
        with suppress(OSError):  # whoever may use the folder may edit it, whatever the umask
            path.chmod(self._folder.stat().st_mode & 0o666)

    def _remove(self, path: Path) -> None:
        path.unlink()
        sync_folder(self._folder)

    def _refuse_the_configs_folder(self) -> None:
        if self._folder.resolve() in (
            self._config_path.parent.resolve(),
            self._config_path.resolve().parent,
        ):
            raise FileError(
                f"The page does not open {self._folder}, since the config is there too. "
                "Give profiles_dir a folder of its own."
            )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            folder = self._folder
            cures = {
                errno.EROFS: " To allow it, run `sudo systemctl edit ovend`, add the lines "
                f"`[Service]` and `ReadWritePaths={folder}`, and restart ovend.",
                errno.EACCES: f" To allow it, run `sudo install -d -m 2775 -g ovend {folder}`.",
            }
            cure = cures.get(error.errno or 0, "")
            raise FileError(f"{folder} cannot be written ({error.strerror}).{cure}") from None


def checked_name(name: str) -> str:
    if not name or name != " ".join(name.split()):
        raise FileError("Give the profile a name, with no spaces at its ends or side by side.")
    if len(name) > library.LONGEST_NAME or len(name.encode(errors="replace")) > _LONGEST_NAME_BYTES:
        raise FileError(f"That name is too long: use at most {library.LONGEST_NAME} letters.")
    if not name.isprintable() or {"/", "\\"} & set(name):
        raise FileError("A name cannot have a slash or a hidden character in it: use a dash.")
    if not library.is_profile(Path(f"{name}.yaml")):
        raise FileError(f"A file named {name!r} is not read as a profile: choose another name.")
    return name


def _version(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _is_same_entry(first: Path, second: Path) -> bool:
    return os.path.samestat(first.lstat(), second.lstat())


def _is_ovends_own(path: Path, data: bytes) -> bool:
    """Such a file has no comment or layout of the user's, only steps that the editor showed."""
    try:
        return write_native(parse_profile(data, path.name)).encode() == data
    except FileError:
        return False
