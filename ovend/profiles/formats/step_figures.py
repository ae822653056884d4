"""What a cell of a schedule means: its temperature, cone, rate or time, in the right unit."""

import re
from collections.abc import Callable, Iterator, Sequence

from ovend.profiles.cones import Cone, parse_cone
from ovend.profiles.formats import limits, quantities
from ovend.profiles.formats.headings import Heading, Role, plain, read_heading
from ovend.profiles.formats.quantities import Figure
from ovend.profiles.formats.restated import first_figure, is_restated
from ovend.profiles.formats.step_table import Cell, StepTable
from ovend.units import Scale, difference_to_celsius, to_celsius

_CONTROLLER_TIME = re.compile(r"0\d[.,][0-5]\d")  # 01.30, as Skutt and Bartlett show it
_WHOLE_NUMBER = re.compile(r"(?:[1-9]\d*|0\d)(?:[.,]0)?")
_ROOM_CELSIUS = 21.0
_HIGHEST_CONE = 12.0


class FigureReader:
    """Its methods raise ValueError. What had to be assumed is added to `notes` and `warnings`."""

    def __init__(
        self,
        table: StepTable,
        rows: Sequence[dict[Role, Cell]],
        setting: limits.Unit | None,
        notes: list[str],
        warnings: list[str],
    ) -> None:
        self.scales: list[Scale] = []  # of the figures read so far
        self.bare_rates: list[float] = []
        self._table, self._rows, self._setting = table, rows, setting
        self._notes, self._warnings = notes, warnings
        self._counts_seconds = False
        self._columns = table.columns
        self._stated = {role: self._stated_scales(role) for role in ("target", "rate")}

    def target(self, cells: dict[Role, Cell]) -> float | Cone | None:
        if (cell := cells.get("target") or cells.get("cone")) is None:
            return None
        text = first_figure(cell.text)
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

    def _bare_cone(self, text: str) -> Cone:
        cone = parse_cone(plain(text))
        if self._table.from_spreadsheet and not cone.name.startswith("0"):
            self._warnings.append(
                f"it fires to cone {cone.name}, and a spreadsheet saves the far cooler "
                f"0{cone.name} as {cone.name} too: write `cone {cone.name}` or `cone 0{cone.name}`"
            )
        return cone

    def pace(self, cell: Cell) -> tuple[float, float]:
        """Return °C/s and seconds: a column headed `ramp` may hold either."""
        words = read_heading(re.sub(r"[\d.,:]", " ", cell.text[:64]))
        is_time = words.role == "time" and words.is_only_units and "/" not in cell.text
        if (is_time and "per" not in plain(cell.text)) or ":" in cell.text:
            if not cell.heading.unit_s and not cell.heading.scale:
                return 0.0, self.time(cell)
            raise ValueError(f"{cell.text[:40]!r} is a time, and {cell.heading} heads rates")
        return self.rate(cell), 0.0

    def rate(self, cell: Cell) -> float:
        """Return °C/s, or 0 for full speed."""
        if quantities.is_full_speed(cell.text):
            return 0.0
        figure = quantities.split_rate(first_figure(cell.text))
        if figure.is_full_speed:
            return 0.0
        per_s = figure.units.unit_s or cell.heading.unit_s or self._column_unit_s()
        if per_s is None:
            per_s = 3600.0
            self.bare_rates.append(abs(figure.number))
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

    def time(self, cell: Cell) -> float:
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
        for cell in (c for cells in self._rows for r, c in cells.items() if r == role):
            try:
                yield cell, split(first_figure(cell.text))
            except ValueError:
                continue  # a word, or a mistake that its own row reports

    def _stated_scales(self, role: str) -> set[Scale]:
        scales = {figure.units.scale for _, figure in self._figures(role)}
        scales |= {heading.scale for heading in self._columns if heading.role == role}
        # K/h is how °C/h is written in German, and says nothing of the temperatures.
        return {each for each in scales if each and (role, each) != ("rate", "K")}

    def _scale(self, cell: Cell, figure: Figure, role: str) -> Scale:
        own, headed = figure.units.scale, cell.heading.scale
        if own and headed and own != headed and not is_restated(cell.text):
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
        self.scales.insert(0 if role == "target" else len(self.scales), scale)
        return scale
