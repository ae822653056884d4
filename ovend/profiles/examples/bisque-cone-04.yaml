# For dry ware of even thickness. Thick or damp pots need a longer hold in the first step.
description: Bisque to cone 04, with an hour to dry
steps:
  - ramp: 93 °C # under boiling
    rate: 40 °C/h
  - hold: 1 h
  - ramp: 538 °C # the clay's bound water and carbon leave
    rate: 110 °C/h
  - ramp: 593 °C # gently, as the quartz swells
    rate: 55 °C/h
  - ramp: 940 °C
    rate: 100 °C/h
  - cone: 04
    rate: 60 °C/h
