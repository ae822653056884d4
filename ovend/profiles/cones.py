"""Orton's cones: their names, their chart, and the heat work that bends each."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace

MOST_OFFSET_CELSIUS = 30.0
SLOW, USUAL, FAST = (celsius_per_h / 3600.0 for celsius_per_h in (15.0, 60.0, 150.0))  # °C/s

# Where a self-supporting cone is down, at those three rates over the last 100 °C. Coolest first.
_CHART_CELSIUS: dict[str, tuple[int | None, int, int]] = {
    "022": (None, 586, 590),
    "021": (None, 600, 617),
    "020": (None, 626, 638),
    "019": (656, 678, 695),
    "018": (686, 715, 734),
    "017": (705, 738, 763),
    "016": (742, 772, 796),
    "015": (750, 791, 818),
    "014": (757, 807, 838),
    "013": (807, 837, 861),
    "012": (843, 861, 882),
    "011": (857, 875, 894),
    "010": (891, 903, 915),
    "09": (907, 920, 930),
    "08": (922, 942, 956),
    "07": (962, 976, 987),
    "06": (981, 998, 1013),
    "05.5": (1004, 1015, 1025),
    "05": (1021, 1031, 1044),
    "04": (1046, 1063, 1077),
    "03": (1071, 1086, 1104),
    "02": (1078, 1102, 1122),
    "01": (1093, 1119, 1138),
    "1": (1109, 1137, 1154),
    "2": (1112, 1142, 1164),
    "3": (1115, 1152, 1170),
    "4": (1141, 1162, 1183),
    "5": (1159, 1186, 1207),
    "5.5": (1167, 1203, 1225),
    "6": (1185, 1222, 1243),
    "7": (1201, 1239, 1257),
    "8": (1211, 1249, 1271),
    "9": (1224, 1260, 1280),
    "10": (1251, 1285, 1305),
    "11": (1272, 1294, 1315),
    "12": (1285, 1306, 1326),
}
_PREFIX = re.compile(r"(?:cone|[\^δ∆△▲]) ?")
_HALF = re.compile(r"(?:[ -]?1[/⁄]2|,5)$")  # noqa: RUF001 - NFKC makes this slash of ½
_MOST_EXPONENT = 50.0
_HOUR_IS_WORTH_CELSIUS = 20.0  # Orton's rule for a hold
_LONGEST_MEMORY_CELSIUS = 50.0  # the middle of the last 100 °C, which is what the chart goes by


@dataclass(frozen=True)
class Cone:
    """A climb bends the cone at the temperature T where `bending_rate(T)` is its recent rate.

    The logarithm of that rate is taken as straight between the chart's columns, so the model is
    exact at all three. "Recent" fades over `memory_celsius`, which is set so that a hold is worth
    what Orton says. An Arrhenius integral is up to 6 °C off the chart, and gives a hold at
    stoneware heat half as much credit again.
    """

    name: str
    usual_celsius: float  # at 60 °C/h
    fast_celsius: float  # at 150 °C/h: the chart's hottest figure
    growth_below_per_celsius: float
    growth_above_per_celsius: float
    memory_celsius: float

    def offset_by(self, celsius: float) -> "Cone":
        """Return the cone as a kiln sees it that must read this much more to bend it."""
        usual_celsius, fast_celsius = self.usual_celsius + celsius, self.fast_celsius + celsius
        return replace(self, usual_celsius=usual_celsius, fast_celsius=fast_celsius)

    def bending_rate(self, celsius: float) -> float:
        """Return the °C/s of the steady climb that bends the cone just here."""
        above_celsius = celsius - self.usual_celsius
        exponent = self._growth(above_celsius > 0.0) * above_celsius
        return USUAL * math.exp(min(exponent, _MOST_EXPONENT))

    def work_per_s(self, celsius: float) -> float:
        """Return the share of the cone's heat work that a second's hold here does."""
        return self.bending_rate(celsius) / self.memory_celsius

    def end_celsius(self, celsius_per_s: float, hold_s: float = 0.0) -> float:
        """Return where a steady climb must stop, for it and a hold there to bend the cone."""
        rate = 1.0 / (1.0 / celsius_per_s + hold_s / self.memory_celsius)
        return self.usual_celsius + math.log(rate / USUAL) / self._growth(rate > USUAL)

    def _growth(self, is_above: bool) -> float:
        return self.growth_above_per_celsius if is_above else self.growth_below_per_celsius


def _cone(name: str, slow: int | None, usual: int, fast: int) -> Cone:
    above = math.log(FAST / USUAL) / (fast - usual)
    below = above if slow is None else math.log(USUAL / SLOW) / (usual - slow)
    memory_celsius = USUAL * 3600.0 / math.expm1(_HOUR_IS_WORTH_CELSIUS * below)
    # With less than 1 / growth, climbing on would undo work that was done.
    memory_celsius = min(max(memory_celsius, 1.0 / below), _LONGEST_MEMORY_CELSIUS)
    return Cone(name, float(usual), float(fast), below, above, memory_celsius)


CONES = {name: _cone(name, *columns) for name, columns in _CHART_CELSIUS.items()}


def parse_cone(text: str) -> Cone:
    """Read a cone as it was typed, never through a number: 06 is 224 °C cooler than 6."""
    name = " ".join(unicodedata.normalize("NFKC", text[:40].replace("½", " ½")).lower().split())
    name = _HALF.sub(".5", _PREFIX.sub("", name, count=1))
    if cone := CONES.get(re.sub("^o", "0", name)):
        return cone
    raise ValueError(
        f"{text[:40]!r} is not a cone: from cool to hot they are 022 to 01, then 1 to 12. "
        "Type any leading 0, since 06 and 6 are different cones"
    )
