"""A Pi on the bench with no mains: PWM stands in for the detector, and pigpiod times the gate.

It knows pigpiod only through its socket, so it is the same for a real one and for the stand-in.
"""

import pigpio
import pytest

from ovend.config.locations import SYSTEM_CONFIG
from ovend.daemon.hardware.wiring import read_wiring
from tests.support.daemon import eventually

HALF_CYCLE_US = 10_000
DETECTOR_PULSE_US = 460
_PWM_STEP_US = 5


def refuse_an_ovens_pins(pins, folder=SYSTEM_CONFIG.parent):
    """The bench must never fire a real load, so it keeps off every pin that an oven uses."""
    paths = [path for path in folder.iterdir() if path.suffix == ".yaml"] if folder.exists() else []
    for path in paths:
        if (oven := read_wiring(path)) is None:
            pytest.fail(f"cannot tell which pins {path} uses: mend it, or join its group")
        used = [*oven.panel.pins().values()]
        used += oven.helper.pins().values() if oven.helper.kind == "pigpio" else []
        if shared := set(pins) & set(used):
            pytest.fail(f"{path} uses GPIO{min(shared)}: give the bench spare pins")


class Loopback:
    def __init__(self, section, source_pin, environment):
        self.section = section
        self.environment = environment
        self._source_pin = source_pin
        self._pi = pigpio.pi(section["host"], section["port"], show_errors=False)
        assert self._pi.connected, "pigpiod is not running"
        self._first_tick = self._pi.get_current_tick()
        self._edges = []

    def __enter__(self):
        pi, zero_cross_pin = self._pi, self.section["zero_cross_pin"]
        pi.set_mode(zero_cross_pin, pigpio.INPUT)
        try:
            for level in (1, 0) * 5:
                pi.write(self._source_pin, level)
                assert pi.read(zero_cross_pin) == level, (
                    f"GPIO{zero_cross_pin} must have a jumper to GPIO{self._source_pin}, "
                    "and nothing else"
                )
        except BaseException:
            self.__exit__()
            raise
        for key in ("gate_pin", "zero_cross_pin", "contactor_pin"):
            pi.callback(self.section[key], pigpio.EITHER_EDGE, self._note)
        pi.set_PWM_frequency(self._source_pin, 1_000_000 // HALF_CYCLE_US)
        pi.set_PWM_range(self._source_pin, HALF_CYCLE_US // _PWM_STEP_US)
        pi.set_PWM_dutycycle(self._source_pin, DETECTOR_PULSE_US // _PWM_STEP_US)
        return self

    def __exit__(self, *_):
        self._pi.write(self._source_pin, 0)
        self._pi.set_mode(self._source_pin, pigpio.INPUT)
        self._pi.stop()

    def now_us(self):
        return pigpio.tickDiff(self._first_tick, self._pi.get_current_tick())

    def level(self, key):
        return self._pi.read(self.section[key])

    def edges_us(self, key, level):
        return [us for *edge, us in list(self._edges) if edge == [self.section[key], level]]

    def wait_until(self, time_us):
        """Return once every edge up to this time is in."""
        eventually(lambda: max(self.edges_us("zero_cross_pin", 1), default=0) > time_us, "edges")

    def gate_pulses_us(self):
        """Return each pulse's start and end, counted from the middle of the last detector pulse."""
        zeros_us = [us + DETECTOR_PULSE_US // 2 for us in self.edges_us("zero_cross_pin", 1)]
        pulses_us = []
        rises_us, falls_us = self.edges_us("gate_pin", 1), self.edges_us("gate_pin", 0)
        for on_us, off_us in zip(rises_us, falls_us, strict=False):
            if on_us < zeros_us[-1]:
                zero_us = max(us for us in zeros_us if us <= on_us)
                pulses_us.append((on_us - zero_us, off_us - zero_us))
        return pulses_us

    def _note(self, pin, level, tick):
        self._edges.append((pin, level, pigpio.tickDiff(self._first_tick, tick)))
