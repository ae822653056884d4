# Needs limits.max_setpoint of 245 or more. Check the figures against your paste's data sheet.
description: Reflow SAC305 solder paste
liquidus: 217 °C
paste:
  ramp: up to 3 °C/s
  soak_zone: 150 to 200 °C
  soak: 60 to 120 s
  above_liquidus: 60 to 150 s
  peak: 235 to 250 °C
  cooling: up to 6 °C/s
band: 5 °C
steps:
  - ramp: 150 °C # preheat
    rate: 1 °C/s
  - ramp: 190 °C # soak
    time: 80 s
  - ramp: 243 °C # reflow
    rate: 1 °C/s
    timeout: 90 s # a slower oven would cook the board
  - hold: 25 s # so that the solder is liquid for long enough, even if the door opens at once
  - cool: 100 °C
    fan: on
    message: Open the door
