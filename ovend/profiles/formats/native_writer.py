"""Any profile as ovend's own YAML, in the unit that it came in."""

from collections.abc import Callable
from typing import Any

import yaml

from ovend import units
from ovend.errors import FileError
from ovend.profiles.formats.limits import MAX_YAML_BYTES, MOST_STEPS
from ovend.profiles.profile import Profile
from ovend.profiles.segments import ConeRamp, Cool, Hold, Leg, Ramp
from ovend.profiles.solder_paste import SOAK_ZONE, UNITS, Paste
from ovend.units import Scale

_SECONDS_PER = {"h": 3600.0, "min": 60.0, "s": 1.0}
_SYMBOLS = {"C": "°C", "F": "°F", "K": "K"}
_FASTEST_PER_HOUR_CELSIUS = 1000.0


def write_native(profile: Profile) -> str:
    """Return text that reads back the same, to 12 digits. Raises FileError if it is too long to."""
    scale = profile.unit
    top: dict[str, Any] = {"description": profile.description} if profile.description else {}
    top["unit"] = scale
    if profile.paste:
        top["paste"] = _paste(profile.paste, scale)
    elif profile.liquidus_celsius is not None:
        top["liquidus"] = _temperature(profile.liquidus_celsius, scale)
    if isinstance(profile.segments[0], Leg):
        top["waypoints"] = [
            (f"{_number(time_s)} s", _temperature(celsius, scale))
            for time_s, celsius in profile.waypoints(0.0)
        ]
    else:
        steps = [each for each in profile.segments if not isinstance(each, Leg)]
        before = [None, *(each.celsius for each in steps)]
        top["steps"] = [_step(*pair, scale) for pair in zip(steps, before, strict=False)]
    text: str = yaml.dump(top, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=1000)
    if len(text.encode()) > MAX_YAML_BYTES or len(top.get("steps", ())) > MOST_STEPS:
        raise FileError(
            f"{profile.name} is too long for a YAML profile, which has at most {MOST_STEPS} steps "
            f"and {MAX_YAML_BYTES // 1024} KiB: shorten it, or keep it in the file that it came in"
        )
    return text


class _Dumper(yaml.SafeDumper):
    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, indentless=False)


_Dumper.add_representer(
    tuple, lambda dumper, pair: dumper.represent_sequence("tag:yaml.org,2002:seq", pair, True)
)


def _paste(paste: Paste, scale: Scale) -> dict[str, str]:
    writers: dict[str, Callable[[float], str]] = {
        "°C": lambda celsius: _temperature(celsius, scale),
        "°C/s": lambda rate: f"{_number(_degrees(rate, scale))} {_SYMBOLS[scale]}/s",
        "s": lambda seconds: f"{_number(seconds)} s",
    }
    entries = {}
    if paste.liquidus_celsius is not None:
        entries["liquidus"] = _temperature(paste.liquidus_celsius, scale)
    for key, window in {SOAK_ZONE: paste.soak_zone_celsius, **paste.windows}.items():
        if window:
            write = writers[UNITS.get(key, "°C")]
            entries[key] = f"{write(window.low)} to {write(window.high)}"
    return entries


def _step(step: Ramp | Hold | Cool, before_celsius: float | None, scale: Scale) -> dict[str, str]:
    temperature = _temperature(step.celsius, scale)
    entries: dict[str, str | None]
    if isinstance(step, ConeRamp):
        entries = {"cone": step.cone.name, "rate": _rate(step.celsius_per_s, scale) or "AFAP"}
    elif isinstance(step, Ramp):
        time = _time(step.seconds) if step.seconds and not step.celsius_per_s else None
        entries = {"ramp": temperature, "rate": _rate(step.celsius_per_s, scale), "time": time}
    elif isinstance(step, Hold):
        # With no `at`, a hold follows a cone's temperature, and an empty one is left out.
        is_there = step.celsius == before_celsius and (step.seconds or step.message)
        entries = {"hold": _time(step.seconds), "at": None if is_there else temperature}
    else:
        entries = {"cool": temperature}
    if step.band_celsius:
        entries["band"] = f"{_number(_degrees(step.band_celsius, scale))} {_SYMBOLS[scale]}"
    entries["timeout"] = _time(step.timeout_s) if step.timeout_s else None
    entries["fan"] = {None: None, True: "on", False: "off"}[step.fan]
    entries["message"] = step.message
    return {key: text for key, text in entries.items() if text is not None}


def _number(value: float) -> str:
    text = f"{value:.12f}" if abs(value) < 1.0 else f"{value:.12g}"
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return text + "0" * (len(text.partition(".")[2]) == 3)  # 1.220 could be a thousand and more


def _temperature(celsius: float, scale: Scale) -> str:
    return f"{_number(units.from_celsius(celsius, scale))} {_SYMBOLS[scale]}"


def _degrees(difference_celsius: float, scale: Scale) -> float:
    return difference_celsius / units.difference_to_celsius(1.0, scale)


def _rate(celsius_per_s: float | None, scale: Scale) -> str | None:
    if not celsius_per_s:
        return None
    # The shortest figure, but a kiln's rate by the hour.
    figures = {
        per: _number(_degrees(celsius_per_s, scale) * seconds)
        for per, seconds in _SECONDS_PER.items()
    }
    is_slow = celsius_per_s * 3600.0 < _FASTEST_PER_HOUR_CELSIUS
    per = "h" if is_slow else min(figures, key=lambda per: len(figures[per]))
    return f"{figures[per]} {_SYMBOLS[scale]}/{per}"


def _time(seconds: float) -> str:
    seconds = round(seconds, 9)
    if seconds % 60.0 or not seconds:
        return f"{_number(seconds)} s"
    hours, minutes = divmod(round(seconds / 60.0), 60)
    return " ".join(f"{count} {unit}" for count, unit in ((hours, "h"), (minutes, "min")) if count)
