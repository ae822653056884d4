"""JSON profiles: kiln-controller, picoReflow and Adafruit's EZ Make Oven."""

import json
from pathlib import Path
from typing import Any

from ovend.errors import FileError
from ovend.profiles.formats.headings import read_heading
from ovend.profiles.formats.limits import (
    Point,
    Unit,
    check_celsius,
    checked_legs,
    first_few,
    require_unit,
)
from ovend.profiles.profile import Profile
from ovend.units import parse_number

_UNIT_KEYS = ("temp_units", "units", "unit", "temp_unit", "temperature_unit", "temperature_units")
_EZ_MAKE_KEYS = {"stages", "melting_point", "alloy", "temp_range"}


def has_named_steps(document: Any) -> bool:
    """Whether it is a list of steps with named figures, or has one in place of waypoints."""
    values = document if isinstance(document, dict) else {"steps": document}
    lists = {key: each for key, each in values.items() if isinstance(each, list) and each}
    named = {key for key, each in lists.items() if isinstance(each[0], dict)}
    return bool(named) and not (lists.keys() - named) & {"data", "profile"}


def read_json_profile(path: Path, document: Any, name: str, unit: Unit | None) -> Profile:
    if not isinstance(document, dict):
        raise FileError(f'{path}: should look like {{"temp_units": "c", "data": [[0, 25], …]}}')
    is_ez_make = "profile" in document and "data" not in document
    key = "profile" if is_ez_make else "data"
    if not isinstance(document.get(key), list):
        raise FileError(
            f'{path}: has no "data" list of [seconds, temperature], '
            'and no "segments" list of {"rate": …, "target": …, "hold": …}'
        )
    points = [_point(f"{path}: point {n}", pair) for n, pair in enumerate(document[key], 1)]
    # EZ Make is always in °C. The other two look alike, and each can be set to either unit.
    fixed: Unit | None = "C" if is_ez_make and _EZ_MAKE_KEYS & document.keys() else None
    stated = _stated_unit(path, document) or fixed
    scale = require_unit(path, stated, unit, 'add "temp_units": "c" or "f" to the file')
    texts = (document.get(each) for each in ("description", "alloy", "title"))
    description = next((text for text in texts if isinstance(text, str)), "")
    liquidus = _liquidus_celsius(path, document) if scale == "C" else None
    return Profile(
        name,
        checked_legs(path, points, scale),
        description,
        liquidus,
        scale,
        warnings=_unread_units(document),
    )


def load_json(path: Path, text: str) -> Any:
    def without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        for key, value in pairs:
            if entries.setdefault(key.strip().lower(), value) != value:
                raise FileError(f"{path}: has {key[:40]!r} twice: keep one of them")
        return entries

    if not text.strip():
        raise FileError(f"{path}: is empty")
    try:
        return json.loads(text, parse_int=float, object_pairs_hook=without_duplicates)
    except json.JSONDecodeError as error:
        raise FileError(
            f"{path}:{error.lineno}: not valid JSON at column {error.colno} ({error.msg}): "
            'look for a stray comma, a comment, a curly quote, or a cone such as "06" unquoted'
        ) from None
    except RecursionError:
        raise FileError(f"{path}: is nested too deeply") from None


def _unread_units(document: dict[str, Any]) -> tuple[str, ...]:
    """kiln-controller ignores any other key, and its times are always seconds."""
    return first_few(
        f'"{key[:40]}" is not used: the times are read as seconds, and "temp_units" gives the scale'
        for key, value in document.items()
        if "unit" in key and key not in _UNIT_KEYS and read_heading(str(value)).unit_s != 1.0
    )


def _stated_unit(path: Path, document: dict[str, Any]) -> Unit | None:
    stated: set[Unit] = set()
    for key in _UNIT_KEYS:
        if (value := document.get(key)) not in (None, ""):
            unit = read_heading(str(value)).scale
            if unit is None or unit == "K":
                raise FileError(f'{path}: "{key}" is {str(value)[:40]!r}: write "c" or "f"')
            stated.add(unit)
    if len(stated) > 1:
        raise FileError(f"{path}: its units of temperature disagree: keep the right one")
    return stated.pop() if stated else None


def _point(where: str, pair: Any) -> Point:
    if not isinstance(pair, list) or len(pair) != 2:
        raise FileError(f"{where}: should be [seconds, temperature]")
    try:
        return Point(where, parse_number(str(pair[0])), parse_number(str(pair[1])))
    except ValueError as error:
        raise FileError(f"{where}: {error}") from None


def _liquidus_celsius(path: Path, document: dict[str, Any]) -> float | None:
    if document.get("melting_point") is None:
        return None
    try:
        return check_celsius(parse_number(str(document["melting_point"])))
    except ValueError as error:
        raise FileError(f'{path}: "melting_point": {error}') from None
