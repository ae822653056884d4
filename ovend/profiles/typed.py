"""Schedules that are typed as one command. Each reader raises ValueError."""

import re

from ovend import units
from ovend.profiles.cones import Cone, parse_cone
from ovend.profiles.formats.limits import check_celsius, check_seconds
from ovend.profiles.profile import Profile
from ovend.profiles.programs import USUAL_PREHEAT_S, Program, Speed, Ware
from ovend.profiles.segments import Hold, Ramp, Segment

_PROGRAM_WORD = re.compile(
    r"\b(slow[ -]?cool|slow|fast|bisque|biscuit|glaze|preheat|hold|offset)\b"
)
_LONGEST_PREHEAT_S, _LONGEST_HOLD_S = 48 * 3600.0, 6 * 3600.0
_SLOWEST_CELSIUS_PER_MIN = 0.001


def read_cone_words(text: str) -> tuple[Cone, dict[str, str]]:
    """Split `04 SLOW BISQUE HOLD 10 min` into its cone, and what follows each word."""
    name, *parts = (
        part.strip(" ,") for part in _PROGRAM_WORD.split(" ".join(text.lower().split()))
    )
    if not name:
        raise ValueError("it needs a cone first")
    words: dict[str, str] = {}
    for word, value in zip(parts[::2], parts[1::2], strict=True):
        word = "slow cool" if word.endswith("cool") else word.replace("biscuit", "bisque")
        if word in words:
            raise ValueError(f"{word.upper()} stands twice")
        if value and word not in ("preheat", "hold", "offset"):
            raise ValueError(f"{value[:40]!r} is not understood after {word.upper()}")
        words[word] = value
    return parse_cone(name), words


def read_program(cone: Cone, words: dict[str, str]) -> Profile:
    if ("bisque" in words) == ("glaze" in words):
        raise ValueError("it needs one of BISQUE and GLAZE")
    if "slow" in words and "fast" in words:
        raise ValueError("it cannot be both SLOW and FAST")
    speed: Speed = "fast" if "fast" in words else "slow"
    ware: Ware = "glaze" if "glaze" in words else "bisque"
    preheat_s = _seconds(words, "preheat", _LONGEST_PREHEAT_S, bare_s=USUAL_PREHEAT_S)
    hold_s = _seconds(words, "hold", _LONGEST_HOLD_S)
    return Program(cone, speed, ware, preheat_s, hold_s, "slow cool" in words).profile()


def read_steps(text: str) -> Profile:
    """Read `RAMP <°C> <°C/min> <hold min>, SET <°C> <hold min>, …`."""
    segments: list[Segment] = []
    for step in re.split(r"[,;]\s*(?![\d\s])", text.strip(" ,;")):
        verb, *words = step.upper().split() or [""]
        if (verb, len(words)) not in (("RAMP", 3), ("SET", 2)):
            raise ValueError(f"{step[:40]!r} is not RAMP with three numbers, or SET with two")
        celsius = check_celsius(units.parse_celsius(words[0]))
        hold_s = check_seconds(units.parse_number(words[-1]) * 60.0)
        if verb == "RAMP":
            if (per_minute := abs(units.parse_number(words[1]))) < _SLOWEST_CELSIUS_PER_MIN:
                raise ValueError("a RAMP's rate must be above 0: SET goes as fast as possible")
            segments.append(Ramp(celsius, per_minute / 60.0))
        if hold_s or verb == "SET":
            segments.append(Hold(celsius, hold_s) if hold_s else Ramp(celsius))
    return Profile("typed profile", tuple(segments))


def _seconds(words: dict[str, str], word: str, longest_s: float, bare_s: float = 0.0) -> float:
    if word not in words:
        return 0.0
    seconds = units.parse_seconds(words[word], bare_unit=None) if words[word] else bare_s
    if not 0.0 <= seconds <= longest_s or not (words[word] or bare_s):
        raise ValueError(f"{word.upper()} needs a time of up to {units.format_duration(longest_s)}")
    return seconds
