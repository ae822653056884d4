"""The physical model of an oven, with heat counted in °C of the chamber.

flow     = conduction * (element - chamber) + radiation * (element⁴ - chamber⁴)
element' = (rate * power(t - delay) - flow) / element_mass
chamber' = flow - loss(chamber) - wall_per_s * (chamber - wall)
wall'    = (chamber - wall) / wall_lag
lead     = probe_lead * (air_share * (element - chamber) / element_rise + the rest * flow / rate)
probe'   = (quickening(chamber) * (chamber - probe) + lead) / probe_lag

What the wall loses to the room is counted in loss(chamber), which is exact for a linear wall.
A probe sees the element, and sits in the air off it, so it leads the chamber while heat flows.
Still air stays hot for as long as the element does, well after its glow has gone. In a glowing
chamber, radiation ties the probe more closely: its lag and its lead both shrink.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property, lru_cache
from typing import Any

from ovend.control.plant import MIN_DEAD_TIME_S, Plant

# How far the element is above the chamber; then the chamber, the wall and the probe. All in °C.
State = tuple[float, float, float, float]
# (state, power arriving, unexplained °C/s, seconds) -> the next state
Stepper = Callable[[State, float, float, float], State]

_ZERO_CELSIUS_KK = 0.27315  # fourth powers are taken in thousands of kelvin
_COLD_CELSIUS = 20.0
_COLD_CUBE = (_COLD_CELSIUS * 0.001 + _ZERO_CELSIUS_KK) ** 3
_MOST_SUBSTEPS = 50
_SHORTEST_STEP_S = 1e-6
_RANGES = {
    "rate_celsius_per_s": (1e-9, 1e6),
    "delay_s": (0.0, 1e6),
    "element_lag_s": (0.01, 1e7),
    "probe_lag_s": (0.01, 1e6),
    "loss_per_s": (0.0, 1e3),
    "wall_per_s": (0.0, 10.0),
    "wall_lag_s": (0.1, 1e7),
    "room_celsius": (-60.0, 100.0),
    "element_mass": (1e-4, 10.0),
    "element_glow": (0.0, 1.0),
    "glow_celsius_per_s": (0.0, 1e3),
    "probe_lead_celsius": (0.0, 1e4),
    "probe_glow": (0.0, 1e4),
    "probe_air_share": (0.0, 1.0),
}


@dataclass(frozen=True)
class ThermalModel:
    rate_celsius_per_s: float  # the heater's power over the chamber's heat capacity
    delay_s: float
    element_lag_s: float  # the heat that it stores at full power, in seconds of full power
    probe_lag_s: float
    loss_per_s: float = 0.0
    wall_per_s: float = 0.0
    wall_lag_s: float = 1000.0
    room_celsius: float = 22.0
    fitted: bool = False  # by a full tuning run; otherwise it is only a guess from a Plant
    element_mass: float = 0.001  # its heat capacity over the chamber's
    element_glow: float = 0.0  # the share of full power that it radiates into a cold chamber
    glow_celsius_per_s: float = 0.0  # what the chamber would radiate away at 1000 K
    probe_lead_celsius: float = 0.0  # how far above a cold chamber it reads, at full power
    probe_glow: float = 0.0  # the heat that reaches it by radiation at 1000 K, over the rest
    probe_air_share: float = 0.0  # of its lead, what follows the element's temperature

    @classmethod
    def from_plant(cls, plant: Plant) -> "ThermalModel":
        third_s = max(plant.dead_time_s, MIN_DEAD_TIME_S) / 3.0
        loss_per_s = 1.0 / plant.tau_s if plant.tau_s else 0.0
        return cls(plant.rate_celsius_per_s, third_s, third_s + plant.tau2_s, third_s, loss_per_s)

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "ThermalModel":
        """Raises ValueError or TypeError if `saved` is not a sound model."""
        model = cls(**saved)
        for name, (lowest, highest) in _RANGES.items():
            value = getattr(model, name)
            if isinstance(value, bool) or not isinstance(value, int | float):
                raise TypeError(f"{name} must be a number")
            if not lowest <= value <= highest:
                raise ValueError(f"{name} must be from {lowest:g} to {highest:g}")
        if not isinstance(model.fitted, bool):
            raise TypeError("fitted must be true or false")
        return model

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @cached_property
    def lag_s(self) -> float:
        """How long power takes to show at the probe. One that sees the element shows it sooner."""
        element_s = self.element_lag_s / (1.0 + self.element_mass)  # it warms with the chamber
        lags_s = element_s + self.probe_lag_s
        lead_s = self.probe_lead_celsius / self.rate_celsius_per_s
        return self.delay_s + max(lags_s - lead_s, min(element_s, self.probe_lag_s))

    @property
    def element_rise_celsius(self) -> float:
        """How far full power lifts the element above a cold chamber."""
        return self.rate_celsius_per_s * self.element_lag_s / self.element_mass

    @cached_property
    def element_couplings(self) -> tuple[float, float]:
        """The flow for each °C of the element's gap, and for each unit of its glow."""
        rate, rise = self.rate_celsius_per_s, self.element_rise_celsius
        glow = fourth(_COLD_CELSIUS + rise) - fourth(_COLD_CELSIUS)
        return rate * (1.0 - self.element_glow) / rise, rate * self.element_glow / glow

    @property
    def probe_couplings(self) -> tuple[float, float]:
        """The probe's lead for each unit of flow, and for each °C of the element's gap."""
        by_air_celsius = self.probe_lead_celsius * self.probe_air_share
        lead_s = (self.probe_lead_celsius - by_air_celsius) / self.rate_celsius_per_s
        return lead_s, by_air_celsius / self.element_rise_celsius

    @property
    def most_loss_celsius_per_s(self) -> float:
        """However hot an oven has got, it loses little more than its heater gives.

        Radiation that was fitted in a cool oven can be tenfold out in a hot one.
        """
        return 1.1 * self.rate_celsius_per_s

    def loss_celsius_per_s(self, celsius: float) -> float:
        """How fast a soaked oven cools with no power."""
        radiated = self.glow_celsius_per_s * (fourth(celsius) - fourth(self.room_celsius))
        return self.loss_per_s * (celsius - self.room_celsius) + radiated

    def quickening(self, celsius: float) -> float:
        """How many times faster the probe follows than in a cold chamber."""
        return 1.0 + self.probe_glow * max(float(fourth(celsius) ** 0.75) - _COLD_CUBE, 0.0)

    def soaked(self, probe_celsius: float, power: float) -> State:
        """Return the state of an evenly hot oven, whose element passes on this power."""
        conduction, radiation = self.element_couplings
        lead_s, lead_share = self.probe_couplings
        flow, gap = power * self.rate_celsius_per_s, power * self.element_rise_celsius
        quickening = self.quickening(probe_celsius)
        for _ in range(12):  # Newton's method
            celsius = probe_celsius - (lead_s * flow + lead_share * gap) / quickening
            excess = conduction * gap + radiation * (fourth(celsius + gap) - fourth(celsius)) - flow
            gap -= excess / (conduction + 0.004 * radiation * fourth(celsius + gap) ** 0.75)
        return gap, celsius, celsius, probe_celsius

    def element_power(self, state: State) -> float:
        """Return the power, 0..1, that the element is passing to the chamber."""
        conduction, radiation = self.element_couplings
        gap, chamber = state[:2]
        flow = conduction * gap + radiation * (fourth(chamber + gap) - fourth(chamber))
        return flow / self.rate_celsius_per_s


def fourth(celsius: float) -> float:
    return (celsius * 0.001 + _ZERO_CELSIUS_KK) ** 4


@lru_cache(maxsize=8)
def stepper(model: ThermalModel) -> Stepper:
    """Return the model's time step, on plain floats because everything else is built on it.

    It is the linearly implicit trapezoidal rule, which leans to backward Euler when the step is
    longer than the element's lag. So long steps are accurate, and none rings.
    """
    conduction, radiation = model.element_couplings
    rate, mass, room = model.rate_celsius_per_s, model.element_mass, model.room_celsius
    loss, glow, room_fourth = model.loss_per_s, model.glow_celsius_per_s, fourth(room)
    to_wall, wall_lag_s, probe_lag_s = model.wall_per_s, model.wall_lag_s, model.probe_lag_s
    radiation_slope, glow_slope, expm1 = 0.004 * radiation, 0.004 * glow, math.expm1
    (lead_s, lead_share), probe_glow = model.probe_couplings, model.probe_glow
    most_lost = model.most_loss_celsius_per_s

    def step(state: State, power: float, drift: float, dt_s: float) -> State:
        gap, chamber, wall, probe = state
        chamber_kk = chamber * 0.001 + _ZERO_CELSIUS_KK
        element_kk = chamber_kk + gap * 0.001
        chamber_cube = chamber_kk * chamber_kk * chamber_kk
        element_cube = element_kk * element_kk * element_kk
        chamber_fourth = chamber_cube * chamber_kk
        flow = conduction * gap + radiation * (element_cube * element_kk - chamber_fourth)
        lost = loss * (chamber - room) + glow * (chamber_fourth - room_fourth)
        loss_slope = loss + glow_slope * chamber_cube
        if lost > most_lost:
            lost, loss_slope = most_lost, most_lost / (chamber - room)

        forward = conduction + radiation_slope * element_cube
        implicit_s = dt_s - mass / forward
        if implicit_s < 0.5 * dt_s:
            implicit_s = 0.5 * dt_s
        inertia = mass + implicit_s * forward
        element_move = dt_s * (rate * power - flow) / inertia
        pull = implicit_s * (conduction + radiation_slope * chamber_cube) / inertia
        wall_share = 1.0 / (wall_lag_s + implicit_s)
        soak = to_wall * wall_lag_s * wall_share
        move = (
            dt_s * (flow - lost - soak * (chamber - wall) + drift)
            + implicit_s * forward * element_move
        ) / (1.0 + pull * mass + implicit_s * (loss_slope + soak))

        quickening = 1.0
        if chamber_cube > _COLD_CUBE:
            quickening += probe_glow * (chamber_cube - _COLD_CUBE)
        sensed = chamber + (lead_s * flow + lead_share * gap) / quickening
        gap_move = element_move + (pull - 1.0) * move
        flow_move = forward * element_move - pull * mass * move / implicit_s
        sensed_move = move + (lead_s * flow_move + lead_share * gap_move) / quickening
        lags = dt_s * quickening / probe_lag_s
        caught_up = -expm1(-lags)
        return (
            gap + gap_move,
            chamber + move,
            wall + (dt_s * (chamber - wall) + implicit_s * move) * wall_share,
            probe + (sensed - probe) * caught_up + sensed_move * (1.0 - caught_up / lags),
        )

    return step


class Transit:
    """Power on its way through the dead time."""

    def __init__(self, delay_s: float, power: float = 0.0) -> None:
        self._delay_s = delay_s
        self._now_s = 0.0
        self._arriving = self._sent = power
        self._changes: deque[tuple[float, float]] = deque()  # (when it arrives, power)

    def pass_on(self, power: float, dt_s: float) -> float:
        """Send this power for `dt_s`, above 0, and return the mean of what arrives meanwhile."""
        changes = self._changes
        if power != self._sent:
            self._sent = power
            changes.append((self._now_s + self._delay_s, power))
        self._now_s += dt_s
        mean = self._arriving
        while changes and changes[0][0] < self._now_s:
            arrives_s, changed = changes.popleft()
            mean += (changed - self._arriving) * min((self._now_s - arrives_s) / dt_s, 1.0)
            self._arriving = changed
        return mean

    def retime(self, delay_s: float) -> None:
        """Change the dead time, and keep what is on its way."""
        self._changes = deque(
            (max(arrives_s + delay_s - self._delay_s, self._now_s), power)
            for arrives_s, power in self._changes
        )
        self._delay_s = delay_s

    def pending(self, parts: int) -> list[float]:
        """Return the mean power still to arrive in each equal part of the dead time."""
        means, before = [self._arriving] * parts, self._arriving
        for arrives_s, power in self._changes:
            position = (arrives_s - self._now_s) / self._delay_s * parts
            for part in range(int(position), parts):
                means[part] += (power - before) * min(part + 1.0 - position, 1.0)
            before = power
        return means


class Twin:
    """The model, running free from rest. Moving its chamber takes the element along."""

    def __init__(self, model: ThermalModel, celsius: float) -> None:
        self.model = model
        self.chamber_celsius = self.wall_celsius = self.probe_celsius = celsius
        self.element_gap_celsius = 0.0
        self._step = stepper(model)
        self._transit = Transit(model.delay_s)
        self._longest_step_s = max(model.element_lag_s / 4.0, 0.5)

    def advance(self, power: float, dt_s: float) -> None:
        if dt_s < _SHORTEST_STEP_S:
            return
        state = (
            self.element_gap_celsius,
            self.chamber_celsius,
            self.wall_celsius,
            self.probe_celsius,
        )
        if dt_s <= self._longest_step_s:
            state = self._step(state, self._transit.pass_on(power, dt_s), 0.0, dt_s)
        else:
            parts = min(math.ceil(dt_s / self._longest_step_s), _MOST_SUBSTEPS)
            for part_s in [dt_s / parts] * parts:
                state = self._step(state, self._transit.pass_on(power, part_s), 0.0, part_s)
        self.element_gap_celsius, self.chamber_celsius, self.wall_celsius, self.probe_celsius = (
            state
        )
