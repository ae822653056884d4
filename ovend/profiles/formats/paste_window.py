"""The `paste:` section of a profile: ranges, as a data sheet prints them."""

import difflib
import re
from collections.abc import Callable
from functools import partial

from ovend import units
from ovend.errors import FileError
from ovend.files.yaml_document import YamlDocument
from ovend.profiles.solder_paste import SOAK_ZONE, UNITS, Paste, Window

_Parse = Callable[[str], float]

_EXAMPLES = {
    "liquidus": "217 °C",
    "ramp": "1 to 3 °C/s",
    SOAK_ZONE: "150 to 200 °C",
    "soak": "60 to 120 s",
    "above_liquidus": "60 to 90 s",
    "peak": "235 to 245 °C",
    "cooling": "up to 6 °C/s",
}
_LONGEST_RANGE = 80
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
_BETWEEN = re.compile(r"(?<=[^\s-])\s*(?:to(?![a-z])|-|~|…|\.{2,3})\s*(?=[-+]?\d)", re.IGNORECASE)
_AT_MOST = re.compile(
    r"(?:up to|at most|under|max(?:imum|\.)?|<=?|≤)\s*(.+)|(.+?)\s*max(?:imum|\.)?", re.IGNORECASE
)
_NUMBER = re.compile(r"[-+]?[\d.,]+")
_ZERO = re.compile(r"0[.,0]*(?!\d)\D*")


def read_paste(
    document: YamlDocument, liquidus_celsius: float | None, celsius: _Parse, rate: _Parse
) -> Paste | None:
    """`celsius` and `rate` read one value, in the file's unit. Raises FileError."""
    if "paste" not in document.data:
        return None

    def error(message: str, *key: str) -> FileError:
        return FileError(f"{document.where(('paste', *key))}: {': '.join((*key, message))}")

    entries = document.data["paste"]
    if not isinstance(entries, dict) or not entries:
        raise error("`paste:` needs indented lines below it, such as `peak: 235 to 245 °C`")
    seconds: _Parse = partial(units.parse_seconds, bare_unit=None)
    parsers = {"°C": celsius, "°C/s": rate, "s": seconds}
    windows: dict[str, Window] = {}
    for key, value in entries.items():
        if key not in _EXAMPLES:
            near = difflib.get_close_matches(key[:40].lower(), _EXAMPLES, n=1)
            advice = f"did you mean {near[0]}?" if near else f"use {', '.join(_EXAMPLES)}"
            raise FileError(
                f"{document.where(('paste', key))}: {key[:40]!r} is not known here: {advice}"
            )
        try:
            text = _one_line(value)
            if key != "liquidus":
                unit = UNITS.get(key, "°C")
                windows[key] = _window(text, parsers[unit], may_start_at_zero=unit != "°C")
            elif liquidus_celsius in (None, stated := celsius(text)):
                liquidus_celsius = stated
            else:
                raise ValueError("differs from the `liquidus` outside `paste`: keep one of them")
        except ValueError as cause:
            raise error(f"{cause} (for example, `{key}: {_EXAMPLES[key]}`)", key) from None
    zone = windows.pop(SOAK_ZONE, None)
    for key, needed, is_given in (
        ("soak", SOAK_ZONE, zone),
        (SOAK_ZONE, "soak", "soak" in windows),
        ("above_liquidus", "liquidus", liquidus_celsius is not None),
    ):
        if key in entries and not is_given:
            raise error(f"needs a line such as `{needed}: {_EXAMPLES[needed]}` too", key)
    return Paste({key: windows[key] for key in UNITS if key in windows}, liquidus_celsius, zone)


def _one_line(value: object) -> str:
    is_pair = isinstance(value, list) and [type(each) for each in value] == [str, str]
    text = " to ".join(value) if isinstance(value, list) and is_pair else value
    if not isinstance(text, str) or not 0 < len(text) <= _LONGEST_RANGE:
        raise ValueError("needs its figures on the same line")
    return " ".join(text.translate(_DASHES).split())


def _window(text: str, parse: _Parse, may_start_at_zero: bool) -> Window:
    if (most := _AT_MOST.fullmatch(text)) and may_start_at_zero:
        edges = [0.0, parse(most[1] or most[2])]
    elif not most and len(parts := _BETWEEN.split(text)) == 2:
        first, second = parts
        unit = _NUMBER.sub("", second, count=1)
        if _NUMBER.fullmatch(first) and not re.search(r"\d", unit):
            first += unit
        edges = [
            0.0 if may_start_at_zero and _ZERO.fullmatch(each) else parse(each)
            for each in (first, second)
        ]
    else:
        raise ValueError("needs a lowest and a highest figure")
    low, high = sorted(edges)  # a cooling rate is often printed as -6 to -1
    if not 0.0 <= low < high:
        raise ValueError("needs two different figures, neither below 0")
    return Window(low, high)
