"""Rows of rate, temperature and hold, from any kind of file, made into steps."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from ovend.errors import FileError
from ovend.profiles.cones import USUAL, Cone
from ovend.profiles.formats import limits, quantities
from ovend.profiles.formats.headings import Heading, Role, plain
from ovend.profiles.formats.mentions import cone_doubts, temperature_doubts
from ovend.profiles.formats.restated import check_restated
from ovend.profiles.formats.step_figures import FigureReader
from ovend.profiles.formats.step_table import Cell, Row, StepTable, is_blank, unclear_column
from ovend.profiles.profile import Profile
from ovend.profiles.segments import Cool, Hold, Ramp, Segment, cone_ramp

_FIGURES = ("rate", "ramp time", "target", "cone", "hold")
_FREE_COOL = re.compile(
    r"(?:(?:kiln |power )?off|aus|arret|libre|free|natural(?:ly)?|cool(?:ing)?| )+"
)
_REPEAT = re.compile(r"\b(?:twice|repeat|(?:\d|two|three) times|\d ?[x×](?! ?\d)|[x×] ?\d$)(?!\w)")
_WARM_ROOM_CELSIUS = 40.0
_COLD_CELSIUS = 50.0
_SLOWEST_LIKELY_PER_H = 20.0  # if no rate is above this, they are hardly by the hour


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
        self._notes: list[str] = []
        self._warnings = list(table.warnings)
        self._segments: list[Segment] = []
        self._has_ended = False
        self._columns = table.columns
        self._rows = [(row, self._by_role(row)) for row in table.rows]
        by_role = [cells for _, cells in self._rows]
        self._figures = FigureReader(table, by_role, setting, self._notes, self._warnings)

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
        if (bare_rates := self._figures.bare_rates) and max(bare_rates) <= _SLOWEST_LIKELY_PER_H:
            raise FileError(
                f"{path}: does not say whether its rates are per hour, minute or second: "
                "head the column as in `rate (°C/h)` or `rate (°C/min)`"
            )
        self._end_near_the_room()
        targets_celsius = [segment.celsius for segment in self._segments]
        self._warnings += temperature_doubts(targets_celsius, self._table.description)
        scales = self._figures.scales
        profile = Profile(
            name,
            tuple(self._segments),
            self._table.description,
            unit=scales[0] if scales else self._table.titles.scale or "C",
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
                    check_restated(first.text, cell.text)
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
        target = self._figures.target(cells)
        if "cone" in cells and isinstance(target, float):
            self._compare_with_cone(target, cells["cone"].text)
        if isinstance(target, Cone):
            if "ramp time" in cells and "rate" not in cells:
                raise ValueError("a cone needs a rate, not a time: write one such as 60 °C/h")
            rate = self._figures.rate(cells["rate"]) if "rate" in cells else USUAL
            self._segments.append(cone_ramp(target, rate))
        elif target is not None and target != before_celsius:
            self._add_move(cells, target, before_celsius)
        elif before_celsius is None or (target is None and "hold" not in cells):
            raise ValueError("the temperature is missing")
        elif target is None and "rate" in cells and not quantities.is_zero(cells["rate"].text):
            raise ValueError("there is a rate, and the temperature is missing")
        elif "ramp time" in cells and (seconds := self._figures.time(cells["ramp time"])):
            self._segments.append(Hold(before_celsius, seconds))
        elif _has_time(cells, ("time",)) and not _has_time(cells):
            raise ValueError(unclear_column(cells["time"].heading))
        if "hold" in cells and (seconds := self._figures.time(cells["hold"])):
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
                rate, seconds = self._figures.pace(cell)
        elif before is None and celsius < _COLD_CELSIUS and not _has_time(cells):
            return  # the room that the schedule starts from
        elif "ramp time" in cells:
            seconds = self._figures.time(cells["ramp time"])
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

    def _compare_with_cone(self, celsius: float, text: str) -> None:
        self._notes.append("a row with a temperature and a cone fires to the temperature")
        self._warnings += cone_doubts(celsius, f"cone {quantities.named_cone(text) or text}")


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
