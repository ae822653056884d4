"""When the gate is on during the next wave, for a power. Times are pigpiod's, in microseconds."""

import math
from dataclasses import dataclass

from rt_helper.firing import EARLY_PULSE_ENDS_US, Firing, delay_for_power_us, power_at_delay
from rt_helper.pigpio.mains import Forecast

# Margins around a forecast zero. A pulse that runs past the zero turns least power into most.
EARLIEST_US = 400
LAST_START_US = 1100
LAST_END_US = 800

_JOIN_SLACK_US = 300  # how far a new forecast may move the zero at which the last wave ends
_SLICE_US = 10_000


@dataclass(frozen=True)
class Plan:
    pulses_us: list[tuple[int, int]]  # (on, off)
    end_us: int


class CyclePattern:
    """`phase` and `burst`. Both halves of a cycle are fired alike, so no direct current flows."""

    def __init__(self, firing: Firing) -> None:
        self._firing = firing
        self._owed_cycles = 0.0

    def plan(
        self, power: float, start_us: int, until_us: int, forecast: Forecast, offset_us: int
    ) -> Plan:
        """Fill whole cycles from `start_us` to the zero nearest `until_us`.

        `offset_us` is from the detector's edge to the zero.
        """
        half_us = forecast.half_cycle_us
        if self._firing.mode == "burst":
            level = 1.0
        else:  # less than the last safe pulse gives is made of such pulses, in some cycles only
            level = max(power, power_at_delay(half_us - LAST_START_US, half_us))
        delay_us = max(delay_for_power_us(level, half_us), EARLIEST_US)
        wanted_us = max(self._firing.gate_pulse_us, EARLY_PULSE_ENDS_US - delay_us)
        width_us = round(min(wanted_us, half_us - LAST_END_US - delay_us))

        first = forecast.first_crossing_after(start_us - offset_us - _JOIN_SLACK_US)
        cycles = max(round((until_us - offset_us - forecast.edge_us(first)) / half_us / 2), 1)
        pulses_us = []
        for crossing in range(first, first + 2 * cycles, 2):
            self._owed_cycles += power / level
            if self._owed_cycles >= 1.0:
                self._owed_cycles -= 1.0
                for half in (crossing, crossing + 1):
                    on_us = round(forecast.edge_us(half) + offset_us + delay_us)
                    pulses_us.append((on_us, on_us + width_us))
        return Plan(pulses_us, round(forecast.edge_us(first + 2 * cycles) + offset_us))


class WindowPattern:
    """One pulse a window. What a minimum on or off time adds or takes is made up later."""

    def __init__(self, firing: Firing) -> None:
        self._window = round(firing.window_s * 1e6 / _SLICE_US)
        self._shortest = math.ceil(firing.min_pulse_s * 1e6 / _SLICE_US - 1e-9)
        self._left = self._window  # all four count slices
        self._owed = 0.0
        self._held = self._shortest
        self._on = False

    def plan(self, power: float, start_us: int, until_us: int) -> Plan:
        slices = max(round((until_us - start_us) / _SLICE_US), 1)
        end_us = start_us + slices * _SLICE_US
        pulses_us: list[tuple[int, int]] = []
        for time_us in range(start_us, end_us, _SLICE_US):
            if self._next_slice(power):
                joins = pulses_us and pulses_us[-1][1] == time_us
                pulses_us.append((pulses_us.pop()[0] if joins else time_us, time_us + _SLICE_US))
        return Plan(pulses_us, end_us)

    def _next_slice(self, power: float) -> bool:
        due = self._owed + power * self._left  # if this power lasts to the window's end
        if power == 0.0:
            on, self._owed = False, min(self._owed, 0.0)
            if self._on:  # a pulse that is cut short ends its window, or its heat would be lost
                self._left = self._window
        elif self._held < self._shortest:
            on = self._on
        elif self._on:
            on = due > 0.5 or self._left < self._shortest
        else:
            may_start = self._left == self._window or due >= self._left
            on = may_start and due >= self._shortest
        self._held = self._held + 1 if on == self._on else 1
        self._on = on
        self._owed += power - on
        if on or self._left < self._window:  # a window begins with its pulse
            self._left = self._left - 1 or self._window
        return on
