"""What a file only mentions, as in its title, is a check on how its steps were read."""

import re
from collections.abc import Sequence

from ovend.profiles.cones import CONES, Cone
from ovend.profiles.formats.headings import plain
from ovend.units import to_celsius

_CONE = re.compile(r"(?:cone|kegel|[\^δ∆])[ _-]?(\d+(?:\.5)?)(?: ?(?:[-/]|to|or) ?(\d+))?")
_TEMPERATURE = re.compile(
    r"(?<![\d.,])(\d[.,]?\d{3}|\d{2,3}) ?(?:°|deg[a-z]*)? ?([cf])\b(?! ?(?:/ ?[a-z]|per |dph))"
)
_LONGEST = 400
_SAME_WITHIN_CELSIUS = 30.0
_LEEWAY_CELSIUS = 70.0  # for a long hold or a thermocouple's error, and less than from 04 to 4


def is_near_cone(celsius: float, cone: Cone) -> bool:
    return abs(celsius - cone.usual_celsius) <= _LEEWAY_CELSIUS


def cone_doubts(celsius: float, text: str) -> list[str]:
    """Warn if it is far above each cone in the text. Below is usual: cone 6 clay has a bisque."""
    names = (name for pair in _CONE.findall(plain(text[:_LONGEST])) for name in pair)
    cones = [CONES[name] for name in names if name in CONES]
    hottest = max(cones, key=lambda cone: cone.usual_celsius, default=None)
    if hottest is None or celsius <= hottest.usual_celsius + _LEEWAY_CELSIUS:
        return []
    return [
        f"it names cone {hottest.name}, which is near {hottest.usual_celsius:.0f} °C, and goes to "
        f"{celsius:.0f} °C: check its unit, and the 0 of each cone"
    ]


def temperature_doubts(targets_celsius: Sequence[float], title: str) -> list[str]:
    """A temperature that no step has is a step that was missed, or a table in the other unit."""
    for digits, letter in _TEMPERATURE.findall(plain(title[:_LONGEST])):
        celsius = to_celsius(float(re.sub("[.,]", "", digits)), "F" if letter == "f" else "C")
        if all(abs(celsius - target) > _SAME_WITHIN_CELSIUS for target in targets_celsius):
            return [
                f"its title names {digits} °{letter.upper()}, and no step goes there: "
                "make it a step, give the steps their unit, or remove it"
            ]
    return []
