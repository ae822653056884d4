"""ovend's own format: a YAML list of ramp, cone, hold, cool and fan steps."""

import difflib
from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ovend import units
from ovend.errors import FileError
from ovend.files.yaml_document import KeyPath, YamlDocument, read_yaml
from ovend.profiles.cones import USUAL, parse_cone
from ovend.profiles.formats.paste_window import read_paste
from ovend.profiles.formats.waypoints import (
    LONGEST_S,
    MOST_STEPS,
    check_celsius,
    check_seconds,
)
from ovend.profiles.profile import Profile
from ovend.profiles.segments import Cool, Hold, Ramp, Segment, cone_ramp

_Value = TypeVar("_Value")

MAX_NATIVE_BYTES = 32 * 1024
LONGEST_MESSAGE = 200
_TOP_KEYS = ("steps", "name", "description", "unit", "band", "liquidus", "paste")
_SHARED_KEYS = ("band", "timeout", "fan", "message")
_STEP_KEYS = {
    "ramp": ("ramp", "rate", "time", *_SHARED_KEYS),
    "cone": ("cone", "rate", *_SHARED_KEYS),
    "hold": ("hold", "at", *_SHARED_KEYS),
    "cool": ("cool", "rate", "time", *_SHARED_KEYS),
    "fan": ("fan",),
}
_FAN = {"on": True, "true": True, "yes": True, "off": False, "false": False, "no": False}
_SLOWEST_CELSIUS_PER_S = 0.1 / 3600.0


def read_native_profile(path: Path, name: str) -> Profile:
    return _Reader(read_yaml(path, MAX_NATIVE_BYTES)).profile(name)


class _Reader:
    def __init__(self, document: YamlDocument) -> None:
        self._document = document
        self._unit = "C"
        self._band_celsius: float | None = None
        self._fan: bool | None = None
        self._celsius: float | None = None  # where the steps so far have led

    def profile(self, name: str) -> Profile:
        top = self._document.data
        if not isinstance(top, dict):
            raise self._error((), "should have `steps:`, then lines such as `- ramp: 150 °C`")
        self._refuse_unknown((), top, _TOP_KEYS)
        steps = top.get("steps")
        if not isinstance(steps, list) or not 0 < len(steps) <= MOST_STEPS:
            raise self._error(("steps",), f"needs `steps:`, a list of 1 to {MOST_STEPS} steps")
        self._unit = self._read((), top, "unit", _parse_unit) or "C"
        self._band_celsius = self._read((), top, "band", self._parse_band)
        read = [self._step(("steps", index), step) for index, step in enumerate(steps)]
        segments = tuple(segment for segment in read if segment)
        if read[-1] is None:
            advice = "`fan` acts on the steps after it: add a `cool` step, or remove it"
            raise self._error(("steps", len(steps) - 1), advice)
        description = self._read((), top, "description", str.strip) or ""
        liquidus_celsius = self._read((), top, "liquidus", self._parse_celsius)
        paste = read_paste(self._document, liquidus_celsius, self._parse_celsius, self._parse_rate)
        liquidus_celsius = paste.liquidus_celsius if paste else liquidus_celsius
        profile = Profile(name, segments, description, liquidus_celsius, paste=paste)
        if profile.duration_s(segments[0].celsius) > LONGEST_S:
            raise self._error(("steps",), f"lasts over the limit of {LONGEST_S / 86400:g} days")
        return profile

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
            "band_celsius": read("band", self._parse_band) or self._band_celsius,
            "timeout_s": read("timeout", _parse_duration),
            "fan": fan,
            "message": read("message", _parse_message),
        }
        build = {"hold": self._hold, "cone": self._cone}.get(kind, self._move)
        segment = build(keys, step, shared)
        self._celsius = segment.celsius
        return segment

    def _cone(self, keys: KeyPath, step: dict[str, Any], shared: dict[str, Any]) -> Segment:
        rate = self._read(keys, step, "rate", self._parse_rate)
        return cone_ramp(self._parse(keys, step, "cone", parse_cone), rate or USUAL, **shared)

    def _hold(self, keys: KeyPath, step: dict[str, Any], shared: dict[str, Any]) -> Segment:
        celsius = (
            self._read(keys, step, "at", self._parse_celsius) if "at" in step else self._celsius
        )
        if celsius is None:
            raise self._error(keys, "the first hold needs a temperature: add `at: 80 °C`")
        return Hold(celsius, self._parse(keys, step, "hold", _parse_duration), **shared)

    def _move(self, keys: KeyPath, step: dict[str, Any], shared: dict[str, Any]) -> Segment:
        kind = "ramp" if "ramp" in step else "cool"
        celsius = self._parse(keys, step, kind, self._parse_celsius)
        rate = self._read(keys, step, "rate", self._parse_rate)
        seconds = self._read(keys, step, "time", _parse_duration)
        if rate and seconds:
            raise self._error((*keys, "time"), "give a `rate` or a `time`, not both")
        if kind == "cool" and self._celsius is not None and celsius > self._celsius:
            raise self._error(keys, f"cannot cool from {self._celsius:g} °C up to {celsius:g} °C")
        if kind == "cool" and not rate and not seconds:
            return Cool(celsius, **shared)
        return Ramp(celsius, rate, seconds or 0.0, **shared)

    def _read(
        self, keys: KeyPath, entries: dict[str, Any], key: str, parse: Callable[[str], _Value]
    ) -> _Value | None:
        return self._parse(keys, entries, key, parse) if key in entries else None

    def _parse(
        self, keys: KeyPath, entries: dict[str, Any], key: str, parse: Callable[[str], _Value]
    ) -> _Value:
        try:
            if not isinstance(entries[key], str):
                raise ValueError("needs one value, on the same line")
            return parse(entries[key])
        except ValueError as error:
            raise self._error((*keys, key), f"{key}: {error}") from None

    def _refuse_unknown(
        self, keys: KeyPath, entries: dict[str, Any], known: Collection[str]
    ) -> None:
        for key in entries:
            if key not in known:
                near = difflib.get_close_matches(key[:40].lower(), known, n=1)
                advice = f"did you mean {near[0]}?" if near else f"use {', '.join(known)}"
                raise self._error((*keys, key), f"{key[:40]!r} is not known here: {advice}")

    def _error(self, keys: KeyPath, message: str) -> FileError:
        return FileError(f"{self._document.where(keys)}: {message}")

    def _with_unit(self, text: str) -> str:
        is_bare = text.rstrip(" °º")[-1:].isdigit()
        return f"{text} F" if is_bare and self._unit == "F" else text

    def _parse_celsius(self, text: str) -> float:
        return check_celsius(units.parse_celsius(self._with_unit(text)))

    def _parse_band(self, text: str) -> float:
        band_celsius = units.parse_celsius_difference(self._with_unit(text.lstrip("±")))
        if not 0.25 <= band_celsius <= 100.0:
            raise ValueError("must be from 0.25 to 100 °C")
        return band_celsius

    def _parse_rate(self, text: str) -> float:
        # Reflow counts per second and kilns per hour, so a bare number is never safe.
        rise, slash, per = text.replace(" per ", "/").partition("/")
        if not slash or not per.strip():
            raise ValueError(f"{text[:40]!r} needs its unit, as in 2 °C/s, 5 °C/min or 150 F/h")
        rate = abs(units.parse_celsius_per_s(f"{self._with_unit(rise)}/{per}"))
        if rate < _SLOWEST_CELSIUS_PER_S:
            raise ValueError("must be at least 0.1 °C/h")
        return rate


def _parse_unit(text: str) -> str:
    word = text.strip(" °º").upper()
    if word not in ("C", "F", "CELSIUS", "FAHRENHEIT"):
        raise ValueError("must be C or F")
    return word[0]


def _parse_duration(text: str) -> float:
    seconds = check_seconds(units.parse_seconds(text, bare_unit=None))
    if not seconds:
        raise ValueError("must be longer than 0 s")
    return seconds


def _parse_message(text: str) -> str:
    message = " ".join(text.split())
    if not 0 < len(message) <= LONGEST_MESSAGE or not message.isprintable():
        raise ValueError(f"needs 1 to {LONGEST_MESSAGE} printable characters")
    return message


def _parse_fan(text: str) -> bool | None:
    if text.lower() not in (*_FAN, "auto"):
        raise ValueError("must be on, off or auto")
    return _FAN.get(text.lower())
