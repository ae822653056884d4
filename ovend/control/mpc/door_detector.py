"""Tells a door from a lasting change, when readings leave the model for longer than noise would.

Both begin as a fall. But a door takes heat and then stops: a filter that took it for a lasting
loss would go on asking for power after the door had shut, and overshoot. So a fall counts as lost
heat, until it proves too gentle or too long for a door.
"""

import math

from ovend.control.thermal import ThermalModel

_MEMORY = 0.4  # the weight of the newest error in the running mean
_SIGMAS = 4.0
_GENTLE = 0.4  # of the power in use: a door loses more than this, and a sag of the mains less
_LEAST_GENTLE, _MOST_GENTLE = 0.02, 0.15  # of full power
_MOST_OWED_CELSIUS = 1.0  # so that a gentle error just before a door cannot hide the door
_LONGEST_DOOR_S = 60.0
_DEEP_CELSIUS = 2.0  # a relay's ripple is less
_CALM_S = 4.0  # with no surprise for this long, the air has settled
_INNOCENT_REVERSALS = 2.0  # a door causes this many
_MOST_REVERSALS = 6.0
_FORGET_LAGS = 30.0


class DoorDetector:
    def __init__(self, model: ThermalModel) -> None:
        self.door_likely = False
        self._model = model
        self._calm_s = 0.0
        self._mean = 0.0  # of the errors, each over its standard deviation
        self._fall_s: float | None = None  # since the fall began
        self._quiet_s = self._steep_s = 0.0
        self._gentle = _MOST_GENTLE
        self._lost_celsius = self._deepest_celsius = 0.0
        self._beyond_celsius = 0.0  # lost, beyond what a gentle fall would have
        self._reversals = 0.0
        self._rising = False
        self._since_reversal_s = math.inf

    @property
    def ringing(self) -> float:
        """From 0 to 1: surprises that keep changing sign mean that the model's lags are wrong."""
        excess = self._reversals - _INNOCENT_REVERSALS
        return max(excess, 0.0) / (_MOST_REVERSALS - _INNOCENT_REVERSALS)

    @property
    def draughty(self) -> bool:
        """Whether the reading is still falling or rebounding. Air does both faster than an oven."""
        deep = self._deepest_celsius > _DEEP_CELSIUS
        return deep and self.door_likely and self._calm_s < _CALM_S

    def weigh(
        self, error: float, variance: float, dt_s: float, power: float, door_open: bool
    ) -> float:
        """Return the square of the error that noise cannot explain; mostly 0."""
        self._mean += _MEMORY * (error / math.sqrt(variance) - self._mean)
        surprised = abs(self._mean) > _SIGMAS * math.sqrt(_MEMORY / (2.0 - _MEMORY))
        self._count_reversals(surprised, dt_s)
        self._calm_s = 0.0 if surprised else self._calm_s + dt_s
        if door_open:
            self._fall_s = self._quiet_s = self._steep_s = 0.0
            self._lost_celsius = self._beyond_celsius = math.inf
        elif surprised and self._mean < 0.0:
            self._quiet_s = 0.0
            if self._fall_s is None:
                self._fall_s = self._steep_s = 0.0
                self._lost_celsius = self._deepest_celsius = self._beyond_celsius = 0.0
                self._gentle = min(max(_GENTLE * power, _LEAST_GENTLE), _MOST_GENTLE)
        if self._fall_s is not None:
            self._follow_fall(self._fall_s + dt_s, dt_s)
        return self._mean**2 * variance if surprised or door_open else 0.0

    def note_correction(self, chamber_celsius: float) -> None:
        self._lost_celsius -= chamber_celsius
        self._beyond_celsius -= chamber_celsius
        self._deepest_celsius = max(self._deepest_celsius, self._lost_celsius)

    def _count_reversals(self, surprised: bool, dt_s: float) -> None:
        lag_s = self._model.lag_s
        self._reversals /= 1.0 + dt_s / (_FORGET_LAGS * lag_s)
        self._since_reversal_s += dt_s
        if surprised and self._rising != (self._mean > 0.0):
            # Quicker changes are ripple, and slower ones are separate events.
            if 0.25 * lag_s < self._since_reversal_s < 5.0 * lag_s:
                self._reversals = min(self._reversals + 1.0, _MOST_REVERSALS)
            self._rising, self._since_reversal_s = not self._rising, 0.0

    def _follow_fall(self, fall_s: float, dt_s: float) -> None:
        model = self._model
        self._quiet_s += dt_s
        over = self._quiet_s > 30.0 + model.lag_s
        self._steep_s += dt_s
        self._beyond_celsius -= self._gentle * model.rate_celsius_per_s * dt_s
        if self._beyond_celsius < -_MOST_OWED_CELSIUS:
            self._beyond_celsius, self._steep_s = -_MOST_OWED_CELSIUS, 0.0
        # The probe takes a while to show how steep the fall is.
        steep = fall_s < 0.5 * model.probe_lag_s + 2.0 * dt_s or self._beyond_celsius > 0.0
        brief = self._steep_s < _LONGEST_DOOR_S + 2.0 * model.lag_s
        self.door_likely = steep and brief and not over
        self._fall_s = None if over else fall_s
