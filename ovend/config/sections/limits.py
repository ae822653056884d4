"""The sections that bound the heat: `limits`, `safety`, `probe` and `extra_probes`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from ovend.config.sections.base import (
    Celsius,
    CelsiusDifference,
    ConflictError,
    Percent,
    Seconds,
    Section,
)

_USUAL_AIR_MARGIN_CELSIUS = 15.0


class Limits(Section):
    min_setpoint: Celsius = Field(20.0, ge=0, description="The lowest target.")
    max_setpoint: Celsius = Field(200.0, gt=0, description="The highest target.")
    max_temp: Celsius = Field(230.0, gt=0, description="Any hotter is a fault.")
    safe_to_open: Celsius = Field(60.0, ge=20, description="Above this, the oven is still hot.")
    max_power: Percent = Field(1.0, gt=0, le=1, description="The most power that is ever used.")
    max_average_power: Percent = Field(
        1.0, gt=0, le=1, description="The most power on average, over `average_window`."
    )
    average_window_s: Seconds = Field(
        600.0, ge=10, le=86400, description="The time that power is averaged over."
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min_setpoint >= self.max_setpoint:
            advice = f"must be below max_setpoint ({self.max_setpoint:g} °C)"
            raise ConflictError("min_setpoint", advice)
        if self.max_setpoint >= self.max_temp:
            key = "max_temp" if "max_temp" in self.model_fields_set else "max_setpoint"
            raise ConflictError(
                key,
                f"max_temp ({self.max_temp:g} °C) must be above max_setpoint "
                f"({self.max_setpoint:g} °C): raise max_temp, or lower max_setpoint",
            )
        return self


class Safety(Section):
    max_run_time_s: Seconds = Field(
        86400.0, ge=60, description="The longest run. A profile's own length is added to it."
    )
    max_manual_time_s: Seconds = Field(
        3600.0, ge=10, description="The longest time under manual power."
    )
    door_grace_s: Seconds = Field(
        300.0, ge=10, le=3600, description="The least time for which an open door is no fault."
    )
    first_response_s: Seconds = Field(
        300.0,
        ge=20,
        le=3600,
        description="On a new oven: how long heat may take to show at the probe.",
    )
    may_boil: bool = Field(
        False, description="The load is water, so a plateau near 100 °C is a boil, not a fault."
    )
    max_mqtt_loss_s: Seconds | None = Field(
        None, ge=5, description="Stop a run when the MQTT broker is out of reach for this long."
    )


class Probe(Section):
    offset_celsius: CelsiusDifference = Field(
        0.0, ge=-20, le=20, description="Calibration, added to every reading of the main probe."
    )


class ExtraProbe(Section):
    name: str = Field(pattern=r"^\w[\w -]{0,31}$", description="Its name in status and logs.")
    max_temp: Celsius | None = Field(
        None, gt=0, description="Any hotter is a fault, and so is a failure of this probe."
    )
    role: Literal["load"] | None = Field(
        None, description="`load`: targets, holds and profiles refer to this probe."
    )
    air_margin_celsius: CelsiusDifference = Field(
        _USUAL_AIR_MARGIN_CELSIUS,
        ge=0,
        le=200,
        description="For the load: how far above its target the air may go.",
    )

    @model_validator(mode="after")
    def _margin_has_a_use(self) -> Self:
        if self.role is None and self.air_margin_celsius != _USUAL_AIR_MARGIN_CELSIUS:
            raise ConflictError("air_margin", "applies only to the load: add `role: load`")
        return self
