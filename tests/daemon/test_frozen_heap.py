import gc
import sys
from types import ModuleType

import pytest

from ovend.daemon.frozen_heap import FrozenHeap


@pytest.fixture
def collector(monkeypatch):
    """The test run's own heap is left as it is. tests/system has the real collector."""
    calls = []
    for name in ("collect", "freeze"):
        monkeypatch.setattr(gc, name, lambda name=name: calls.append(name))
    return calls


@pytest.mark.parametrize(
    ("may_pause", "calls"), [(True, ["collect", "freeze"]), (False, ["freeze"])]
)
def test_the_heap_is_frozen_again_once_late_imports_are_over_with_no_pause_in_a_run(
    collector, monkeypatch, may_pause, calls
):
    now_s = 0.0
    heap = FrozenHeap(lambda: now_s)
    heap.freeze()
    frozen_at_s = []
    for now_s in range(20):
        if now_s in (5, 6, 7):
            monkeypatch.setitem(sys.modules, f"late_{now_s}", ModuleType("late"))
        collector.clear()
        heap.poll(may_pause=may_pause)
        frozen_at_s += [now_s] * (collector == calls)
    assert frozen_at_s == [9]
