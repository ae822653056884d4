"""Quantities as people type them, turned into °C, seconds and power 0..1.

Each parser raises ValueError with a message that shows a form that works.
"""

import math
import re
import unicodedata
from collections.abc import Mapping
from typing import Literal

Scale = Literal["C", "F", "K"]

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?"
_QUANTITY = re.compile(rf"({_NUMBER}) ?([^\d.,]*)", re.ASCII)
_DURATION_PART = re.compile(r"(\d+(?:[.,]\d+)?) ?([a-z]+) ?", re.ASCII)
_THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_DEGREE = re.compile(r"(?:°|deg(?:rees?)?) ?")
_LONGEST_TEXT = 64

_SECONDS_PER = {
    name: seconds
    for names, seconds in [
        ("us μs", 1e-6),
        ("ms", 1e-3),
        ("s sec secs second seconds", 1.0),
        ("m min mins minute minutes", 60.0),
        ("h hr hrs hour hours", 3600.0),
        ("d day days", 86400.0),
    ]
    for name in names.split()
}
_SCALES: dict[str, Scale] = {"": "C", "c": "C", "celsius": "C", "f": "F", "fahrenheit": "F"}
_FREEZING = {"C": 0.0, "F": 32.0, "K": 273.15}


def to_celsius(degrees: float, scale: Scale) -> float:
    return difference_to_celsius(degrees - _FREEZING[scale], scale)


def in_both_scales(celsius: float) -> str:
    return f"{celsius:.0f} °C ({from_celsius(celsius, 'F'):.0f} °F)"


def from_celsius(celsius: float, scale: Scale) -> float:
    return celsius / difference_to_celsius(1.0, scale) + _FREEZING[scale]


def difference_to_celsius(degrees: float, scale: Scale) -> float:
    return degrees * 5.0 / 9.0 if scale == "F" else degrees


def parse_number(text: str) -> float:
    return _scaled(text, {"": 1.0}, "a number")


def parse_celsius(text: str) -> float:
    return to_celsius(*_temperature(text, "a temperature, such as 180, 180 °C or 356 F"))


def parse_celsius_difference(text: str) -> float:
    kind = "a temperature difference, such as 2, 2 °C or 4 F"
    return difference_to_celsius(*_temperature(text, kind))


def parse_celsius_per_s(text: str) -> float:
    """Parse a rate of heating or cooling. With no time unit it is per minute."""
    rise, _, per = _normalise(text).replace(" per ", "/").partition("/")
    try:
        return parse_celsius_difference(rise) / _SECONDS_PER[per.strip() or "min"]
    except (KeyError, ValueError):
        raise _not_a(text, "a rate, such as 5 °C/min or 150 F/h") from None


def parse_seconds(text: str, *, bare_unit: str | None = "s") -> float:
    """Parse `90s`, `5 min` or `1h 30min`. A bare number is in `bare_unit`, or refused if None."""
    kind = "a duration, such as 90s, 5 min or 1h 30min"
    plain = _normalise(text)
    parts = _DURATION_PART.findall(plain) if len(plain) <= _LONGEST_TEXT else []
    if len(parts) > 1 and not _DURATION_PART.sub("", plain):
        return sum(_scaled(number + unit, _SECONDS_PER, kind) for number, unit in parts)
    bare = {"": _SECONDS_PER[bare_unit]} if bare_unit else {}
    return _scaled(text, _SECONDS_PER | bare, kind)


def parse_percent(text: str) -> float:
    """Return a percentage as a fraction."""
    return _scaled(text, {"": 1.0, "%": 1.0}, "a percentage, such as 40 or 40 %") / 100.0


def parse_watts(text: str) -> float:
    return _scaled(text, {"": 1.0, "w": 1.0, "kw": 1e3}, "a power, such as 1500 W or 1.5 kW")


def parse_bytes(text: str) -> int:
    sizes = {"": 1.0, "b": 1.0, "kb": 1e3, "mb": 1e6, "gb": 1e9}
    sizes |= {"kib": 2.0**10, "mib": 2.0**20, "gib": 2.0**30}
    return round(_scaled(text, sizes, "a size, such as 200 MB"))


def format_duration(seconds: float) -> str:
    """Write a duration for a message, in its two largest units."""
    whole = round(seconds)
    if whole < 120:
        return f"{whole} s"
    if whole < 3600:
        return f"{whole // 60} min" + (f" {whole % 60} s" if whole % 60 else "")
    hours, minutes = divmod(round(whole / 60), 60)
    return f"{hours} h" + (f" {minutes} min" if minutes else "")


def _normalise(text: str) -> str:
    # NFKC turns no-break spaces, ℃ and full-width digits into their plain forms.
    plain = text.replace("º", "°").replace("˚", "°").replace("−", "-")
    return " ".join(unicodedata.normalize("NFKC", plain).lower().split())


def _split(text: str, kind: str) -> tuple[float, str]:
    match = _QUANTITY.fullmatch(_normalise(text)) if len(text) <= _LONGEST_TEXT else None
    if not match:
        raise _not_a(text, kind)
    digits, unit = match.groups()
    if _THOUSANDS_OR_DECIMAL.fullmatch(digits):
        options = f"{digits.replace(',', '')} or {digits.replace(',', '.')}"
        raise ValueError(f"{text!r} is ambiguous: write {options}")
    return float(digits.replace(",", ".")), unit.strip()


def _scaled(text: str, scales: Mapping[str, float], kind: str) -> float:
    number, unit = _split(text, kind)
    if unit not in scales or not math.isfinite(number * scales[unit]):
        raise _not_a(text, kind)
    return number * scales[unit]


def _temperature(text: str, kind: str) -> tuple[float, Scale]:
    number, unit = _split(text, kind)
    scale = _DEGREE.sub("", unit)
    if scale not in _SCALES or not math.isfinite(number):
        raise _not_a(text, kind)
    return number, _SCALES[scale]


def _not_a(text: str, kind: str) -> ValueError:
    return ValueError(f"{text[:_LONGEST_TEXT]!r} is not {kind}")
