"""The Pi's pins and the oven wired to them, as a simulation in microseconds."""

import heapq
import itertools
import random
from dataclasses import dataclass

GATE, ZERO_CROSS, MARKER, CONTACTOR = 17, 27, 22, 23
JUMPERED = 24  # wired to ZERO_CROSS, for a bench with no mains
PULSE_HOLD_US = 250_000  # how long a pulse-held circuit lasts after a rising edge
_HALF_CYCLES_PER_OVEN_STEP = 10


@dataclass(frozen=True, slots=True)
class HalfCycle:
    crossing: int
    start_us: float
    length_us: float
    power: float
    pulses: int
    gate_was_on_at_zero: bool


class Board:
    def __init__(self, oven, grid, detector, triac, contactor_drive):
        self.now_us = 0
        self.oven, self.grid, self.detector, self.triac = oven, grid, detector, triac
        self.contactor_drive = contactor_drive  # "level", "pulses" or None
        self.levels = 0
        self.on_change = lambda: None
        self.gate_edges = []  # (time, level)
        self.contactor_edges = []
        self.half_cycles = []
        self.marker_shorted = False
        self._latches = self._outputs = self._inputs = 0
        self._events, self._order = [], itertools.count()
        self._chance = random.Random(1)
        self._zero_us, self._pulses, self._on_at_zero = 0.0, 0, False
        self._gate_moves_us = []  # in this half-cycle, from its zero: on, off, on...
        self._expect_zero()

    def at(self, time_us, action, *arguments):
        heapq.heappush(self._events, (round(time_us), next(self._order), action, arguments))

    def run_until(self, time_us):
        while self._events and self._events[0][0] <= time_us:
            due_us, _, action, arguments = heapq.heappop(self._events)
            self.now_us = max(self.now_us, due_us)
            action(*arguments)
        self.now_us = max(self.now_us, round(time_us))

    def level(self, pin):
        return self.levels >> pin & 1

    def is_output(self, pin):
        return self._outputs >> pin & 1

    def latch(self, high, low):
        """Set and clear bits, as DMA does. Only a pin that is an output shows them."""
        self._latches = (self._latches | high) & ~low
        self._settle()

    def set_output(self, pin, is_output):
        self._outputs = self._outputs & ~(1 << pin) | is_output << pin
        self._settle()

    def write(self, pin, level):
        self.latch(level << pin, (not level) << pin)
        self.set_output(pin, True)

    def contactor_closed(self):
        if self.contactor_drive == "pulses":
            rises_us = [time_us for time_us, level in self.contactor_edges[-2:] if level]
            return bool(rises_us) and self.now_us - rises_us[-1] < PULSE_HOLD_US
        return self.contactor_drive is None or bool(self.level(CONTACTOR))

    def _sense(self, level):
        self._inputs = level << ZERO_CROSS
        self._settle()

    def _settle(self):
        levels = self._latches & self._outputs | self._inputs & ~self._outputs
        levels &= ~(self.marker_shorted << MARKER)
        levels |= (levels >> JUMPERED & 1) << ZERO_CROSS
        changed, self.levels = levels ^ self.levels, levels
        if changed >> GATE & 1:
            if self.gate_edges[-1:] == [(self.now_us, 0)]:  # one wave's end, the next one's start
                self.gate_edges.pop()
            else:
                self.gate_edges.append((self.now_us, self.level(GATE)))
            self._pulses += self.level(GATE)
            self._gate_moves_us.append(self.now_us - self._zero_us)
        if changed >> CONTACTOR & 1:
            self.contactor_edges.append((self.now_us, self.level(CONTACTOR)))
        if changed:
            self.on_change()

    def _expect_zero(self):
        length_us = self.grid.half_cycle_us(self._zero_us)
        zero_us, crossing = self._zero_us + length_us, len(self.half_cycles) + 1
        for time_us, level in self.detector.edges(crossing, zero_us, length_us, self._chance):
            self.at(time_us, self._sense, level)
        self.at(zero_us, self._cross_zero, length_us)

    def _cross_zero(self, length_us):
        power = 0.0
        if self._gate_moves_us and self.contactor_closed():
            moves_us = [*self._gate_moves_us, length_us]
            power = self.triac.power(zip(moves_us[::2], moves_us[1::2], strict=False), length_us)
        crossing = len(self.half_cycles)
        self.half_cycles.append(
            HalfCycle(crossing, self._zero_us, length_us, power, self._pulses, self._on_at_zero)
        )
        self._zero_us += length_us
        self._on_at_zero, self._pulses = bool(self.level(GATE)), 0
        self._gate_moves_us = [0.0] if self._on_at_zero else []
        if len(self.half_cycles) % _HALF_CYCLES_PER_OVEN_STEP == 0:
            recent = self.half_cycles[-_HALF_CYCLES_PER_OVEN_STEP:]
            self.oven.contactor_closed = self.contactor_closed()
            self.oven.advance(
                sum(half.power for half in recent) / len(recent),
                sum(half.length_us for half in recent) / 1e6,
            )
        self._expect_zero()
