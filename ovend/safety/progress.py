"""Whether the reading is getting anywhere, and the fault for one that does not."""

import math

from ovend.safety import thresholds as t
from ovend.safety.fault import Fault
from ovend.safety.one_second_average import Second, follow, near_boiling
from ovend.units import format_duration

_SMOOTHING_S = 3.0


class Progress:
    """Tells when the reading has climbed out of its last trough."""

    def __init__(self) -> None:
        self.celsius = math.nan
        self._trough_celsius = math.inf

    def made(self, second: Second) -> bool:
        before = second.celsius if math.isnan(self.celsius) else self.celsius
        self.celsius = follow(before, second.celsius, second.dt_s, _SMOOTHING_S)
        made = self.celsius > self._trough_celsius + second.moved_celsius
        self._trough_celsius = self.celsius if made else min(self._trough_celsius, self.celsius)
        return made


class Stall:
    """An oven that has all the power that it may have, and gets no nearer to its target."""

    def __init__(self) -> None:
        self._progress = Progress()
        self._stalled_s, self._from_celsius = 0.0, -math.inf

    def check(self, second: Second, patience_s: float, heat_missing: bool = False) -> Fault | None:
        """A fall while heat is missing may be a cold load's, and is another monitor's to judge."""
        if not self._stalled_s or not heat_missing:
            self._from_celsius = second.celsius
        fell = second.celsius < self._from_celsius - second.moved_celsius
        if self._progress.made(second) or second.boiling or fell:
            self._stalled_s = 0.0
        elif second.short and second.flat_out and second.target_celsius is not None:
            self._stalled_s += second.dt_s
        else:  # slowly, so that no command clears it
            self._stalled_s = follow(self._stalled_s, 0.0, second.dt_s, t.REST_S)
        if self._stalled_s < patience_s:
            return None
        stalled_s, self._stalled_s = self._stalled_s, 0.0
        return Fault(
            "target_unreachable",
            f"The oven got no nearer to its target for {format_duration(stalled_s)}, with all the "
            "power that it may have. Check the door, the elements and limits.max_power, or lower "
            "the target." + boil_advice(second),
        )


def boil_advice(second: Second) -> str:
    unforeseen = near_boiling(second.celsius) and not second.boiling
    return " If water is boiling, set safety.may_boil." if unforeseen else ""
