"""How closely the temperature followed its setpoint, added up row by row."""

import math
from collections import deque
from dataclasses import dataclass

_SHORTEST_HOLD_S = 30.0
_LOG_STEP_CELSIUS = 0.011  # a log has hundredths, so a very slow ramp is a flight of stairs
_LONGEST_STAIR = 2.5  # times the one before it


@dataclass(frozen=True)
class HoldFigures:
    """A stretch in which the target stood still."""

    start_s: float
    end_s: float
    celsius: float
    overshoot_celsius: float
    settling_s: float | None  # None if it ended outside the band


@dataclass(slots=True)
class Squares:
    celsius2_s: float = 0.0
    seconds: float = 0.0

    def add(self, celsius2_s: float, seconds: float) -> None:
        self.celsius2_s += celsius2_s
        self.seconds += seconds

    @property
    def rms_celsius(self) -> float | None:
        return math.sqrt(self.celsius2_s / self.seconds) if self.seconds else None


@dataclass(slots=True)
class _Stretch:
    celsius: float
    start_s: float
    end_s: float
    shortest_hold_s: float
    has_arrived: bool  # an oven that comes down to its target has not overshot it on the way
    overshoot_celsius: float = 0.0
    inside_from_s: float | None = None
    settled: Squares | None = None


class Tracking:
    def __init__(self, band_celsius: float) -> None:
        self.holds: list[HoldFigures] = []
        self.whole, self.before_cooling, self.settled = Squares(), Squares(), Squares()
        self.in_band_s = 0.0
        self.first_celsius: float | None = None
        self.cool_down_from_s: float | None = None
        self._band_celsius = band_celsius
        self._stretch: _Stretch | None = None
        self._targets: deque[tuple[float, float]] = deque()

    def add(self, time_s: float, seconds: float, setpoint: float, celsius: float) -> None:
        """Take a row that has both temperatures, and that lasted this long."""
        error = celsius - setpoint
        if self.first_celsius is None:
            self.first_celsius = celsius
        self.whole.add(error * error * seconds, seconds)
        if not self._is_cooling(time_s, setpoint):
            self.before_cooling = Squares(self.whole.celsius2_s, self.whole.seconds)
            self.cool_down_from_s = time_s
        stretch = self._stretch
        if stretch is None or stretch.celsius != setpoint:
            stretch = self._begin_stretch(time_s, setpoint, error)
        stretch.end_s = time_s
        stretch.has_arrived |= error <= 0.0
        if stretch.has_arrived:
            stretch.overshoot_celsius = max(stretch.overshoot_celsius, error)
        if abs(error) > self._band_celsius:
            stretch.inside_from_s = stretch.settled = None
            return
        self.in_band_s += seconds
        if stretch.settled is None:
            stretch.inside_from_s, stretch.settled = time_s, Squares()
        stretch.settled.add(error * error * seconds, seconds)

    def end_stretch(self) -> None:
        last, self._stretch = self._stretch, None
        if last and last.end_s - last.start_s >= last.shortest_hold_s:
            inside_s = last.inside_from_s
            settling_s = None if inside_s is None else inside_s - last.start_s
            self.holds.append(
                HoldFigures(
                    last.start_s, last.end_s, last.celsius, last.overshoot_celsius, settling_s
                )
            )
            if last.settled:
                self.settled.add(last.settled.celsius2_s, last.settled.seconds)

    def _begin_stretch(self, time_s: float, setpoint: float, error: float) -> _Stretch:
        last, shortest_s = self._stretch, _SHORTEST_HOLD_S
        self.end_stretch()
        if last and abs(setpoint - last.celsius) < _LOG_STEP_CELSIUS:
            shortest_s = max(shortest_s, _LONGEST_STAIR * (time_s - last.start_s))
        has_risen = last is not None and last.celsius < setpoint
        has_arrived = has_risen or error <= self._band_celsius
        self._stretch = _Stretch(setpoint, time_s, time_s, shortest_s, has_arrived)
        return self._stretch

    def _is_cooling(self, time_s: float, setpoint: float) -> bool:
        # A slow fall stands still for a few rows at a time, so look further back than that.
        targets = self._targets
        while len(targets) > 1 and time_s - targets[1][0] >= _SHORTEST_HOLD_S:
            targets.popleft()
        is_cooling = bool(targets) and setpoint < max(targets[0][1], targets[-1][1])
        targets.append((time_s, setpoint))
        return is_cooling
