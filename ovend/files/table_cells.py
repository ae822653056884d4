"""What one cell of a table can mean: a number in some locale, a time, or the name of a unit."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date
from typing import Literal

_NUMBER = re.compile(
    r"([-+]?(?:\d{1,3}(?:[ '’]\d{3})+|\d+|(?=[.,]\d))(?:[.,]\d+)*\.?(?:e[-+]?\d+)?)"
    r" ?(%|[°º]? ?[a-z]{0,10})",
    re.ASCII,
)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_CLOCK = re.compile(
    r"(?:(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4}),?[t ] ?)?"
    r"(\d{1,5}):([0-5]\d)(?::([0-5]\d))?([.,]\d+)? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|utc|([-+]\d\d):?(\d\d))?",
    re.ASCII,
)
_LONGEST_CELL = 64
_WORD = re.compile(r"[^\W\d_]+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
TEMPERATURE_WORDS: dict[str, Literal["C", "F"]] = {
    **dict.fromkeys(["c", "degc", "tempc", "celsius", "celcius", "centigrade"], "C"),
    **dict.fromkeys(["f", "degf", "tempf", "fahrenheit"], "F"),
}
TIME_WORDS = {
    word: seconds
    for names, seconds in [
        ("ms msec millis milliseconds", 1e-3),
        ("s sec secs second seconds sek sekunden secondes segundos", 1.0),
        ("mm min mins minute minutes minuten minutos", 60.0),
        ("h hh hr hrs hour hours std stunden heures horas", 3600.0),
    ]
    for word in names.split()
}


def normalise(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.replace("º", "°").replace("−", "-"))
        cell = cell.replace("\u200b", "").replace("\ufeff", "")
    return cell.strip().lstrip("'").lower()


def split_number(cell: str) -> tuple[str, str] | None:
    """Return the digits as written, and the unit after them."""
    match = _NUMBER.fullmatch(normalise(cell)) if len(cell) <= _LONGEST_CELL else None
    if not match:
        return None
    unit = match[2].lstrip("° ")
    if unit not in ("", "%", "w") and unit not in TEMPERATURE_WORDS and unit not in TIME_WORDS:
        return None
    return re.sub("[ '’]", "", match[1]), unit


def is_value(cell: str) -> bool:
    return bool(split_number(cell) or match_clock(cell))


def decimal_marks(numbers: Iterable[str]) -> set[str]:
    """Return the marks that these numbers prove to be decimal. `1,234` proves nothing."""
    marks = set()
    for digits in numbers:
        mark = max(".,", key=digits.rfind)
        if mark in digits and not _GROUPED[mark].fullmatch(digits):
            marks.add(mark)
    return marks


def to_float(digits: str, decimal_mark: str) -> float:
    """Raises ValueError unless the other mark, if it is there, groups thousands."""
    whole, _, fraction = digits.partition(decimal_mark)
    group_mark = "," if decimal_mark == "." else "."
    if _GROUPED[group_mark].fullmatch(whole):
        whole = whole.replace(group_mark, "")
    elif group_mark in whole:
        return float(digits.replace(",", "."))
    return float(f"{whole}.{fraction}" if fraction else whole)


def match_clock(cell: str) -> re.Match[str] | None:
    return _CLOCK.fullmatch(normalise(cell)) if len(cell) <= _LONGEST_CELL else None


def clock_seconds(clock: re.Match[str], two_parts_are_hours: bool) -> float:
    """Return the seconds since midnight UTC, or since 0:00."""
    first, second, third, fraction, half, zone_hours, zone_minutes = clock.groups()[3:]
    extra = float(fraction.replace(",", ".")) if fraction else 0.0
    if third is None and not (two_parts_are_hours or half or clock[1]):
        return int(first) * 60.0 + int(second) + extra
    hours = int(first) % 12 + 12 * (half == "p") if half else int(first)
    seconds = hours * 3600.0 + int(second) * 60.0 + (int(third) + extra if third else 60.0 * extra)
    if zone_hours:
        seconds -= int(zone_hours) * 3600.0 + int(zone_hours[0] + zone_minutes) * 60.0
    return seconds


def day_number(parts: tuple[str, ...], day_first: bool) -> int:
    """Raises ValueError if there is no such date."""
    first, second, third = map(int, parts)
    if len(parts[0]) == 4:
        return date(first, second, third).toordinal()
    day, month = (first, second) if day_first else (second, first)
    return date(third if third > 99 else 2000 + third, month, day).toordinal()


def words(label: str) -> list[str]:
    return _WORD.findall(normalise(_CAMEL_HUMP.sub(" ", label)))


def temperature_unit(label: str) -> Literal["C", "F"] | None:
    found = {TEMPERATURE_WORDS[word] for word in words(label) if word in TEMPERATURE_WORDS}
    return found.pop() if len(found) == 1 else None


def time_unit_s(label: str) -> float | None:
    """Return the unit that a label names; for `hh:mm`, the first."""
    return next((TIME_WORDS[word] for word in words(label) if word in TIME_WORDS), None)


def is_unit(cell: str) -> bool:
    known = {*TEMPERATURE_WORDS, *TIME_WORDS, "deg", "ss", "w", "percent"}
    return all(word in known for word in words(cell))
