"""How power becomes gate timing.

A triac fired at angle a, 0..π into a half-cycle, delivers 1 - a/π + sin(2a)/(2π) of full power.
"""

import math
from dataclasses import dataclass
from typing import Literal

FiringMode = Literal["phase", "burst", "window"]
# How the offset is found: from the detector's pulse alone, from the pulse if the written offset
# roughly agrees with it, or as written.
DetectorTiming = Literal["measured", "checked", "fixed"]

# Near the zero there is too little voltage to trigger a triac, and too little current to latch it.
# So no gate pulse ends sooner after the zero than this, when 230 V mains has reached 120 V.
EARLY_PULSE_ENDS_US = 1200


@dataclass(frozen=True)
class Firing:
    mode: FiringMode = "burst"
    detector_offset_us: int = 230  # from the detector's edge to the true zero
    gate_pulse_us: int = 150
    min_output: float = 0.02
    window_s: float = 5.0
    min_pulse_s: float = 0.1
    detector_timing: DetectorTiming = "checked"


def power_at_delay(delay_us: float, half_cycle_us: float) -> float:
    """Return the true-RMS power of a half-cycle that is fired this long after its zero."""
    angle = math.pi * min(max(delay_us / half_cycle_us, 0.0), 1.0)
    return 1.0 - angle / math.pi + math.sin(2.0 * angle) / (2.0 * math.pi)


def delay_for_power_us(power: float, half_cycle_us: float) -> float:
    """Invert `power_at_delay`. Bisection, because the curve is flat at both ends."""
    early_us, late_us = 0.0, half_cycle_us
    while late_us - early_us > 0.1:
        middle_us = (early_us + late_us) / 2.0
        if power_at_delay(middle_us, half_cycle_us) > power:
            early_us = middle_us
        else:
            late_us = middle_us
    return (early_us + late_us) / 2.0
