"""The last day's temperatures in bounded memory: fine for the newest, coarse for the oldest."""

import math
from collections import deque
from itertools import takewhile

from ovend.status import Status

# time_s, temperature, target and power; and then the load's temperature, if it has a probe
Row = tuple[float, *tuple[float | None, ...]]

_TIERS = ((1.0, 900), (10.0, 1080), (60.0, 1440))  # seconds between rows, and rows kept
_REGULATING = {"heat", "profile"}


class History:
    def __init__(self) -> None:
        self._tiers = [(period_s, deque[Row](maxlen=rows)) for period_s, rows in _TIERS]

    def record(self, status: Status) -> None:
        time_s, celsius = status["time_s"], status["temperature"]
        row: Row = (
            round(time_s, 2),
            None if celsius is None else round(celsius, 2),
            round(status["setpoint"], 2) if status["mode"] in _REGULATING else None,
            round(status["power"], 3),
        )
        if load := status["load"]:
            row = (*row, load["temperature"] and round(load["temperature"], 2))
        for period_s, rows in self._tiers:
            if rows and row[0] < rows[-1][0]:
                rows.clear()
            if not rows or row[0] // period_s > rows[-1][0] // period_s:
                rows.append(row)

    def rows_after(self, time_s: float) -> list[Row]:
        newest_first: list[Row] = []
        for _, rows in self._tiers:
            covered_s = newest_first[-1][0] if newest_first else math.inf
            fresh = takewhile(lambda row: row[0] > time_s, reversed(rows))
            newest_first += [row for row in fresh if row[0] < covered_s]
        return newest_first[::-1]
