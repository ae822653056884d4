"""ovend's own format: a YAML list of ramp, cone, hold, cool and fan steps."""

import difflib
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from ovend import units
from ovend.errors import FileError
from ovend.files.yaml_document import KeyPath, YamlDocument
from ovend.profiles.cones import CONES, USUAL, parse_cone
from ovend.profiles.formats import limits, quantities
from ovend.profiles.formats.headings import read_heading, read_titles
from ovend.profiles.formats.paste_window import read_paste
from ovend.profiles.formats.quantities import Figure
from ovend.profiles.formats.step_documents import find_step_rows
from ovend.profiles.formats.step_rows import read_step_table
from ovend.profiles.profile import Profile
from ovend.profiles.segments import Cool, Hold, Leg, Ramp, Segment, cone_ramp
from ovend.units import Scale

_Value = TypeVar("_Value")
_Entries = dict[str, Any]

_OPTION_KEYS = ("band", "liquidus", "paste")
_TOP_KEYS = ("steps", "waypoints", "name", "description", "unit", *_OPTION_KEYS)
_SHARED_KEYS = ("band", "timeout", "fan", "message")
_STEP_KEYS = {
    "ramp": ("ramp", "rate", "time", *_SHARED_KEYS),
    "cone": ("cone", "rate", *_SHARED_KEYS),
    "hold": ("hold", "at", *_SHARED_KEYS),
    "cool": ("cool", "rate", "time", *_SHARED_KEYS),
    "fan": ("fan",),
}
_FAN = {"on": True, "true": True, "yes": True, "off": False, "false": False, "no": False}


def read_native_profile(
    document: YamlDocument, name: str, unit: limits.Unit | None, unit_is_chosen: bool
) -> Profile:
    """Bare numbers are °C, as they always were, unless the user chose `unit` for this file."""
    if table := find_step_rows(document, _OPTION_KEYS):
        profile = read_step_table(table, name, unit)
        return _Reader(document, profile.unit).with_options(profile)
    reader = _Reader(document, unit if unit_is_chosen else None)
    return reader.profile(name, setting_is_fahrenheit=unit == "F")


class _Reader:
    def __init__(self, document: YamlDocument, scale: Scale | None) -> None:
        self._document = document
        self._scale = scale  # of bare numbers, if anybody has said
        self._fan: bool | None = None
        self._celsius: float | None = None  # where the steps so far have led
        self._keys: KeyPath = ()  # of the value being parsed
        self._own_scales: list[Scale] = []
        self._bare: list[tuple[KeyPath, str, str]] = []  # as it is read, and as if in °F
        self._warnings: list[str] = []

    def profile(self, name: str, setting_is_fahrenheit: bool) -> Profile:
        top = self._document.data
        if not isinstance(top, dict):
            raise self._error((), "should have `steps:`, then lines such as `- ramp: 150 °C`")
        self._refuse_unknown((), top, _TOP_KEYS)
        self._scale = self._read((), top, "unit", _parse_unit) or self._scale
        segments = self._waypoints(top) if "waypoints" in top else self._steps(top.get("steps"))
        description = self._read((), top, "description", str.strip) or ""
        profile = self.with_options(Profile(name, segments, description))
        titles = read_titles(
            top[key] for key in ("name", "description") if isinstance(top.get(key), str)
        )
        self._warn_of_bare_numbers(titles.scale == "F", setting_is_fahrenheit)
        scales = (each for each in (self._scale, *self._own_scales) if each and each != "C")
        profile = replace(
            profile, unit=next(scales, "C"), warnings=limits.first_few(self._warnings)
        )
        return limits.check_length(self._document.path, profile)

    def with_options(self, profile: Profile) -> Profile:
        top = self._document.data
        if not isinstance(top, dict):
            return profile
        segments = profile.segments
        if band_celsius := self._read((), top, "band", self._parse_band):
            segments = tuple(_with_band(each, band_celsius) for each in segments)
        liquidus_celsius = self._read((), top, "liquidus", self._parse_celsius)
        self._keys = ("paste",)
        paste = read_paste(self._document, liquidus_celsius, self._parse_celsius, self._parse_rate)
        liquidus_celsius = paste.liquidus_celsius if paste else liquidus_celsius
        return replace(profile, segments=segments, liquidus_celsius=liquidus_celsius, paste=paste)

    def _warn_of_bare_numbers(self, title_says_f: bool, setting_says_f: bool) -> None:
        causes = {
            "the file uses °F elsewhere": "F" in self._own_scales,
            "its description says °F": title_says_f,
            "profiles.unit is F": setting_says_f,
        }
        cause = next((text for text, applies in causes.items() if applies), None)
        if cause and self._bare:
            keys, as_read, if_fahrenheit = self._bare[0]
            more = f" {len(self._bare)} numbers have no unit." if self._bare[1:] else ""
            self._warnings.append(
                f"line {self._document.line(keys)}: a number with no unit is read as {as_read}, "
                f"though {cause}.{more} If °F is meant ({if_fahrenheit}), add `unit: F` at the "
                "top, and otherwise `unit: C`"
            )

    def _steps(self, steps: Any) -> tuple[Segment, ...]:
        if not isinstance(steps, list) or not 0 < len(steps) <= limits.MOST_STEPS:
            message = f"needs `steps:`, a list of 1 to {limits.MOST_STEPS} steps"
            raise self._error(("steps",), message)
        read = (self._step(("steps", index), step) for index, step in enumerate(steps))
        segments = tuple(segment for segment in read if segment)
        if steps[-1].keys() == {"fan"}:
            advice = "`fan` acts on the steps after it: add a `cool` step, or remove it"
            raise self._error(("steps", len(steps) - 1), advice)
        return segments

    def _waypoints(self, top: dict[str, Any]) -> tuple[Leg, ...]:
        if other := next((key for key in ("steps", "band") if key in top), None):
            raise self._error((other,), f"`{other}` does not go with `waypoints`: keep one of them")
        return limits.checked_legs(self._document.path, list(self._points(top["waypoints"])), "C")

    def _points(self, pairs: Any) -> Iterator[limits.Point]:
        for index, pair in enumerate(pairs if isinstance(pairs, list) else [pairs]):
            keys = ("waypoints", index)
            if not isinstance(pair, list) or len(pair) != 2:
                raise self._error(keys, "a waypoint looks like `- [90 s, 150 °C]`")
            parse = partial(self._parse, keys, {"time": pair[0], "temperature": pair[1]})
            seconds, celsius = parse("time", _parse_time), parse("temperature", self._parse_celsius)
            yield limits.Point(self._document.where(keys), seconds, celsius)

    def _step(self, keys: KeyPath, step: Any) -> Segment | None:
        if not isinstance(step, dict) or not step:
            raise self._error(keys, "a step looks like `- ramp: 150 °C` or `- hold: 20 min`")
        kinds = [kind for kind in ("ramp", "cone", "hold", "cool") if kind in step]
        if len(kinds) > 1:
            raise self._error((*keys, kinds[1]), f"start `{kinds[1]}` as a new step, with a dash")
        kind = kinds[0] if kinds else "fan"
        self._refuse_unknown(keys, step, _STEP_KEYS[kind] if kinds else _STEP_KEYS)
        read = partial(self._read, keys, step)
        fan = self._fan if "fan" not in step else read("fan", _parse_fan)
        if not kinds:
            self._fan = fan
            return None
        shared: dict[str, Any] = {
            "band_celsius": read("band", self._parse_band),
            "timeout_s": read("timeout", _parse_duration),
            "fan": fan,
            "message": read("message", _parse_message),
        }
        if kind == "hold":
            segment = self._hold(keys, step, shared)
        elif kind == "cone" or (kind == "ramp" and quantities.named_cone(str(step[kind]))):
            segment = self._cone(keys, step, kind, shared)
        else:
            segment = self._move(keys, step, kind, shared)
        self._celsius = segment.celsius
        is_idle = isinstance(segment, Hold) and not segment.seconds
        return None if is_idle and not {"at", "message"} & step.keys() else segment

    def _cone(self, keys: KeyPath, step: _Entries, kind: str, shared: _Entries) -> Segment:
        if "time" in step:
            raise self._error((*keys, "time"), "a cone needs a `rate`, not a `time`")
        rate = self._read(keys, step, "rate", self._parse_pace)
        cone = self._parse(keys, step, kind, parse_cone)
        return cone_ramp(cone, USUAL if rate is None else rate, **shared)

    def _hold(self, keys: KeyPath, step: _Entries, shared: _Entries) -> Segment:
        celsius = (
            self._read(keys, step, "at", self._parse_celsius) if "at" in step else self._celsius
        )
        if celsius is None:
            raise self._error(keys, "the first hold needs a temperature: add `at: 80 °C`")
        return Hold(celsius, self._parse(keys, step, "hold", _parse_time), **shared)

    def _move(self, keys: KeyPath, step: _Entries, kind: str, shared: _Entries) -> Segment:
        celsius = self._parse(keys, step, kind, self._parse_celsius)
        rate = self._read(keys, step, "rate", self._parse_pace)
        seconds = self._read(keys, step, "time", _parse_duration)
        if rate is not None and seconds:
            raise self._error((*keys, "time"), "give a `rate` or a `time`, not both")
        if kind == "cool" and self._celsius is not None and celsius > self._celsius:
            raise self._error(keys, f"cannot cool from {self._celsius:g} °C up to {celsius:g} °C")
        if kind == "cool" and not rate and not seconds:
            return Cool(celsius, **shared)
        return Ramp(celsius, rate or None, seconds or 0.0, **shared)

    def _read(
        self, keys: KeyPath, entries: _Entries, key: str, parse: Callable[[str], _Value]
    ) -> _Value | None:
        return self._parse(keys, entries, key, parse) if key in entries else None

    def _parse(
        self, keys: KeyPath, entries: _Entries, key: str, parse: Callable[[str], _Value]
    ) -> _Value:
        self._keys = (*keys, key)
        try:
            if not isinstance(entries[key], str):
                raise ValueError("needs one value, on the same line")
            return parse(entries[key])
        except ValueError as error:
            raise self._error((*keys, key), f"{key}: {error}") from None

    def _refuse_unknown(self, keys: KeyPath, entries: _Entries, known: Collection[str]) -> None:
        for key in entries:
            if key not in known:
                near = difflib.get_close_matches(key[:40].lower(), known, n=1)
                advice = f"did you mean {near[0]}?" if near else f"use {', '.join(known)}"
                raise self._error((*keys, key), f"{key[:40]!r} is not known here: {advice}")

    def _error(self, keys: KeyPath, message: str) -> FileError:
        return FileError(f"{self._document.where(keys)}: {message}")

    def _warn(self, message: str) -> None:
        self._warnings.append(f"line {self._document.line(self._keys)}: {message}")

    def _scale_of(self, figure: Figure, as_read: str, if_fahrenheit: str) -> Scale:
        if figure.units.scale:
            self._own_scales.append(figure.units.scale)
        elif not self._scale:
            self._bare.append((self._keys, as_read, if_fahrenheit))
        return figure.units.scale or self._scale or "C"

    def _parse_celsius(self, text: str) -> float:
        figure = quantities.split_temperature(text)
        if figure.may_be_thousands:
            raise ValueError(quantities.thousands_doubt(figure))
        if text.startswith("0") and text in CONES:
            self._warn(f"{text} is read as a temperature: for the cone, write `cone: {text}`")
        degrees = figure.number
        if_fahrenheit = f"{units.to_celsius(degrees, 'F'):.0f} °C"
        scale = self._scale_of(figure, f"{degrees:g} °C", if_fahrenheit)
        return limits.check_celsius(units.to_celsius(degrees, scale))

    def _parse_band(self, text: str) -> float:
        figure = quantities.split_temperature(text.lstrip("±"))
        scale = figure.units.scale or self._scale or "C"
        band_celsius = units.difference_to_celsius(figure.number, scale)
        if not 0.25 <= band_celsius <= 100.0:
            raise ValueError("must be from 0.25 to 100 °C")
        return band_celsius

    def _parse_pace(self, text: str) -> float:
        """Return °C/s, or 0 for as fast as possible."""
        return 0.0 if quantities.is_full_speed(text) else self._parse_rate(text)

    def _parse_rate(self, text: str) -> float:
        figure = quantities.split_rate(text)
        # Reflow counts per second and kilns per hour, so a bare number is never safe.
        if figure.units.unit_s is None or not figure.is_rate:
            raise ValueError(f"{text[:40]!r} needs its unit, as in 2 °C/s, 5 °C/min or 150 F/h")
        if figure.may_be_thousands and "," in figure.digits:
            raise ValueError(quantities.thousands_doubt(figure))
        if figure.may_be_thousands and figure.units.unit_s >= 3600.0:
            self._warn(quantities.thousands_doubt(figure) + ", as it is read now")
        per_h = abs(figure.number) * 3600.0 / figure.units.unit_s
        scale = self._scale_of(figure, f"{per_h:g} °C/h", f"{per_h / 1.8:.0f} °C/h")
        rise_celsius = units.difference_to_celsius(abs(figure.number), scale)
        return limits.check_rate(rise_celsius / figure.units.unit_s)


def _with_band(segment: Segment, band_celsius: float) -> Segment:
    if isinstance(segment, Leg) or segment.band_celsius:
        return segment
    return replace(segment, band_celsius=band_celsius)


def _parse_unit(text: str) -> Scale:
    unit = read_heading(text)
    if not unit.scale or not unit.is_only_units or unit.unit_s:
        raise ValueError("must be C, F or K")
    return unit.scale


def _parse_time(text: str) -> float:
    if quantities.is_zero(text):
        return 0.0
    return limits.check_seconds(units.parse_seconds(text, bare_unit=None))


def _parse_duration(text: str) -> float:
    if not (seconds := _parse_time(text)):
        raise ValueError("must be longer than 0 s")
    return seconds


def _parse_message(text: str) -> str:
    message = " ".join(text.split())
    if not 0 < len(message) <= limits.LONGEST_MESSAGE or not message.isprintable():
        raise ValueError(f"needs 1 to {limits.LONGEST_MESSAGE} printable characters")
    return message


def _parse_fan(text: str) -> bool | None:
    if text.lower() not in (*_FAN, "auto"):
        raise ValueError("must be on, off or auto")
    return _FAN.get(text.lower())
