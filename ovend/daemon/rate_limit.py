"""A token bucket."""

import time
from collections.abc import Callable


class RateLimit:
    """Allows `burst` things at once, and then one each `refill_s`."""

    def __init__(
        self, burst: int, refill_s: float, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._burst = burst
        self._refill_s = refill_s
        self._clock = clock
        self._tokens = float(burst)
        self._counted_s = clock()

    def wait_s(self) -> float:
        """Return how long it is until one more is allowed."""
        now_s = self._clock()
        self._tokens = min(self._tokens + (now_s - self._counted_s) / self._refill_s, self._burst)
        self._counted_s = now_s
        return max(1.0 - self._tokens, 0.0) * self._refill_s

    def take(self) -> bool:
        allowed = self.wait_s() == 0.0
        self._tokens -= allowed
        return allowed
