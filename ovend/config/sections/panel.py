"""The `panel` section: slow inputs and outputs on the Pi's pins."""

from typing import Literal, Self

from pydantic import Field, model_validator

from ovend.config.sections.base import ConflictError, Seconds, Section
from ovend.config.sections.pins import ContactorDrive, HeatPin, Pin

Contact = Literal["closed", "open"]


class Panel(Section):
    pin_factory: Literal["lgpio", "rpigpio", "mock"] = Field(
        "lgpio", description="The library behind gpiozero. `mock` touches no real pin."
    )
    contactor_pin: HeatPin | None = Field(
        None, description="The BCM pin that closes the safety contactor, active high."
    )
    contactor_drive: ContactorDrive | None = Field(
        None,
        description="`pulses` feeds a pulse-held circuit, which drops when ovend freezes. "
        "`level` is a plain pin, which does not. Required with `contactor_pin`.",
    )
    contactor_settle_s: Seconds = Field(
        0.2, ge=0.02, le=2, description="How long the heat waits for the contactor to close."
    )
    door_pin: Pin | None = Field(None, description="The BCM pin of the door switch, to ground.")
    door_shut_contact: Contact = Field(
        "closed",
        description="The switch while the door is shut. With `open`, a broken wire goes unseen.",
    )
    emergency_stop_pin: Pin | None = Field(
        None, description="The BCM pin of the emergency stop, to ground."
    )
    emergency_stop_released_contact: Contact = Field(
        "closed",
        description="The switch while it is not pressed. With `open`, a broken wire goes unseen.",
    )
    button_pin: Pin | None = Field(
        None, description="The BCM pin of the start/pause button, which closes to ground."
    )
    debounce_s: Seconds = Field(
        0.04, ge=0.02, le=0.2, description="How long an input must be steady to count."
    )
    led_pin: Pin | None = Field(None, description="The BCM pin of the status LED, active high.")
    fan_pin: Pin | None = Field(None, description="The BCM pin of the fan.")
    fan_active_low: bool = Field(False, description="The fan's relay is on while its pin is low.")

    def pins(self) -> dict[str, int]:
        return {key: pin for key, pin in self if key.endswith("_pin") and pin is not None}

    @model_validator(mode="after")
    def _contactor_drive_is_chosen(self) -> Self:
        # Neither is a safe guess: pulses make a plain relay chatter, and a level can freeze on.
        if self.contactor_pin is not None and self.contactor_drive is None:
            raise ConflictError(
                "contactor_pin",
                "add `contactor_drive: pulses` for a pulse-held circuit, or `contactor_drive: "
                "level` for a plain relay, which stays closed if ovend freezes",
            )
        return self
