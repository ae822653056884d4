"""Raw readings, averaged between two updates of the observer."""

import math

_FIRST_NOISE_CELSIUS = 0.25
_LEAST_NOISE_CELSIUS = 0.15  # a quiet probe still reads in steps, and no model is finer
_NOISE_MEMORY = 400  # readings
_SPIKE_NOISES = 6.0
_SLOW_NOISE = 4.0  # times the variance: eddies and a relay's ripple do not average out


class Readings:
    """Drops lone spikes, and learns the probe's noise from the jumps between readings."""

    def __init__(self, celsius: float) -> None:
        self.count = 0
        self._sum_celsius = self._sum_s = 0.0
        self._last_celsius = celsius
        self._trend_celsius = 0.0  # a reading
        self._dropped_last = False
        self._variance = _FIRST_NOISE_CELSIUS**2
        self._seen = 10

    @property
    def noise_celsius(self) -> float:
        return max(math.sqrt(self._variance), _LEAST_NOISE_CELSIUS)

    @property
    def variance(self) -> float:
        """What one reading counts for in a mean."""
        return _SLOW_NOISE * self.noise_celsius**2

    def add(self, celsius: float, at_s: float) -> None:
        jump = celsius - self._last_celsius - self._trend_celsius
        largest = _SPIKE_NOISES * self.noise_celsius
        if self._seen < _NOISE_MEMORY:
            self._seen += 1
        self._variance += (min(jump * jump, largest * largest) / 2.0 - self._variance) / self._seen
        if abs(jump) > largest and not self._dropped_last:
            self._dropped_last = True
            return
        if not self._dropped_last:
            self._trend_celsius += 0.1 * jump
        self._dropped_last = False
        self._last_celsius = celsius
        self.count += 1
        self._sum_celsius += celsius
        self._sum_s += at_s

    def take(self) -> tuple[float, float, float]:
        """Return the mean, its variance and its time, and start afresh. Needs a `count`."""
        count = self.count
        mean = self._sum_celsius / count, self.variance / count, self._sum_s / count
        self.count, self._sum_celsius, self._sum_s = 0, 0.0, 0.0
        return mean
