# For bisqued stoneware. Check that both the clay and the glaze are made for cone 6.
description: Glaze to cone 6, with a short hold
steps:
  - ramp: 120 °C # the glaze dries
    rate: 80 °C/h
  - ramp: 1085 °C
    rate: 200 °C/h
  - cone: 6
    rate: 60 °C/h
  - hold: 10 min # the top and the bottom even out
