"""The profiles in a folder."""

import difflib
import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from ovend.errors import CommandError, FileError
from ovend.printable import printable
from ovend.profiles.formats import SUFFIXES, WORKBOOKS, Unit, read_profile
from ovend.profiles.profile import Profile

MOST_PROFILES = 200
LONGEST_NAME = 100
_NAMES_SHOWN = 10
_NOTES = {"readme", "license", "licence", "copying"}


@dataclass(frozen=True)
class Library:
    profiles: Mapping[str, Profile] = field(default_factory=dict)
    problems: Mapping[str, str] = field(default_factory=dict)  # why a file did not load, by name
    folder: Path | None = field(default=None, compare=False)
    examples: Mapping[str, Path] = field(default_factory=dict, compare=False)

    def has(self, name: str) -> bool:
        return self._listed_name(name) is not None

    def find(self, name: str) -> Profile:
        """Look a name up among the files already read. It is never used as a path."""
        if (found := self._listed_name(name)) is None:
            shown = name[:LONGEST_NAME]
            raise CommandError(f"no profile is named {shown!r}: {self._advice(name_key(shown))}")
        if found not in self.profiles:
            raise CommandError(self.problems[found])
        return self.profiles[found]

    @cached_property
    def _names(self) -> dict[str, str]:
        return {name_key(each): each for each in (*self.problems, *self.profiles)}

    def _listed_name(self, name: str) -> str | None:
        stem, dot, suffix = name.rpartition(".")
        wanted = [name_key(name), *([name_key(stem)] if (dot + suffix).lower() in SUFFIXES else [])]
        return next((self._names[key] for key in wanted if key in self._names), None)

    def _advice(self, key: str) -> str:
        if example := self.examples.get(key):
            return f"it is an example: copy {example} to {self.folder}, then send RELOAD"
        # cone-6 and cone-06 look alike, and are 224 °C apart.
        alike = [each for each in self._names if _numbers(each) == _numbers(key)]
        if near := difflib.get_close_matches(key, alike):
            return f"did you mean {' or '.join(self._names[each] for each in near)}?"
        if not self.profiles:
            return "profiles_dir has none: add a file there, then send RELOAD"
        listed = [f"{name} ({each.peak_celsius:.0f} °C)" for name, each in self.profiles.items()]
        more = ", …" if len(listed) > _NAMES_SHOWN else ""
        return f"there are {', '.join(listed[:_NAMES_SHOWN])}{more}"


def examples_folder() -> Path:
    """Return the folder of the profiles that come with ovend."""
    return Path(__file__).parent / "examples"


def load_library(folder: Path, unit: Unit | None, unit_is_chosen: bool = False) -> Library:
    """Read every profile. A bad file becomes a problem, and a missing folder is just empty."""
    examples = {name_key(path.stem): path for path in examples_folder().glob("*.yaml")}
    try:
        by_key = paths_by_key(folder)
    except OSError as error:
        return Library(problems={folder.name: f"{folder}: cannot be listed: {error.strerror}"})
    profiles: dict[str, Profile] = {}
    problems: dict[str, str] = {}
    for count, namesakes in enumerate(by_key.values()):
        name = printable(" ".join(namesakes[0].stem.split()), "?")
        if count == MOST_PROFILES:
            problems[name] = f"{folder}: has over {MOST_PROFILES} profiles: those from {name} on "
            problems[name] += "are not read"
            break
        try:
            profiles[name] = read_profile(_only_one(namesakes, name), name, unit, unit_is_chosen)
        except FileError as error:
            problems[name] = printable(str(error), "?")
    return Library(profiles, problems, folder, examples)


def paths_by_key(folder: Path) -> dict[str, list[Path]]:
    """Return the profiles' files, with namesakes together. Raises OSError."""
    by_key: dict[str, list[Path]] = {}
    with suppress(FileNotFoundError):
        for path in sorted(filter(is_profile, folder.iterdir()), key=lambda it: name_key(it.name)):
            by_key.setdefault(name_key(path.stem), []).append(path)
    return by_key


def _only_one(namesakes: list[Path], name: str) -> Path:
    # A workbook may well lie beside the CSV that was saved from it.
    path, *others = [
        each for each in namesakes if each.suffix.lower() not in WORKBOOKS
    ] or namesakes
    if others:
        raise FileError(f"{path}: has the same name as {others[0].name}: rename one of them")
    if name != " ".join(path.stem.split()) or not 0 < len(name) <= LONGEST_NAME:
        raise FileError(f"{path}: rename it, with at most {LONGEST_NAME} printable characters")
    return path


def is_profile(path: Path) -> bool:
    is_litter = path.name.startswith((".", "~$")) or path.stem.lower() in _NOTES
    return path.suffix.lower() in SUFFIXES and not is_litter


def name_key(name: str) -> str:
    # macOS saves accents decomposed.
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _numbers(key: str) -> list[str]:
    return re.findall(r"\d+", key)
