"""The one reader of delimited text, as spreadsheets and loggers save it.

Only the text is kept, and each column is parsed when it is asked for: a long log takes little more
memory than its size.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ovend.errors import FileError
from ovend.files import table_cells as cell_forms
from ovend.files.table_layout import Layout, QuoteError, Row, find_layout, is_comment, split_rows

_DAY_S = 86400.0


class Table:
    """Columns count from 0. Every method raises FileError, naming the line and the cause."""

    def __init__(self, path: Path, text: str, layout: Layout | None = None) -> None:
        self.path = path
        self._text = text
        try:
            layout = layout or find_layout(text)
        except QuoteError as error:
            raise self._open_quote(error) from None
        if layout is None:
            cause = "has no row with two numbers in it" if text.strip() else "is empty"
            raise FileError(f"{path}: {cause}")
        self._layout = layout
        self.header = layout.header
        self.titles = layout.titles
        self.width = max(len(self.header or ()), *map(len, layout.sample))

    @cached_property
    def lines(self) -> NDArray[np.int64]:
        """The line in the file of each row of data."""
        return np.fromiter((line for line, _ in self._rows()), np.int64)

    def where(self, row: int) -> str:
        return f"{self.path}:{self.lines[row]}"

    def column(self, name_or_number: str) -> int:
        """Find a column by its header, with or without its unit, or by its number from 1."""
        wanted, names = cell_forms.normalise(name_or_number), self.header or ()
        exact = [i for i, name in enumerate(names) if cell_forms.normalise(name) == wanted]
        if not exact and wanted.isdecimal() and len(wanted) < 5 and 0 < int(wanted) <= self.width:
            return int(wanted) - 1
        start = cell_forms.words(name_or_number)
        found = exact or [
            i for i, name in enumerate(names) if start == cell_forms.words(name)[: len(start) or -1]
        ]
        if len(found) == 1 and (exact or start):
            return found[0]
        known = ", ".join(repr(name[:40]) for name in names) or "no header"
        cause = "more than one column" if len(found) > 1 and start else "no column"
        raise FileError(
            f"{self.path}: has {cause} {name_or_number[:40]!r} (it has {known}): "
            f"give a name, or a number from 1 to {self.width}"
        )

    def cells(self, column: int) -> list[str]:
        return [cells[column].strip() if column < len(cells) else "" for _, cells in self._rows()]

    def first_cell(self, column: int) -> str:
        """Return the first number or time near the top of the column, else its first text."""
        top = [cells[column].strip() for cells in self._layout.sample if column < len(cells)]
        return next(filter(cell_forms.is_value, top), "") or next(filter(None, top), "")

    def temperature_unit(self, column: int) -> Literal["C", "F"] | None:
        """Return the unit that the column's cells or header state."""
        stated = {cell_forms.temperature_unit(label) for label in self._labels(column)} - {None}
        if len(stated) > 1:
            raise FileError(f"{self.where(0)}: the unit is not the one in the header")
        return stated.pop() if stated else None

    def time_unit_s(self, column: int) -> float | None:
        """Return the seconds in the unit that the column's cells or header state."""
        return next(filter(None, map(cell_forms.time_unit_s, self._labels(column))), None)

    def numbers(self, column: int, *, gaps: bool = False) -> NDArray[np.float64]:
        """With `gaps`, a cell that is empty or not a number is NaN instead of an error."""
        cells = self.cells(column)
        has_points = self._layout.delimiter == "," or self._sample_marks == {"."}
        if has_points and "," not in self._sample_marks and "_" not in "".join(cells):
            try:
                values = np.fromiter(map(float, cells), np.float64, len(cells))
                if np.isfinite(values).all():
                    return values
            except ValueError:
                pass
        return self._localised_numbers(column, cells, gaps)

    def seconds(
        self, column: int, unit_s: float | None = None, *, gaps: bool = False
    ) -> NDArray[np.float64]:
        """Read numbers in `unit_s` (default: as stated, else seconds), or times with colons.

        Two parts are mm:ss unless the unit is hours. A time of day may pass midnight. Times with
        a date count from the midnight before the first row.
        """
        unit_s = unit_s or self.time_unit_s(column) or 1.0
        if not cell_forms.match_clock(self.first_cell(column)):
            return self.numbers(column, gaps=gaps) * unit_s
        cells = self.cells(column)
        seconds = np.full(len(cells), math.nan)
        dates: dict[tuple[str, ...], list[int]] = {}
        for row, cell in enumerate(cells):
            if clock := cell_forms.match_clock(cell):
                seconds[row] = cell_forms.clock_seconds(clock, unit_s == 3600.0)
                if clock[1]:
                    dates.setdefault(clock.groups()[:3], []).append(row)
            elif not gaps:
                raise self._bad_cell(row, column, cell, "a time like the ones above it")
        if dates:
            for rows, days in zip(dates.values(), self._days(list(dates)), strict=True):
                seconds[rows] += days * _DAY_S
        elif np.nanmax(seconds) < _DAY_S:
            known = np.flatnonzero(~np.isnan(seconds))
            seconds[known[1:]] += _DAY_S * np.cumsum(np.diff(seconds[known]) < -0.75 * _DAY_S)
        return seconds

    def _rows(self) -> Iterator[Row]:
        layout = self._layout
        width = len(self.header or layout.sample[0]) if layout.delimiter == "," else math.inf
        first_name = self.header[0] if self.header and self.header[0] else None
        try:
            for line, cells in split_rows(self._text, layout.delimiter):
                if line < layout.first_line or is_comment(cells):
                    continue
                if cells[0] == first_name and sum(map(cell_forms.is_value, cells)) < 2:
                    continue  # the header again
                if len(cells) > width and "".join(cells[int(width) :]).strip():
                    raise FileError(
                        f"{self.path}:{line}: has {len(cells)} cells where {width} are expected: "
                        "if a comma is a decimal mark, save with semicolons or decimal points"
                    )
                yield line, cells
        except QuoteError as error:
            raise self._open_quote(error) from None

    def _labels(self, column: int) -> list[str]:
        number = cell_forms.split_number(self.first_cell(column))
        return [number[1] if number else "", *(self.header or ())[column : column + 1]]

    @cached_property
    def _sample_marks(self) -> set[str]:
        cells = (cell for row in self._layout.sample for cell in row)
        return cell_forms.decimal_marks(n[0] for n in map(cell_forms.split_number, cells) if n)

    def _localised_numbers(self, column: int, cells: list[str], gaps: bool) -> NDArray[np.float64]:
        # Readings repeat a great deal, so each different cell is parsed once.
        numbers = {cell: cell_forms.split_number(cell) for cell in dict.fromkeys(cells)}
        marks = cell_forms.decimal_marks(n[0] for n in numbers.values() if n) or self._sample_marks
        unit = self._labels(column)[0]
        values: dict[str, float] = {}
        for cell, number in numbers.items():
            digits, its_unit = number or ("nan", "")
            if its_unit and its_unit != unit:
                raise self._bad_cell(cells.index(cell), column, cell, "a number like the first")
            mark = self._decimal_mark(digits, marks)
            if mark is None:
                plain = digits.replace(",", "").replace(".", "")
                raise FileError(
                    f"{self.where(cells.index(cell))}: {cell!r} is ambiguous: "
                    f"write {plain}, or give it one more decimal place"
                )
            try:
                value = cell_forms.to_float(digits, mark)
            except ValueError:
                value = math.nan
            if not math.isfinite(value) and not gaps:
                raise self._bad_cell(cells.index(cell), column, cell, "a number")
            values[cell] = value if math.isfinite(value) else math.nan
        return np.fromiter(map(values.__getitem__, cells), np.float64, len(cells))

    def _decimal_mark(self, digits: str, marks: set[str]) -> str | None:
        if own := cell_forms.decimal_marks([digits]):
            return own.pop()
        if len(marks) == 1:
            return next(iter(marks))
        may_group = "," in digits or ("." in digits and self._layout.delimiter == ";")
        return None if may_group else "."

    def _days(self, dates: list[tuple[str, ...]]) -> list[int]:
        """Count days from the first date. Of day-first and month-first, the shorter span wins."""
        readings = []
        for day_first in (True, False):
            try:
                days = [cell_forms.day_number(parts, day_first) for parts in dates]
            except ValueError:
                continue
            readings.append([day - days[0] for day in days])
        if not readings:
            raise FileError(f"{self.path}: has a date that does not exist: write it as 2025-01-31")
        return min(readings, key=lambda days: max(days) - min(days))

    def _bad_cell(self, row: int, column: int, cell: str, kind: str) -> FileError:
        cause = f"{cell[:40]!r} is not {kind}" if cell else "the cell is empty"
        return FileError(f"{self.where(row)}: column {column + 1}: {cause}")

    def _open_quote(self, error: QuoteError) -> FileError:
        return FileError(f"{self.path}:{error.line}: a quote is not closed, or a cell is too long")
