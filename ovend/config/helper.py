"""The parts of the `helper` section that every kind shares, and the `sim` kind."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from ovend.config.base import ConflictError, Microseconds, Number, Percent, Seconds, Section
from ovend.config.suggestions import for_choice
from rt_helper.firing import Firing, FiringMode
from rt_helper.sim.catalog import SPECS

ChipName = Literal["max6675", "max31855", "max31856"]


class FiringSection(Section):
    mode: FiringMode = Field(Firing.mode, description="How power becomes gate pulses.")
    detector_offset_us: Microseconds = Field(
        Firing.detector_offset_us,
        ge=-2000,
        le=2000,
        description="From the detector's edge to the true zero.",
    )
    gate_pulse_us: Microseconds = Field(
        Firing.gate_pulse_us, ge=20, le=1000, description="The length of a gate pulse."
    )
    min_output: Percent = Field(
        Firing.min_output, ge=0, le=0.2, description="Less power than this is not fired."
    )
    window_s: Seconds = Field(
        Firing.window_s, ge=1, le=120, description="The period of `window` firing."
    )
    min_pulse_s: Seconds = Field(
        Firing.min_pulse_s, ge=0.01, le=30, description="The shortest on or off time in a window."
    )

    @model_validator(mode="after")
    def _pulses_fit_the_window(self) -> Self:
        if 2 * self.min_pulse_s > self.window_s:
            raise ConflictError(
                "min_pulse",
                f"a window of {self.window_s:g} s has no room for {self.min_pulse_s:g} s on and "
                "as long off: lower min_pulse, or make window at least twice as long",
            )
        return self

    def to_firing(self) -> Firing:
        return Firing(**self.model_dump())


class SimSection(Section):
    kind: Literal["sim"] = Field(description="A simulated oven.")
    chip: ChipName = Field("max6675", description="The thermocouple converter.")
    rig: str = Field("toaster", description=f"One of {', '.join(SPECS)}.")
    speed: Number = Field(1.0, ge=0.1, le=10000, description="Simulated seconds per second.")

    @field_validator("rig")
    @classmethod
    def _known_rig(cls, rig: str) -> str:
        if rig.lower() not in SPECS:
            raise ValueError(f"is not a known rig: {for_choice(rig, SPECS)}")
        return rig.lower()
