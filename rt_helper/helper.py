"""What the daemon needs of a real-time helper."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from rt_helper.thermocouple import Reading

SAMPLE_PERIOD_S = 0.25
LEASE_S = 1.0


class HelperError(Exception):
    """The helper cannot start. The message says what to do."""


class HelperInUseError(HelperError):
    """The hardware is another oven's, so trying again will not help."""


@dataclass(frozen=True, slots=True)
class Sample:
    time_s: float  # the helper's monotonic time; it never runs back, even over a helper reset
    probe: Reading
    extras: tuple[Reading, ...] = ()


@dataclass(frozen=True)
class Trouble:
    """A reason not to heat. The daemon latches it as a fault of this name."""

    name: str
    message: str


@dataclass(frozen=True)
class HelperStatus:
    connected: bool
    applied_power: float
    mains_hz: float | None = None
    detector_pulse_us: float | None = None
    link_errors: int = 0
    version: str | None = None
    contactor: bool | None = None  # closed; None if the helper drives none
    detector_once_per_cycle: bool = False


class Helper(ABC):
    """Reads the probes and fires the heater, for as long as its power lease is renewed.

    The control thread makes every call. After `start`, none may block for long or raise
    because of the hardware: that is reported through `trouble`.
    """

    speed: float = 1.0  # helper seconds per real second

    @abstractmethod
    def start(self) -> None:
        """Connect, and clear whatever an earlier process left running. Raises HelperError."""

    @abstractmethod
    def next_sample(self, timeout_s: float) -> Sample | None:
        """Wait up to this many real seconds for a fresh sample. A stale one is never returned."""

    @abstractmethod
    def drive(self, power: float, armed: bool) -> None:
        """Lease this power for LEASE_S.

        `armed` allows heat, and holds the helper's contactor pin for the same lease. Without it
        the heat stops at once, whatever was queued. It may drop and come back within a run.
        """

    @abstractmethod
    def limit_temperature(self, celsius: float, extras: tuple[float | None, ...] = ()) -> None:
        """Set the readings, as in a `Sample`, above which the helper refuses to fire by itself."""

    @abstractmethod
    def trouble(self) -> Trouble | None:
        """Return what is wrong now. A passing event, such as a reset, is returned once."""

    @abstractmethod
    def status(self) -> HelperStatus: ...

    @abstractmethod
    def close(self) -> None:
        """Stop the heat and let go of the hardware. Safe to call twice, or after a failed start."""
