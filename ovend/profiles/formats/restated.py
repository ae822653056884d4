"""One figure given twice, as in `1225 °F (663 °C)`, and whether the two agree."""

import re

from ovend.profiles.cones import parse_cone
from ovend.profiles.formats import quantities
from ovend.profiles.formats.headings import plain
from ovend.profiles.formats.mentions import is_near_cone
from ovend.units import Scale, to_celsius

_RESTATED = re.compile(r"(.*?[^ ]) ?(?:\(([^()]*\d[^()]*)\)|(?<=[\d°cf ])/ ?(\d.*))(.*)")
_RESTATED_WITHIN = 0.03


def is_restated(text: str) -> bool:
    return bool(_RESTATED.match(plain(text)))


def first_figure(text: str) -> str:
    """Return the first of `1225 °F (663 °C)` or `1225/663`, which say one thing twice."""
    match = _RESTATED.fullmatch(plain(text[:80]))
    if not match or (match[3] and quantities.named_cone(text)):  # cone 5 1/2
        return text
    check_restated(match[1], match[2] or match[3])
    return match[1] + match[4]


def check_restated(first: str, second: str) -> None:
    if quantities.is_full_speed(first) or quantities.is_full_speed(second):
        return
    cones = [parse_cone(name) for name in map(quantities.named_cone, (first, second)) if name]
    kind = "a figure in °F or °C"
    others = (each for each in (first, second) if not quantities.named_cone(each))
    figures = [quantities.split_figure(each, kind) for each in others]
    degrees = [abs(float(f.without_marks) if f.may_be_thousands else f.number) for f in figures]
    if cones:
        scales: tuple[Scale, ...] = ("C", "F")
        celsius = [to_celsius(each, scale) for each in degrees for scale in scales]
        if celsius and not any(is_near_cone(each, cones[0]) for each in celsius):
            raise ValueError(
                f"{first!r} and {second!r} disagree, since cone {cones[0].name} is near "
                f"{cones[0].usual_celsius:.0f} °C: keep the right one"
            )
        return
    low, high = sorted(degrees)
    if all(abs(1.8 * low + zero - high) > 2.0 + _RESTATED_WITHIN * high for zero in (0.0, 32.0)):
        raise ValueError(f"{first!r} and {second!r} are not one figure in °F and °C: keep one")
