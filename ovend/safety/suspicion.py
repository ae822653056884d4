"""What the guard keeps in the state file, so that no restart clears it."""

from dataclasses import dataclass

from ovend.safety.response import Response


@dataclass(frozen=True)
class Doubt:
    """Heat has gone missing, and the reading may be too low."""

    possible_celsius: float  # how hot the oven is, if the probe is lying
    trusted_celsius: float  # the last reading that was believed
    room_celsius: float
    loss_per_s: float  # as measured before the doubt began
    fallen_share: float  # of the rise, missing at the bottom of the fall; 0 with no real fall
    missing_share: float  # of the rise, missing now; 1 while the fall may not be over
    sudden_share: float  # of the rise, lost as fast as a slip would, and not regained
    fan_on: bool  # when the loss was measured


@dataclass(frozen=True)
class Stillness:
    """Heat has been given, and the reading has not changed once since ovend started."""

    celsius: float
    heat_s: float  # of full power


@dataclass(frozen=True)
class Suspicion:
    response: Response | None = None  # the one in use, which a new model does not replace at once
    doubt: Doubt | None = None
    stillness: Stillness | None = None

    def can_wait(self, saved: "Suspicion") -> bool:
        """Whether all that is new is a rough response, which changes too often to write at once."""
        rough = self.response is not None and self.response.rough
        return rough and (self.doubt, self.stillness) == (saved.doubt, saved.stillness)
