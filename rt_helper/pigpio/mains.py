"""Where the coming zeros of the mains will be, from the edges of the zero-cross detector.

A wave cannot wait for an edge, so it is timed up to 0.4 s ahead. A straight line through past
edges lags behind a drifting frequency by enough to cost 2 % of power. A parabola does not.
"""

import statistics
from collections import deque
from dataclasses import dataclass

import numpy as np

from rt_helper.detector import Pulse

_BLANKING_US = 5000  # an edge this soon after another is part of the same pulse
_CAPTURE_US = 400  # an edge further than this from where one is due is a stray
_SILENCE_US = 120_000  # edges can spend 40 ms in pigpiod's socket
_EDGES_TO_FIND_PERIOD = 9
_LOCK_US = 400_000
_PARABOLA_US = 750_000  # on less, a parabola follows the jitter
_HISTORY_US = 2_000_000
_LEAST_SHARE_OF_EDGES = 0.75
_MOST_SCATTER_US = 150
_OUTLIER_US = 30
_MISS_US = 250  # a forecast that is further out than this is not fired on
_BOUNCE_US = 100  # a shorter gap is part of the pulse


@dataclass(frozen=True)
class Forecast:
    """The detector's edge for each crossing, by its number. Crossings are half a cycle apart."""

    crossing: int
    edge_at_us: float
    half_cycle_us: float
    bend_us: float

    def edge_us(self, crossing: int) -> float:
        ahead = crossing - self.crossing
        return self.edge_at_us + (self.half_cycle_us + self.bend_us * ahead) * ahead

    def first_crossing_after(self, time_us: float) -> int:
        crossing = self.crossing + int((time_us - self.edge_at_us) // self.half_cycle_us) - 1
        while self.edge_us(crossing) < time_us:
            crossing += 1
        return crossing


class Mains:
    """Counts crossings, not edges, so a detector that pulses once a cycle serves as well."""

    def __init__(self) -> None:
        self._unsorted_us: deque[int] = deque(maxlen=_EDGES_TO_FIND_PERIOD)
        self._crossings: deque[tuple[int, int]] = deque()  # (number, time of its edge)
        self._half_cycle_us = 0.0
        self._crossings_per_edge = 1
        self._steady_us = 0.0  # the last crossing's edge, smoothed
        self._widths_us: deque[int] = deque(maxlen=20)
        self._width_us = 0  # since the last crossing's edge
        self._began_us: int | None = None
        self._ended_us: int | None = None

    @property
    def pulse(self) -> Pulse | None:
        """The mean of the middle half: the two polarities count alike, and a stray not at all."""
        if not self._widths_us:
            return None
        left_out = len(self._widths_us) // 4
        width_us = statistics.fmean(sorted(self._widths_us)[left_out : -left_out or None])
        return Pulse(width_us, self._half_cycle_us, self._crossings_per_edge == 2)

    def pulse_began(self, time_us: int) -> None:
        if self._ended_us is not None and 0 <= time_us - self._ended_us < _BOUNCE_US:
            self._began_us = self._ended_us
            return
        self._began_us = time_us
        self._drop_if_silent(time_us)
        if not self._crossings:
            self._find_period(time_us)
            return
        passed = round((time_us - self._steady_us) / self._half_cycle_us)
        miss_us = time_us - self._steady_us - passed * self._half_cycle_us
        if passed < 1 or abs(miss_us) > _CAPTURE_US:
            return
        self._steady_us = time_us - miss_us / 2  # a stray that got in must not shut out the rest
        self._crossings.append((self._crossings[-1][0] + passed, time_us))
        while self._crossings[0][1] < time_us - _HISTORY_US:
            self._crossings.popleft()
        if passed <= self._crossings_per_edge:
            self._widths_us.append(self._width_us)
        self._width_us = 0

    def pulse_ended(self, time_us: int) -> None:
        if self._began_us is not None:
            self._width_us += time_us - self._began_us
        self._began_us, self._ended_us = None, time_us

    def forecast(self, now_us: int) -> Forecast | None:
        """Return the best forecast, or None if the mains is not locked."""
        self._drop_if_silent(now_us)
        if not self._crossings or self._crossings[-1][1] - self._crossings[0][1] < _LOCK_US:
            return None
        forecast = self._fit()
        if forecast and self.bears_out(forecast, now_us):
            self._half_cycle_us = forecast.half_cycle_us
            return forecast
        self.forget()
        return None

    def bears_out(self, forecast: Forecast, now_us: int) -> bool:
        """Say whether edges still come, and where this forecast said that they would."""
        self._drop_if_silent(now_us)
        if len(self._crossings) < 4:
            return False
        latest = (self._crossings[-n] for n in range(1, 5))
        misses_us = [time_us - forecast.edge_us(crossing) for crossing, time_us in latest]
        return abs(statistics.median(misses_us)) < _MISS_US

    def forget(self) -> None:
        self._crossings.clear()
        self._widths_us.clear()

    def _drop_if_silent(self, now_us: int) -> None:
        if self._crossings and abs(now_us - self._crossings[-1][1]) > _SILENCE_US:
            self.forget()

    def _find_period(self, time_us: int) -> None:
        edges_us = self._unsorted_us
        if edges_us and 0 <= time_us - edges_us[-1] < _BLANKING_US:
            return
        edges_us.append(time_us)
        if len(edges_us) < _EDGES_TO_FIND_PERIOD:
            return
        # Over two edges, because a detector's two polarities are not alike.
        pairs_us = [edges_us[n] - edges_us[n - 2] for n in range(2, len(edges_us))]
        pair_us = statistics.median(pairs_us)
        for crossings_per_edge in (1, 2):
            half_cycle_us = pair_us / 2 / crossings_per_edge
            if _is_half_cycle(half_cycle_us) and abs(pairs_us[-1] - pair_us) < _MISS_US:
                self._crossings_per_edge = crossings_per_edge
                self._half_cycle_us, self._steady_us = half_cycle_us, time_us
                self._crossings.append((0, time_us))
                self._width_us = 0
                edges_us.clear()

    def _fit(self) -> Forecast | None:
        """Return None for edges that are too few or too scattered to be the mains."""
        crossing, last_us = self._crossings[-1]
        due = (crossing - self._crossings[0][0]) / self._crossings_per_edge
        if len(self._crossings) < _LEAST_SHARE_OF_EDGES * due:
            return None
        numbers, times_us = (np.array(self._crossings) - (crossing, last_us)).T.astype(float)
        degree = 2 if -times_us[0] > _PARABOLA_US else 1
        terms = np.polyfit(numbers, times_us, degree)
        misses_us = np.abs(times_us - np.polyval(terms, numbers))
        scatter_us = np.median(misses_us)
        kept = misses_us <= 4 * scatter_us + _OUTLIER_US
        terms = np.polyfit(numbers[kept], times_us[kept], degree)
        if scatter_us > _MOST_SCATTER_US or not _is_half_cycle(terms[-2]):
            return None
        bend_us = float(terms[0]) if degree == 2 else 0.0
        return Forecast(crossing, last_us + float(terms[-1]), float(terms[-2]), bend_us)


def _is_half_cycle(length_us: float) -> bool:
    return 5e5 / 65 < length_us < 5e5 / 45
