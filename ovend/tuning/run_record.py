"""The undisturbed part of an ordinary run, kept small however long the run is."""

from array import array

import numpy as np

from ovend.control.law import Moment
from ovend.tuning.trace import Samples

_MOST_SAMPLES = 4096  # then each two become one
_LEAST_SAMPLES = 120
_LEAST_RISE_CELSIUS = 10.0  # as for TUNE
_LEAST_FALL_CELSIUS = 2.5  # a relay's ripple is less
_FALL_SHARE = 0.015  # of the rise
_NEAR_CELSIUS, _NEAR_SHARE = 2.0, 0.02
_STEADY_CELSIUS = 0.5  # the air's target for a load is never quite still
WARMEST_START_CELSIUS = 32.0


class RunRecord:
    def __init__(self, moment: Moment) -> None:
        self.fan_on = moment.fan_on
        self.from_rest = self.at_rest(moment)
        self.coldest_celsius = self.hottest_celsius = moment.celsius
        self.time_s = self.hottest_at_s = 0.0
        self.held_s = 0.0  # at a steady target, without a break, until now
        self.disturbed = False
        self._reached_celsius = self._target_celsius = moment.celsius
        self._energy_s = 0.0
        self._rows = array("d")  # time, reading and energy, each a mean of `_stride` readings
        self._stride, self._count, self._sums = 1, 0, [0.0, 0.0, 0.0]

    @staticmethod
    def at_rest(moment: Moment) -> bool:
        return moment.celsius < WARMEST_START_CELSIUS

    @property
    def range_celsius(self) -> tuple[float, float]:
        return self.coldest_celsius, self.hottest_celsius

    @property
    def rise_celsius(self) -> float:
        return self.hottest_celsius - self.coldest_celsius

    @property
    def telling(self) -> bool:
        """Whether there is enough in it to fit."""
        return len(self._rows) >= 3 * _LEAST_SAMPLES and self.rise_celsius >= _LEAST_RISE_CELSIUS

    def add(self, moment: Moment, target_celsius: float) -> None:
        self.time_s += moment.dt_s
        self._energy_s += moment.power * moment.dt_s
        self._follow(moment, target_celsius)
        if moment.raw_celsius is None or moment.dt_s <= 0.0:
            return
        sums = self._sums
        sums[0] += self.time_s
        sums[1] += moment.raw_celsius
        sums[2] += self._energy_s
        self._count += 1
        if self._count == self._stride:
            self._rows.extend(total / self._count for total in sums)
            self._count, self._sums = 0, [0.0, 0.0, 0.0]
            if len(self._rows) == 3 * _MOST_SAMPLES:
                pairs = np.array(self._rows).reshape(-1, 2, 3)
                self._rows, self._stride = (
                    array("d", pairs.mean(axis=1).tobytes()),
                    2 * self._stride,
                )

    def drop_last(self, seconds: float) -> None:
        rows = np.array(self._rows).reshape(-1, 3)
        rows = rows[rows[:, 0] <= self.time_s - seconds]
        self._rows = array("d", rows.tobytes())
        hottest_celsius = float(rows[:, 1].max(initial=self.coldest_celsius))
        self.hottest_celsius = min(self.hottest_celsius, hottest_celsius)

    def samples(self) -> Samples:
        return Samples(*np.array(self._rows).reshape(-1, 3).T.copy())

    def _follow(self, moment: Moment, target_celsius: float) -> None:
        celsius = moment.celsius
        if celsius > self.hottest_celsius + 1.0:
            self.hottest_celsius, self.hottest_at_s = celsius, self.time_s
        self.coldest_celsius = min(self.coldest_celsius, celsius)
        near = abs(celsius - target_celsius) < _NEAR_CELSIUS + _NEAR_SHARE * self.rise_celsius
        if not (steady := abs(target_celsius - self._target_celsius) < _STEADY_CELSIUS):
            self._target_celsius = target_celsius
        self.held_s = self.held_s + moment.dt_s if near and steady else 0.0
        # An oven that gives up ground which it was asked to keep has had its door opened.
        self._reached_celsius = min(max(self._reached_celsius, celsius), target_celsius)
        fall = self._reached_celsius - celsius
        self.disturbed = (
            fall > _LEAST_FALL_CELSIUS + _FALL_SHARE * self.rise_celsius
            or moment.door_open
            or moment.fan_on != self.fan_on
        )
