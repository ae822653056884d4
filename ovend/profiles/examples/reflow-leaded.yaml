# Needs limits.max_setpoint of 220 or more. Check the figures against your paste's data sheet.
description: Reflow Sn63/Pb37 solder paste
liquidus: 183 °C
paste:
  ramp: up to 3 °C/s
  soak_zone: 100 to 150 °C
  soak: 60 to 120 s
  above_liquidus: 60 to 90 s
  peak: 210 to 220 °C
  cooling: up to 6 °C/s
band: 5 °C
steps:
  - ramp: 130 °C # preheat
    rate: 1 °C/s
  - ramp: 165 °C # soak
    time: 105 s
  - ramp: 215 °C # reflow
    rate: 1 °C/s
    timeout: 90 s # a slower oven would cook the board
  - hold: 15 s # so that the solder is liquid for long enough, even if the door opens at once
  - cool: 100 °C
    fan: on
    message: Open the door
