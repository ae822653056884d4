"""An oven whose physics is a thermal model, for a law or a tuner with no Oven around it."""

import random

from ovend.control.law import Moment
from ovend.control.thermal import ThermalModel, Twin
from tests.support.loop import STEP_S

# A small firebrick box: a slow, glowing element, and a probe in the still air off it.
BRICK_BOX = ThermalModel(
    rate_celsius_per_s=2.2,
    delay_s=7.0,
    element_lag_s=150.0,
    probe_lag_s=45.0,
    loss_per_s=0.0007,
    wall_per_s=0.003,
    wall_lag_s=500.0,
    fitted=True,
    element_mass=0.7,
    element_glow=0.7,
    glow_celsius_per_s=0.15,
    probe_lead_celsius=190.0,
    probe_glow=4.0,
    probe_air_share=0.8,
)


class TwinOven:
    def __init__(self, model, celsius):
        self.twin = Twin(model, celsius)
        self.now_s = self.power = 0.0
        self._chance = random.Random(1)

    def moment(self):
        celsius = self.twin.probe_celsius
        raw = celsius + self._chance.gauss(0.0, 0.15)
        return Moment(self.now_s, STEP_S, raw, celsius, self.power, 1.0)

    def heat(self, power):
        self.twin.advance(power, STEP_S)
        self.now_s, self.power = self.now_s + STEP_S, power
