"""One run of a heater, as other programs would have logged it."""

import json
from datetime import datetime, timedelta

from tests.support.fit_logs import known_run

MODEL = {"K": 300.0, "tau1": 600.0, "tau2": 36.0, "theta": 0.0}
RUN = known_run(MODEL, ((60.0, 1.0), (660.0, 0.0)), seconds=1170, step_s=30.0)
ROWS = [(float(t), round(float(c), 1), float(p)) for t, c, p in zip(*RUN, strict=True)]
READINGS = [(t, c) for t, c, _ in ROWS]
SWITCHED = [(0, "off"), (60, "on"), (660, "off")]
HISTORY = "entity_id,state,last_changed\n"
CLIMATE = HISTORY[:-1] + ",current_temperature,hvac_action,target_temp_high,target_temp_low,"
CLIMATE += "temperature\n"


def iso(seconds):
    time = datetime(2025, 3, 4, 23, 50) + timedelta(seconds=seconds)
    return time.isoformat(timespec="milliseconds") + "Z"


def table(rows=ROWS):
    lines = (f"{t:g},{c:g},{p * 100:g}\n" for t, c, p in rows)
    return "time (s),temperature (C),power (%)\n" + "".join(lines)


def entity(name, states):
    return "".join(f"{name},{state},{iso(t)}\n" for t, state in states)


def thermostat():
    return "".join(
        f"climate.oven,heat,{iso(t)},{c},{'heating' if p else 'idle'},,,200\n" for t, c, p in ROWS
    )


def two_entities():
    return HISTORY + entity("sensor.oven_temperature", READINGS) + entity("switch.oven", SWITCHED)


def json_lines(record=lambda t, c, p: {"t": t, "temp": c, "power": p}):
    return "".join(json.dumps(record(*row)) + "\n" for row in ROWS)


def heattest():
    return "pwm: 60.000 1.000\npwm: 660.000 0.000\n" + "".join(f"{t} {c}\n" for t, c in READINGS)


def klipper_start(clock_s):
    return (
        "Starting Klippy...\n"
        f"Start printer at Tue Mar  4 10:00:00 2025 (1741082400.0 {clock_s:.1f})\n"
        "===== Config file =====\n[heater_bed]\nmax_temp = 300\n=======================\n"
    )


def klipper_stats(clock_s, rows=ROWS, extruder_pwm=0.0):
    return "".join(
        f"Stats {clock_s + t:.1f}: gcodein=0  mcu: mcu_awake=0.002 freq=72000000 "
        f"chamber: temp={c / 2:.1f}  heater_bed: target={200 * p:.0f} temp={c} pwm={p:.3f} "
        f"sysload=0.10 extruder: target=0 temp=23.4 pwm={extruder_pwm:.3f}\n"
        for t, c, p in rows
    )
