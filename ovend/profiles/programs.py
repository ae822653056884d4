"""Whole firings to a cone, at the rates that commercial kiln controllers use."""

from dataclasses import dataclass
from typing import Literal

from ovend.profiles.cones import CONES, Cone
from ovend.profiles.profile import Profile
from ovend.profiles.segments import Cool, Hold, Ramp, Segment, cone_ramp

Speed = Literal["slow", "fast"]
Ware = Literal["bisque", "glaze"]

USUAL_PREHEAT_S = 4 * 3600.0

# The °F/h up to 121 °C (steam), 538 °C (burn-out), 593 °C (quartz), the approach, and the cone.
_FAHRENHEIT_PER_H: dict[tuple[Speed, Ware], tuple[int, int, int, int, int]] = {
    ("slow", "bisque"): (80, 200, 100, 180, 80),
    ("fast", "bisque"): (120, 300, 150, 180, 108),
    ("slow", "glaze"): (150, 400, 400, 400, 120),
    ("fast", "glaze"): (570, 570, 570, 570, 200),
}
_STAGES_CELSIUS = (121.0, 538.0, 593.0)
_APPROACH_CELSIUS = 139.0  # below the cone's usual temperature
_PREHEAT_CELSIUS, _PREHEAT_FAHRENHEIT_PER_H = 93.0, 60  # under boiling
_SLOW_COOL_CELSIUS, _SLOW_COOL_FAHRENHEIT_PER_H = (1038.0, 760.0), 150
_FREE_FALL_CELSIUS = 60.0  # cooling slowly from the very top would add much heat work
_HOTTEST_BISQUE = CONES["01"]


@dataclass(frozen=True)
class Program:
    cone: Cone
    speed: Speed
    ware: Ware
    preheat_s: float = 0.0
    hold_s: float = 0.0
    slow_cool: bool = False

    def profile(self) -> Profile:
        name = f"cone {self.cone.name} {self.speed} {self.ware}"
        top = cone_ramp(self.cone, self._rates()[-1]).aimed(self.cone, self.hold_s)
        hold = [Hold(top.celsius, self.hold_s)] if self.hold_s else []
        segments = (*self._preheat(), *self._approach(), top, *hold, *self._cool(top.celsius))
        return Profile(name, segments, unit="F", warnings=self._warnings())

    def _preheat(self) -> list[Segment]:
        ramp = Ramp(_PREHEAT_CELSIUS, _rate(_PREHEAT_FAHRENHEIT_PER_H))
        return [ramp, Hold(_PREHEAT_CELSIUS, self.preheat_s)] if self.preheat_s else []

    def _rates(self) -> list[float]:
        return [_rate(each) for each in _FAHRENHEIT_PER_H[self.speed, self.ware]]

    def _approach(self) -> list[Segment]:
        approach_celsius = self.cone.usual_celsius - _APPROACH_CELSIUS
        ends_by_rate: list[tuple[float, float]] = []
        for celsius, rate in zip((*_STAGES_CELSIUS, approach_celsius), self._rates(), strict=False):
            if ends_by_rate and ends_by_rate[-1][1] == rate:
                ends_by_rate.pop()
            ends_by_rate.append((min(celsius, approach_celsius), rate))
            if celsius >= approach_celsius:
                break
        return [Ramp(*each) for each in ends_by_rate]

    def _cool(self, top_celsius: float) -> list[Segment]:
        from_celsius, to_celsius = _SLOW_COOL_CELSIUS
        fall = Cool(min(from_celsius, round(top_celsius - _FREE_FALL_CELSIUS)))
        to_celsius = min(to_celsius, round(top_celsius - _APPROACH_CELSIUS))
        ramp = Ramp(to_celsius, _rate(_SLOW_COOL_FAHRENHEIT_PER_H))
        return [fall, ramp] if self.slow_cool else []

    def _warnings(self) -> tuple[str, ...]:
        name = self.cone.name
        if self.ware == "glaze" or self.cone.usual_celsius <= _HOTTEST_BISQUE.usual_celsius:
            return ()
        advice = f": if you meant cone 0{name}, send OFF" if f"0{name}" in CONES else ""
        return (f"cone {name} is unusually hot for a bisque{advice}",)


def _rate(fahrenheit_per_h: float) -> float:
    return fahrenheit_per_h / 1.8 / 3600.0
