"""Any table of time, temperature and perhaps power, read as a Log."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ovend.analysis.fit import columns
from ovend.analysis.fit.columns import UnclearError
from ovend.analysis.fit.log import Hints, Log, left_out
from ovend.control.law import Floats
from ovend.errors import FileError
from ovend.files.table import Table
from ovend.files.table_cells import normalise

SWITCH_WORDS = {
    **dict.fromkeys(["on", "true", "yes", "heating", "preheating"], 1.0),
    **dict.fromkeys(["off", "false", "no", "idle", "cooling", "fan"], 0.0),
}
_MOST_COLUMNS_SHOWN = 20
_ROUNDING = 1.005  # as when 256 stands for 255


def read_delimited(
    table: Table, hints: Hints, *, remarks: Sequence[int] = (), numbered: bool = True
) -> Log:
    """`remarks` are lines left out already. Columns are `numbered` if the file has the same."""
    return _Reader(table, hints, numbered).read(remarks)


class _Reader:
    def __init__(self, table: Table, hints: Hints, numbered: bool) -> None:
        self._table, self._hints, self._numbered = table, hints, numbered
        self._used: dict[int, str] = {}  # how each column was understood
        self._notes: list[str] = []
        self._questions: list[str] = []

    def read(self, remarks: Sequence[int]) -> Log:
        table, step = self._table, self._hints.step
        times_s, celsius = self._ask(self._times_s), self._ask(self._celsius)
        powers = np.full(len(table.lines), np.nan) if step else self._ask(self._powers, times_s)
        if times_s is None or celsius is None or powers is None or self._questions:
            raise self._unclear(times_s)

        timed, has_power = np.isfinite(times_s), np.isfinite(powers)
        is_reading = np.isfinite(celsius)
        if not np.any(timed & is_reading):
            raise FileError(f"{table.path}: no row has both a time and a temperature")
        untimed = table.lines[~timed & is_reading]
        texts = [*remarks, *table.lines[~timed & ~is_reading].tolist()]
        if not is_reading.all():
            cells = table.cells(columns.temperature_column(table, self._hints))
            # An empty cell is a missing reading, unless the power has rows of its own.
            shares_rows = 2 * np.count_nonzero(is_reading & has_power) > np.count_nonzero(has_power)
            is_reading = np.array(list(map(bool, cells))) | (shares_rows & has_power) | bool(step)
        notes = (
            f"read {'; '.join(self._used.values())}",
            *self._notes,
            *left_out("rows left out for having no time", untimed),
            *left_out("lines of text left out", texts),
        )
        log = Log(table.path, table.lines, times_s, is_reading, celsius, powers, notes, step)
        return log.take(np.flatnonzero(timed & (is_reading | has_power)))

    def _ask(self, read: Callable[..., Floats], *given: Floats | None) -> Floats | None:
        """Keep going after a question, so that the user hears them all at once."""
        try:
            return read(*given)
        except UnclearError as question:
            self._questions.append(str(question))
            return None

    def _times_s(self) -> Floats:
        column = columns.time_column(self._table, self._hints)
        unit_s = columns.time_unit_s(self._table, column, self._hints)
        self._use(column, "time" + {1.0: " in s", 1e-3: " in ms"}.get(unit_s, ""))
        times_s = self._table.seconds(column, unit_s, gaps=True)
        return self._filled(column, times_s, "times such as 90.5, 13:55:00 or 2025-01-31 13:55:00")

    def _celsius(self) -> Floats:
        table = self._table
        column = columns.temperature_column(table, self._hints)
        values = self._filled(column, table.numbers(column, gaps=True))
        stated, scale = columns.stated_unit(table, column), self._hints.temperature_scale
        unit = self._hints.unit or stated
        if not unit:
            self._questions.append(f"Is {self._label(column)} in °C or °F? Give --unit C or F.")
        elif stated not in (None, unit):
            self._notes.append(f"--unit {unit} overrides the unit that the file states")
        values *= scale or 1.0
        if not scale:
            columns.check_scale(values, unit)
        self._use(column, f"temperature in °{unit}" + (f", times {scale:g}" if scale else ""))
        return (values - 32.0) / 1.8 if unit == "F" else values

    def _powers(self, times_s: Floats | None) -> Floats:
        table = self._table
        column = columns.power_column(table, self._hints)
        values = table.numbers(column, gaps=True)
        # A row of totals has no time.
        timed = np.ones(len(values), bool) if times_s is None else np.isfinite(times_s)
        values[~timed] = np.nan
        powers = self._switched(column, np.flatnonzero(timed & np.isnan(values)))
        if np.isnan(values).all():
            self._use(column, "power, on or off")
            return self._filled(column, powers, "numbers, and is never on or off")
        full, highest = columns.full_power(table, column, values, self._hints), np.nanmax(values)
        if not full:
            raise UnclearError(
                f"The power in {self._label(column)} reaches {highest:g}: what would full power "
                "be? Give --power-max, such as 100 or 255."
            )
        if highest > full * _ROUNDING:
            raise FileError(
                f"{table.where(int(np.nanargmax(values)))}: a power of {highest:g} is more than "
                f"full power, {full:g}: give --power-max {highest:g} or more"
            )
        if negative := np.count_nonzero(values < 0.0):
            self._notes.append(f"negative powers taken as 0: {negative}")
        self._use(column, f"power from 0 to {full:g}")
        return np.where(np.isnan(values), powers, np.clip(values, 0.0, full) / full)

    def _switched(self, column: int, rows: NDArray[np.intp]) -> Floats:
        """Return the powers that these rows give in words, and NaN for the rest."""
        powers = np.full(len(self._table.lines), np.nan)
        cells = self._table.cells(column) if len(rows) else []
        powers[rows] = [SWITCH_WORDS.get(normalise(cells[row]), np.nan) for row in rows]
        if unknown := [row for row in rows if cells[row] and np.isnan(powers[row])]:
            what = f"rows with a power such as {cells[unknown[0]][:40]!r}, taken as no change"
            self._notes += left_out(what, self._table.lines[unknown])
        return powers

    def _label(self, column: int) -> str:
        if self._numbered:
            return columns.label(self._table, column)
        return repr(columns.heading(self._table, column)[:80])

    def _use(self, column: int, meaning: str) -> None:
        name = self._label(column)
        if column in self._used:
            raise FileError(
                f"{self._table.path}: {name} is chosen twice: check --time, --temp and --power"
            )
        self._used[column] = f"{name} as {meaning}"

    def _filled(self, column: int, values: Floats, wanted: str = "numbers") -> Floats:
        if not np.isfinite(values).any():
            raise FileError(f"{self._table.path}: {self._label(column)} has no {wanted}")
        return values

    def _unclear(self, times_s: Floats | None) -> FileError:
        table, lines = self._table, list(self._questions)
        is_kiln_tuners = tuple(map(normalise, table.header or ())) == ("time", "temperature")
        if is_kiln_tuners and times_s is not None and not self._hints.step:
            lines.append(_kiln_tuner_advice(times_s, table.numbers(1, gaps=True)))
        lines.append("The columns, with their first values:")
        for column in range(min(table.width, _MOST_COLUMNS_SHOWN)):
            lines.append(f"  {self._label(column)}: {table.first_cell(column)[:40]!r}")
        return columns.unclear(table.path, lines)


def _kiln_tuner_advice(times_s: Floats, readings: Floats) -> str:
    """That tuner heats until it passes its target, and stops logging when it falls back to it."""
    known = np.flatnonzero(np.isfinite(times_s) & np.isfinite(readings))
    if not len(known):
        return "No row has both a time and a temperature."
    passed = known[np.argmax(readings[known] >= readings[known[-1]])]
    until_s = times_s[passed] - times_s[known[0]]
    return f"If this is from kiln-controller's tuner, that is --power-until {until_s:.0f}."
