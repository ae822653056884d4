"""Which column of a table is which, and in what unit. What the file does not settle is asked."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ovend.analysis.fit.faults import POSSIBLE_CELSIUS
from ovend.analysis.fit.log import Hints
from ovend.control.law import Floats
from ovend.errors import FileError
from ovend.files import table_cells
from ovend.files.table import Table
from ovend.files.table_cells import is_value, match_clock, normalise, words

_TIME_NAMES = "time timestamp stamp datetime elapsed runtime seconds secs millis ms zeit temps"
OR_A_STEP = ", or --power-until SECONDS for full power until then and none after"
_LESSER_TIME_NAMES = "t ts epoch unix uptime eventtime"
_TEMPERATURE_NAMES = (
    "temp temperature temperatur température temperatura tempc tempf celsius fahrenheit degc degf "
    "pv thermocouple"
)
_POWER_NAMES = "power pwm duty heat heater heating output ssr relay leistung puissance potencia"
# A name with one of these words is about some other quantity than the one that is wanted.
_OTHER_NAMES = (
    "ambient room outside reference target setpoint set sp soll cold junction internal cpu board "
    "open fault error flag status predicted rate left remaining total fan"
)
_SURELY_SECONDS_STEP = (0.05, 20.0)  # as milliseconds, faster than any thermometer is read
_SURELY_MILLISECONDS_STEP = 900.0
_UNIX_TIME_S = (1e9, 4e9)
_SCALES = {0.1: "tenths", 0.01: "hundredths", 0.001: "thousandths"}
_ROOM_READING = 30.0  # near enough in °C and in °F


class UnclearError(Exception):
    """The question to put to the user."""


def unclear(path: Path, lines: list[str]) -> FileError:
    return FileError("\n  ".join([f"{path}: does not say all that is needed.", *lines]))


def names_time(name: str) -> bool:
    is_another = names_other(name) or _has_word(name, _TEMPERATURE_NAMES)
    return _has_word(name, _TIME_NAMES) and not is_another


def names_temperature(name: str) -> bool:
    return _has_word(name, _TEMPERATURE_NAMES) and not names_other(name)


def names_power(name: str) -> bool:
    is_another = names_other(name) or _has_word(name, f"{_TEMPERATURE_NAMES} {_TIME_NAMES} c f")
    return _has_word(name, _POWER_NAMES) and not is_another


def names_other(name: str) -> bool:
    # In JSON, `status` is often only the wrapping of all the values.
    return _has_word(re.sub(r"(?i)\bstatus\.", "", name), _OTHER_NAMES)


def time_column(table: Table, hints: Hints) -> int:
    if hints.time:
        return _column(table, hints.time)
    clocks = [column for column in range(table.width) if match_clock(table.first_cell(column))]
    named = _named(table, names_time)
    if len(named) != 1 and len(clocks) == 1:
        return clocks[0]
    # By letter case where there are both: `t` is a time, and `T` a temperature.
    named = (
        named
        or _named(table, lambda name: re.split("[ (_]", name)[0] == "t")
        or _named(table, _hints_at_time)
    )
    return _only(table, named, "the time", "--time")


def temperature_column(table: Table, hints: Hints) -> int:
    if hints.temperature:
        return _column(table, hints.temperature)
    named = _named(table, names_temperature) or [
        column
        for column in range(table.width)
        if table.temperature_unit(column) and not names_other(heading(table, column))
    ]
    return _only(table, named, "the oven's temperature", "--temp")


def power_column(table: Table, hints: Hints) -> int:
    if hints.power:
        return _column(table, hints.power)
    return _only(table, _named(table, names_power), "the power", "--power", OR_A_STEP)


def time_unit_s(table: Table, column: int, hints: Hints) -> float:
    if stated := hints.time_unit_s or table.time_unit_s(column):
        return stated
    times = table.seconds(column, gaps=True)
    times = np.unique(times[np.isfinite(times)])
    if clock := match_clock(table.first_cell(column)):
        has_date, _, _, _, _, third, fraction, half, _, _ = clock.groups()
        if has_date or third or fraction or half or times[-1] >= 24 * 60:
            return 1.0
        raise UnclearError(
            f"Is {clock[0]!r} minutes and seconds, or hours and minutes? Give --time-unit s or h."
        )
    if len(times) < 2:
        return 1.0  # a time that stands still is refused later, in any unit
    for unit_s in (1.0, 1e-3, 1e-6, 1e-9):
        if _UNIX_TIME_S[0] < times[0] * unit_s < _UNIX_TIME_S[1]:
            return unit_s
    step = float(np.median(np.diff(times)))
    if _SURELY_SECONDS_STEP[0] <= step < _SURELY_SECONDS_STEP[1]:
        return 1.0
    if _SURELY_MILLISECONDS_STEP <= step < 100 * _SURELY_MILLISECONDS_STEP:
        return 1e-3
    raise UnclearError(
        f"The time goes up in steps of {step:g}, of what? Give --time-unit s, ms, min, h or d."
    )


def stated_unit(table: Table, column: int) -> str | None:
    """Return the unit of temperature in the column's header or cells, or in a column for it."""
    if stated := table.temperature_unit(column):
        return stated
    units = {
        table_cells.temperature_unit(cell)
        for each in _named(table, lambda name: _has_word(name, "unit units"))
        for cell in set(table.cells(each))
    } - {None}
    if len(units) > 1:
        raise FileError(f"{table.path}: has rows in °C and rows in °F: keep only those of one unit")
    return units.pop() if units else None


def check_scale(values: Floats, unit: str | None) -> None:
    """Many loggers count in fractions of a degree. A fault code is high too, but never varies."""
    highest = POSSIBLE_CELSIUS[1]
    known, limit = values[np.isfinite(values)], highest * 1.8 + 32.0 if unit == "F" else highest
    if np.mean(np.unique(known) > limit) <= 0.5:
        return
    count, coolest = np.count_nonzero(known > limit), np.percentile(known[known > 0.0], 5)
    scale = min(_SCALES, key=lambda scale: abs(np.log(coolest * scale / _ROOM_READING)))
    share = f"All {count}" if count == len(known) else f"{count} of the {len(known)}"
    raise UnclearError(
        f"{share} readings are above {highest:g} °C, and look like {_SCALES[scale]} of a degree. "
        f"If {known[-1]:g} means {known[-1] * scale:g}, give --temp-scale {scale:g}."
    )


def full_power(table: Table, column: int, values: Floats, hints: Hints) -> float | None:
    if hints.power_max:
        return hints.power_max
    name = heading(table, column)
    if "%" in name + table.first_cell(column) or _has_word(name, "percent percentage pct prozent"):
        return 100.0
    return 1.0 if np.nanmax(values) <= 1.0 and not _has_word(name, "w kw v volts a amps") else None


def heading(table: Table, column: int) -> str:
    return "".join((table.header or ())[column : column + 1])


def label(table: Table, column: int) -> str:
    name = heading(table, column)
    return f"column {column + 1}" + (f" {name[:40]!r}" if name else "")


def _column(table: Table, wanted: str) -> int:
    """A nested key may be given by its last part alone."""
    names = [normalise(name) for name in table.header or ()]
    ends = [column for column, name in enumerate(names) if name.endswith(f".{normalise(wanted)}")]
    is_short_name = len(ends) == 1 and normalise(wanted) not in names and not wanted.isdecimal()
    return ends[0] if is_short_name else table.column(wanted)


def _has_word(name: str, names: str) -> bool:
    return not set(names.split()).isdisjoint(words(name))


def _hints_at_time(name: str) -> bool:
    is_another = names_other(name) or _has_word(name, f"{_TEMPERATURE_NAMES} c f")
    return _has_word(name, _LESSER_TIME_NAMES) and not is_another


def _named(table: Table, fits: Callable[[str], bool]) -> list[int]:
    """Of several, leave out those that only name another's unit, as `TempUnit: C` does."""
    found = [column for column, name in enumerate(table.header or ()) if fits(name)]
    return [
        column
        for column in found
        if is_value(table.first_cell(column)) or not _has_word(heading(table, column), "unit units")
    ] or found


def _only(table: Table, found: list[int], what: str, option: str, otherwise: str = "") -> int:
    if len(found) == 1:
        return found[0]
    choices = " or ".join(label(table, column) for column in found[:8])
    question = f"Is {what} in {choices}?" if found else f"Which column is {what}?"
    raise UnclearError(f"{question} Give {option} with its name or number{otherwise}.")
