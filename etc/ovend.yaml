# ovend's config. docs/configuration.md lists every key, and `ovend check` finds mistakes.
# Values may carry units: 90s, 5 min, 180 °C, 356 F, 40 %. A line such as `#mqtt:` shows a default
# or an example: remove its # to use it.

# The oven's name, in MQTT topics and Home Assistant.
name: oven

# The folder of profiles.
#profiles_dir: profiles

# What reads the thermocouple and switches the heater.
helper:
  # A simulated oven.
  kind: sim
  # The thermocouple converter. One of max6675, max31855, max31856.
  chip: max6675
  # One of toaster, annealer, dryer, kiln, water_bath, hot_plate, mini_oven, fan_oven, brick_kiln,
  # knife_oven, kettle, brew_pot, ptc_plate, vented_dryer, smoker.
  rig: toaster
  # Simulated seconds per second.
  speed: 1

# The heating element.
#heater:
  # Its rating, for the energy figures.
#  watts: 1500 W

# Bounds on temperature and power, in every mode.
limits:
  # The lowest target.
  min_setpoint: 20 °C
  # The highest target.
  max_setpoint: 200 °C
  # Any hotter is a fault.
  max_temp: 230 °C

# How the power is computed.
control:
  # The control law. One of mpc, predictive_pi, pid, lookahead.
  law: mpc

# MQTT and Home Assistant: off when absent.
#mqtt:
  # The broker's name or address.
#  host: localhost
  # The user to log in as.
#  username: oven
  # The password. Put it in quotes.
#  password: "in quotes"

# The dashboard: off when absent.
#web:
  # The port; 0 picks a free one.
#  port: 8080
