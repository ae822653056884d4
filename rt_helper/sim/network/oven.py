"""A running network of masses.

Each step is one matrix product: backward Euler, which conserves heat and is stable however stiff
the network. The matrix is made again only when the conductances may have moved.
"""

import math
from collections import deque

import numpy as np

from rt_helper.sim.base import LONGEST_STEP_S, STEFAN_BOLTZMANN, ZERO_CELSIUS_K, BaseOven
from rt_helper.sim.network.flows import Flows
from rt_helper.sim.network.relay import WindowRelay
from rt_helper.sim.network.spec import WATER_J_PER_KG_K, Link, Load, NetworkSpec

_LATENT_J_PER_KG = 2.26e6
_VAPOUR_SCALE_K = 23.0  # evaporation grows e-fold over this much
_DRYING_S = 7200.0  # of a damp load just short of the boil
_UNCOVERED_SHARE = 0.1  # of the water, below which the element starts to stand clear of it
_SKIN_SHARE = 0.2  # of a load's heat capacity
_ROOM_J_PER_K = 1e15
_WIRE_GROWTH_PER_K = 5e-5  # of resistance
_PTC_SCALE_K = 22.0
_SHEATH_EMISSIVITY = 0.6
_STEM_W_PER_M2_K = 1.0  # what the sheath loses to the room

_SLOW_STEP_S = 2.0  # for the drifts, a damp load, and a look at the matrix
_MATRIX_LIFE_S = 20.0
_MATRIX_ELEMENT_K, _MATRIX_AIR_K = 8.0, 2.0  # moves that end its life sooner


class NetworkOven(BaseOven):
    def __init__(
        self, spec: NetworkSpec, seed: int = 0, start_celsius: float | None = None
    ) -> None:
        super().__init__(spec.room_celsius, start_celsius, spec.spike_chance, seed)
        start = self.chamber_celsius
        self.spec = spec
        self.boiling_celsius = spec.boiling_celsius
        self.water_kg = spec.water_kg
        names = self._names = [*dict(spec.masses_j_per_k), "skin", "core", "room"]
        self._element, self._air, self._core = map(names.index, ("element", "air", "core"))
        self._shell = len(spec.masses_j_per_k) - 1
        # The masses' °C, and then the watts into the element and into the air.
        self._state = np.array([*[start] * (len(names) - 1), spec.room_celsius, 0.0, 0.0])
        self._relay = WindowRelay(spec.window_s, spec.min_pulse_s) if spec.window_s else None
        self._in_transit: deque[tuple[float, float]] = deque()  # (arrival time, °C)
        self._arrived_celsius = self._lagged_celsius = start
        self._mains_drift = self._cold_junction_celsius = self._eddy_celsius = 0.0
        self._slow_step_s = 0.0
        self._take_load(spec.load, start)

    def celsius_of(self, mass: str) -> float:
        return float(self._state.item(self._names.index(mass)))

    def put_load(self, j_per_k: float, soak_s: float) -> None:
        self.put_in(Load(j_per_k, soak_s) if j_per_k else self.spec.empty_load)

    def put_in(self, load: Load) -> None:
        """Replace the load by this one, at room temperature."""
        self._take_load(load, self._room_celsius)

    def advance(self, power: float, seconds: float) -> None:
        while seconds > 1e-9:
            step_s = min(seconds, LONGEST_STEP_S)
            self._step(power, step_s)
            seconds -= step_s

    def _take_load(self, load: Load, celsius: float) -> None:
        self._load, self._damp_kg = load, load.water_kg
        self._state[[self._names.index("skin"), self._core]] = celsius
        inside_w_per_k = (1.0 - _SKIN_SHARE) * load.j_per_k / load.soak_s / load.size
        self._flows = Flows(self._names, (*self.spec.links, Link("skin", "core", inside_w_per_k)))
        self._present: dict[str | None, float] = {}
        self._linearise(LONGEST_STEP_S)

    def _step(self, power: float, step_s: float) -> None:
        spec = self.spec
        if self._made_for != (step_s, self.door_open, self.fan_on):
            self._linearise(step_s)
        if self.time_s >= self._slow_step_s + _SLOW_STEP_S:
            self._slow_step(step_s)
        state = self._state
        if self._relay:
            power = self._relay.switch(power, step_s)
        if conducting := self._conduct(power):
            volts = self.mains_ratio + self._mains_drift
            state[-2] = conducting * spec.watts * volts * volts / self._resistance()
        state[-1] = spec.stirring_w + self.other_heat_w
        state = self._state = self._step_matrix.dot(state)
        if self.water_kg > 0.0:
            self._evaporate(step_s)
        self.shell_celsius, self.load_celsius = state.item(self._shell), state.item(self._core)
        celsius = self.chamber_celsius = float(self._probe_weights.dot(state))
        self.time_s += step_s

        if spec.delay_s:
            self._in_transit.append((self.time_s + spec.delay_s, celsius))
            while self._in_transit[0][0] < self.time_s:
                self._arrived_celsius = self._in_transit.popleft()[1]
            celsius = self._arrived_celsius
        # Lags commute. The sheath's comes last, so that a probe that slips falls at its pace.
        self._lagged_celsius += (celsius - self._lagged_celsius) * self._bead_share
        self._move_probe(self._lagged_celsius, self._sheath_lag_s, step_s)

    def _resistance(self) -> float:
        """Return the element's, over its resistance when cold."""
        celsius: float = self._state.item(self._element)
        knee_celsius = self.spec.ptc_knee_celsius
        if knee_celsius is None:
            return 1.0 + _WIRE_GROWTH_PER_K * (celsius - 20.0)
        return 1.0 + math.exp(min((celsius - knee_celsius) / _PTC_SCALE_K, 30.0))

    def _evaporate(self, step_s: float) -> None:
        celsius, j_per_k = self._state.item(self._air), self._air_j_per_k
        over_k = celsius - self.boiling_celsius
        vapour = math.exp(min(over_k, 0.0) / _VAPOUR_SCALE_K) * (3.0 if self.door_open else 1.0)
        joules = max(self.spec.evaporation_w * vapour * step_s, over_k * j_per_k)
        joules = min(joules, self.water_kg * _LATENT_J_PER_KG)
        self.water_kg = max(self.water_kg - joules / _LATENT_J_PER_KG, 0.0)
        self._state[self._air] = celsius - joules / j_per_k

    def _slow_step(self, step_s: float) -> None:
        state, passed_s = self._state, self.time_s - self._slow_step_s
        self._slow_step_s = self.time_s
        self._mains_drift = self._wander(self._mains_drift, self.spec.mains_wander, passed_s / 600)
        self._cold_junction_celsius = self._wander(
            self._cold_junction_celsius, 0.3, passed_s / 3600
        )
        if self._damp_kg > 0.0:
            over_k = state.item(self._core) - self.boiling_celsius
            vapour = math.exp(min(over_k, 0.0) / _VAPOUR_SCALE_K)
            boiled_kg = max(over_k, 0.0) * self._core_j_per_k / _LATENT_J_PER_KG
            dried_kg = min(self._damp_kg * vapour * passed_s / _DRYING_S + boiled_kg, self._damp_kg)
            self._damp_kg -= dried_kg
            state[self._core] -= dried_kg * _LATENT_J_PER_KG / self._core_j_per_k
        made_s, element_celsius, air_celsius = self._made_at
        if (
            self.time_s - made_s >= _MATRIX_LIFE_S
            or abs(state.item(self._element) - element_celsius) > _MATRIX_ELEMENT_K
            or abs(state.item(self._air) - air_celsius) > _MATRIX_AIR_K
        ):
            self._linearise(step_s)

    def _linearise(self, step_s: float) -> None:
        spec, load, state, count = self.spec, self._load, self._state, len(self._names)
        self._made_for = (step_s, self.door_open, self.fan_on)
        self._made_at = (self.time_s, state.item(self._element), state.item(self._air))
        covered = min(self.water_kg / (_UNCOVERED_SHARE * spec.water_kg or 1.0), 1.0)
        present: dict[str | None, float]
        present = {"door": self.door_open, "fan": self.fan_on, "water": covered}
        if present != self._present:
            self._present = present
            self._flows.scale(present, load.size)

        capacities = [j_per_k for _, j_per_k in spec.masses_j_per_k]
        capacities[self._air] += self.water_kg * WATER_J_PER_KG_K
        self._air_j_per_k = capacities[self._air]
        self._core_j_per_k = (1.0 - _SKIN_SHARE) * load.j_per_k + self._damp_kg * WATER_J_PER_KG_K
        capacities += [_SKIN_SHARE * load.j_per_k, self._core_j_per_k, _ROOM_J_PER_K]
        inertia = np.array(capacities) / step_s
        system = self._flows.linearise(state)
        system.flat[:: count + 1] += inertia
        k_per_w = np.linalg.inv(system)
        matrix = self._step_matrix = np.zeros((count + 2, count + 2))
        matrix[:count, :count] = k_per_w * inertia
        matrix[:count, -2] = k_per_w[:, self._element]
        matrix[:count, -1] = k_per_w[:, self._air]
        self._linearise_probe(step_s)

    def _linearise_probe(self, step_s: float) -> None:
        """A sheath settles to a mean of what it touches and sees, and sooner when that glows."""
        probe, tip_k = self.spec.probe, self._lagged_celsius + ZERO_CELSIUS_K
        w_per_m2_k = [0.0] * len(self._state)
        w_per_m2_k[self._air] = probe.film_w_per_m2_k
        w_per_m2_k[self._names.index("room")] = _STEM_W_PER_M2_K
        for mass, share in probe.views:
            seen_k = self.celsius_of(mass) + ZERO_CELSIUS_K
            glow = STEFAN_BOLTZMANN * (seen_k**2 + tip_k**2) * (seen_k + tip_k)
            size = self._load.size if mass == "skin" else 1.0
            w_per_m2_k[self._names.index(mass)] += _SHEATH_EMISSIVITY * share * size * glow
        total = sum(w_per_m2_k)
        self._probe_weights = np.array(w_per_m2_k) / total
        self._sheath_lag_s = probe.lag_s * probe.film_w_per_m2_k / total
        self._bead_share = -math.expm1(-step_s / probe.bead_lag_s)

    def _wander(self, value: float, deviation: float, memories: float) -> float:
        """Step a noise that forgets its past, by this many of its time constants."""
        kept = math.exp(-memories)
        return value * kept + self._random.gauss(0.0, deviation * math.sqrt(1.0 - kept * kept))

    def _read_fails(self) -> bool:
        return self._random.random() < self.spec.failed_read_chance or super()._read_fails()

    def _noise_celsius(self) -> float:
        spec = self.spec
        self._eddy_celsius = self._wander(self._eddy_celsius, 0.6 * spec.noise_celsius, 1 / 16)
        steady = self._cold_junction_celsius + spec.hum_celsius * self._conducting
        return steady + self._eddy_celsius + self._random.gauss(0.0, spec.noise_celsius)
