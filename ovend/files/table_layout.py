"""Finding the delimiter, the header and the first row of data in delimited text."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from ovend.files.table_cells import is_unit, is_value

Row = tuple[int, list[str]]  # the line's number, from 1, and its cells

SPACES = " "
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_SAMPLE_ROWS = 120
_MOST_COLUMNS = 200
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_SHEET_ERROR = re.compile(r"#(?:[a-z/0]{3,8}[!?]|n/?[av])", re.IGNORECASE)  # #REF! or #N/A
_DECLARED = re.compile(r'\s*"?sep=(.)"?[;,\t]*\n', re.IGNORECASE)
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+(?: (?:[(\[][^\s]*|°\S+))?)')


@dataclass(frozen=True)
class Layout:
    delimiter: str
    header: tuple[str, ...] | None  # with the row of units under it, if there is one
    titles: tuple[str, ...]
    first_line: int
    sample: tuple[list[str], ...]  # the first rows of data


class QuoteError(Exception):
    def __init__(self, line: int) -> None:
        super().__init__(line)
        self.line = line


def split_rows(text: str, delimiter: str) -> Iterator[Row]:
    """Yield each row that is not blank. Raises QuoteError."""
    lines = (match[0] for match in _LINE.finditer(text))
    if delimiter == SPACES:
        for number, line in enumerate(lines, 1):
            is_plain = not any(mark in line for mark in '"([°')
            cells = line.split() if is_plain else [a or b for a, b in _SPACED_CELL.findall(line)]
            if cells:
                yield number, cells
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # A cell may have a line break in it, but one that has swallowed rows is a mistake.
            if reader.line_num > number and any(_has_rows(cell, delimiter) for cell in cells):
                raise QuoteError(number)
            if "".join(cells).strip():
                yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise QuoteError(number) from None


def is_comment(cells: list[str]) -> bool:
    first = cells[0].lstrip()
    return first.startswith(("#", "//")) and not (cells[1:] and _SHEET_ERROR.fullmatch(first))


def find_layout(text: str) -> Layout | None:
    """Return None if no row has two values. Raises QuoteError."""
    declared = _DECLARED.match(text)
    delimiters = (declared[1],) if declared and declared[1] != '"' else _DELIMITERS
    samples: dict[str, list[Row]] = {}
    errors: list[QuoteError] = []
    for delimiter in delimiters:
        samples[delimiter] = rows = []
        try:
            for line, cells in islice(split_rows(text, delimiter), _SAMPLE_ROWS):
                rows.append((line, cells[:_MOST_COLUMNS]))
        except QuoteError as error:
            errors.append(error)
    scores = {each: _score(rows) for each, rows in samples.items()}
    delimiter = max(scores, key=scores.__getitem__)
    # Tabs are spaces too, and splitting at every space finds more numbers in the text cells.
    if delimiter == SPACES and 2 * scores.get("\t", (0,))[0] > scores[SPACES][0]:
        delimiter = "\t"
    rows = samples[delimiter][1 if declared else 0 :]
    if _score(rows)[0]:
        return _lay_out(rows, delimiter)
    if errors:
        raise errors[0]
    return None


def _has_rows(cell: str, delimiter: str) -> bool:
    return any(
        sum(map(is_value, line.split(delimiter)[:_MOST_COLUMNS])) >= 2
        for line in cell.split("\n", 3)[1:3]
    )


def _values_at(cells: list[str]) -> set[int]:
    return set() if is_comment(cells) else {i for i, cell in enumerate(cells) if is_value(cell)}


def _score(rows: list[Row]) -> tuple[int, float]:
    """Return how many rows look like data, and what share of their cells are values."""
    counts = [(len(_values_at(cells)), sum(map(bool, cells))) for _, cells in rows]
    data = [(values, filled) for values, filled in counts if values >= 2]
    return len(data), sum(values for values, _ in data) / max(sum(n for _, n in data), 1)


def _lay_out(rows: list[Row], delimiter: str) -> Layout:
    values = [_values_at(cells) for _, cells in rows]
    usual = Counter(frozenset(each) for each in values if len(each) >= 2).most_common(1)[0][0]
    start = next(index for index, each in enumerate(values) if usual <= each)
    # A first row with a typing error in it is still data, and must not pass for a title.
    while start and (min(usual) in values[start - 1] or usual - {min(usual)} <= values[start - 1]):
        start -= 1
    above = [[cell.strip() for cell in cells] for _, cells in rows[:start]]
    header = _take_header(above, len(rows[start][1]), delimiter)
    titles = tuple(" ".join(filter(None, cells)) for cells in above)
    sample = tuple(cells for _, cells in rows[start:] if not is_comment(cells))
    return Layout(delimiter, header, titles, rows[start][0], sample)


def _take_header(above: list[list[str]], width: int, delimiter: str) -> tuple[str, ...] | None:
    """Remove the header from the rows above the data, and return it."""

    def names(cells: list[str]) -> list[str] | None:
        must_fit = delimiter == SPACES or is_comment(cells)
        if is_comment(cells):
            first = cells[0].lstrip("#/ ")
            cells = cells[1:] if delimiter == SPACES and not first else [first, *cells[1:]]
        is_named = sum(any(map(str.isalpha, cell)) for cell in cells) >= 2
        return cells if is_named and (len(cells) == width or not must_fit) else None

    candidates = [(index, found) for index, cells in enumerate(above) if (found := names(cells))]
    plain = [each for each in candidates if not is_comment(above[each[0]])]
    if not (candidates := plain or candidates):
        return None
    index, header = candidates[-1]
    del above[index]
    if len(candidates) > 1 and all(map(is_unit, header)):
        index, upper = candidates[-2]
        del above[index]
        header = [f"{name} {unit}".strip() for name, unit in zip(upper, header, strict=False)]
        header += upper[len(header) :]
    return tuple(" ".join(name.split()) for name in header)
