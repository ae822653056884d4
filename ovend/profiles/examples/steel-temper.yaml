# Run it twice, and let the blade cool in between. Hotter gives a tougher, softer blade.
description: Temper a hardened 1084 blade
steps:
  - ramp: 200 °C
    rate: 300 °C/h # an element at full power would overheat the edge
  - hold: 2 h
