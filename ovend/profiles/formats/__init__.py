"""One reader for each kind of profile file, and a writer of ovend's own."""

import re
from dataclasses import replace
from pathlib import Path

from ovend.errors import FileError
from ovend.files.table import Table
from ovend.files.text import decode_text, read_bytes
from ovend.files.yaml_document import parse_yaml
from ovend.profiles.formats.csv_waypoints import read_csv_profile
from ovend.profiles.formats.json_waypoints import has_named_steps, load_json, read_json_profile
from ovend.profiles.formats.limits import MAX_PROFILE_BYTES, MAX_YAML_BYTES, Unit
from ovend.profiles.formats.mentions import cone_doubts
from ovend.profiles.formats.native import read_native_profile
from ovend.profiles.formats.native_writer import write_native
from ovend.profiles.formats.pidkiln import looks_like_pidkiln, read_pidkiln_profile
from ovend.profiles.formats.step_lines import find_step_lines
from ovend.profiles.formats.step_rows import read_step_table
from ovend.profiles.formats.step_text import find_step_table
from ovend.profiles.profile import Profile

__all__ = [
    "MAX_PROFILE_BYTES",
    "SUFFIXES",
    "WORKBOOKS",
    "Unit",
    "parse_profile",
    "read_profile",
    "write_native",
]

WORKBOOKS = {".xlsx", ".xls", ".ods", ".numbers"}
SUFFIXES = frozenset({".yaml", ".yml", ".json", ".csv", ".tsv", ".txt", *WORKBOOKS})

_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)  # round what is copied from a chat or a forum
_JSON_START = re.compile(r'\s*(?:\[\s*)?\{\s*["“]')
_YAML_LIST = re.compile(
    r"^ *(?:steps|segments|waypoints): *(?:\[|#|$(?=\n\s{0,99}(?:#|- +(?:[{\[]|\w+:))))"
    r"|\A(?:#.*\n|---\n|\n){0,20}- (?:\{\w|\w+:.*\n +\w+:)",
    re.IGNORECASE | re.MULTILINE,
)


def read_profile(path: Path, name: str, unit: Unit | None, unit_is_chosen: bool = False) -> Profile:
    """Read a file of any known kind, as `parse_profile` does."""
    data = b"" if path.suffix.lower() in WORKBOOKS else read_bytes(path, MAX_PROFILE_BYTES)
    return parse_profile(data, str(path), name, unit, unit_is_chosen)


def parse_profile(
    data: bytes,
    file_name: str,
    name: str | None = None,
    unit: Unit | None = None,
    unit_is_chosen: bool = False,
) -> Profile:
    """Read a paste or an upload. Raises FileError, at once for more than MAX_PROFILE_BYTES.

    `file_name` is never opened. It starts each message, and gives the profile's name unless `name`
    does. With no extension of YAML or JSON, the kind is told from the text. `unit` is for a file
    that states none. It covers the bare numbers of ovend's own steps only if `unit_is_chosen`:
    by the user, for this file, and not by the config.
    """
    path = Path(file_name)
    profile = _parse(data, path, name or path.stem, unit, unit_is_chosen).aimed({})
    doubts = cone_doubts(profile.peak_celsius, f"{profile.name}, {profile.description}")
    return replace(profile, warnings=tuple(dict.fromkeys((*doubts, *profile.warnings))))


def _parse(data: bytes, path: Path, name: str, unit: Unit | None, unit_is_chosen: bool) -> Profile:
    suffix = path.suffix.lower()
    if suffix in WORKBOOKS:
        raise FileError(f"{path}: is a workbook: save its sheet as CSV")
    if suffix in (".yaml", ".yml"):
        text = _text(data, path, MAX_YAML_BYTES, comment="#")
    else:
        text = _text(data, path, MAX_PROFILE_BYTES).replace("\u00a0", " ")
        if suffix == ".json" or _JSON_START.match(text):
            if not has_named_steps(document := load_json(path, text)):
                return read_json_profile(path, document, name, unit)
            # JSON is YAML too, but for tabs. Read so, it has line numbers, and 1.30 is not 1.3.
            text = _text(data, path, MAX_YAML_BYTES).replace("\t", " ")
        elif _YAML_LIST.search(text):
            text = _text(data, path, MAX_YAML_BYTES, comment="#")
        else:
            return _parse_text(path, text, name, unit)
    return read_native_profile(parse_yaml(text, path), name, unit, unit_is_chosen)


def _text(data: bytes, path: Path, max_bytes: int, comment: str | None = None) -> str:
    return _FENCE.sub("", decode_text(data, path, max_bytes, comment=comment))


def _parse_text(path: Path, text: str, name: str, unit: Unit | None) -> Profile:
    steps = find_step_table(path, text)
    if not steps and looks_like_pidkiln(text):
        return read_pidkiln_profile(path, text, name)
    if steps := steps or find_step_lines(path, text):
        return read_step_table(steps, name, unit)
    if text.strip() and not re.search(r"\d[^\d\n]+\d", text):
        raise FileError(
            f"{path}: has no row with two numbers in it: put each step on a line of its own, "
            "as in `300 °F/h to 1000 °F, hold 30 min`"
        )
    return read_csv_profile(Table(path, text), name, unit)
