"""The `control`, `tuning` and `fan` sections."""

from typing import Literal, Self

from pydantic import Field, model_validator

from ovend.config.sections.base import (
    Celsius,
    CelsiusDifference,
    ConflictError,
    Number,
    Seconds,
    Section,
)

LawName = Literal["mpc", "predictive_pi", "pid", "lookahead"]
RuleName = Literal["simc_pi", "skogestad", "ziegler_nichols"]


class PidGains(Section):
    kc: Number = Field(gt=0, le=100, description="Gain: power (0..1) per °C.")
    ti_s: Seconds = Field(0.0, ge=0, le=1e6, description="Integral time; 0 for no integral.")
    td_s: Seconds = Field(0.0, ge=0, le=3600, description="Derivative time.")


class Pid(Section):
    rule: RuleName = Field("skogestad", description="The rule that gives gains from the model.")
    gains: PidGains | None = Field(None, description="Gains by hand, in place of `rule`.")
    fan_gains: PidGains | None = Field(None, description="Gains by hand for when the fan runs.")
    setpoint_weight: Number | None = Field(
        None,
        ge=0,
        le=1,
        description="1 is proportional on error; 0, on measurement. "
        "Default: 0.8 with gains by rule, 1 with any gains by hand.",
    )
    slope_window_s: Seconds | None = Field(
        None,
        ge=1,
        le=300,
        description="The time that the slope is measured over. Default: theta, or half of `td`.",
    )

    @model_validator(mode="after")
    def _can_reach_a_target(self) -> Self:
        for key, gains in (("gains", self.gains), ("fan_gains", self.fan_gains)):
            if gains and not gains.ti_s and self.setpoint_weight not in (None, 1.0):
                advice = f"below 1 needs an integral: give {key} a ti, or set this to 1"
                raise ConflictError("setpoint_weight", advice)
        return self


class Lookahead(Section):
    horizon_s: Seconds | None = Field(
        None,
        ge=1,
        le=3600,
        description="How far ahead to extrapolate. Default: from the model, or 10 s without one.",
    )
    history_s: Seconds | None = Field(
        None,
        ge=0.25,
        le=600,
        description="The span of the slope and the average error. Default: from the model, or 1 s.",
    )
    cutoff_celsius: CelsiusDifference = Field(
        4.0, gt=0, le=100, description="This far above the target, the heat is always off."
    )
    trim: bool = Field(True, description="With a model, slowly take out a lasting overshoot.")


class Control(Section):
    law: LawName = Field("mpc", description="The control law.")
    learn: bool = Field(True, description="Learn the oven's model from ordinary runs.")
    pid: Pid = Field(default_factory=Pid)
    lookahead: Lookahead = Field(default_factory=Lookahead)


class TuningLimits(Section):
    time_limit_s: Seconds = Field(
        6 * 3600.0, ge=60, description="A tuning run that takes longer fails."
    )


class Fan(Section):
    latch_below_celsius: CelsiusDifference | None = Field(
        None, ge=0, description="Turn the fan on, and leave it on, this far below the run's peak."
    )
    cool_to_celsius: Celsius | None = Field(
        None, gt=0, description="After a run, and in a fault, run the fan down to this temperature."
    )
