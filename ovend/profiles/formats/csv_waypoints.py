"""Time and temperature in two columns of a spreadsheet."""

import re
from collections.abc import Iterator

from ovend.errors import FileError
from ovend.files import table_cells
from ovend.files.table import Table
from ovend.profiles.formats import limits, quantities
from ovend.profiles.formats.headings import Heading, Titles, read_heading, read_titles
from ovend.profiles.formats.step_table import unclear_column
from ovend.profiles.profile import Profile
from ovend.units import Scale, format_duration

_TIME_NAME = re.compile(r"(run)?time|elapsed|zeit|temps$|tempo$|tiempo|tijd")
_TARGET_NAME = re.compile(r"target|setpoint|set$|soll|consigne")
_TEMPERATURE_NAME = re.compile(r"temp(?!s$|o$)|deg")
_PER_STEP_NAME = re.compile(r"rate|ramp|hold|dwell|duration|dauer")
_UNIX_TIME_S = 1e9
_COLD_CELSIUS = 45.0
_HOTTER_THAN_REFLOW_CELSIUS = 400.0
_SHORTEST_LIKELY_S = 60.0


def read_csv_profile(table: Table, name: str, unit: limits.Unit | None) -> Profile:
    if len(table.lines) > limits.MOST_WAYPOINTS:
        raise limits.too_many_waypoints(table.path)
    time_column, degrees_column = _columns(table)
    titles = read_titles(table.titles)
    time_unit = _time_unit(table, time_column, titles)
    warnings = list(_unread_headings(table, time_column, degrees_column))
    times_s = _times_s(table, time_column, time_unit, warnings)
    stated: Scale | None = table.temperature_unit(degrees_column)
    stated = stated or _heading(table, degrees_column).scale or titles.scale
    how = "head the column `temperature (C)` or `(F)`"
    scale = limits.require_unit(table.path, stated, unit, how)
    rows = enumerate(zip(times_s, _degrees(table, degrees_column), strict=True))
    points = [limits.Point(table.where(row), time_s, value) for row, (time_s, value) in rows]
    legs = limits.checked_legs(table.path, points, scale)
    notes = []
    if doubt := quantities.dotted_hours_doubt(time_unit, table.cells(time_column)):
        warnings.append(doubt)
    if not stated and titles.scales:
        warnings.append(f"its title has more than one unit, and it is read in °{scale}: {how}")
    if time_unit.unit_s is None and (
        clock := table_cells.match_clock(table.first_cell(time_column))
    ):
        if clock[0].count(":") == 1 and not (clock[1] or clock[8]):  # no date, and no am or pm
            warnings.append(
                "its times are read as minutes and seconds, and may be hours and minutes: "
                "head the column `time (h:mm)` or `time (mm:ss)`"
            )
    elif time_unit.unit_s is None:
        notes.append("the times have no unit, and are read as seconds")
    elif time_unit in titles.statements and time_unit != _heading(table, time_column):
        notes.append(f"the unit of time is taken from {time_unit} in its title")
    if times_s[0] > 0.0 and legs[0].celsius > _COLD_CELSIUS:
        warnings.append(
            f"its first time is {format_duration(times_s[0])}, so it goes to "
            f"{legs[0].celsius:.0f} °C at once: add a row for time 0, or, if each time is that of "
            "one step, head the column `ramp time` or `hold`"
        )
    description = " ".join(table.titles)[:200]
    profile = Profile(
        name, legs, description, unit=scale, notes=tuple(notes), warnings=limits.first_few(warnings)
    )
    _refuse_doubtful_times(table, time_column, time_unit.unit_s, profile)
    return profile


def _heading(table: Table, column: int) -> Heading:
    return read_heading("".join((table.header or ())[column : column + 1]))


def _time_unit(table: Table, column: int, titles: Titles) -> Heading:
    heading, unit_s = _heading(table, column), table.time_unit_s(column)
    if unit_s and unit_s != heading.unit_s:
        return Heading(unit_s=unit_s)  # in the cells
    return heading if heading.unit_s else titles.time_unit("time")


def _times_s(table: Table, column: int, unit: Heading, warnings: list[str]) -> list[float]:
    has_colons = ":" in table.first_cell(column)
    if unit.is_two_units and not has_colons:
        try:
            return [quantities.parse_time(cell, unit) for cell in table.cells(column)]
        except ValueError as error:
            warnings.append(f"its times are read as decimals of the first unit, since {error}")
    times_s = table.seconds(column, unit.unit_s).tolist()
    by_the_wall_clock = times_s[0] >= (3600.0 if has_colons else _UNIX_TIME_S)
    return [time_s - times_s[0] for time_s in times_s] if by_the_wall_clock else times_s


def _degrees(table: Table, column: int) -> list[float]:
    degrees: list[float] = table.numbers(column).tolist()
    for row, cell in enumerate(table.cells(column)):
        if abs(degrees[row]) < 10.0 and (number := table_cells.split_number(cell)):
            figure = quantities.Figure(number[0], Heading())
            if figure.may_be_thousands:
                raise FileError(f"{table.where(row)}: {quantities.thousands_doubt(figure)}")
    return degrees


def _unread_headings(table: Table, time_column: int, degrees_column: int) -> Iterator[str]:
    for column in range(len(table.header or ())):
        heading = _heading(table, column)
        if column in (time_column, degrees_column):
            is_time = column == time_column
            unit = heading.unit_s if is_time else heading.scale
            if not unit and (
                heading.has_unknown_unit or (heading.unknown_words and not heading.role)
            ):
                cure = "`time (s)`, `(min)` or `(h)`" if is_time else "`temperature (C)` or `(F)`"
                yield f"the heading {heading} is not understood: write {cure}"
            elif unit and heading.has_unknown_unit:
                yield f"only part of the unit in {heading} is understood: remove the rest"
        elif (
            heading.role in ("rate", "ramp time", "hold")
            and not heading.unknown_words
            and table_cells.is_value(table.first_cell(column))
        ):
            yield (
                f"{heading} is not used, since the times count from the start of the run: "
                "to run by rates and holds, remove the column of times or head it `hold`"
            )


def _columns(table: Table) -> tuple[int, int]:
    filled = [i for i in range(table.width) if table_cells.is_value(table.first_cell(i))]
    names = {i: name for i, name in enumerate(table.header or ()) if i in filled}

    def named(pattern: re.Pattern[str]) -> list[int]:
        return [i for i in names if any(map(pattern.match, table_cells.words(names[i])))]

    times = named(_TIME_NAME) or [i for i in filled if table.time_unit_s(i)]
    times = times or [i for i in filled if _heading(table, i).role == "time"]
    with_unit = [i for i in filled if table.temperature_unit(i) or _heading(table, i).scale]
    candidates = (named(_TARGET_NAME), named(_TEMPERATURE_NAME), with_unit)
    degrees = next(filter(None, ([i for i in each if i not in times] for each in candidates)), [])
    if len(filled) == 2:  # whichever is not named is the other
        times = times or [i for i in filled if i not in degrees][:1]
        degrees = degrees or [i for i in filled if i not in times]
    if per_step := [i for i in named(_PER_STEP_NAME) if i in times or not times]:
        cause = unclear_column(Heading(names[per_step[0]], "time"))
        raise FileError(f"{table.path}: {cause}")
    if len(times) != 1 or len(degrees) != 1:
        raise FileError(
            f"{table.path}: cannot tell which columns to use: "
            "head them `time (s)` and `temperature (C)`, "
            "or `rate (°C/h)`, `temperature (C)` and `hold (min)`"
        )
    return times[0], degrees[0]


def _refuse_doubtful_times(
    table: Table, column: int, unit_s: float | None, profile: Profile
) -> None:
    """Seconds and mm:ss are the rule, unless the schedule makes no sense in them."""
    colons = table.first_cell(column).count(":")
    if colons == 2 and unit_s == 60.0 and all(":00" in c[-6:][3:] for c in table.cells(column)):
        raise FileError(
            f"{table.where(0)}: the header says minutes, but the spreadsheet has saved hours, "
            "minutes and seconds: format the column as text, or head it `time (h:mm:ss)`"
        )
    is_firing = profile.peak_celsius > _HOTTER_THAN_REFLOW_CELSIUS
    shortest_s = 1800.0 if is_firing else _SHORTEST_LIKELY_S
    if unit_s is None and colons < 2 and profile.duration_s(0.0) < shortest_s:
        examples = "`time (mm:ss)` or `time (h:mm)`" if colons else "`time (s)`, `(min)` or `(h)`"
        raise FileError(
            f"{table.path}: does not give the unit of time, and would last only "
            f"{profile.duration_s(0.0):g} s: head the column {examples}"
        )
