"""Heat flow in a simulated oven whose equations have the same form as the controller's model."""

from collections import deque

from rt_helper.sim.base import LONGEST_STEP_S, STEFAN_BOLTZMANN, ZERO_CELSIUS_K, BaseOven
from rt_helper.sim.rigs import RigSpec

_SMALL_PART_LAG_S = 180.0  # an empty oven's load, too light to matter to it


class SimulatedOven(BaseOven):
    def __init__(self, spec: RigSpec, seed: int = 0, start_celsius: float | None = None) -> None:
        super().__init__(spec.room_celsius, start_celsius, spec.spike_chance, seed)
        self.spec = spec
        self.element_celsius = self.chamber_celsius
        self._load_j_per_k = 0.0
        self._load_w_per_k = 0.0
        self._in_transit: deque[tuple[float, float]] = deque()  # (arrival time, watts)
        self._arriving_w = 0.0

    def put_load(self, j_per_k: float, soak_s: float) -> None:
        self._load_j_per_k = j_per_k
        self._load_w_per_k = j_per_k / soak_s
        self.load_celsius = self.spec.room_celsius

    def advance(self, power: float, seconds: float) -> None:
        watts = self._conduct(power) * self.spec.watts * self.mains_ratio**2
        self._in_transit.append((self.time_s + self.spec.delay_s, watts))
        while seconds > 1e-9:
            while self._in_transit and self._in_transit[0][0] <= self.time_s + 1e-9:
                self._arriving_w = self._in_transit.popleft()[1]
            step_s = min(seconds, LONGEST_STEP_S)
            if self._in_transit:
                step_s = min(step_s, self._in_transit[0][0] - self.time_s)
            self._flow(step_s)
            seconds -= step_s

    def _noise_celsius(self) -> float:
        return self._random.gauss(0.0, self.spec.noise_celsius)

    def _flow(self, step_s: float) -> None:
        spec, chamber = self.spec, self.chamber_celsius
        room, glow = spec.room_celsius, _black_body_w_per_m2(chamber)
        from_element_w = spec.element_w_per_k * (self.element_celsius - chamber)
        from_element_w += spec.element_glow_m2 * (_black_body_w_per_m2(self.element_celsius) - glow)
        to_shell_w = spec.shell_w_per_k * (chamber - self.shell_celsius)
        to_load_w = self._load_w_per_k * (chamber - self.load_celsius)
        leak_w_per_k = spec.leak_w_per_k + self.door_open * spec.door_w_per_k
        to_room_w = (leak_w_per_k + self.fan_on * spec.fan_w_per_k) * (chamber - room)
        to_room_w += spec.chamber_glow_m2 * (glow - _black_body_w_per_m2(room))
        shell_loss_w = spec.insulation_w_per_k * (self.shell_celsius - room)

        self._move_probe(chamber, spec.probe_lag_s, step_s)
        self.element_celsius += (self._arriving_w - from_element_w) * step_s / spec.element_j_per_k
        kept_w = from_element_w - to_shell_w - to_load_w - to_room_w + self.other_heat_w
        self.chamber_celsius += kept_w * step_s / spec.chamber_j_per_k
        self.shell_celsius += (to_shell_w - shell_loss_w) * step_s / spec.shell_j_per_k
        if self._load_j_per_k:
            self.load_celsius += to_load_w * step_s / self._load_j_per_k
        else:
            self.load_celsius += (chamber - self.load_celsius) * step_s / _SMALL_PART_LAG_S
        self.time_s += step_s


def _black_body_w_per_m2(celsius: float) -> float:
    return STEFAN_BOLTZMANN * (celsius + ZERO_CELSIUS_K) ** 4
