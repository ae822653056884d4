"""The rest of a profile, as arrays that are quick to look ahead in."""

import math
from itertools import accumulate, pairwise

import numpy as np

from ovend.control.law import Floats
from ovend.profiles.estimate import Ability, Length, segment_s
from ovend.profiles.profile import Profile, Span
from ovend.profiles.segments import ConeRamp, Cool, Hold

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
        # Nobody knows when a cone will be down, or when a soak or a free cool will end.
        self._horizons_s: list[float] = []
        horizon_s = self.end_s
        for span in reversed(spans):
            if isinstance(span.segment, ConeRamp):
                horizon_s = span.end_s - _JUST_BEFORE_S
            self._horizons_s.append(horizon_s)
            if isinstance(span.segment, Hold | Cool):
                horizon_s = span.start_s - _JUST_BEFORE_S
        self._horizons_s.reverse()
        heated = (i for i, step in enumerate(profile.segments) if not isinstance(step, Cool))
        self._last_heated_index = max(heated, default=-1)
        self._ends_s: list[float] = []  # of each segment, from the end of this plan's first
        self._ends_ability: Ability | None = None

    def span(self, index: int) -> Span:
        return self._spans[index - self.first_index]

    def spans_left(self, index: int, clock_s: float) -> list[Span]:
        (segment, start_s, seconds, from_celsius), *later = self._spans[index - self.first_index :]
        from_celsius = self.target(index, clock_s) if clock_s else from_celsius
        return [Span(segment, start_s + clock_s, seconds - clock_s, from_celsius), *later]

    def length_left(
        self, index: int, clock_s: float, oven_celsius: float, ability: Ability | None
    ) -> Length:
        """Return the time to the end, with the waits that the model foresees."""
        if not self._ends_s or self._ends_ability is not ability:  # too slow to do for every status
            lengths_s = (
                segment_s(span.segment, before.segment.celsius, span.seconds, ability)
                for before, span in pairwise(self._spans)
            )
            self._ends_s = [0.0] * self.first_index + list(accumulate(lengths_s, initial=0.0))
            self._ends_ability = ability
        span, ends_s, last_heated = self.span(index), self._ends_s, self._last_heated_index
        now_s = segment_s(span.segment, oven_celsius, span.seconds - clock_s, ability)
        total_s = now_s + ends_s[-1] - ends_s[index]
        cooling_s = total_s if index > last_heated else ends_s[-1] - ends_s[last_heated]
        return Length(total_s - cooling_s, cooling_s)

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
