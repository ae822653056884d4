"""Klipper's two records of a heater: klippy.log, and the heattest.txt of PID_CALIBRATE."""

import math
import re
from array import array
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from ovend.analysis.fit.log import Hints, Log, left_out
from ovend.control.law import Floats
from ovend.errors import FileError
from ovend.files.table_cells import normalise

_NUMBER = r"-?\d{1,12}(?:[.,]\d+)?"
_STATS = re.compile(rf"stats[ \t]+({_NUMBER}):[ \t](?=.{{0,80}}=)", re.IGNORECASE)
_SENSOR = re.compile(
    rf"\s([^\s:=]+):\s+(?:target=\S+\s+)?temp=({_NUMBER})(?:\s+pwm=({_NUMBER}))?", re.IGNORECASE
)
# It ends with the time of day and the clock of the Stats lines, which counts from the host's boot.
_START = re.compile(
    rf"(?:starting\s+klippy|start\s+printer\s+at\s[^(\n]{{0,60}}\(\S+\s+({_NUMBER})\))",
    re.IGNORECASE,
)
_HEATTEST_POWER = re.compile(
    r'^[ \t"]*pwm:[ \t";,]{0,9}[\d.,]{1,20}[ \t";,]{1,9}\d', re.MULTILINE | re.IGNORECASE
)
_HEATTEST_ROW = re.compile(
    rf'[\s"]*(pwm:[\s";,]*)?({_NUMBER})[\s";,]+({_NUMBER}|nan)[\s";,]*', re.IGNORECASE
)
_HEAD_CHARACTERS = 4096
_PAUSE_STEPS = 5.0
_MOST_NAMES_SHOWN = 20


def is_heattest(text: str) -> bool:
    return bool(_HEATTEST_POWER.search(text, 0, _HEAD_CHARACTERS))


def is_klippy_log(text: str) -> bool:
    return bool(_START.search(text, 0, _HEAD_CHARACTERS) or _STATS.search(text))


def read_heattest(path: Path, text: str, hints: Hints) -> Log:
    """Every change of power, then every reading."""
    rows, others = [], []
    for number, line in enumerate(text.split("\n"), 1):
        if row := _HEATTEST_ROW.fullmatch(line):
            rows.append((number, not row[1], _number(row[2]), _number(row[3])))
        elif line.strip():
            others.append(number)
    if not any(is_reading for _, is_reading, _, _ in rows):
        raise FileError(f"{path}: has Klipper's pwm lines, but no readings after them")
    lines, is_reading, times_s, values = map(np.array, zip(*rows, strict=True))
    first = np.argmax(is_reading)
    times_s[~is_reading] = np.maximum(times_s[~is_reading], times_s[first])
    powers = np.where(is_reading, np.nan, np.clip(values, 0.0, 1.0))
    if np.all(times_s[~is_reading] > times_s[first]):
        powers[first] = 0.0
    notes = (
        "read as Klipper's heattest.txt",
        *_unused(hints),
        *left_out("lines of text left out", others),
    )
    celsius = np.where(is_reading, values, np.nan)
    return Log(path, lines, times_s, is_reading, celsius, powers, notes)


def read_klippy_log(path: Path, text: str, hints: Hints) -> Log:
    sensors, start_lines, new_clock_lines = _scan(text)
    heaters = [name for name, rows in sensors.items() if np.isfinite(rows[:, 3]).any()]
    if not heaters:
        raise FileError(
            f"{path}: is Klipper's log, but no Stats line in it has a heater. "
            "Klipper starts a new log each day: look for the file with the date of the run"
        )
    sensor = _named(path, list(sensors), hints.temperature, "--temp")
    heater = _named(path, heaters, hints.power, "--power")
    heater = heater or (sensor if sensor in heaters else _the_one_used(path, sensors, sensor))
    sensor = sensor or heater

    readings, powers = sensors[sensor].copy(), _with_pauses(sensors[heater], start_lines)
    readings[:, 3] = powers[:, 2] = np.nan
    rows = np.concatenate([readings, powers])
    lines, times_s, celsius, pwm = rows[np.argsort(rows[:, 0], kind="stable")].T
    restarts = [line for line in start_lines if lines[0] < line < lines[-1]]
    notes = (
        f"read as klippy.log: the temperature of {sensor!r}, and the pwm of {heater!r}",
        *_unused(replace(hints, temperature=None, power=None)),
        *left_out("restarts of Klipper, which switch the heater off", restarts),
    )
    log = Log(
        path, lines.astype(np.int64), times_s, np.isfinite(celsius), celsius, pwm.clip(0, 1), notes
    )
    return replace(log, new_clock_lines=tuple(new_clock_lines))


def _scan(text: str) -> tuple[dict[str, Floats], list[int], list[int]]:
    """Return each sensor's rows of line, time, °C and pwm; Klipper's starts; the host's boots."""
    values: defaultdict[str, array[float]] = defaultdict(lambda: array("d"))
    start_lines, boot_lines = [], []
    last_s, is_starting = -math.inf, False
    for number, line in enumerate(text.split("\n"), 1):
        if stats := _STATS.search(line):
            time_s = _number(stats[1])
            if is_starting and time_s < last_s:
                boot_lines.append(number)
            last_s, is_starting = time_s, False
            for name, celsius, pwm in _SENSOR.findall(line):
                values[name.lower()].extend((number, time_s, _number(celsius), _number(pwm)))
        elif start := _START.search(line):
            if not is_starting:
                start_lines.append(number)
            if _number(start[1]) < last_s:
                boot_lines.append(number)
            is_starting = True
    sensors = {name: np.array(each).reshape(-1, 4) for name, each in values.items()}
    return sensors, start_lines, boot_lines


def _with_pauses(rows: Floats, start_lines: list[int]) -> Floats:
    """Klipper writes no Stats while it restarts, nor while every heater is off and cool."""
    rows = rows[np.isfinite(rows[:, 3])]
    if len(rows) < 2:
        return rows
    steps_s = np.diff(rows[:, 1])
    usual_s = float(np.median(steps_s))
    # A row that came late leaves no pause behind it.
    ordered_s = np.sort(rows[:, 1])
    next_s = np.append(ordered_s, np.inf)[np.searchsorted(ordered_s, rows[:-1, 1], "right")]
    is_restart = np.diff(np.searchsorted(start_lines, rows[:, 0])) > 0
    is_pause = np.minimum(steps_s, next_s - rows[:-1, 1]) > _PAUSE_STEPS * usual_s
    offs = rows[:-1][is_pause | (is_restart & (steps_s > usual_s))]
    offs[:, 1] += usual_s
    offs[:, 3] = 0.0
    return np.concatenate([rows, offs])


def _named(path: Path, names: list[str], wanted: str | None, option: str) -> str | None:
    if not wanted:
        return None
    name = normalise(wanted).split(" ")[-1]  # Klipper logs [heater_generic oven] as oven
    if name not in names:
        known = ", ".join(repr(each[:40]) for each in names[:_MOST_NAMES_SHOWN])
        raise FileError(f"{path}: has no {wanted[:40]!r} for {option}: give one of {known}")
    return name


def _the_one_used(path: Path, sensors: dict[str, Floats], sensor: str | None) -> str:
    used = [name for name, rows in sensors.items() if np.any(rows[:, 3] > 0.0)]
    if not used:
        raise FileError(f"{path}: no heater is ever on in this log")
    if len(used) == 1:
        return used[0]
    option = "--power" if sensor else "--temp"
    raise FileError(
        f"{path}: {len(used)} heaters are used in this log. Choose one:"
        + "".join(
            f"\n  {option} {name[:40]!r}: up to {sensors[name][:, 2].max():.0f} °C"
            for name in used[:_MOST_NAMES_SHOWN]
        )
    )


def _unused(hints: Hints) -> list[str]:
    note = "Klipper fixes the columns, the units and the power, so options on those were not used"
    return [] if hints == Hints() else [note]


def _number(digits: str | None) -> float:
    return float(digits.replace(",", ".")) if digits else math.nan
