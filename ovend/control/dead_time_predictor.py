"""The once-a-second record behind `predictive_pi`, and the forecast that it gives.

predicted = temperature + momentum × θ + K' × Σ (power - power θ ago), summed over the last θ s

The first term carries on the present trend, and the second adds the heat still on its way.
"""

from collections import deque

from ovend.control.law import Moment
from ovend.control.plant import MIN_DEAD_TIME_S, Plant

_SLOPE_WINDOW_S = 10
_SHORTEST_HISTORY_S = 300
_COOLING_ALPHA = 0.1
_CREDIBLE_COOLING = 0.5  # of K': a faster fall is a door or a glitch, and is not learnt
_NATURAL_MARGIN = 1.1
_WHOLE_SECOND = 1.0 - 1e-6


class DeadTimePredictor:
    def __init__(self) -> None:
        self.slope_celsius_per_s = 0.0
        self.cooling_celsius_per_s = 0.0  # the learnt natural rate, as a positive number
        self.lead_celsius = 0.0  # predicted less present temperature
        self.dead_time_s = MIN_DEAD_TIME_S
        self._rate_celsius_per_s = 0.0
        self._readings: deque[tuple[float, float]] = deque(maxlen=_SLOPE_WINDOW_S + 1)
        self._powers = deque([0.0] * _SHORTEST_HISTORY_S, maxlen=_SHORTEST_HISTORY_S)
        self._window = round(self.dead_time_s)
        self._window_sum = 0.0
        self._open_s = 0.0  # how much of the current second has passed
        self._open_energy_s = 0.0

    def configure(self, plant: Plant | None) -> None:
        self._rate_celsius_per_s = plant.rate_celsius_per_s if plant else 0.0
        self.dead_time_s = max(plant.first_order().dead_time_s if plant else 0.0, MIN_DEAD_TIME_S)
        self._window = round(self.dead_time_s)
        length = max(self._window, _SHORTEST_HISTORY_S)
        # Power from before the history began is best taken as its oldest entry.
        history = [self._powers[0]] * (length - len(self._powers)) + list(self._powers)
        self._powers = deque(history, maxlen=length)
        self._window_sum = sum(history[-self._window :])
        self._forecast()

    def observe(self, moment: Moment) -> None:
        self._open_s += moment.dt_s
        self._open_energy_s += moment.power * moment.dt_s
        if self._open_s < _WHOLE_SECOND:
            return
        seconds = int(self._open_s / _WHOLE_SECOND)
        self._open_s = max(self._open_s - seconds, 0.0)
        carried_s = moment.power * self._open_s
        power = max(self._open_energy_s - carried_s, 0.0) / seconds
        self._open_energy_s = carried_s
        for _ in range(min(seconds, len(self._powers))):
            self._window_sum += power - self._powers[-self._window]
            self._powers.append(power)
        self._measure_slope(moment)
        if power == 0.0 and not moment.door_open:
            self._learn_cooling()
        self._forecast()

    @property
    def momentum_celsius_per_s(self) -> float:
        """The slope with natural cooling taken out, which is the integral's job to meet."""
        slope, cooling = self.slope_celsius_per_s, self.cooling_celsius_per_s
        if slope >= 0.0:
            return slope
        return 0.0 if -slope <= _NATURAL_MARGIN * cooling else slope + cooling

    def _measure_slope(self, moment: Moment) -> None:
        self._readings.append((moment.now_s, moment.celsius))
        then_s, then_celsius = self._readings[0]
        # At first, as if the oven had been at rest before: one second's difference is all noise.
        span_s = max(moment.now_s - then_s, _SLOPE_WINDOW_S)
        self.slope_celsius_per_s = (moment.celsius - then_celsius) / span_s

    def _learn_cooling(self) -> None:
        fall = -self.slope_celsius_per_s
        if 0.0 < fall < _CREDIBLE_COOLING * self._rate_celsius_per_s:
            self.cooling_celsius_per_s += _COOLING_ALPHA * (fall - self.cooling_celsius_per_s)

    def _forecast(self) -> None:
        unseen_s = self._window_sum - self._window * self._powers[-self._window]
        trend_celsius = self.momentum_celsius_per_s * self.dead_time_s
        self.lead_celsius = trend_celsius + self._rate_celsius_per_s * unseen_s
