"""Any table of time, temperature and perhaps power, read as a Log."""

from collections.abc import Callable

import numpy as np

from ovend.analysis.fit import columns
from ovend.analysis.fit.columns import UnclearError, label
from ovend.analysis.fit.log import Hints, Log
from ovend.control.law import Floats
from ovend.errors import FileError
from ovend.files.table import Table
from ovend.files.table_cells import normalise

_SWITCH_WORDS = {"on": 1.0, "true": 1.0, "yes": 1.0, "off": 0.0, "false": 0.0, "no": 0.0}
_MOST_COLUMNS_SHOWN = 20
_ROUNDING = 1.005  # as when 256 stands for 255


def read_delimited(table: Table, hints: Hints) -> Log:
    return _Reader(table, hints).read()


class _Reader:
    def __init__(self, table: Table, hints: Hints) -> None:
        self._table, self._hints = table, hints
        self._used: dict[int, str] = {}  # how each column was understood
        self._notes: list[str] = []
        self._questions: list[str] = []

    def read(self) -> Log:
        table, until_s = self._table, self._hints.power_until_s
        times_s, celsius = self._ask(self._times_s), self._ask(self._celsius)
        powers = self._ask(lambda: self._powers(times_s)) if until_s is None else None
        if times_s is None or celsius is None or self._questions:
            raise self._unclear(times_s)

        # A row with neither reading nor power is a remark, or was cut short.
        filled = np.isfinite(celsius) | (True if powers is None else np.isfinite(powers))
        timed = np.isfinite(times_s)
        if len(untimed := np.flatnonzero(np.isfinite(celsius) & ~timed)):
            first = table.lines[untimed[0]]
            self._notes.append(
                f"rows left out for having no time: {len(untimed)}, from line {first}"
            )
        rows = np.flatnonzero(filled & timed)
        if not len(rows):
            raise FileError(f"{table.path}: no row has both a time and a temperature")
        if np.all(np.diff(times_s[rows]) <= 0.0):  # newest first
            rows = rows[::-1]
        times_s = times_s[rows] - times_s[rows[0]]
        if powers is None:
            power_times_s, powers = np.array([0.0, until_s]), np.array([1.0, 0.0])
            self._notes.insert(0, f"took the power as full until {until_s:g} s, and none after")
        else:
            power_times_s, powers = times_s, _hold_over_gaps(powers[rows])
        notes = (f"read {'; '.join(self._used.values())}", *self._notes)
        return Log(
            table.path, table.lines[rows], times_s, celsius[rows], power_times_s, powers, notes
        )

    def _ask(self, read: Callable[[], Floats]) -> Floats | None:
        """Keep going after a question, so that the user hears them all at once."""
        try:
            return read()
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
        unit = columns.temperature_unit(table, column, self._hints)
        if table.temperature_unit(column) not in (None, unit):
            self._notes.append(f"--unit {unit} overrides the unit that the file states")
        self._use(column, f"temperature in °{unit}")
        return (values - 32.0) / 1.8 if unit == "F" else values

    def _powers(self, times_s: Floats | None) -> Floats:
        table = self._table
        column = columns.power_column(table, self._hints)
        if normalise(table.first_cell(column)) in _SWITCH_WORDS:
            values = np.array(
                [_SWITCH_WORDS.get(normalise(cell), np.nan) for cell in table.cells(column)]
            )
        else:
            values = table.numbers(column, gaps=True)
        if times_s is not None:  # a row of totals has no time
            values[np.isnan(times_s)] = np.nan
        full = columns.full_power(table, column, self._filled(column, values), self._hints)
        if len(over := np.flatnonzero(values > full * _ROUNDING)):
            raise FileError(
                f"{table.where(over[0])}: a power of {values[over[0]]:g} is more than full power, "
                f"{full:g}: give --power-max"
            )
        if negative := np.count_nonzero(values < 0.0):
            self._notes.append(f"negative powers taken as 0: {negative}")
        self._use(column, f"power from 0 to {full:g}")
        return np.asarray(np.clip(values, 0.0, full) / full)

    def _use(self, column: int, meaning: str) -> None:
        name = label(self._table, column)
        if column in self._used:
            raise FileError(
                f"{self._table.path}: {name} is chosen twice: check --time, --temp and --power"
            )
        self._used[column] = f"{name} as {meaning}"

    def _filled(self, column: int, values: Floats, wanted: str = "numbers") -> Floats:
        if not np.isfinite(values).any():
            raise FileError(f"{self._table.path}: {label(self._table, column)} has no {wanted}")
        return values

    def _unclear(self, times_s: Floats | None) -> FileError:
        table, lines = self._table, list(self._questions)
        is_kiln_tuners = tuple(map(normalise, table.header or ())) == ("time", "temperature")
        if is_kiln_tuners and times_s is not None and self._hints.power_until_s is None:
            lines.append(_kiln_tuner_advice(times_s, table.numbers(1, gaps=True)))
        lines.append("The columns, with their first values:")
        for column in range(min(table.width, _MOST_COLUMNS_SHOWN)):
            lines.append(f"  {label(table, column)}: {table.first_cell(column)[:40]!r}")
        return FileError("\n  ".join([f"{table.path}: does not say all that is needed.", *lines]))


def _kiln_tuner_advice(times_s: Floats, readings: Floats) -> str:
    """That tuner heats until it passes its target, and stops logging when it falls back to it."""
    known = np.flatnonzero(np.isfinite(times_s) & np.isfinite(readings))
    if not len(known):
        return "No row has both a time and a temperature."
    passed = known[np.argmax(readings[known] >= readings[known[-1]])]
    until_s = times_s[passed] - times_s[known[0]]
    return f"If this is from kiln-controller's tuner, that is --power-until {until_s:.0f}."


def _hold_over_gaps(powers: Floats) -> Floats:
    known_rows = np.where(np.isfinite(powers), np.arange(len(powers)), 0)
    return np.nan_to_num(powers[np.maximum.accumulate(known_rows)])
