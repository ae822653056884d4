"""A log with a JSON object on each line, as a table with a column for each key."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from ovend.analysis.fit.tables import table_of_rows
from ovend.errors import FileError
from ovend.files.table import Table
from ovend.files.table_cells import is_value
from ovend.files.table_layout import Row

# A topic or a time may stand before the object, as mosquitto_sub and serial monitors print it.
_OBJECT_LINE = re.compile(r'^[^{}\n,;#"]{0,200}\{\s*"[^"]', re.MULTILINE)
_TABLE_ROW = re.compile(r"^[ \t]*\d[^{}\n]*$", re.MULTILINE)
_LIST_OF_OBJECTS = re.compile(r"\s*\[\s*\{")
_HEAD_CHARACTERS = 65536
_FEWEST_OBJECT_LINES = 3  # fewer may be the titles of a table
_MOST_KEYS = 200
_LONGEST_CELL = 100
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)


def is_json(text: str) -> bool:
    head = text[:_HEAD_CHARACTERS]
    needed = max(_FEWEST_OBJECT_LINES, len(_TABLE_ROW.findall(head)))
    return len(_OBJECT_LINE.findall(head)) >= needed or bool(_LIST_OF_OBJECTS.match(text))


def json_table(path: Path, text: str) -> tuple[Table, list[int]]:
    """Return the table, and the lines that hold no whole object."""
    header: list[str] = []
    broken: list[int] = []

    def rows() -> Iterator[Row]:
        columns: dict[str, int] = {}
        for number, record in _records(text):
            if record is None:
                broken.append(number)
                continue
            cells = [""] * len(header)
            for key, cell in record:
                if key not in columns:
                    if len(header) == _MOST_KEYS:
                        raise FileError(
                            f"{path}:{number}: has more than {_MOST_KEYS} different keys: "
                            "write one reading on each line, with only the keys that are needed"
                        )
                    columns[key] = len(header)
                    header.append(key)
                    cells.append("")
                cells[columns[key]] = cell
            yield number, cells

    table = table_of_rows(path, header, rows())
    if not header:
        raise FileError(f"{path}: is not valid JSON: write one whole object on each line")
    return table, broken


def _records(text: str) -> Iterator[tuple[int, list[tuple[str, str]] | None]]:
    """Yield each line's number and its cells. Of one whole list, count the items instead."""
    if _LIST_OF_OBJECTS.match(text):
        try:
            records = [list(_flatten(item)) for item in _DECODER.decode(text)]
        except (ValueError, RecursionError):
            pass  # a list that was never closed may still have an object on each line
        else:
            yield from enumerate(records, 1)
            return
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        try:
            start = line.index("{")
            record = list(_flatten(_DECODER.raw_decode(line, start)[0]))
        except (ValueError, RecursionError):
            yield number, None
            continue
        before = line[:start].strip("[]:-> \t")
        stamp = next(filter(is_value, (before, before.partition(" ")[0])), "") if before else ""
        yield number, [*record, ("line start", stamp)] if stamp else record


def _flatten(value: object, name: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _flatten(inner, f"{name}.{key}" if name else str(key))
    elif value is not None:
        # One line, and nothing that would make its row a comment.
        yield name, " ".join(str(value)[:_LONGEST_CELL].split()).lstrip("#/")
