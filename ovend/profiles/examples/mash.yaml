# Keep the mash stirred or pumped, or it will scorch on the element.
description: Mash for an ale, then mash out
band: 1 °C
steps:
  - ramp: 66 °C
  - hold: 5 min
    message: Stir in the grain
  - hold: 1 h
  - ramp: 76 °C
    rate: 1 °C/min
  - hold: 10 min
  - hold: 1 min
    message: Lift the grain out
