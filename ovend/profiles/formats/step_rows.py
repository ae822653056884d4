"""Rows of rate, temperature and hold, from any kind of file, made into steps."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from ovend.errors import FileError
from ovend.profiles.cones import USUAL, Cone, parse_cone
from ovend.profiles.formats import limits, quantities
from ovend.profiles.formats.headings import Heading, Role, Titles, plain, read_heading
from ovend.profiles.formats.mentions import cone_doubts, is_near_cone, temperature_doubts
from ovend.profiles.formats.quantities import Figure
from ovend.profiles.profile import Profile
from ovend.profiles.segments import Cool, Hold, Ramp, Segment, cone_ramp
from ovend.units import Scale, difference_to_celsius, to_celsius

_FIGURES = ("rate", "ramp time", "target", "cone", "hold")
_BLANK = re.compile(r"[-–—_ .]*|n/?a|none|no|no hold|no soak|keine?|aucun|end|ende|fin")
_FREE_COOL = re.compile(
    r"(?:(?:kiln |power )?off|aus|arret|libre|free|natural(?:ly)?|cool(?:ing)?| )+"
)
_RESTATED = re.compile(r"(.*?[^ ]) ?(?:\(([^()]*\d[^()]*)\)|(?<=[\d°cf ])/ ?(\d.*))(.*)")
_CONTROLLER_TIME = re.compile(r"0\d[.,][0-5]\d")  # 01.30, as Skutt and Bartlett show it
_WHOLE_NUMBER = re.compile(r"(?:[1-9]\d*|0\d)(?:[.,]0)?")
_REPEAT = re.compile(r"\b(?:twice|repeat|(?:\d|two|three) times|\d ?[x×](?! ?\d)|[x×] ?\d$)(?!\w)")
_ROOM_CELSIUS = 21.0
_WARM_ROOM_CELSIUS = 40.0
_COLD_CELSIUS = 50.0
_HIGHEST_CONE = 12.0
_SLOWEST_LIKELY_PER_H = 20.0  # if no rate is above this, they are hardly by the hour
_RESTATED_WITHIN = 0.03


class Cell(NamedTuple):
    heading: Heading
    text: str


class Row(NamedTuple):
    where: str  # the file and the line, for a message
    cells: Sequence[Cell]


@dataclass(frozen=True)
class StepTable:
    path: Path
    rows: Sequence[Row]
    titles: Titles
    description: str = ""
    warnings: tuple[str, ...] = ()
    from_spreadsheet: bool = False  # which saves cone 06 as 6


def is_blank(text: str) -> bool:
    return bool(_BLANK.fullmatch(plain(text[:40])))


def read_step_table(table: StepTable, name: str, unit: limits.Unit | None) -> Profile:
    if len(table.rows) > limits.MOST_STEPS:
        raise limits.too_many_steps(table.path)
    return _Reader(table, unit).profile(name)


@contextmanager
def _at(where: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise FileError(f"{where}: {error}") from None


class _Reader:
    def __init__(self, table: StepTable, setting: limits.Unit | None) -> None:
        self._table = table
        self._setting = setting
        self._notes: list[str] = []
        self._warnings = list(table.warnings)
        self._segments: list[Segment] = []
        self._scales: list[Scale] = []  # of the figures read so far
        self._bare_rates: list[float] = []
        self._counts_seconds = False
        self._has_ended = False
        self._columns: dict[Heading, list[str]] = {}
        for heading, text in (cell for row in table.rows for cell in row.cells):
            self._columns.setdefault(heading, []).append(text)
        self._rows = [(row, self._by_role(row)) for row in table.rows]
        self._stated = {role: self._stated_scales(role) for role in ("target", "rate")}

    def profile(self, name: str) -> Profile:
        path, last_number = self._table.path, -1
        self._account_for_columns()
        for row, cells in self._rows:
            first = len(self._segments)
            with _at(row.where):
                last_number = _check_order(cells.get("label"), last_number)
                self._add_row(cells)
            notes = (c.text for c in row.cells if c.heading.role == "note" and not is_blank(c.text))
            self._add_message(limits.as_message(". ".join(notes)), first)
        if not self._segments:
            raise FileError(f"{path}: has no steps: fill in a row of rate, temperature and hold")
        if self._bare_rates and max(self._bare_rates) <= _SLOWEST_LIKELY_PER_H:
            raise FileError(
                f"{path}: does not say whether its rates are per hour, minute or second: "
                "head the column as in `rate (°C/h)` or `rate (°C/min)`"
            )
        self._end_near_the_room()
        targets_celsius = [segment.celsius for segment in self._segments]
        self._warnings += temperature_doubts(targets_celsius, self._table.description)
        profile = Profile(
            name,
            tuple(self._segments),
            self._table.description,
            unit=self._scales[0] if self._scales else self._table.titles.scale or "C",
            notes=tuple(dict.fromkeys(self._notes)),
            warnings=limits.first_few(self._warnings),
        )
        return limits.check_length(path, profile)

    def _add_message(self, message: str, index: int) -> None:
        if message and self._segments[index:]:
            self._segments[index] = replace(self._segments[index], message=message)
        if _REPEAT.search(plain(message)):
            self._warnings.append(
                f"{message[:40]!r} is only shown, and its step is run once: repeat the rows"
            )

    def _by_role(self, row: Row) -> dict[Role, Cell]:
        """Of a figure in both °F and °C, the first is taken."""
        cells: dict[Role, Cell] = {}
        for cell in sorted(row.cells, key=lambda cell: bool(cell.heading.unknown_words)):
            heading, role = cell.heading, cell.heading.role
            if role is None or is_blank(cell.text):
                continue
            if (first := cells.setdefault(role, cell)) is cell or role not in _FIGURES:
                continue
            if heading.unknown_words and not first.heading.unknown_words:
                self._warn_unused(heading)
            elif heading.scale == first.heading.scale:
                raise FileError(
                    f"{row.where}: both {first.heading} and {heading} give the {role}: keep one"
                )
            else:
                with _at(row.where):
                    _check_restated(first.text, cell.text)
        return cells

    def _account_for_columns(self) -> None:
        path, roles = self._table.path, {heading.role for heading in self._columns}
        is_whole = "hold" in roles and bool(roles & {"rate", "ramp time"})
        used = {cell.heading for _, cells in self._rows for cell in cells.values()}
        for heading, texts in self._columns.items():
            if all(map(is_blank, texts)):
                continue
            has_figures = any(map(str.isdigit, "".join(texts)))
            if heading.role in (None, "time") and has_figures and not is_whole:
                raise FileError(f"{path}: {unclear_column(heading)}")
            if heading.role is None:
                self._warn_unused(heading)
            elif heading.role in ("time", "start"):
                self._notes.append(f"{heading} is not used: the rates and holds set the times")
            elif heading.role in _FIGURES and heading in used:
                self._check_understood(heading)
        if not roles & {"rate", "ramp time"}:
            self._notes.append("it gives no rates, so each temperature is reached at full speed")

    def _check_understood(self, heading: Heading) -> None:
        if heading.has_unknown_unit:
            raise FileError(
                f"{self._table.path}: the unit in {heading} is not understood: "
                "write it as in `rate (°C/h)`, `temperature (°F)` or `hold (min)`"
            )
        if heading.unknown_words and not (heading.scale or heading.unit_s):
            self._warnings.append(
                f"{heading} is taken for the {heading.role}, and {heading.unknown_words[0]!r} in "
                "it is not understood: remove that word, or add the unit"
            )

    def _warn_unused(self, heading: Heading) -> None:
        column = f"the column {heading}" if heading.text else "a column with no heading"
        self._warnings.append(
            f"{column} is not understood, and is not used: remove it, or head it `notes`"
        )

    def _add_row(self, cells: dict[Role, Cell]) -> None:
        if all(quantities.is_zero(cells[role].text) for role in cells if role in _FIGURES):
            # A segment that is not used. Some controllers end the firing at a rate of 0.
            self._has_ended |= bool(self._segments) and "rate" in cells
            return
        if self._has_ended:
            raise ValueError("follows a row of zeros, which may be the end: remove one of them")
        before_celsius = self._segments[-1].celsius if self._segments else None
        target = self._target(cells)
        if "cone" in cells and isinstance(target, float):
            self._compare_with_cone(target, cells["cone"].text)
        if isinstance(target, Cone):
            if "ramp time" in cells and "rate" not in cells:
                raise ValueError("a cone needs a rate, not a time: write one such as 60 °C/h")
            rate = self._rate(cells["rate"]) if "rate" in cells else USUAL
            self._segments.append(cone_ramp(target, rate))
        elif target is not None and target != before_celsius:
            self._add_move(cells, target, before_celsius)
        elif before_celsius is None or (target is None and "hold" not in cells):
            raise ValueError("the temperature is missing")
        elif target is None and "rate" in cells and not quantities.is_zero(cells["rate"].text):
            raise ValueError("there is a rate, and the temperature is missing")
        elif "ramp time" in cells and (seconds := self._time(cells["ramp time"])):
            self._segments.append(Hold(before_celsius, seconds))
        elif _has_time(cells, ("time",)) and not _has_time(cells):
            raise ValueError(unclear_column(cells["time"].heading))
        if "hold" in cells and (seconds := self._time(cells["hold"])):
            if not self._segments:
                raise ValueError("the rate is missing: give one, or write AFAP for full speed")
            self._segments.append(Hold(self._segments[-1].celsius, seconds))

    def _add_move(self, cells: dict[Role, Cell], celsius: float, before: float | None) -> None:
        falls, cell = before is not None and celsius < before, cells.get("rate")
        rate, seconds = 0.0, 0.0
        if cell and not quantities.is_zero(cell.text):
            if before is not None and not falls and plain(cell.text[:40]).startswith("-"):
                raise ValueError("the rate is below 0, and the temperature rises: correct one")
            if not (falls and _FREE_COOL.fullmatch(plain(cell.text[:40]))):
                rate, seconds = self._pace(cell)
        elif before is None and celsius < _COLD_CELSIUS and not _has_time(cells):
            return  # the room that the schedule starts from
        elif "ramp time" in cells:
            seconds = self._time(cells["ramp time"])
        elif (cell or not falls) and any(h.role in ("rate", "ramp time") for h in self._columns):
            raise ValueError("the rate is missing or 0: give one, or write AFAP for full speed")
        is_free = falls and not rate and not seconds
        self._segments.append(Cool(celsius) if is_free else Ramp(celsius, rate or None, seconds))

    def _end_near_the_room(self) -> None:
        """Glass schedules end at 70 °F, which a kiln in a warm room never reaches."""
        *before, last = self._segments
        was_hot = bool(before) and before[-1].celsius > _COLD_CELSIUS
        if was_hot and isinstance(last, Cool | Ramp) and 0.0 < last.celsius < _WARM_ROOM_CELSIUS:
            self._segments[-1] = replace(last, band_celsius=round(_COLD_CELSIUS - last.celsius))
            self._notes.append(f"the last step may end at {_COLD_CELSIUS:g} °C, in a warm room")

    def _target(self, cells: dict[Role, Cell]) -> float | Cone | None:
        if (cell := cells.get("target") or cells.get("cone")) is None:
            return None
        text = _first_figure(cell.text)
        if name := quantities.named_cone(text):
            return parse_cone(name)
        if quantities.is_room(text):
            return _ROOM_CELSIUS
        if cell.heading.role == "cone":
            return self._bare_cone(text)
        figure = quantities.split_temperature(text)
        degrees = figure.number
        if figure.may_be_thousands:  # no oven is sent to 1.22 °C
            degrees = float(figure.without_marks)
            self._notes.append(
                f"the mark in a temperature such as 1{figure.digits[1]}220 is read "
                "as one of thousands"
            )
        if not figure.units.text and (
            0.0 < degrees <= _HIGHEST_CONE or re.fullmatch(r"0[12]\d", figure.digits)
        ):
            if cell.heading.names_cone:
                return self._bare_cone(text)
            raise ValueError(f"{text!r} may be a cone: write `cone {text}`, or give its unit")
        return limits.check_celsius(to_celsius(degrees, self._scale(cell, figure, "target")))

    def _compare_with_cone(self, celsius: float, text: str) -> None:
        self._notes.append("a row with a temperature and a cone fires to the temperature")
        self._warnings += cone_doubts(celsius, f"cone {quantities.named_cone(text) or text}")

    def _bare_cone(self, text: str) -> Cone:
        cone = parse_cone(plain(text))
        if self._table.from_spreadsheet and not cone.name.startswith("0"):
            self._warnings.append(
                f"it fires to cone {cone.name}, and a spreadsheet saves the far cooler "
                f"0{cone.name} as {cone.name} too: write `cone {cone.name}` or `cone 0{cone.name}`"
            )
        return cone

    def _pace(self, cell: Cell) -> tuple[float, float]:
        """Return °C/s and seconds: a column headed `ramp` may hold either."""
        words = read_heading(re.sub(r"[\d.,:]", " ", cell.text[:64]))
        is_time = words.role == "time" and words.is_only_units and "/" not in cell.text
        if (is_time and "per" not in plain(cell.text)) or ":" in cell.text:
            if not cell.heading.unit_s and not cell.heading.scale:
                return 0.0, self._time(cell)
            raise ValueError(f"{cell.text[:40]!r} is a time, and {cell.heading} heads rates")
        return self._rate(cell), 0.0

    def _rate(self, cell: Cell) -> float:
        """Return °C/s, or 0 for full speed."""
        if quantities.is_full_speed(cell.text):
            return 0.0
        figure = quantities.split_rate(_first_figure(cell.text))
        if figure.is_full_speed:
            return 0.0
        per_s = figure.units.unit_s or cell.heading.unit_s or self._column_unit_s()
        if per_s is None:
            per_s = 3600.0
            self._bare_rates.append(abs(figure.number))
            self._notes.append("the rates have no unit of time, and are read as degrees per hour")
        if figure.may_be_thousands and per_s >= 3600.0:
            raise ValueError(quantities.thousands_doubt(figure))
        self._counts_seconds |= per_s < 60.0
        rise_celsius = difference_to_celsius(figure.number, self._scale(cell, figure, "rate"))
        return limits.check_rate(abs(rise_celsius) / per_s)

    def _column_unit_s(self) -> float | None:
        stated = {figure.units.unit_s for _, figure in self._figures("rate")} - {None}
        if len(stated) > 1:
            raise ValueError("this rate has no unit, and the others differ: give it one")
        return stated.pop() if stated else self._table.titles.time_unit("rate").unit_s

    def _time(self, cell: Cell) -> float:
        heading, text = cell
        role: Role = "hold" if heading.role == "hold" else "ramp time"
        units = heading if heading.unit_s else self._table.titles.time_unit(role, "time")
        if not (units.unit_s or quantities.states_time_unit(text) or quantities.is_zero(text)):
            units = self._assumed_time_unit(heading, plain(text))
            self._notes.append(f"{heading} has no unit, and is read as {units.text}")
        if doubt := quantities.dotted_hours_doubt(units, self._columns[heading]):
            self._warnings.append(doubt)
        return quantities.parse_time(text, units)

    def _assumed_time_unit(self, heading: Heading, text: str) -> Heading:
        """Return what kiln controllers mean by a time in this form, unless the table belies it."""
        column = self._columns[heading]
        beside = {read_heading(re.sub(r"[\d.,:]", " ", each[:64])).unit_s for each in column}
        if not self._counts_seconds and ":" in text and 1.0 not in beside:
            return read_heading("hours:minutes")
        if not self._counts_seconds and beside <= {None, 60.0}:
            if _CONTROLLER_TIME.fullmatch(text):
                return read_heading("hours.minutes")
            if _WHOLE_NUMBER.fullmatch(text):
                return read_heading("minutes")
        raise ValueError(
            f"{text[:40]!r} under {heading} needs a unit: "
            "add (min), (h), (s), (h:mm) or (hh.mm) to the heading"
        )

    def _figures(self, role: str) -> Iterator[tuple[Cell, Figure]]:
        split: Callable[[str], Figure] = (
            quantities.split_rate if role == "rate" else quantities.split_temperature
        )
        for cell in (c for _, cells in self._rows for r, c in cells.items() if r == role):
            try:
                yield cell, split(_first_figure(cell.text))
            except ValueError:
                continue  # a word, or a mistake that its own row reports

    def _stated_scales(self, role: str) -> set[Scale]:
        scales = {figure.units.scale for _, figure in self._figures(role)}
        scales |= {heading.scale for heading in self._columns if heading.role == role}
        # K/h is how °C/h is written in German, and says nothing of the temperatures.
        return {each for each in scales if each and (role, each) != ("rate", "K")}

    def _scale(self, cell: Cell, figure: Figure, role: str) -> Scale:
        own, headed = figure.units.scale, cell.heading.scale
        if own and headed and own != headed and not _RESTATED.match(plain(cell.text)):
            raise ValueError(f"the unit of {cell.text[:40]!r} is not the one in {cell.heading}")
        scale = own or headed
        if scale is None:
            targets, rates = self._stated["target"], self._stated["rate"]
            near = self._stated[role] or targets or rates or set(self._table.titles.scales)
            if len(near) > 1:
                raise ValueError(f"{cell.text[:40]!r} needs its unit, since the file has both")
            how = "head the column `temperature (C)` or `(F)`, or add `unit: C` or `F`"
            scale = limits.require_unit(
                self._table.path, next(iter(near), None), self._setting, how
            )
        self._scales.insert(0 if role == "target" else len(self._scales), scale)
        return scale


def unclear_column(heading: Heading) -> str:
    if heading.role == "time":
        return (
            f"{heading} looks like a figure for each step, and may be its hold or its ramp: "
            "head it `hold (min)` or `ramp time (min)`"
        )
    return (
        f"the column {heading} is not understood: "
        "head it `rate`, `temperature`, `hold`, `segment` or `notes`, or remove it"
    )


def _has_time(cells: dict[Role, Cell], roles: Sequence[Role] = ("hold", "ramp time")) -> bool:
    times = (cells[role].text for role in roles if role in cells)
    return not all(map(quantities.is_zero, times))


def _check_order(label: Cell | None, last_number: int) -> int:
    if not label or not re.fullmatch(r"\d{1,4}", label.text, re.ASCII):
        return last_number
    if int(label.text) < last_number:
        raise ValueError(
            f"segment {label.text} follows segment {last_number}: "
            "put the rows in order, and keep one schedule in each file"
        )
    return int(label.text)


def _first_figure(text: str) -> str:
    """Return the first of `1225 °F (663 °C)` or `1225/663`, which say one thing twice."""
    match = _RESTATED.fullmatch(plain(text[:80]))
    if not match or (match[3] and quantities.named_cone(text)):  # cone 5 1/2
        return text
    _check_restated(match[1], match[2] or match[3])
    return match[1] + match[4]


def _check_restated(first: str, second: str) -> None:
    if quantities.is_full_speed(first) or quantities.is_full_speed(second):
        return
    cones = [parse_cone(name) for name in map(quantities.named_cone, (first, second)) if name]
    kind = "a figure in °F or °C"
    others = (each for each in (first, second) if not quantities.named_cone(each))
    figures = [quantities.split_figure(each, kind) for each in others]
    degrees = [abs(float(f.without_marks) if f.may_be_thousands else f.number) for f in figures]
    if cones:
        scales: tuple[Scale, ...] = ("C", "F")
        celsius = [to_celsius(each, scale) for each in degrees for scale in scales]
        if celsius and not any(is_near_cone(each, cones[0]) for each in celsius):
            raise ValueError(
                f"{first!r} and {second!r} disagree, since cone {cones[0].name} is near "
                f"{cones[0].usual_celsius:.0f} °C: keep the right one"
            )
        return
    low, high = sorted(degrees)
    if all(abs(1.8 * low + zero - high) > 2.0 + _RESTATED_WITHIN * high for zero in (0.0, 32.0)):
        raise ValueError(f"{first!r} and {second!r} are not one figure in °F and °C: keep one")
