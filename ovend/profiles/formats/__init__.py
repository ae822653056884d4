"""One reader for each kind of profile file."""

from pathlib import Path

from ovend.errors import FileError
from ovend.files.table import Table
from ovend.files.text import read_text
from ovend.profiles.formats.csv_waypoints import read_csv_profile
from ovend.profiles.formats.json_waypoints import read_json_profile
from ovend.profiles.formats.native import read_native_profile
from ovend.profiles.formats.pidkiln import looks_like_pidkiln, read_pidkiln_profile
from ovend.profiles.formats.waypoints import MAX_PROFILE_BYTES, Unit
from ovend.profiles.profile import Profile

__all__ = ["SUFFIXES", "WORKBOOKS", "Unit", "read_profile"]

WORKBOOKS = {".xlsx", ".xls", ".ods", ".numbers"}
SUFFIXES = frozenset({".yaml", ".yml", ".json", ".csv", ".tsv", ".txt", *WORKBOOKS})


def read_profile(path: Path, name: str, unit: Unit | None) -> Profile:
    """Read a file of any known kind. `unit` is for one that states none. Raises FileError."""
    return _read(path, name, unit).aimed({})


def _read(path: Path, name: str, unit: Unit | None) -> Profile:
    suffix = path.suffix.lower()
    if suffix in (".yaml", ".yml"):
        return read_native_profile(path, name)
    if suffix == ".json":
        return read_json_profile(path, name, unit)
    if suffix in WORKBOOKS:
        raise FileError(f"{path}: is a workbook: save its sheet as CSV")
    text = read_text(path, MAX_PROFILE_BYTES)
    if looks_like_pidkiln(text):
        return read_pidkiln_profile(path, text, name)
    return read_csv_profile(Table(path, text), name, unit)
