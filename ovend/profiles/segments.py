"""The steps that a profile is made of."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

from ovend.profiles.cones import FAST, USUAL, Cone
from ovend.units import format_duration

_NARROWEST_BAND_CELSIUS = 3.0
_BAND_SHARE = 0.01
_CONE_HEADROOM_CELSIUS = 2.0  # under the chart's hottest figure, for the control's own error
_LONGEST_CREDIT_S = 6 * 3600.0  # Orton says nothing of longer holds
_PER_HOUR_BELOW_CELSIUS_PER_S = 600.0 / 3600.0
_DOOR_CALL = re.compile(
    r"(?:please )?open (?:the )?(?:oven )?(?:door|lid)(?:,? (?:now|gently|slowly|please))*[.!]*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class _Step:
    celsius: float
    # Not in the repr, which is the fingerprint that a saved run is resumed by.
    message: str | None = field(default=None, kw_only=True, repr=False)


@dataclass(frozen=True, kw_only=True)
class _Guaranteed(_Step):
    """A step that ends only when the oven has really done it."""

    band_celsius: float | None = None
    timeout_s: float | None = (
        None  # the longest wait; without one, it waits while there is progress
    )
    fan: bool | None = None  # None leaves the fan to its own setting

    @property
    def tolerance_celsius(self) -> float:
        return self.band_celsius or max(_NARROWEST_BAND_CELSIUS, _BAND_SHARE * self.celsius)


@dataclass(frozen=True)
class Ramp(_Guaranteed):
    """Move the target, at a rate or else over a time, then wait for the oven to arrive."""

    celsius_per_s: float | None = None
    seconds: float = 0.0

    def duration_s(self, from_celsius: float) -> float:
        if self.celsius_per_s:
            return abs(self.celsius - from_celsius) / self.celsius_per_s
        return self.seconds

    def __str__(self) -> str:
        if self.celsius_per_s:
            return f"ramp to {self.celsius:.0f} °C at {format_rate(self.celsius_per_s)}"
        pace = f" in {format_duration(self.seconds)}" if self.seconds else ""
        return f"ramp to {self.celsius:.0f} °C{pace}"


@dataclass(frozen=True, kw_only=True)
class ConeRamp(Ramp):
    """A climb that ends when a cone's heat work is done, but for what `hold_s` will add.

    `celsius` is where that would be if the kiln kept up. `Profile.aimed` sets it.
    """

    cone: Cone
    hold_s: float = 0.0

    def aimed(self, cone: Cone, hold_s: float) -> "ConeRamp":
        hold_s = min(hold_s, _LONGEST_CREDIT_S)
        celsius = cone.end_celsius(self.celsius_per_s or FAST, hold_s)
        celsius = min(celsius, cone.fast_celsius - _CONE_HEADROOM_CELSIUS)
        return replace(self, celsius=celsius, cone=cone, hold_s=hold_s)

    def __str__(self) -> str:
        pace = f" at {format_rate(self.celsius_per_s)}" if self.celsius_per_s else ""
        return f"fire to cone {self.cone.name}{pace}, near {self.celsius:.0f} °C"


@dataclass(frozen=True)
class Hold(_Guaranteed):
    """A soak, whose clock runs only while the oven is inside the band."""

    seconds: float

    def duration_s(self, from_celsius: float) -> float:
        return self.seconds

    def __str__(self) -> str:
        return f"hold {self.celsius:.0f} °C for {format_duration(self.seconds)}"


@dataclass(frozen=True)
class Cool(_Guaranteed):
    """No heat, until the oven has fallen to this temperature."""

    def duration_s(self, from_celsius: float) -> float:
        return 0.0  # the oven decides

    def __str__(self) -> str:
        return f"cool to {self.celsius:.0f} °C"


@dataclass(frozen=True)
class Leg(_Step):
    """The line between two waypoints, run by the clock."""

    from_celsius: float
    seconds: float

    @property
    def fan(self) -> None:
        return None

    def duration_s(self, from_celsius: float) -> float:
        return self.seconds

    def __str__(self) -> str:
        time = format_duration(self.seconds)
        if self.celsius == self.from_celsius:
            return f"stay at {self.celsius:.0f} °C for {time}"
        verb = "heat" if self.celsius > self.from_celsius else "cool"
        return f"{verb} to {self.celsius:.0f} °C in {time}"


Segment = Ramp | Hold | Cool | Leg


def cone_ramp(cone: Cone, celsius_per_s: float = USUAL, **options: Any) -> ConeRamp:
    """`options` are those that every step has. A rate of 0 is as fast as possible."""
    return ConeRamp(0.0, celsius_per_s or None, cone=cone, **options).aimed(cone, 0.0)


def is_soak(segment: Segment) -> bool:
    if isinstance(segment, Leg):
        return segment.celsius == segment.from_celsius
    return isinstance(segment, Hold)


def format_rate(celsius_per_s: float) -> str:
    """Kilns count by the hour, and faster ovens by the minute."""
    if abs(celsius_per_s) < _PER_HOUR_BELOW_CELSIUS_PER_S:
        return f"{abs(celsius_per_s) * 3600.0:.3g} °C/h"
    per_minute = abs(celsius_per_s) * 60.0
    return f"{per_minute:.0f} °C/min"


def asks_for_door(message: str | None) -> bool:
    """Whether a step's message asks for nothing but an open door."""
    return bool(message and _DOOR_CALL.fullmatch(message.strip()))
