# For a blade of 1084 carbon steel. Other steels need their maker's figures.
description: Harden a 1084 blade
band: 8 °C
steps:
  - ramp: 815 °C
  - hold: 15 min # the walls catch up
  - hold: 10 min
    message: Put the blade in
  - hold: 3 min
    message: Quench the blade in oil now
