"""What all simulated ovens share: the switch, the contactor, the probe, and how they break."""

import random
from abc import ABC, abstractmethod
from typing import Literal, get_args

Breakage = Literal[
    "stuck_on",
    "relay_welded",
    "relay_inverted",
    "dead_element",
    "probe_open",
    "probe_flaky",
    "probe_out",
    "probe_slipped",
    "probe_frozen",
    "probe_reversed",
    "probe_shorted",
]
BREAKAGES: tuple[Breakage, ...] = get_args(Breakage)

STEFAN_BOLTZMANN = 5.670e-8
ZERO_CELSIUS_K = 273.15
LONGEST_STEP_S = 0.25

_LOOSE_PROBE_LAG_S = 4.0  # a probe in still room air cools no faster than this
_SLIPPED_CONTACT = 0.6
_WELDED_SHARE = 1.0 / 3.0  # one relay of three


class BaseOven(ABC):
    """The true temperatures. A controller should see nothing but `read`."""

    def __init__(
        self, room_celsius: float, start_celsius: float | None, spike_chance: float, seed: int
    ) -> None:
        start = room_celsius if start_celsius is None else start_celsius
        self.time_s = 0.0
        self.chamber_celsius = start  # what a sound probe would settle to
        self.probe_celsius = start
        self.shell_celsius = start
        self.load_celsius = start  # in the middle of the load
        self.load_probe_out = False
        self.door_open = False
        self.fan_on = False
        self.has_contactor = True
        self.contactor_closed = True
        self.mains_ratio = 1.0  # voltage over nominal
        self.probe_contact = 1.0  # the share of the rise above the room that the probe feels
        self.other_heat_w = 0.0  # into the chamber, as from burning wood
        self.failing_reads = 0.0  # the share of reads that fail while the element conducts
        self.broken: set[Breakage] = set()
        self._room_celsius = room_celsius
        self._spike_chance = spike_chance
        self._conducting = 0.0
        self._last_reading = start
        self._random = random.Random(seed)

    @abstractmethod
    def put_load(self, j_per_k: float, soak_s: float) -> None:
        """Replace the load by a mass at room temperature, which warms with this time constant."""

    @abstractmethod
    def advance(self, power: float, seconds: float) -> None:
        """Run for this long with the switch commanded to this power, 0..1."""

    def read(self) -> float | None:
        """Return what the thermocouple gives: noisy, in 0.25 °C steps, None when a read fails."""
        broken, chance = self.broken, self._random.random
        celsius = self.probe_celsius
        if self._read_fails():
            return None
        if broken:
            if "probe_open" in broken or ("probe_flaky" in broken and chance() < 0.4):
                return None
            if "probe_frozen" in broken:
                return self._last_reading
            if "probe_reversed" in broken:
                celsius = 2.0 * self._room_celsius - celsius
            if "probe_shorted" in broken:  # at the plug, which is in the room
                celsius = self._room_celsius + 3.0
        celsius += self._noise_celsius()
        if chance() < self._spike_chance:
            celsius += self._random.uniform(-20.0, 20.0)
        self._last_reading = round(celsius * 4.0) / 4.0
        return self._last_reading

    def read_load(self) -> float:
        """Return what a thermocouple in the load gives."""
        return self._room_celsius if self.load_probe_out else self.load_celsius

    @abstractmethod
    def _noise_celsius(self) -> float: ...

    def _read_fails(self) -> bool:
        share = self.failing_reads * self._conducting
        return share > 0.0 and self._random.random() < share

    def _conduct(self, power: float) -> float:
        """Return the share of full power that gets past the switch and the contactor."""
        if broken := self.broken:
            if "relay_inverted" in broken:
                power = 1.0 - power
            if "relay_welded" in broken:
                power += _WELDED_SHARE * (1.0 - power)
            if "stuck_on" in broken:
                power = 1.0
            if "dead_element" in broken:
                power = 0.0
        self._conducting = power if self.contactor_closed or not self.has_contactor else 0.0
        return self._conducting

    def _move_probe(self, celsius: float, lag_s: float, step_s: float) -> None:
        contact = self.probe_contact
        if "probe_out" in self.broken:
            contact, lag_s = 0.0, max(lag_s, _LOOSE_PROBE_LAG_S)
        elif "probe_slipped" in self.broken:
            contact *= _SLIPPED_CONTACT
        if contact != 1.0:
            celsius = self._room_celsius + contact * (celsius - self._room_celsius)
        self.probe_celsius += (celsius - self.probe_celsius) * step_s / (lag_s + step_s / 2.0)
