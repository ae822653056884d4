"""The `helper` section for `kind: pigpio`."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from ovend.config.sections.base import ConflictError
from ovend.config.sections.helper import (
    ChipName,
    FiringSection,
    HelperSection,
    MainsFilterHz,
    Thermocouple,
)
from ovend.config.sections.pins import ContactorDrive, HeatPin, Pin
from rt_helper.helper import Helper
from rt_helper.pigpio.wiring import Wiring

_BUS_PINS = {"0": {"MISO": 9, "MOSI": 10, "SCLK": 11}, "1": {"MISO": 19, "MOSI": 20, "SCLK": 21}}
_SELECT_PINS = {"0.0": 8, "0.1": 7, "1.0": 18, "1.1": 17, "1.2": 16}
_DEVICE_PREFIX = "/dev/spidev"


def _spi_device(text: str) -> str:
    address = re.sub(r"^(/dev/)?spidev", "", text.strip().lower())
    if address not in _SELECT_PINS:
        choices = ", ".join(_DEVICE_PREFIX + address for address in _SELECT_PINS)
        raise ValueError(f"{text[:32]!r} is not an SPI device: choose one of {choices}")
    return _DEVICE_PREFIX + address


SpiDevice = Annotated[str, AfterValidator(_spi_device)]


class PigpioSection(HelperSection):
    kind: Literal["pigpio"] = Field(description="The Pi's own pins, timed by pigpiod.")
    gate_pin: HeatPin = Field(description="The BCM pin that drives the gate or the SSR.")
    zero_cross_pin: Pin | None = Field(
        None, description="The BCM pin of the zero-cross detector. `phase` and `burst` need it."
    )
    detector_active: Literal["high", "low"] = Field(
        "high", description="The level of the zero-cross detector's output near a zero."
    )
    marker_pin: Pin | None = Field(
        None,
        description="A spare BCM pin, left unconnected, that shows when each wave really plays. "
        "`phase` and `burst` need it.",
    )
    contactor_pin: HeatPin | None = Field(
        None, description="The BCM pin of a contactor, active high, which opens if ovend stops."
    )
    contactor_drive: ContactorDrive = Field(
        "level", description="`pulses` feeds a pulse-held circuit, which also drops with pigpiod."
    )
    chip: ChipName = Field("max6675", description="The thermocouple converter.")
    thermocouple: Thermocouple = "K"
    spi: SpiDevice = Field("/dev/spidev0.0", description="The main probe's SPI device.")
    extra_spi: tuple[SpiDevice, ...] = Field(
        (), max_length=3, description="The SPI device of each of `extra_probes`, in order."
    )
    mains_filter_hz: MainsFilterHz = 50
    host: Literal["localhost", "127.0.0.1", "::1"] = Field(
        "localhost", description="Where pigpiod listens, on this Pi. Both addresses are tried."
    )
    port: int = Field(8888, ge=1, le=65535, description="pigpiod's port.")
    firing: FiringSection = Field(
        default_factory=FiringSection, description="How the heater is switched, as above."
    )

    def pins(self) -> dict[str, int]:
        """Return every pin in use, SPI's too. The probes on one bus share its three lines."""
        pins: dict[str, int] = {}
        buses = dict(_BUS_PINS)
        keys = ["spi", *(f"extra_spi.{index}" for index in range(len(self.extra_spi)))]
        for key, device in zip(keys, (self.spi, *self.extra_spi), strict=True):
            address = device.removeprefix(_DEVICE_PREFIX)
            lines = buses.pop(address[0], {}) | {"chip select": _SELECT_PINS[address]}
            pins |= {f"{key} ({line})": pin for line, pin in lines.items()}
        return pins | {key: pin for key, pin in self if key.endswith("_pin") and pin is not None}

    def wiring(self, extra_probes: int = 0) -> Wiring:
        return Wiring(
            host=self.host,
            port=self.port,
            gate_pin=self.gate_pin,
            zero_cross_pin=self.zero_cross_pin,
            detector_active_high=self.detector_active == "high",
            marker_pin=self.marker_pin,
            contactor_pin=self.contactor_pin,
            contactor_pulsed=self.contactor_drive == "pulses",
            chip=self.converter(),
            spi_devices=(self.spi, *self.extra_spi[:extra_probes]),
            mains_filter_hz=self.mains_filter_hz,
            firing=self.firing.to_firing(),
        )

    def make_helper(self, extra_probes: int) -> Helper:
        from rt_helper.pigpio.helper import PigpioHelper

        return PigpioHelper(self.wiring(extra_probes))

    @model_validator(mode="after")
    def _mode_has_its_pins(self) -> Self:
        mode = self.firing.mode
        if mode != "window" and self.zero_cross_pin is None:
            raise ConflictError(
                "zero_cross_pin",
                f"`{mode}` firing needs a zero-cross detector: give its pin, or set "
                "firing.mode to `window` for an SSR or relay without one",
            )
        if mode != "window" and self.marker_pin is None:
            raise ConflictError(
                "marker_pin",
                f"`{mode}` firing needs a spare pin to time its waves by: name any free pin, "
                "and wire nothing to it",
            )
        return self
