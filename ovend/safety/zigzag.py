"""How far a reading followed heat that was switched off, on and off again.

Doors, loads and fires bend the reading, but only the heater makes it zigzag in step with the
switching. So a smooth curve is taken out of both the reading and the model's, and what is left is
compared. The oven's loss, which a model knows least, hardly matters to that.
"""

import copy
import math
from array import array
from dataclasses import dataclass

import numpy as np

from ovend.safety import thresholds as t
from ovend.safety.one_second_average import Second
from ovend.safety.response import Body, Element, Response

_BINS = 12  # few, so that noise and a relay's ripple average out
_CURVES = np.vander(np.linspace(-1.0, 1.0, _BINS), 3)
_WITHOUT_CURVE = np.eye(_BINS) - _CURVES @ np.linalg.pinv(_CURVES)


@dataclass(frozen=True)
class Answer:
    expected_celsius: float  # the model's zigzag, RMS
    shown_share: float  # of that
    error_share: float  # likewise: what fits neither the zigzag nor a smooth curve
    mistimed_share: float = 0.0  # the part of that error that a wrong lag would make

    @property
    def least_share(self) -> float:
        return self.shown_share - self.error_share

    @property
    def void(self) -> bool:
        """Whether the power hardly changed, so that nothing was asked."""
        return self.expected_celsius <= t.DRIFT_CELSIUS

    @property
    def followed(self) -> bool:
        """Whether it followed at all, even if sooner or later than the model says."""
        stray_share = math.sqrt(max(self.error_share**2 - self.mistimed_share**2, 0.0))
        return self.shown_share - stray_share > t.IGNORED_SHARE

    @property
    def plain(self) -> bool:
        """Whether it followed too closely for chance."""
        return self.followed and self.least_share > self.error_share

    @property
    def ignored(self) -> bool:
        """Whether the reading took no notice at all, which no door or load can fake."""
        drift_share = t.DRIFT_CELSIUS / self.expected_celsius
        moved_share = math.hypot(self.shown_share, self.error_share)
        return drift_share < 2.0 * t.IGNORED_SHARE and moved_share < t.IGNORED_SHARE + drift_share

    @property
    def faint(self) -> bool:
        """Whether a late or heavily loaded oven's answer could lie hidden in one that ignored."""
        return self.ignored and self.shown_share + self.error_share / 2.0 > t.IGNORED_SHARE


class Zigzag:
    def __init__(
        self,
        response: Response,
        loss_per_s: float,
        power_before: float,
        element: Element | None = None,
    ) -> None:
        """`element` has the heat that is on its way. Without it, the power has been steady."""
        self._loss_per_s, self._power_before = loss_per_s, power_before
        self._element = copy.deepcopy(element) if element else Element(response, power_before)
        self._body = Body(response, 0.0)
        self._integrals = array("d", [0.0, 0.0, 0.0])  # rows of time, reading and model

    @property
    def elapsed_s(self) -> float:
        return self._integrals[-3]

    def add(self, second: Second, power: float) -> None:
        dt_s, body = second.dt_s, self._body
        arriving = self._element.pass_on(power, dt_s) - self._power_before
        body.advance(arriving, self._loss_per_s * body.celsius, dt_s)
        for value in (1.0, second.celsius, body.celsius):
            self._integrals.append(self._integrals[-3] + value * dt_s)

    def answer(self) -> Answer:
        times_s, *integrals = np.array(self._integrals).reshape(-1, 3).T
        edges_s = np.linspace(0.0, self.elapsed_s, _BINS + 1)
        reading, model = (
            np.diff(np.interp(edges_s, times_s, integral)) / edges_s[1] for integral in integrals
        )
        reading, model, later = (_WITHOUT_CURVE @ x for x in (reading, model, np.gradient(model)))
        expected = max(float(model.std()), t.DRIFT_CELSIUS)
        share = float(np.mean(reading * model)) / expected**2
        error = reading - share * model
        mistimed = abs(float(np.mean(error * later))) / max(float(later.std()), t.DRIFT_CELSIUS)
        return Answer(expected, share, float(error.std()) / expected, mistimed / expected)
