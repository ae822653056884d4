"""The figures of a schedule as people write them. Each reader raises ValueError."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from ovend.files import table_cells
from ovend.profiles.formats.headings import Heading, plain, read_heading
from ovend.profiles.formats.limits import check_seconds
from ovend.units import format_duration, parse_number

_LONGEST = 64
_FIGURE = re.compile(
    r"([-+]?(?:\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d*){0,2}|[.,]\d+)(?:e[-+]?\d+)?)"
    r" ?([a-z°/.()\[\] ]*)",
    re.ASCII,
)
_MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9][.,]\d{3}")
_FULL_SPEED = re.compile(
    r"(?:a\.?[fs]\.?a\.?p\.?|as (?:fast|quickly) as possible|(?:full|max\.?|maximum)(?: speed| "
    r"power| rate)?|skip|step|voll|volllast|maximal|maxi|plein|9[., ]?999)(?: ?\(.*\))?"
)
_FULL_SPEED_FIGURE = "9999"
_CONE = re.compile(r"(?:cone|kegel|cono|c/|[\^δ∆△▲]) ?(.+)")
_ROOM = re.compile(r"(?:room|ambient|raum)(?: ?temp\w*\.?)?|rt|ambiante")
_CLOCK = re.compile(r"(\d{0,4}):([0-5]\d)(?::([0-5]\d))? ?([a-z.]*)", re.ASCII)
_DOTTED = re.compile(r"(\d{0,4})(?:[.,]([0-5]\d?)0*)?", re.ASCII)
_TIME_PART = re.compile(r"(\d*[.,]?\d+) ?([a-z]+)\.?(?:,? and |,? ?)", re.ASCII)
_HOURS_THEN_MINUTES = re.compile(r"\d+ ?h ?[0-5]\d", re.ASCII)
_ROUND_MINUTES = re.compile(r"\d{0,4}(?:[.,][0-5][05]?)?", re.ASCII)
_ODD_SHARE_OF_AN_HOUR = re.compile(r"[.,](?:3|(?!00|25|50)\d\d)$")
_ZERO = re.compile(r"[0:.,]*0")


class Figure(NamedTuple):
    digits: str
    units: Heading

    @property
    def may_be_thousands(self) -> bool:
        return bool(_MAY_BE_THOUSANDS.fullmatch(self.digits))

    @property
    def without_marks(self) -> str:
        return re.sub("[.,]", "", self.digits)

    @property
    def is_rate(self) -> bool:
        """Whether its units make it one: `5/min` and `5 °C min` do, and `5 min` does not."""
        return self.units.role == "rate" or bool(re.search(r"/|\bper\b", self.units.text))

    @property
    def is_full_speed(self) -> bool:
        return self.without_marks == _FULL_SPEED_FIGURE and self.number > 9.9

    @property
    def number(self) -> float:
        """The value, if the last mark is the decimal one."""
        try:
            number = table_cells.to_float(self.digits, max(".,", key=self.digits.rfind))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise ValueError(f"{self.digits!r} is not a number")
        return number


def split_figure(text: str, kind: str) -> Figure:
    """Split `300 °F/h` into its digits and its units. `kind` names what is wanted."""
    match = _FIGURE.fullmatch(plain(text)) if len(text) <= _LONGEST else None
    if not match or not (units := read_heading(match[2])).is_only_units:
        raise ValueError(f"{text[:40]!r} is not {kind}")
    return Figure(re.sub("[ ']", "", match[1]), units)


def split_temperature(text: str) -> Figure:
    kind = "a temperature, such as 180 °C, 356 F or cone 06"
    figure = split_figure(text, kind)
    if figure.units.unit_s or "/" in figure.units.text:
        raise ValueError(f"{text[:40]!r} is not {kind}")
    return figure


def split_rate(text: str) -> Figure:
    return split_figure(text, "a rate, such as 150 °C/h, or AFAP for full speed")


def thousands_doubt(figure: Figure) -> str:
    mark = "dot" if "." in figure.digits else "comma"
    return (
        f"the {mark} in {figure.digits} is ambiguous: write {figure.without_marks}, "
        f"or {figure.digits.replace(',', '.')}0 if it is a decimal mark"
    )


def is_full_speed(text: str) -> bool:
    return bool(_FULL_SPEED.fullmatch(plain(text[:_LONGEST])))


def is_room(text: str) -> bool:
    return bool(_ROOM.fullmatch(plain(text[:_LONGEST])))


def named_cone(text: str) -> str | None:
    """Return the `06` of `cone 06` or `^06`, as it was typed."""
    match = _CONE.fullmatch(plain(text[:_LONGEST].replace("½", " ½")))
    return match[1] if match else None


def is_zero(text: str) -> bool:
    return bool(_ZERO.fullmatch(plain(text[:_LONGEST])))


def states_time_unit(text: str) -> bool:
    return any(map(str.isalpha, text)) or text.count(":") == 2


def parse_time(text: str, units: Heading) -> float:
    """Return the seconds in `1 h 30 min`, or in `90`, `1:30` or `1.30` under these units."""
    cell = plain(text[: _LONGEST + 1])
    if is_zero(cell):
        return 0.0
    if clock := _CLOCK.fullmatch(cell):
        return check_seconds(_clock_s(clock, read_heading(clock[4]) if clock[4] else units))
    if _HOURS_THEN_MINUTES.fullmatch(cell):
        cell += "min"
    if not _TIME_PART.sub("", cell) and len(cell) <= _LONGEST:
        parts = [(number, read_heading(unit)) for number, unit in _TIME_PART.findall(cell)]
        if parts and all(unit.unit_s and unit.is_only_units for _, unit in parts):
            return check_seconds(sum(parse_number(n) * (u.unit_s or 0.0) for n, u in parts))
    if not units.unit_s or states_time_unit(cell):
        raise ValueError(f"{text[:40]!r} is not a time, such as 30 min or 1 h 30 min")
    if not units.is_two_units:
        return check_seconds(parse_number(cell) * units.unit_s)
    # A spreadsheet saves 1.30 as 1.3, and 2.00 as 2. Under `h:mm`, 30 may well be minutes.
    dotted = _DOTTED.fullmatch(cell)
    if not dotted or not cell or (":" in units.text and len(dotted[2] or "") != 2):
        raise ValueError(f"{text[:40]!r} does not fit {units}: write it as 1:30")
    sixtieths = int((dotted[2] or "").ljust(2, "0"))
    return check_seconds((int(dotted[1] or 0) * 60 + sixtieths) * units.unit_s / 60.0)


def dotted_hours_doubt(units: Heading, column: Sequence[str]) -> str | None:
    """Controllers show 1 h 30 min as 1.30, and it is copied so into a column of hours."""
    if units.unit_s != 3600.0 or units.is_two_units or "decimal" in units.text.lower():
        return None
    cells = [cell for cell in column if cell[-1:].isdigit()]
    odd = next(filter(_ODD_SHARE_OF_AN_HOUR.search, cells), None)
    if odd is None or not all(map(_ROUND_MINUTES.fullmatch, cells)):
        return None
    return (
        f"{odd} is read as {format_duration(parse_number(odd) * 3600.0)}, and may be hours and "
        "minutes: head its column with (hh.mm) or (decimal hours)"
    )


def _clock_s(clock: re.Match[str], units: Heading) -> float:
    first, second, third = (int(part or 0) for part in clock.groups()[:3])
    in_hours = units.unit_s == 3600.0
    if in_hours or (clock[3] and not units.unit_s and not clock[4]):
        return first * 3600.0 + second * 60.0 + third
    if units.unit_s == 60.0 and units.is_two_units and not clock[3]:
        return first * 60.0 + second
    raise ValueError(
        f"{clock[0]!r} may be hours and minutes, or minutes and seconds: "
        "head the column with (h:mm) or (mm:ss), or write 1 h 30 min"
    )
