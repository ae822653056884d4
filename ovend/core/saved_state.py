"""The state that outlives a restart. Each of its fields is written by one part of the oven."""

from dataclasses import replace
from typing import Any

from ovend.state import State


class SavedState:
    def __init__(self, state: State) -> None:
        self.state = state
        self.revision = 0

    def keep(self, **changes: Any) -> None:
        changed = replace(self.state, **changes)
        if changed != self.state:
            self.state = changed
            self.revision += 1

    def keep_for_next_save(self, **changes: Any) -> None:
        self.state = replace(self.state, **changes)
