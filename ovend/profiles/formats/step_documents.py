"""Rows of rate, temperature and hold in YAML or JSON, each as a set of named figures."""

from collections.abc import Collection
from typing import Any

from ovend.errors import FileError
from ovend.files.yaml_document import KeyPath, YamlDocument
from ovend.profiles.formats import limits
from ovend.profiles.formats.headings import Heading, Titles, read_heading, read_titles
from ovend.profiles.formats.step_table import Cell, Row, StepTable

_TITLE_KEYS = ("description", "title", "name")
_BOOKKEEPING_KEYS = {"type", "version", "id", "author", "date", "created", "modified", "tags"}
_BOOKKEEPING_KEYS |= {"note", "notes", "comment", "comments", "source", "reference"}


def find_step_rows(document: YamlDocument, read_elsewhere: Collection[str]) -> StepTable | None:
    """Return None unless the document is, or has, a list of rows that name their temperature."""
    top = document.data if isinstance(document.data, dict) else {}
    lists: dict[KeyPath, Any] = {(): document.data, **{(key,): top[key] for key in top}}
    found = [keys for keys, value in lists.items() if _are_rows(value, keys == ("steps",))]
    if not found:
        return None
    keys, *others = found
    if others:
        raise FileError(f"{document.where(others[0])}: is a second schedule: keep one in each file")
    rows = [_row(document, (*keys, index), row) for index, row in enumerate(lists[keys])]
    roles = {cell.heading.role for row in rows for cell in row.cells}
    if "time" in roles and not roles & {"rate", "ramp time", "hold"}:
        raise FileError(
            f"{document.where(keys)}: if its times count from the start, write waypoints as "
            '"data": [[0, 25], [90, 150]] in seconds, and otherwise name them `hold` or `ramp time`'
        )
    titles: dict[str, str] = {}
    statements: list[Heading] = []
    warnings: list[str] = []
    for key, value in top.items():
        word = key.strip().lower()
        if word in _TITLE_KEYS and isinstance(value, str):
            titles[word] = value.strip()
        elif "unit" in word or "scale" in word:
            statements += _statements(document.where((key,)), key, value)
        elif (key,) != keys and word not in _BOOKKEEPING_KEYS and key not in read_elsewhere:
            warnings.append(f"{key[:40]!r} is not understood, and is not used: remove it")
    titled = read_titles(titles.values())
    scales = frozenset(each.scale for each in statements if each.scale and each.role != "rate")
    if len(scales) > 1:
        raise FileError(f"{document.path}: its units of temperature disagree: keep the right one")
    rate_scales = frozenset(each.scale for each in statements if each.scale)
    units = Titles(scales or rate_scales or titled.scales, (*statements, *titled.statements))
    if len(rate_scales) > 1:  # rates in one scale, and temperatures in the other
        rate_unit = next(each for each in statements if each.role == "rate" and each.scale)
        raise FileError(f"{document.path}: write {rate_unit} beside each rate, or use one scale")
    description = limits.as_description([titles[k] for k in _TITLE_KEYS if k in titles][:1])
    return StepTable(document.path, rows, units, description, tuple(warnings))


def _are_rows(value: Any, may_be_native: bool) -> bool:
    if not isinstance(value, list):
        return False
    for row in (each for each in value[: limits.MOST_STEPS] if isinstance(each, dict)):
        roles = {read_heading(key).role for key in row if key != "at"}
        if "target" in roles or ("cone" in roles and ("hold" in roles or not may_be_native)):
            return True
    return False


def _row(document: YamlDocument, keys: KeyPath, row: Any) -> Row:
    if not isinstance(row, dict) or any(isinstance(each, dict | list) for each in row.values()):
        example = "{rate: 150 °C/h, target: 600 °C, hold: 10 min}"
        raise FileError(f"{document.where(keys)}: a row looks like {example}")
    if unit := next((key for key in row if "unit" in key.lower()), None):
        raise FileError(
            f"{document.where(keys)}: put {unit[:40]!r} at the top, or the unit beside each figure"
        )
    cells = [Cell(read_heading(key), (text or "").strip()) for key, text in row.items()]
    return Row(f"{document.where(keys)}: row {int(keys[-1]) + 1}", cells)


def _statements(where: str, key: str, value: Any) -> list[Heading]:
    """Read `temp_units: f`, `hold_unit: hours` or `units: {temperature: F, hold: min}`."""
    if isinstance(value, dict):
        return [each for pair in value.items() for each in _statements(where, *pair)]
    unit = read_heading(value if isinstance(value, str) else "")
    if not unit.is_only_units or not (unit.scale or unit.unit_s):
        raise FileError(
            f"{where}: {key[:40]}: {str(value)[:40]!r} is not understood: "
            "write a unit such as C, F, °C/h or min"
        )
    return [read_heading(f"{key} {value}")]
