"""Things that happened, for the journal, the run log and the user."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

EventKind = Literal[
    "run_started", "run_ended", "fault", "reset", "note", "warning", "message", "change"
]


@dataclass(frozen=True)
class Event:
    """`data` has kind and name for a run, with outcome and reason at its end; name for a fault."""

    kind: EventKind
    message: str
    data: Mapping[str, Any] = field(default_factory=dict)
