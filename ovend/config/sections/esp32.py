"""The `helper` section for `kind: esp32`."""

from typing import Literal

from pydantic import Field

from ovend.config.sections.helper import (
    ChipName,
    FiringSection,
    HelperSection,
    MainsFilterHz,
    Thermocouple,
)
from rt_helper.helper import Helper


class Esp32Section(HelperSection):
    kind: Literal["esp32"] = Field(description="An ESP32 on a serial port.")
    port: str = Field(
        min_length=1, description="The serial port, best given under /dev/serial/by-id/."
    )
    chip: ChipName = Field(
        "max6675", description="The thermocouple converter, the same for every probe."
    )
    thermocouple: Thermocouple = "K"
    mains_filter_hz: MainsFilterHz = 50
    detector_active: Literal["high", "low"] = Field(
        "high", description="The level of the zero-cross detector's output near a zero."
    )
    firing: FiringSection = Field(
        default_factory=FiringSection, description="How the heater is switched."
    )

    def make_helper(self, extra_probes: int) -> Helper:
        from rt_helper.esp32.helper import Esp32Helper, link_settings

        chip, active_low = self.converter(), self.detector_active == "low"
        firing = self.firing.to_firing()
        settings = link_settings(chip, firing, extra_probes, active_low, self.mains_filter_hz)
        return Esp32Helper(self.port, chip, firing, settings)
