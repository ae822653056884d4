# For two layers of Bullseye glass, 6 mm in all. Thicker or other glass needs its maker's figures.
description: Fully fuse 6 mm of glass, then anneal it
unit: F
steps:
  - ramp: 1225 # air escapes from between the layers
    rate: 400 F/h
  - hold: 45 min
  - ramp: 1490
    rate: 600 F/h
  - hold: 10 min
  - ramp: 900 # as fast as the kiln cools
  - hold: 1 h # the anneal
  - cool: 700
    rate: 100 F/h
