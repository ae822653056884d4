"""The heat that a reading has been given since it last rose. This needs no model.

Only power above what has been seen to hold the oven counts, so a steady oven may run for ever.
"""

from ovend.safety import thresholds as t
from ovend.safety.one_second_average import Second, follow

_POWER_MEMORY_S = 60.0
_STEADY_SHARE = 0.9  # of the power: an on/off law is flat out only in bursts


class Backstop:
    def __init__(self, unanswered_s: float = 0.0) -> None:
        self.unanswered_s = unanswered_s  # of full power
        self.held_power = 0.0
        self.mean_power = 0.0
        self._step_s = 0.0  # all the heat since the last rise, likewise

    def add(self, second: Second, behind: bool = False) -> None:
        """`behind` says that the reading stays under its target, though perhaps only just."""
        dt_s = second.dt_s
        self.mean_power = follow(self.mean_power, second.power, dt_s, _POWER_MEMORY_S)
        self._step_s += second.power * dt_s
        wound_up = behind and second.flat_out and self.mean_power > _STEADY_SHARE * second.power
        if second.short or (second.wants_heat and (second.unchanged or wound_up)):
            self.unanswered_s += max(second.power - self.held_power, 0.0) * dt_s
        elif second.wants_heat:  # a live reading, on its target
            self.unanswered_s = follow(self.unanswered_s, 0.0, dt_s, _POWER_MEMORY_S)
            if not behind:
                self.held_power = follow(self.held_power, second.power, dt_s, 2.0 * _POWER_MEMORY_S)
        else:  # slowly, so that OFF and ON gain nothing
            self.unanswered_s = follow(self.unanswered_s, 0.0, dt_s, t.RELUCTANT_S)
            self.held_power = follow(self.held_power, 0.0, dt_s, t.RELUCTANT_S)

    def rose(self, most_s: float) -> None:
        """The more heat that the last step took, the nearer its power is to only holding."""
        self.answered(self.mean_power * min(self._step_s / (t.LEVELLING_SHARE * most_s), 1.0))

    def answered(self, held_power: float) -> None:
        self.held_power = held_power
        self.unanswered_s = self._step_s = 0.0
