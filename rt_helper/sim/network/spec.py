"""How an oven of many masses is described."""

from dataclasses import dataclass, replace
from typing import Literal, Self

Job = tuple[tuple[float, float], ...]  # waypoints: (seconds, °C)

WATER_J_PER_KG_K = 4186.0


@dataclass(frozen=True)
class Link:
    """Heat between two masses. `room`, and the load's `skin` and `core`, are masses too."""

    a: str
    b: str
    w_per_k: float = 0.0
    convection: float = 0.0  # W/K^1.25
    glow_m2: float = 0.0  # area times emissivity
    growth_per_k: float = 0.0  # of `w_per_k` with temperature, as in firebrick
    needs: Literal["door", "fan", "water"] | None = None  # open, running, or not boiled away


@dataclass(frozen=True)
class Load:
    """A thing in the oven. The oven warms its `skin`, and its `core` lags behind."""

    j_per_k: float
    soak_s: float
    size: float = 1.0  # scales the oven's links to its skin
    water_kg: float = 0.0


@dataclass(frozen=True)
class Probe:
    """A sheath in the `air`, too small to warm anything else."""

    lag_s: float  # with no radiation
    film_w_per_m2_k: float
    views: tuple[tuple[str, float], ...] = ()  # the masses that it sees, and their shares
    bead_lag_s: float = 1.0  # from the sheath to the junction


@dataclass(frozen=True, kw_only=True)
class NetworkSpec:
    """An oven, and how its owner uses it. It needs the masses `element` and `air`."""

    watts: float
    masses_j_per_k: tuple[tuple[str, float], ...]  # the last is the shell, where extra probes sit
    links: tuple[Link, ...]
    probe: Probe
    delay_s: float = 0.0  # from the air to the probe
    ptc_knee_celsius: float | None = None  # where the element's resistance has doubled
    stirring_w: float = 0.0  # from a fan that always runs
    water_kg: float = 0.0  # if any, `air` is that water
    evaporation_w: float = 0.0  # from that water, just short of the boil
    boiling_celsius: float = 100.0

    window_s: float = 0.0  # 0 for phase or burst firing
    min_pulse_s: float = 0.25
    chip: Literal["max6675", "max31855"] = "max6675"
    noise_celsius: float = 0.15
    spike_chance: float = 0.001
    hum_celsius: float = 0.0  # the reading's shift while the element conducts
    failed_read_chance: float = 0.0005
    room_celsius: float = 21.0
    mains_wander: float = 0.008  # the standard deviation of the voltage, over nominal

    load: Load  # the usual one, which is in the oven at the start
    empty_load: Load  # what stays in it for TUNE
    tune_celsius: float
    typical_celsius: float
    max_celsius: float
    job: Job

    @property
    def max_setpoint_celsius(self) -> float:
        return self.max_celsius - min(30.0, 0.07 * self.max_celsius)

    @property
    def probe_lag_s(self) -> float:
        return self.probe.lag_s + self.probe.bead_lag_s

    @property
    def may_boil(self) -> bool:
        """Whether the owner's job takes the water to the boil."""
        return self.water_kg > 0.0 and max(c for _, c in self.job) >= self.boiling_celsius

    def emptied(self) -> Self:
        """Return the oven as its owner tunes it."""
        return replace(self, load=self.empty_load)
