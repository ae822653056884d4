"""The parts of the `helper` section that every kind shares, and the `sim` kind."""

import re
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from ovend.config.sections.base import (
    ConflictError,
    Microseconds,
    Number,
    Percent,
    Seconds,
    Section,
)
from ovend.config.suggestions import for_choice
from rt_helper.detector import MOST_OFFSET_US
from rt_helper.firing import Firing, FiringMode
from rt_helper.sim.catalog import SPECS
from rt_helper.thermocouple import Chip, ThermocoupleType, chip_for

ChipName = Literal["max6675", "max31855", "max31856"]


def _letter(value: Any) -> Any:
    match = re.fullmatch(r"(?:type[ -]*)?([a-z])(?:[ -]*type)?", str(value).strip().lower())
    if match and match[1] == "b":
        raise ValueError("type B gives no reading in a cold oven: fit a type R or S")
    return match[1].upper() if match else value


def _hertz(value: Any) -> Any:
    match = re.fullmatch(r"\s*(50|60)\s*(hz)?\s*", str(value), re.IGNORECASE)
    return int(match[1]) if match else value


Thermocouple = Annotated[
    ThermocoupleType,
    BeforeValidator(_letter),
    Field(description="The thermocouples' type. Any but K needs a MAX31856."),
]
MainsFilterHz = Annotated[
    Literal[50, 60], BeforeValidator(_hertz), Field(description="The hum that a MAX31856 rejects.")
]


class HelperSection(Section):
    """Each kind declares `chip` and `thermocouple` itself, where they fit its list of keys."""

    if TYPE_CHECKING:
        chip: ChipName
        thermocouple: ThermocoupleType

    def converter(self) -> Chip:
        return chip_for(self.chip, self.thermocouple)

    @model_validator(mode="after")
    def _chip_reads_the_type(self) -> Self:
        try:
            self.converter()
        except ValueError as error:
            advice = f"type {self.thermocouple} needs `chip: max31856`"
            raise ConflictError("thermocouple", f"{error}: {advice}") from None
        return self


class FiringSection(Section):
    mode: FiringMode = Field(Firing.mode, description="Use `window` for an SSR or a relay.")
    detector_offset_us: Microseconds | None = Field(
        None,
        ge=-MOST_OFFSET_US,
        le=MOST_OFFSET_US,
        description="From the detector's edge to the true zero. Best left out: it is measured.",
    )
    detector_centred: bool = Field(
        True,
        description="The detector's pulse is centred on the zero. If not, `detector_offset` is "
        "used as it is written, unchecked.",
    )
    gate_pulse_us: Microseconds = Field(
        Firing.gate_pulse_us, ge=20, le=1000, description="The shortest gate pulse."
    )
    min_output: Percent = Field(
        Firing.min_output, ge=0, le=0.2, description="Less power than this is not fired."
    )
    window_s: Seconds = Field(
        Firing.window_s, ge=1, le=120, description="The length of one on-and-off cycle in `window`."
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

    @model_validator(mode="after")
    def _offset_can_be_known(self) -> Self:
        if not self.detector_centred and self.detector_offset_us is None:
            raise ConflictError(
                "detector_centred",
                "the zero cannot be found from a pulse that is not centred on it: "
                "give detector_offset too",
            )
        return self

    def to_firing(self) -> Firing:
        values = self.model_dump(exclude={"detector_centred"}, exclude_none=True)
        if self.detector_offset_us is None:
            return Firing(**values, detector_timing="measured")
        return Firing(**values, detector_timing="checked" if self.detector_centred else "fixed")


class SimSection(HelperSection):
    kind: Literal["sim"] = Field(description="A simulated oven.")
    chip: ChipName = Field("max6675", description="The thermocouple converter.")
    thermocouple: Thermocouple = "K"
    rig: str = Field("toaster", description=f"One of {', '.join(SPECS)}.")
    speed: Number = Field(1.0, ge=0.1, le=10000, description="Simulated seconds per second.")

    @field_validator("rig")
    @classmethod
    def _known_rig(cls, rig: str) -> str:
        if rig.lower() not in SPECS:
            raise ValueError(f"is not a known rig: {for_choice(rig, SPECS)}")
        return rig.lower()
