"""The limits and checks that every format shares."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from ovend.errors import FileError
from ovend.profiles.profile import Profile, legs_through
from ovend.profiles.segments import Leg
from ovend.units import Scale, to_celsius

Unit = Literal["C", "F"]

MAX_PROFILE_BYTES = 256 * 1024
MAX_YAML_BYTES = 32 * 1024  # it is slow to parse
MOST_WAYPOINTS = 2000
MOST_STEPS = 200
LONGEST_S = 30 * 86400.0
COLDEST_CELSIUS = -50.0
HOTTEST_CELSIUS = 1800.0
LONGEST_MESSAGE = 200
_LONGEST_TITLE = 200
_SLOWEST_CELSIUS_PER_S = 0.1 / 3600.0
_MOST_WARNINGS = 5


class Point(NamedTuple):
    where: str  # for a message: the file, and the line or the point's number
    time_s: float
    degrees: float


def require_unit(path: Path, stated: Scale | None, setting: Unit | None, how: str) -> Scale:
    unit = stated or setting
    if unit is None:
        raise FileError(
            f"{path}: does not say whether it is in °C or °F: {how}, "
            "or set profiles.unit to C or F in the config"
        )
    return unit


def check_celsius(celsius: float) -> float:
    if not COLDEST_CELSIUS <= celsius <= HOTTEST_CELSIUS:
        raise ValueError(f"{celsius:g} °C is outside {COLDEST_CELSIUS:g} to {HOTTEST_CELSIUS:g} °C")
    return celsius


def check_seconds(seconds: float) -> float:
    if not 0.0 <= seconds <= LONGEST_S:
        raise ValueError(f"a time of {seconds:g} s is outside 0 to {LONGEST_S / 86400:g} days")
    return seconds


def check_rate(celsius_per_s: float) -> float:
    if celsius_per_s < _SLOWEST_CELSIUS_PER_S:
        raise ValueError("a rate must be at least 0.1 °C/h")
    return celsius_per_s


def check_length(path: Path, profile: Profile) -> Profile:
    if profile.duration_s(profile.segments[0].celsius) > LONGEST_S:
        raise FileError(f"{path}: lasts over the limit of {LONGEST_S / 86400:g} days")
    return profile


def too_many_steps(path: Path) -> FileError:
    return FileError(f"{path}: has more than the limit of {MOST_STEPS} steps")


def too_many_waypoints(path: Path) -> FileError:
    return FileError(f"{path}: has more than the limit of {MOST_WAYPOINTS} waypoints")


def as_description(titles: Iterable[str]) -> str:
    return _one_line(" ".join(title.strip("#*_ ") for title in titles), _LONGEST_TITLE)


def as_message(text: str) -> str:
    return _one_line(text, LONGEST_MESSAGE)


def first_few(warnings: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(warnings))[:_MOST_WARNINGS]


def _one_line(text: str, longest: int) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())[:longest])).strip()


def checked_legs(path: Path, points: Sequence[Point], unit: Scale) -> tuple[Leg, ...]:
    if len(points) > MOST_WAYPOINTS:
        raise too_many_waypoints(path)
    waypoints: list[tuple[float, float]] = []
    for where, time_s, degrees in points:
        try:
            celsius = check_celsius(to_celsius(degrees, unit))
            check_seconds(time_s)
        except ValueError as error:
            raise FileError(f"{where}: {error}") from None
        if waypoints and time_s < waypoints[-1][0]:
            raise FileError(
                f"{where}: the time goes back from {waypoints[-1][0]:g} s to {time_s:g} s: "
                "each time counts from the start of the run, unless headed `hold` or `ramp time`"
            )
        if (time_s, celsius) not in waypoints[-1:]:
            waypoints.append((time_s, celsius))
    if len(waypoints) < 2 or waypoints[0][0] == waypoints[-1][0]:
        raise FileError(f"{path}: needs at least two waypoints, at different times")
    if waypoints[0][0] > 0.0:
        waypoints.insert(0, (0.0, waypoints[0][1]))
    return legs_through(waypoints)
