"""The rest of a profile, as arrays that are quick to look ahead in."""

import math

import numpy as np

from ovend.control.law import Floats
from ovend.profiles.profile import Profile, Span
from ovend.profiles.segments import Cool, Hold

_JUST_BEFORE_S = 1e-6


class Plan:
    """The segments from `first_index` on, the first of them starting at `start_celsius`."""

    def __init__(self, profile: Profile, first_index: int, start_celsius: float) -> None:
        self.first_index = first_index
        self.start_celsius = start_celsius
        self._spans = spans = list(profile.spans(start_celsius, first_index))
        self.end_s = spans[-1].end_s
        self._times_s = np.array([(span.start_s, span.end_s) for span in spans]).ravel()
        self._celsius = np.array([(s.from_celsius, s.segment.celsius) for s in spans]).ravel()
        # Nobody knows when a soak or a free cool that is yet to begin will end.
        self._horizons_s: list[float] = []
        horizon_s = self.end_s
        for span in reversed(spans):
            self._horizons_s.append(horizon_s)
            if isinstance(span.segment, Hold | Cool):
                horizon_s = span.start_s - _JUST_BEFORE_S
        self._horizons_s.reverse()

    def span(self, index: int) -> Span:
        return self._spans[index - self.first_index]

    def target(self, index: int, clock_s: float) -> float:
        segment, _, seconds, from_celsius = self.span(index)
        if clock_s >= seconds:
            return segment.celsius
        return from_celsius + (segment.celsius - from_celsius) * clock_s / seconds

    def corners(self, index: int, clock_s: float, most: int) -> list[tuple[float, float]]:
        """Return (seconds from now, °C) for the ends of the segments to come, thinned evenly."""
        first, now_s = index - self.first_index, self.span(index).start_s + clock_s
        stride = math.ceil((len(self._spans) - first) / most)
        kept = self._spans[first:][::-stride][::-1]
        return [(span.end_s - now_s, span.segment.celsius) for span in kept]

    def ahead(self, index: int, clock_s: float, offsets_s: Floats) -> Floats:
        now_s = self.span(index).start_s + clock_s
        horizon_s = self._horizons_s[index - self.first_index]
        if horizon_s <= now_s:
            return np.full(len(offsets_s), self.target(index, clock_s))
        times_s = np.minimum(now_s + offsets_s, horizon_s)
        return np.asarray(np.interp(times_s, self._times_s, self._celsius))
