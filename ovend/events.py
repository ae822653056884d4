"""Things that happened, for the journal, the run log and the user."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

EventKind = Literal[
    "run_started", "run_ended", "fault", "reset", "note", "warning", "message", "change"
]
AlertKind = Literal[
    "fault",
    "warning",
    "done",
    "failed",
    "interrupted",
    "resumed",
    "missed_start",
    "behind",
    "message",
    "cool",
]


@dataclass(frozen=True)
class Event:
    """`data` has kind and name for a run, with outcome and reason at its end; name for a fault."""

    kind: EventKind
    message: str
    data: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Alert:
    """News for somebody who is not at the oven. Its words are in their unit."""

    kind: AlertKind | Literal["test"]
    title: str
    message: str
    fault: str | None = None
    celsius: float | None = None
