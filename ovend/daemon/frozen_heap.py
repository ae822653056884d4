"""Keeps the garbage collector's pauses short.

A full collection looks at every object, and most are the imported modules'. On a small Pi that
would stop every thread for longer than a queued wave lasts. Frozen objects are not looked at.
"""

import gc
import sys
import time
from collections.abc import Callable

_IMPORTS_ARE_OVER_S = 2.0


class FrozenHeap:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._modules = 0
        self._due_s: float | None = None

    def freeze(self, *, collect: bool = True) -> None:
        if collect:  # frozen garbage is never freed, but that is better than a pause in a run
            gc.collect()
        gc.freeze()
        self._modules, self._due_s = len(sys.modules), None

    def poll(self, *, may_pause: bool) -> None:
        """Freeze again after late imports, such as the dashboard's."""
        if len(sys.modules) != self._modules:
            self._modules, self._due_s = len(sys.modules), self._clock() + _IMPORTS_ARE_OVER_S
        elif self._due_s is not None and self._clock() >= self._due_s:
            self.freeze(collect=may_pause)
