"""What a control law is given, and what it owes."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ovend.config.sections.control import Control
from ovend.control.plant import Plant
from ovend.control.thermal import ThermalModel

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Tuning:
    """All that is known of one oven."""

    plant: Plant
    thermal: ThermalModel
    aggressiveness: float  # LAMBDA: 1 is fast, 5 is calm
    kc: float  # the SIMC PI gains, or those found in the state file
    ti_s: float


@dataclass(slots=True)
class Moment:
    """One step's measurements. There is none until the first good read."""

    now_s: float
    dt_s: float  # since the last moment; usually 0.25, but may be 0 or long
    raw_celsius: float | None  # calibrated, unfiltered; None for a failed read or a spike
    celsius: float  # after the median and the EMA
    power: float  # what the heater was really given during dt_s
    ceiling: float  # the most power that it can be given now; 0 while a door is known open
    door_open: bool = False
    fan_on: bool = False


class Reference(Protocol):
    """The target, now and to come."""

    @property
    def celsius(self) -> float: ...

    def ahead(self, offsets_s: Floats) -> Floats:
        """Return the target at each of these rising times from now."""


@dataclass(frozen=True, slots=True)
class Steady:
    """A target that stays where it is."""

    celsius: float

    def ahead(self, offsets_s: Floats) -> Floats:
        return np.full(len(offsets_s), self.celsius)


class Law(ABC):
    """Proposes power. Every law observes every moment, so that any can take over smoothly."""

    @abstractmethod
    def configure(self, control: Control, tuning: Tuning | None) -> None:
        """Take new settings or a new model, with no bump in power. Called before any moment."""

    @property
    @abstractmethod
    def ready(self) -> bool:
        """Whether it has the model or the gains that it needs to heat."""

    @abstractmethod
    def observe(self, moment: Moment) -> None:
        """Follow the oven, in charge or not. Called before `engage` and `propose`."""

    @abstractmethod
    def engage(self, moment: Moment, reference: Reference, bumpless: bool) -> None:
        """Take charge: from `moment.power` if bumpless, else afresh because the heat was off."""

    @abstractmethod
    def propose(self, moment: Moment, reference: Reference) -> float:
        """Return a power from 0 to `moment.ceiling`. Raises ControlError."""

    def details(self) -> dict[str, Any]:
        """Return entries for the status, such as `predicted`, valid in any mode."""
        return {}
