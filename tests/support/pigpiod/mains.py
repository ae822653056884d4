"""Simulated mains, the detector that watches it, and the triac that switches it."""

import math
import random
from dataclasses import dataclass


@dataclass
class Grid:
    hz: float = 50.0
    drift_hz: float = 0.0
    drift_period_s: float = 60.0

    def half_cycle_us(self, time_us):
        turn = 2 * math.pi * time_us / 1e6 / self.drift_period_s
        return 5e5 / (self.hz + self.drift_hz * math.sin(turn))


@dataclass
class Detector:
    """Its pulse straddles the true zero."""

    width_us: int = 460
    unevenness_us: int = 0  # its two LEDs differ
    jitter_us: float = 0.0
    bounces: int = 0
    echo_us: int | None = None  # a second rising edge, this long after the first
    stray_chance: float = 0.0
    dropout_chance: float = 0.0
    once_a_cycle: bool = False
    inverted: bool = False
    dead: bool = False

    def edges(self, crossing, zero_us, half_cycle_us, chance: random.Random):
        """Return (time, level) for the pulse at this zero."""
        skipped = self.once_a_cycle and crossing % 2
        if self.dead or skipped or chance.random() < self.dropout_chance:
            return []
        half_width_us = self.width_us / 2 + (-1) ** crossing * self.unevenness_us
        rise_us = zero_us - half_width_us + chance.gauss(0, self.jitter_us)
        pulses_us = [(rise_us + 20 * n, 10) for n in range(self.bounces)]
        pulses_us.append((rise_us + 20 * self.bounces, 2 * half_width_us - 20 * self.bounces))
        if self.echo_us is not None:
            pulses_us.append((rise_us + self.echo_us, 10))
        if chance.random() < self.stray_chance:
            pulses_us.append((zero_us + chance.uniform(-0.5, 0.5) * half_cycle_us, 30))
        return [
            (round(time_us), level != self.inverted)
            for start_us, width_us in pulses_us
            for time_us, level in ((start_us, True), (start_us + width_us, False))
        ]


def conducted(fired_after_us, half_cycle_us):
    """Return the share of a half-cycle's energy, the integral of sin², left after this delay."""
    angle = math.pi * min(max(fired_after_us / half_cycle_us, 0.0), 1.0)
    return (math.pi - angle + math.sin(angle) * math.cos(angle)) / math.pi


@dataclass
class Triac:
    """With a resistive load. `Triac(gate_volts=0, latch_amps=0)` is an ideal one."""

    volts: float = 230.0  # the supply's RMS
    watts: float = 1500.0
    gate_volts: float = 25.0  # across it, before its driver passes enough gate current
    latch_amps: float = 0.08  # with less than this when the gate ends, it turns off again

    def power(self, gate_spans_us, half_cycle_us):
        """Return a half-cycle's share of full power, for a gate that was on over these spans."""
        triggers_us = self._time_to_reach_us(self.gate_volts, half_cycle_us)
        latches_us = self._time_to_reach_us(
            self.latch_amps * self.volts**2 / self.watts, half_cycle_us
        )
        power = 0.0
        for on_us, off_us in gate_spans_us:
            from_us = max(on_us, triggers_us)
            if from_us < min(off_us, half_cycle_us - triggers_us):
                power += conducted(from_us, half_cycle_us)
                if off_us >= latches_us and on_us <= half_cycle_us - latches_us:
                    break
                power -= conducted(off_us, half_cycle_us)
        return power

    def _time_to_reach_us(self, volts, half_cycle_us):
        share = volts / (math.sqrt(2) * self.volts)
        return half_cycle_us * math.asin(share) / math.pi if share < 1 else math.inf
