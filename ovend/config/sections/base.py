"""What every section of the config shares: strictness, and quantities with units."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict

from ovend import units


def key_name(field_name: str) -> str:
    """A field's name carries its unit; its key does not: `window_s` is written `window: 5 s`."""
    return re.sub(r"_(s|us|bytes|celsius)$", "", field_name)


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        alias_generator=key_name,
        hide_input_in_errors=True,
        defer_build=True,
    )


class ConflictError(ValueError):
    """Raised by a section's validator to blame one key, given from that section down."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True, eq=False)
class Quantity:
    """How a value that the program holds is written in the file."""

    noun: str
    sizes: Mapping[str, float]  # of each unit, as held; the first is the unit of a bare number

    @property
    def bare_unit(self) -> str:
        return next(iter(self.sizes))

    def write(self, value: float) -> str:
        """Write the value in the largest unit that leaves a whole number."""
        whole = [unit for unit, size in self.sizes.items() if value and value % size == 0]
        unit = whole[-1] if whole else self.bare_unit
        return f"{value / self.sizes[unit]:.10g} {unit}".strip()


def _parsed_by(parse: Callable[[str], float]) -> BeforeValidator:
    def convert(value: Any) -> Any:
        return parse(str(value)) if isinstance(value, str | int | float) else value

    return BeforeValidator(convert)


def _parse_microseconds(text: str) -> int:
    return round(units.parse_seconds(text, bare_unit="us") * 1e6)


def _parse_share(text: str) -> float:
    share = units.parse_percent(text)
    if "%" not in text and 0.0 < share <= 0.01:
        raise ValueError(f"{text} is ambiguous: write {share * 1e4:g} % or {text} %")
    return share


Number = Annotated[float, _parsed_by(units.parse_number), Quantity("number", {"": 1})]
Celsius = Annotated[float, _parsed_by(units.parse_celsius), Quantity("temperature", {"°C": 1})]
CelsiusDifference = Annotated[
    float,
    _parsed_by(units.parse_celsius_difference),
    Quantity("temperature difference", {"°C": 1}),
]
Seconds = Annotated[
    float,
    _parsed_by(partial(units.parse_seconds, bare_unit="s")),
    Quantity("duration", {"s": 1, "min": 60, "h": 3600}),
]
Microseconds = Annotated[
    int, _parsed_by(_parse_microseconds), Quantity("short duration", {"us": 1})
]
Percent = Annotated[float, _parsed_by(_parse_share), Quantity("percentage", {"%": 0.01})]
Watts = Annotated[float, _parsed_by(units.parse_watts), Quantity("power", {"W": 1})]
Bytes = Annotated[
    int,
    _parsed_by(units.parse_bytes),
    Quantity("size", {"B": 1, "kB": 1e3, "MB": 1e6, "GB": 1e9}),
]
