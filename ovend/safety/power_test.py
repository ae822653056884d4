"""Asks the oven how much of the heater's effect shows: the power is cut, given, and cut again."""

from ovend.safety import thresholds as t
from ovend.safety.one_second_average import Second
from ovend.safety.response import Element, Response
from ovend.safety.zigzag import Answer, Zigzag


class PowerTest:
    def __init__(
        self,
        response: Response,
        loss_per_s: float,
        power: float,
        second: Second,
        element: Element | None = None,
        after_unclear: bool = False,
    ) -> None:
        """`power` is the mean of late. A law makes up for the cut, so it gives about twice that.

        An unclear answer may mean that the oven lags its model, which then counts only as a guess.
        """
        self.power = power
        pace = response.pace_celsius_per_s * min(2.0 * max(power, t.IDLE_POWER), 1.0)
        self._phase_s = max(response.lag_s, t.TEST_MOVES * second.moved_celsius / pace)
        self._phase_s *= 1.0 if response.fitted and not after_unclear else t.GUESSED_PATIENCE
        self._span_s = 3.0 * self._phase_s + response.lag_s / 2.0
        self._zigzag = Zigzag(response, loss_per_s, power, element)

    @property
    def ceiling(self) -> float:
        return float(self._phase_s <= self._zigzag.elapsed_s < 2.0 * self._phase_s)

    def add(self, second: Second) -> Answer | None:
        """Return the answer, once the test is over."""
        self._zigzag.add(second, second.power)
        return self._zigzag.answer() if self._zigzag.elapsed_s >= self._span_s else None
