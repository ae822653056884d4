from dataclasses import astuple

import numpy as np
import pytest

from ovend.analysis.fit.log import Step
from ovend.analysis.fit.models import fit_models
from ovend.errors import FileError
from tests.support.fit_logs import assert_is_run, known_run, power_at
from tests.support.foreign_logs import (
    CLIMATE,
    HISTORY,
    MODEL,
    READINGS,
    RUN,
    SWITCHED,
    entity,
    thermostat,
    two_entities,
)

OVEN = entity("sensor.oven_temperature", READINGS)
HEATER = entity("switch.oven", SWITCHED)
ROOM = entity("sensor.kitchen_temperature", [(0, 21.5), (500, 22.0)])
PERCENT = entity("sensor.oven_output", [(0, 0), (60, 100), (660, 0)])
DOOR = entity("binary_sensor.door", [(t, ("on", "off")[t % 2]) for t in range(200)])

HISTORIES = {
    "a thermostat, by its columns": (CLIMATE + thermostat(), {"temperature": "4", "power": "5"}),
    "a thermostat, by name": (CLIMATE + ROOM + thermostat(), {"temperature": "climate.oven"}),
    "a thermostat that is switched off": (
        CLIMATE + thermostat().replace(",idle,", ",,").replace(",heat,", ",off,"),
        {},
    ),
    "the switch first": (HISTORY + HEATER + OVEN, {}),
    "newest first": (HISTORY + "".join((OVEN + HEATER).splitlines(True)[::-1]), {}),
    "two downloads that overlap": (two_entities() + two_entities(), {}),
    "a percentage": (HISTORY + PERCENT + OVEN, {"power_max": 100}),
    "a switch is full power on any scale": (two_entities(), {"power_max": 100}),
    "a sensor with any name": (HISTORY + entity("sensor.probe_1", READINGS) + HEATER, {}),
    "five entities": (
        HISTORY + DOOR + ROOM + OVEN + PERCENT + HEATER,
        {"temperature": "oven_temp", "power": "switch.oven"},
    ),
}


@pytest.mark.parametrize(("text", "hints"), HISTORIES.values(), ids=HISTORIES)
def test_each_history_gives_the_run(read, text, hints):
    assert_is_run(read(text, unit="C", **hints), RUN)


@pytest.mark.parametrize(
    ("rows", "asks"),
    [
        (OVEN + HEATER, []),
        (thermostat(), []),
        (OVEN + ROOM + HEATER, ["--temp"]),
        (OVEN + PERCENT + HEATER, ["--power "]),
        (OVEN + PERCENT, ["--power-max"]),
        (OVEN + DOOR, ["--power "]),
        (OVEN + entity("switch.oven_fan", SWITCHED), ["--power "]),
        (OVEN + thermostat() + HEATER, ["--temp", "--power "]),
    ],
    ids=lambda value: "-".join(value) if isinstance(value, list) else "",
)
def test_asks_for_the_unit_and_for_what_is_in_doubt(read, rows, asks):
    with pytest.raises(FileError, match=r"(?s)--unit.*oven.*temperature") as error:
        read(CLIMATE + rows)
    assert [
        each for each in ("--temp", "--power ", "--power-max") if each in str(error.value)
    ] == asks


def test_a_name_that_is_not_there_lists_those_that_are(read):
    with pytest.raises(FileError, match=r"no 'kiln' for --temp: .*'sensor.oven_temperature'"):
        read(two_entities(), temperature="kiln")


def test_unavailable_drops_a_reading_and_keeps_the_power(read):
    readings = [(t, "unavailable" if t in (0, 300) else c) for t, c in READINGS]
    switched = [(60, "on"), (200, "unknown"), (260, "on"), (660, "off")]
    text = HISTORY + entity("sensor.oven", readings) + entity("switch.oven", switched)
    recording = read(text, unit="C")
    assert_is_run(recording, [np.delete(each, [0, 10]) for each in RUN])
    assert recording.notes[1:] == (
        "rows with a power such as 'unknown', taken as no change: 1, from line 43",
        "no power is logged before 60 s: took it as 0",
        "dropped 2 readings with no number, from 0 to 300 s",
    )


def test_a_sensor_alone_takes_a_step(read):
    recording = read(HISTORY + OVEN, unit="F", step=Step(660, 0.5))
    assert recording.celsius[0] == pytest.approx((22 - 32) / 1.8)
    assert list(power_at(recording, [0, 659, 660])) == [0.5, 0.5, 0]


@pytest.mark.parametrize(("idle_s", "after_s"), [(600_000, 2400), (100, 80_000)])
def test_a_short_run_in_a_long_history_with_rows_only_on_change(read, idle_s, after_s):
    truth = MODEL | {"theta": 10.0}
    times, celsius, _ = known_run(truth, ((0.0, 1.0), (603.0, 0.0)), seconds=after_s, step_s=10.0)
    celsius = np.round(celsius * 4) / 4
    changed = np.diff(celsius, prepend=celsius[0]) != 0
    changed[-1] = True
    readings = [(0, 22.0), *zip(times[changed] + idle_s, celsius[changed], strict=True)]
    switched = [(0, "off"), (idle_s, "on"), (idle_s + 603, "off")]
    text = HISTORY + entity("sensor.oven", readings) + entity("switch.oven", switched)
    plant = fit_models(read(text, unit="C")).second_order.plant
    assert astuple(plant) == pytest.approx((300, 10, 600, 36), abs=1.0)
