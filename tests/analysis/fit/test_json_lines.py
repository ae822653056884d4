import json

import pytest

from ovend.errors import FileError
from tests.support.fit_logs import assert_is_run
from tests.support.foreign_logs import ROWS, RUN, iso, json_lines

UNITS = {"unit": "C", "time_unit_s": 1.0}


def apart(start_s=0):
    """The power has lines of its own, and only when it changes."""
    return "".join(
        (f'{{"t": {start_s + t}, "relay": {int(p)}}}\n' if t in (0, 60, 660) else "")
        + f'{{"t": {start_s + t}, "temp": {c}}}\n'
        for t, c, p in ROWS
    )


LOGS = {
    "nested, with ISO times and a key for the unit": (
        json_lines(
            lambda t, c, p: {
                "Time": iso(t),
                "MAX6675": {"Temperature": c * 1.8 + 32},
                "room": {"Temperature": 70},
                "TempUnit": "F",
                "POWER": "ON" if p else "OFF",
            }
        ),
        {},
    ),
    "wrapped in status": (
        json_lines(
            lambda t, c, p: {"eventtime": t, "status": {"bed": {"temperature": c, "power": p}}}
        ),
        UNITS,
    ),
    "nanoseconds, text and true": (
        json_lines(lambda t, c, p: {"ts": (1.7e9 + t) * 1e9, "temp_c": str(c), "heating": p > 0}),
        {},
    ),
    "any names": (
        json_lines(lambda t, c, p: {"a": t, "b": {"y": c}, "u": [p * 255, 0], "note": "#\t\n"}),
        UNITS | {"time": "a", "temperature": "y", "power": "u.1", "power_max": 255},
    ),
    "a time and a topic before each": (
        "".join(f'{iso(t)} oven/state {{"temp_c": {c}, "pwm": {p}}}\n' for t, c, p in ROWS),
        {},
    ),
    "one list": (json.dumps([{"t": t, "temp": c, "pwm": p} for t, c, p in ROWS], indent=2), UNITS),
    "the power apart": (apart(), UNITS),
    "the power apart, after a restart": (apart(300) + apart(), UNITS | {"part": 2}),
    "the power apart, before a restart": (apart() + apart(300), UNITS | {"part": 1}),
}


@pytest.mark.parametrize(("text", "hints"), LOGS.values(), ids=LOGS)
def test_each_log_gives_the_run(read, text, hints):
    recording = read(text, **hints)
    assert_is_run(recording, RUN)
    assert recording.dropped == 0


def test_text_and_a_torn_last_line_are_left_out_and_said(read):
    recording = read("booting\n" + json_lines() + '{"t": 1200, "temp": 1', **UNITS)
    assert_is_run(recording, RUN)
    assert "lines left out that are not whole JSON: 2, from line 1" in recording.notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n\n" + json_lines().replace('"power": 1.0', '"power": 7'), "run.log:5: a power of 7"),
        (
            json_lines(lambda t, c, p: {"t": t, "temp": c, "unit": "CF"[t > 99]}),
            "°C and rows in °F",
        ),
        (json_lines(lambda t, c, p: {"t": t, "temp1": c, "temp2": c}), "'temp1' or .*--temp"),
        (json_lines(lambda t, c, p: {f"{t}": list(range(9))}), "more than 200 different keys"),
        (('{"a": ' + "[" * 5000 + "\n") * 3, "is not valid JSON"),
    ],
    ids=["line", "units", "two probes", "keys", "depth"],
)
def test_refusals(read, text, message):
    with pytest.raises(FileError, match=message):
        read(text, power_max=1, **UNITS)
