"""Where the true zero lies, from the width of the zero-cross detector's pulse.

A detector switches as the mains passes a threshold, so its edges lie evenly about a zero. Timed
from the wrong place, a gate pulse meant for the end of a half-cycle turns on all of the next.
esp32_firmware/core/detector.c has the same rule.
"""

from dataclasses import dataclass

from rt_helper.firing import Firing
from rt_helper.helper import Trouble

MOST_OFFSET_US = 2000  # that can be written
MOST_DISAGREEMENT_US = 300  # beyond this, either the setting is wrong or the pulse is not centred
LEEWAY_US = 50  # a written offset is kept this near the measured one: 1.3 % of power at most

_WIDEST_SHARE = 1 / 3  # of a half-cycle; a wider pulse might as well be the gap between two
_HYSTERESIS_US = 60


@dataclass(frozen=True)
class Pulse:
    width_us: float  # the time at the level that the config calls active
    half_cycle_us: float
    once_per_cycle: bool = False

    @property
    def offset_us(self) -> int:
        """From the pulse's start to the nearest zero."""
        return round((self.width_us - self._half_cycles * self.half_cycle_us) / 2)

    @property
    def inverted(self) -> bool:
        """What was measured is the gap. A square wave is the same either way up."""
        return self._half_cycles > self.once_per_cycle

    @property
    def too_wide_by_us(self) -> float:
        return abs(self.offset_us) - _WIDEST_SHARE * self.half_cycle_us / 2

    @property
    def _half_cycles(self) -> int:
        return round(self.width_us / self.half_cycle_us)


def offset_to_fire_by(pulse: Pulse, firing: Firing, fitted_before: bool = False) -> int | None:
    """Return the time from the detector's edge to the zero, or None if it cannot be trusted."""
    margin_us = _HYSTERESIS_US if fitted_before else 0
    measured_us, written_us = pulse.offset_us, firing.detector_offset_us
    if firing.detector_timing == "fixed":
        return written_us
    if firing.detector_timing == "measured":
        return None if pulse.inverted or pulse.too_wide_by_us > margin_us else measured_us
    if abs(written_us - measured_us) > MOST_DISAGREEMENT_US + margin_us:
        return None
    return min(max(written_us, measured_us - LEEWAY_US), measured_us + LEEWAY_US)


def mismatch(pulse: Pulse, firing: Firing, active_high: bool) -> Trouble:
    """Say what to change, for a pulse that `offset_to_fire_by` refuses."""
    level, other = ("high", "low") if active_high else ("low", "high")
    key, written = "helper.firing.detector_offset", firing.detector_timing != "measured"
    if pulse.too_wide_by_us > 0:
        advice = "that is too wide to show where the zero is: give it smaller series resistors"
        if abs(pulse.offset_us) <= MOST_OFFSET_US and not pulse.inverted:
            advice += f", or, if it is {level} at the zero, set {key} to {pulse.offset_us} us"
    elif pulse.inverted:
        advice = f"it seems to be {other} at the zero, so set helper.detector_active to {other}"
        advice += f", and remove {key}" * written
    else:
        advice = (
            f"set {key} to {pulse.offset_us} us, not {firing.detector_offset_us} us, or remove "
            "that line. Only if the pulse is not centred on the zero, set "
            "helper.firing.detector_centred to false instead"
        )
    seen = f"it is {level} for {pulse.width_us:.0f} µs at a time"
    return Trouble(
        "detector_mismatch",
        f"the zero-cross detector does not fit the config, so nothing is fired: {seen}; {advice}",
    )
