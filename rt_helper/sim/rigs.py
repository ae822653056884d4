"""The simulator's three-mass ovens. They are plausible, not measured."""

from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class RigSpec:
    """An element that heats a chamber, inside a shell that loses heat to the room."""

    watts: float
    element_j_per_k: float
    chamber_j_per_k: float
    shell_j_per_k: float
    element_w_per_k: float  # element to chamber
    shell_w_per_k: float  # chamber to shell
    insulation_w_per_k: float  # shell to room
    leak_w_per_k: float  # chamber to room
    door_w_per_k: float  # more leak while the door is open
    probe_lag_s: float
    delay_s: float
    typical_celsius: float
    max_celsius: float
    element_glow_m2: float = 0.0  # area times emissivity, element to chamber
    chamber_glow_m2: float = 0.0  # likewise, chamber to room
    fan_w_per_k: float = 0.0  # more leak while the fan runs
    room_celsius: float = 21.0
    noise_celsius: float = 0.15
    spike_chance: float = 0.0005

    @property
    def tune_celsius(self) -> float:
        return self.typical_celsius

    @property
    def max_setpoint_celsius(self) -> float:
        return self.max_celsius - 10

    def emptied(self) -> Self:
        """Return the oven as its owner tunes it. These start empty."""
        return self


RIGS = {
    "toaster": RigSpec(
        watts=1600,
        element_j_per_k=110,
        chamber_j_per_k=720,
        shell_j_per_k=900,
        element_w_per_k=3.0,
        shell_w_per_k=2.2,
        insulation_w_per_k=3.0,
        leak_w_per_k=1.0,
        door_w_per_k=10.0,
        probe_lag_s=5.0,
        delay_s=1.5,
        typical_celsius=150,
        max_celsius=280,
        element_glow_m2=0.016,
        chamber_glow_m2=0.006,
        fan_w_per_k=2.0,
    ),
    # Slow and well insulated: a step test finds about 0.043 °C/s and 165 s of dead time.
    "annealer": RigSpec(
        watts=900,
        element_j_per_k=700,
        chamber_j_per_k=13200,
        shell_j_per_k=6000,
        element_w_per_k=9.0,
        shell_w_per_k=6.0,
        insulation_w_per_k=3.5,
        leak_w_per_k=1.0,
        door_w_per_k=30.0,
        probe_lag_s=35.0,
        delay_s=61.0,
        typical_celsius=90,
        max_celsius=200,
        fan_w_per_k=2.0,
    ),
    "dryer": RigSpec(
        watts=450,
        element_j_per_k=140,
        chamber_j_per_k=1900,
        shell_j_per_k=2500,
        element_w_per_k=5.0,
        shell_w_per_k=3.5,
        insulation_w_per_k=2.5,
        leak_w_per_k=0.9,
        door_w_per_k=12.0,
        probe_lag_s=15.0,
        delay_s=5.0,
        typical_celsius=70,
        max_celsius=150,
        fan_w_per_k=1.0,
    ),
    "kiln": RigSpec(
        watts=6000,
        element_j_per_k=1400,
        chamber_j_per_k=11000,
        shell_j_per_k=32000,
        element_w_per_k=9.0,
        shell_w_per_k=15.0,
        insulation_w_per_k=2.4,
        leak_w_per_k=0.4,
        door_w_per_k=12.0,
        probe_lag_s=28.0,
        delay_s=6.0,
        typical_celsius=600,
        max_celsius=1300,
        element_glow_m2=0.09,
        chamber_glow_m2=0.003,
        fan_w_per_k=1.0,
    ),
    "water_bath": RigSpec(
        watts=1400,
        element_j_per_k=320,
        chamber_j_per_k=34000,
        shell_j_per_k=1100,
        element_w_per_k=28.0,
        shell_w_per_k=25.0,
        insulation_w_per_k=3.5,
        leak_w_per_k=3.0,
        door_w_per_k=60.0,
        probe_lag_s=10.0,
        delay_s=6.0,
        typical_celsius=60,
        max_celsius=98,
    ),
    "hot_plate": RigSpec(
        watts=700,
        element_j_per_k=40,
        chamber_j_per_k=310,
        shell_j_per_k=150,
        element_w_per_k=6.5,
        shell_w_per_k=0.4,
        insulation_w_per_k=0.6,
        leak_w_per_k=0.6,
        door_w_per_k=3.5,
        probe_lag_s=3.0,
        delay_s=0.75,
        typical_celsius=160,
        max_celsius=290,
        chamber_glow_m2=0.013,
        fan_w_per_k=2.5,
    ),
}
