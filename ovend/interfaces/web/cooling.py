"""When a cooling oven can be unloaded, once its fall says enough to tell.

A kiln's reading first drops to meet its walls, and then falls with them, many times more slowly.
The rate of those first minutes says nothing of the hours to come.
"""

import math
from collections import deque
from typing import NamedTuple

from ovend.core.runs.briefing import ASSUMED_ROOM_CELSIUS
from ovend.status import Status

_LEAST_RISE_CELSIUS = 5.0
_SHORTEST_GAP_S = 5.0
_GAP_SHARE = 0.03  # of the time watched, so that few readings are kept however long it takes
_RECENT_SHARE = 0.5  # of the time watched: the fall is measured over this
_FIRST_DROP_S = 1200.0  # while it lasts, a kiln looks like an oven that will soon be cool
_LEAST_WATCHED_SHARE = 0.1  # of the whole cooling
_MOST_DRIFT = 0.1  # of the whole cooling, among the recent forecasts


class _Reading(NamedTuple):
    watched_s: float
    celsius: float
    whole_s: float  # how long the whole cooling then seemed to take


class CoolingWatch:
    def __init__(self) -> None:
        self._recent: deque[_Reading] = deque()
        self._peak_s, self._peak_celsius = 0.0, -math.inf
        self._is_steady = False

    def record(self, status: Status) -> None:
        time_s, celsius = status["time_s"], status["temperature"]
        safe_celsius = status["limits"]["safe_to_open"]
        if celsius is None and not status["run"]:
            return
        if celsius is None or status["run"] or celsius <= safe_celsius:
            self._begin(time_s, -math.inf)
        elif celsius >= self._peak_celsius:
            self._begin(time_s, celsius)
        else:
            self._add(time_s - self._peak_s, celsius, safe_celsius)

    def left_s(self, time_s: float) -> float | None:
        """Return how long it is at least until the oven is safe to open, if that can be told."""
        if not self._is_steady:
            return None
        return max(self._peak_s + self._recent[-1].whole_s - time_s, 0.0)

    def _begin(self, time_s: float, celsius: float) -> None:
        self._recent.clear()
        self._peak_s, self._peak_celsius, self._is_steady = time_s, celsius, False

    def _add(self, watched_s: float, celsius: float, safe_celsius: float) -> None:
        recent = self._recent
        gap_s = watched_s - (recent[-1].watched_s if recent else 0.0)
        if gap_s < max(_SHORTEST_GAP_S, _GAP_SHARE * watched_s):
            return
        while len(recent) > 1 and recent[1].watched_s <= (1.0 - _RECENT_SHARE) * watched_s:
            recent.popleft()
        whole_s = math.inf
        if recent:
            then = recent[0]
            lags = _lags_to_go(celsius, safe_celsius)
            if (gone := _lags_to_go(then.celsius, safe_celsius) - lags) > 0.0:
                whole_s = watched_s + (watched_s - then.watched_s) * lags / gone
        recent.append(_Reading(watched_s, celsius, whole_s))
        drift = _MOST_DRIFT * (2.0 if self._is_steady else 1.0)  # so that it does not flicker
        self._is_steady = watched_s >= max(_FIRST_DROP_S, _LEAST_WATCHED_SHARE * whole_s) and all(
            abs(each.whole_s - whole_s) <= drift * whole_s for each in recent
        )


def _lags_to_go(celsius: float, safe_celsius: float) -> float:
    """The fall slows at least as fast as its distance from the room shrinks."""
    room_celsius = min(ASSUMED_ROOM_CELSIUS, safe_celsius - _LEAST_RISE_CELSIUS)
    return math.log(
        max(celsius - room_celsius, _LEAST_RISE_CELSIUS) / (safe_celsius - room_celsius)
    )
