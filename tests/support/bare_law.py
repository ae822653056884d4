"""Drives a law with no Oven around it: no filter, no guard, exact temperatures."""

from ovend.config.sections.control import Control
from ovend.control.law import Moment, Steady, Tuning
from ovend.control.thermal import ThermalModel
from ovend.tuning.rules import simc_pi


def tuning_for(plant, aggressiveness=3.0, kc=None, ti_s=None):
    gains = simc_pi(plant, aggressiveness)
    thermal = ThermalModel.from_plant(plant)
    return Tuning(plant, thermal, aggressiveness, kc or gains.kc, ti_s or gains.ti_s)


class Ramp:
    def __init__(self, celsius, per_s):
        self.celsius, self.per_s = celsius, per_s

    def ahead(self, offsets_s):
        return self.celsius + self.per_s * offsets_s


class BareLaw:
    def __init__(self, law, tuning=None, **control):
        self.law = law
        self.now_s = 0.0
        self.power = 0.0
        self.engaged = False
        self.configure(tuning, **control)

    def configure(self, tuning=None, **control):
        self.law.configure(Control.model_validate(control), tuning)

    def watch(self, celsius, power=0.0, dt_s=0.25):
        """One step with something else in charge."""
        self.power = power
        self._observe(celsius, dt_s, 1.0, False)
        self.engaged = False

    def step(self, celsius, target, dt_s=0.25, ceiling=1.0, fan_on=False, bumpless=False):
        reference = target if hasattr(target, "ahead") else Steady(target)
        moment = self._observe(celsius, dt_s, ceiling, fan_on)
        if not self.engaged:
            self.law.engage(moment, reference, bumpless)
            self.engaged = True
        self.power = self.law.propose(moment, reference)
        return self.power

    def _observe(self, celsius, dt_s, ceiling, fan_on):
        self.now_s += dt_s
        moment = Moment(self.now_s, dt_s, celsius, celsius, self.power, ceiling, fan_on=fan_on)
        self.law.observe(moment)
        return moment
