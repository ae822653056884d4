"""PIDKiln programs: lines of `target °C:ramp minutes:dwell minutes`."""

import re
from collections.abc import Iterator
from pathlib import Path

from ovend.errors import FileError
from ovend.profiles.formats.limits import MOST_STEPS, check_celsius, check_seconds, too_many_steps
from ovend.profiles.profile import Profile
from ovend.profiles.segments import Hold, Ramp, Segment
from ovend.units import parse_number

_STEP = re.compile(r"\d+\s*:\s*\d+\s*:\s*\d+")


def looks_like_pidkiln(text: str) -> bool:
    return any(_STEP.fullmatch(step) for _, step in _steps(text))


def read_pidkiln_profile(path: Path, text: str, name: str) -> Profile:
    segments: list[Segment] = []
    for count, (line, step) in enumerate(_steps(text)):
        if count == MOST_STEPS:
            raise too_many_steps(path)
        try:
            if step.count(":") != 2:
                raise ValueError(f"{step[:40]!r} is not target:ramp minutes:dwell minutes")
            celsius, ramp_minutes, dwell_minutes = map(parse_number, step.split(":"))
            segments.append(Ramp(check_celsius(celsius), None, check_seconds(60.0 * ramp_minutes)))
            if check_seconds(60.0 * dwell_minutes):
                segments.append(Hold(celsius, 60.0 * dwell_minutes))
        except ValueError as error:
            raise FileError(f"{path}:{line}: {error}") from None
    first_line = text.lstrip().partition("\n")[0]
    description = first_line.lstrip("# ").rstrip() if first_line.startswith("#") else ""
    return Profile(name, tuple(segments), description[:200])


def _steps(text: str) -> Iterator[tuple[int, str]]:
    for line, content in enumerate(text.split("\n"), 1):
        if step := content.partition("#")[0].strip():
            yield line, step
