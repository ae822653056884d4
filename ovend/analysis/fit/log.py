"""A log as it was read, and what the user said about it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ovend.control.law import Floats

FEWEST_READINGS = 15


@dataclass(frozen=True)
class Step:
    """The power of a log that has none: this much from the first row, and then nothing."""

    until_s: float
    power: float = 1.0


@dataclass(frozen=True)
class Hints:
    """The command line's answers. None leaves it to the file."""

    time: str | None = None
    temperature: str | None = None
    power: str | None = None
    time_unit_s: float | None = None
    unit: str | None = None  # C or F
    temperature_scale: float | None = None
    power_max: float | None = None
    step: Step | None = None


@dataclass(frozen=True)
class Log:
    """Rows in seconds, °C and power 0..1, with the faulty readings still among them."""

    path: Path
    lines: NDArray[np.int64]  # in the file
    times_s: Floats
    is_reading: NDArray[np.bool_]  # if not, the row gives only a change of power
    celsius: Floats  # NaN where there is no number
    powers: Floats  # each holds until the next that is not NaN
    notes: tuple[str, ...]
    step: Step | None = None  # in place of the powers
    new_clock_lines: tuple[int, ...] = ()  # where the file says that its clock started again

    def take(self, rows: NDArray[np.intp] | slice) -> Self:
        return replace(
            self,
            lines=self.lines[rows],
            times_s=self.times_s[rows],
            is_reading=self.is_reading[rows],
            celsius=self.celsius[rows],
            powers=self.powers[rows],
        )

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=(*self.notes, *notes))


def left_out(what: str, lines: list[int] | NDArray[np.int64]) -> list[str]:
    """Return a note on these lines of the file, if there are any."""
    return [f"{what}: {len(lines)}, from line {min(lines)}"] if len(lines) else []
