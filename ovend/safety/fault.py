"""What the guard can answer with: a fault, which latches, or a concern, which passes."""

from dataclasses import dataclass

# These are told even when another fault is latched, and the later in the list takes its place.
URGENT_FAULTS = ("over_temperature", "heat_without_command")


@dataclass(frozen=True)
class Fault:
    name: str  # short and fixed, for automations
    message: str  # what was seen, and what to check

    @property
    def urgency(self) -> int:
        return URGENT_FAULTS.index(self.name) + 1 if self.name in URGENT_FAULTS else 0


@dataclass(frozen=True)
class Concern:
    """A warning, and how the heat is held back while it stands."""

    name: str
    message: str
    ceiling: float = 1.0
    opens_contactor: bool = False
