"""Making a Table of a log: from text with remarks in it, or from rows of some other format."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ovend.analysis.fit import columns
from ovend.files.table import Table
from ovend.files.table_cells import is_unit, is_value
from ovend.files.table_layout import SPACES, Layout, QuoteError, Row, find_layout

_LINE = re.compile("^.*", re.MULTILINE)
_STARTS_WITH_TEXT = re.compile(r'(?![ \t"]*[-+]?\d|#)[^a-z]*[a-z]', re.IGNORECASE)


def table_of_rows(
    path: Path, header: Sequence[str], rows: Iterable[Row], delimiter: str = "\t"
) -> Table:
    """Each row keeps its line's number. The header may grow while the rows are read."""
    text, written = io.StringIO(), 0
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    firsts: dict[int, str] = {}  # a column may be empty, or unavailable, for any number of rows
    settled: set[int] = set()
    for line, cells in rows:
        text.write("\n" * (line - written - 1))
        writer.writerow(cells)
        written = max(line, written + 1)
        for column, cell in enumerate(cells):
            if cell and column not in settled:
                if is_value(cell):
                    firsts[column] = cell
                    settled.add(column)
                firsts.setdefault(column, cell)
    sample = [firsts.get(column, "") for column in range(len(header))]
    return Table(path, text.getvalue(), Layout(delimiter, tuple(header), (), 1, (sample,)))


def without_remarks(text: str) -> tuple[str, list[int]]:
    """Blank the lines of text that would pass for the header or a broken row, and say which."""
    try:
        layout = find_layout(text)
    except QuoteError:
        layout = None  # Table says where
    if layout is None:
        return text, []
    is_headed = _is_header(list(layout.header or ()))
    width = max(len(layout.sample[0]), len(layout.header or ()))
    remarks, kept, kept_from = [], [], 0
    is_quoted = has_header = False
    for number, match in enumerate(_LINE.finditer(text), 1):
        line = match[0]
        is_open = line.count('"') % 2 == 1
        if not is_quoted and _STARTS_WITH_TEXT.match(line):
            cells = line.split(None if layout.delimiter == SPACES else layout.delimiter, 2 * width)
            if number >= layout.first_line:
                is_odd = is_open or len(cells) > width
            elif len(cells) == len(layout.sample[0]) and _is_header(cells):
                has_header, is_odd = True, False
            else:
                is_odd = has_header and not is_headed and not all(map(is_unit, cells))
            if is_odd and sum(is_value(cell.strip('" ')) for cell in cells) < 2:
                remarks.append(number)
                kept.append(text[kept_from : match.start()])
                kept_from = match.end()
                continue
        is_quoted ^= is_open
    return "".join([*kept, text[kept_from:]]), remarks


def _is_header(cells: list[str]) -> bool:
    return any(map(columns.names_time, cells)) and any(map(columns.names_temperature, cells))
