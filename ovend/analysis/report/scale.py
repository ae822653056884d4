"""The scale that a report is shown in. Its JSON is always in °C."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from ovend.fahrenheit import in_fahrenheit

if TYPE_CHECKING:
    from ovend.control.law import Floats

_Value = TypeVar("_Value", float, "Floats")


@dataclass(frozen=True)
class Scale:
    symbol: str
    per_celsius: float
    freezing: float

    def temperature(self, celsius: _Value) -> _Value:
        return celsius * self.per_celsius + self.freezing

    def difference(self, celsius: _Value) -> _Value:
        return celsius * self.per_celsius

    def sentence(self, text: str) -> str:
        """For what ovend has said, and never for a user's own words."""
        return text if self == CELSIUS else in_fahrenheit(text)


CELSIUS = Scale("°C", 1.0, 0.0)
FAHRENHEIT = Scale("°F", 1.8, 32.0)


def scale_of(display_unit: str | None) -> Scale:
    """Take the setting as it is written in the config."""
    return FAHRENHEIT if (display_unit or "").strip(" °º")[:1] in ("F", "f") else CELSIUS
