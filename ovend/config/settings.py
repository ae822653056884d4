"""The whole config file, and the checks that span its sections."""

import unicodedata
from pathlib import Path
from typing import Self

from pydantic import Field, field_validator, model_validator

from ovend.config.sections.alerts import Alerts
from ovend.config.sections.base import ConflictError, Number, Section, Watts
from ovend.config.sections.control import Control, Fan, TuningLimits
from ovend.config.sections.esp32 import Esp32Section
from ovend.config.sections.helper import SimSection
from ovend.config.sections.limits import ExtraProbe, Limits, Probe, Safety
from ovend.config.sections.mqtt import Mqtt
from ovend.config.sections.panel import Panel
from ovend.config.sections.pigpio import PigpioSection
from ovend.config.sections.pins import check_one_use_each
from ovend.config.sections.profiles import Profiles, Runs, UnitLetter
from ovend.config.sections.web import Web
from rt_helper.thermocouple import Chip


def too_high_for(chip: Chip) -> str:
    return (
        f"a {chip.name.upper()} reads no higher than {chip.top_celsius:.0f} °C with a type "
        f"{chip.thermocouple}, so this limit would never trip: lower it, or change helper.chip. "
        "If it is in °F, write F after it"
    )


class Heater(Section):
    watts: Watts | None = Field(None, gt=0, description="Its rating, for the energy figures.")
    price_per_kwh: Number | None = Field(
        None, ge=0, le=1e6, description="What a kWh costs you, for the cost of each run."
    )
    currency: str = Field(
        "", pattern=r"^[^\p{C}]*$", max_length=8, description="Written after a cost, such as EUR."
    )

    def cost(self, energy_kwh: float | None) -> float | None:
        price = self.price_per_kwh
        return None if energy_kwh is None or price is None else energy_kwh * price


class Settings(Section):
    name: str = Field(
        "oven", max_length=48, description="The oven's name, in MQTT topics and Home Assistant."
    )
    display_unit: UnitLetter = Field(
        "C", description="The unit that people are shown. Commands and programs stay in °C."
    )
    state_dir: Path | None = Field(None, description="The folder for state, socket and run logs.")
    profiles_dir: Path = Field(Path("profiles"), description="The folder of profiles.")
    helper: SimSection | Esp32Section | PigpioSection = Field(
        discriminator="kind", description="What reads the thermocouple and switches the heater."
    )
    heater: Heater = Field(default_factory=Heater, description="The heating element.")
    probe: Probe = Field(default_factory=Probe, description="The main thermocouple.")
    extra_probes: tuple[ExtraProbe, ...] = Field(
        (), max_length=3, description="A list of up to three more thermocouples."
    )
    limits: Limits = Field(
        default_factory=Limits, description="Bounds on temperature and power, in every mode."
    )
    safety: Safety = Field(default_factory=Safety, description="Time limits that end a run.")
    control: Control = Field(default_factory=Control, description="How the power is computed.")
    tuning: TuningLimits = Field(default_factory=TuningLimits, description="Bounds on `TUNE`.")
    fan: Fan = Field(default_factory=Fan, description="When the fan runs by itself.")
    profiles: Profiles = Field(default_factory=Profiles, description="How profile files are read.")
    runs: Runs = Field(default_factory=Runs, description="The run logs.")
    panel: Panel = Field(
        default_factory=Panel, description="Switches and outputs on the Pi's own pins."
    )
    alerts: Alerts = Field(
        default_factory=Alerts, description="Messages to a phone, and a dead-man switch."
    )
    mqtt: Mqtt | None = Field(None, description="MQTT and Home Assistant: off when absent.")
    web: Web | None = Field(None, description="The dashboard: off when absent.")

    @property
    def window_s(self) -> float:
        """How often a relay switches; 0 if the power is smooth."""
        firing = getattr(self.helper, "firing", None)  # the simulator has none
        return firing.window_s if firing and firing.mode == "window" else 0.0

    @property
    def load_probe_index(self) -> int | None:
        return next((i for i, probe in enumerate(self.extra_probes) if probe.role == "load"), None)

    @field_validator("name")
    @classmethod
    def _name_fits_a_topic(cls, name: str) -> str:
        if not name.replace("\N{ZERO WIDTH JOINER}", "").isprintable() or set(name) & set("/+#"):
            raise ValueError("is part of MQTT topics: leave out / + # and control characters")
        if not name.strip():
            raise ValueError("is empty: give a name, or remove the line")
        # macOS saves é as two characters, which would make a different topic.
        return unicodedata.normalize("NFC", name.strip())

    @model_validator(mode="after")
    def _probe_names_differ(self) -> Self:
        names = [probe.name.strip().casefold() for probe in self.extra_probes]
        for index, name in enumerate(names):
            if name in names[:index]:
                advice = "an earlier probe has this name: give each its own"
                raise ConflictError(f"extra_probes.{index}.name", advice)
        return self

    @model_validator(mode="after")
    def _one_load(self) -> Self:
        for index, probe in enumerate(self.extra_probes):
            if probe.role == "load" and index != self.load_probe_index:
                advice = "an earlier probe is already the load: only one can be"
                raise ConflictError(f"extra_probes.{index}.role", advice)
        return self

    @model_validator(mode="after")
    def _limits_are_measurable(self) -> Self:
        chip = self.helper.converter()
        limits = {"limits.max_temp": self.limits.max_temp - min(self.probe.offset_celsius, 0.0)}
        for index, probe in enumerate(self.extra_probes):
            limits[f"extra_probes.{index}.max_temp"] = probe.max_temp or 0.0
        for key, celsius in limits.items():
            # One between the true top and the chip's own is lowered instead: see chip_range.py.
            if celsius >= chip.full_scale_celsius:
                raise ConflictError(key, too_high_for(chip))
        return self

    @model_validator(mode="after")
    def _wiring_is_possible(self) -> Self:
        helper_pins = {}
        if self.helper.kind == "pigpio":
            helper_pins = self.helper.pins()
            probes, devices = len(self.extra_probes), len(self.helper.extra_spi)
            if probes != devices:
                raise ConflictError(
                    "helper.extra_spi" if devices else "extra_probes",
                    f"extra_probes lists {probes} and helper.extra_spi lists {devices}: give each "
                    "extra probe one SPI device, such as `extra_spi: [/dev/spidev0.1]`",
                )
            if self.panel.contactor_pin is not None and self.panel.contactor_drive == "level":
                raise ConflictError(
                    "panel.contactor_pin",
                    "a plain pin would stay on if ovend froze: move it to helper.contactor_pin, "
                    "where pigpiod drops it with the lease",
                )
        check_one_use_each(helper=helper_pins, panel=self.panel.pins())
        return self
