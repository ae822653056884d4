from datetime import datetime, timedelta

import numpy as np
import pytest

from ovend.analysis.fit.log import Step
from ovend.errors import FileError
from ovend.events import Event
from ovend.files import run_log_lines
from ovend.status import Record
from tests.support.fit_logs import STEPS, as_text, known_run, plain_csv

TIMES, CELSIUS, POWERS = known_run()


def clock(seconds):
    return datetime(2025, 12, 31, 23, 55) + timedelta(seconds=seconds)


def with_readings(changes):
    lines = plain_csv().splitlines()
    for row, cell in changes.items():
        time, _, power = lines[row + 1].split(",")
        lines[row + 1] = f"{time},{cell},{power}"
    return "\n".join(lines)


def own_row(time_s, celsius, power):
    record = Record(time_s, "manual", None, celsius, celsius - 5, None, power, (30.0,))
    event = run_log_lines.event_line(time_s, Event("note", "with, a comma"), 1) * int(time_s == 100)
    return (event + run_log_lines.sample_line(time_s, record, 1)).rstrip("\n")


FORMS = {
    "ovend's own, cut by a power cut": (
        as_text(own_row, run_log_lines.head_lines({"kind": "manual"}, ["shell"])) + "602.00,ma\0\0",
        {},
    ),
    "Klipper": (
        "".join(f"pwm: {5000 + at_s:.3f} {power:.3f}\n" for at_s, power in STEPS)
        + as_text(lambda t, c, p: f"{5000 + t:.3f} {c:.3f}"),
        {},
    ),
    "Kalico": (
        as_text(lambda t, c, p: f"{77 + t:.5f}, {c:.5f}, {p:.5f}, 120", "time, temp, pwm, target\n")
        + "sample, low time, low, high time, high, max power\n1, 90.0, 115.0, 99.0, 125.0, 1.0\n",
        {},
    ),
    "kiln-controller's logger": (
        as_text(
            lambda t, c, p: f"{1.7e9 + t},0,{c * 1.8 + 32},900,RUNNING,{p},5400,cone 6",
            "stamp,runtime,temperature,target,state,heat,totaltime,profile\n",
        ),
        {"unit": "F"},
    ),
    "a spreadsheet's totals": (plain_csv() + "Total,24999.5,128.4\n", {}),
    "titles, ms and other temperatures": (
        as_text(
            lambda t, c, p: f"1,{t * 1000:09.0f},21,{c:.2f},{p * 100},150",
            "My oven\nPeriod (ms): 2000\n"
            "Index,Time (ms),Ambient temp (C),Oven temp (C),PWM (percent),Target temp (C)\n",
        ),
        {},
    ),
    "semicolons, decimal commas and midnight, in UTF-16": (
        as_text(
            lambda t, c, p: f"{clock(t):%H:%M:%S};{c:.2f};{p * 100:.1f}".replace(".", ","),
            "Uhrzeit;Temperatur [°C];Leistung [%]\n",
        ),
        {"encoding": "utf-16"},
    ),
    "dates, newest first, with units in the cells": (
        "when\toven\theater\n"
        + "\n".join(
            as_text(lambda t, c, p: f"{clock(t).isoformat()}\t{c * 1.8 + 32:.2f} °F\t{p:.0%}")
            .strip()
            .split("\n")[::-1]
        ),
        {},
    ),
    "no header, 0 to 255": (
        as_text(lambda t, c, p: f"{p * 255:g} {t * 1000 + 1234:.0f} {c:.2f}"),
        {"power": "1", "time": "2", "temperature": "3", "unit": "C", "power_max": 255},
    ),
    "Unix milliseconds, by name": (
        as_text(lambda t, c, p: f"{1.7e12 + t * 1000:.0f},{c:.2f},{p}", "a,b,c d\n"),
        {"time": "A", "temperature": "b", "power": "c d", "unit": "C"},
    ),
}


@pytest.mark.parametrize(("text", "hints"), FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_recording(read, text, hints):
    recording = read(text, **hints)
    assert recording.times_s == pytest.approx(TIMES)
    assert recording.celsius == pytest.approx(CELSIUS, abs=0.006)
    held = recording.powers[np.searchsorted(recording.power_times_s, TIMES + 0.01) - 1]
    assert held == pytest.approx(POWERS)
    assert recording.dropped == 0
    assert not any("lines of text" in note for note in recording.notes)


@pytest.mark.parametrize(
    ("head", "row", "asks"),
    [
        ("time,temp,power", "{t},{c},{p}", ["--unit"]),
        ("time,temp C,pwm", "{t},{c},{pwm}", ["--power-max"]),
        ("time,temp C,power kW", "{t},{c},{p}", ["--power-max"]),
        ("time,temp C,power", "{tenths},{c},{p}", ["--time-unit"]),
        ("time,temp C,power", "{minutes}:{seconds:02},{c},{p}", ["--time-unit"]),
        ("time,top temp C,low temp C,power", "{t},{c},{c},{p}", ["--temp"]),
        ("time,temp C,heater 1,heater 2", "{t},{c},{p},{p}", ["--power "]),
        ("", "{t} {c} {p}", ["--time ", "--temp", "--power "]),
    ],
)
def test_asks_about_all_that_the_file_does_not_say_and_nothing_else(read, head, row, asks):
    def line(t, c, p):
        minutes, seconds = divmod(round(t), 60)
        return row.format(
            t=t, c=c, p=p, pwm=p * 255, tenths=t * 100, minutes=minutes, seconds=seconds
        )

    with pytest.raises(FileError) as error:
        read(as_text(line, head + "\n"))
    options = ["--time ", "--temp", "--power ", "--unit", "--time-unit", "--power-max"]
    assert [option for option in options if option in str(error.value)] == asks


def test_a_kiln_tuners_log_suggests_when_the_heat_went_off(read):
    rises = [*range(70, 420, 10), 425, 420, 410, 399]  # 400 is passed on the 34th row
    text = "time,temperature\n" + "".join(f"{1.7e9 + 2 * i},{f}\n" for i, f in enumerate(rises))
    with pytest.raises(FileError, match=r"--power-until 66\."):
        read(text)
    recording = read(text, unit="F", step=Step(66))
    assert (list(recording.power_times_s), list(recording.powers)) == ([0, 66], [1, 0])


def test_a_switch_in_words_holds_over_empty_cells(read):
    text = as_text(
        lambda t, c, p: f"{t},{c:.2f},{({0: 'off', 20: 'ON', 200: 'off'}).get(t, '')}",
        "time,temp C,heater\n",
    )
    recording = read(text)
    assert (list(recording.power_times_s), list(recording.powers)) == ([0, 20, 200], [0, 1, 0])


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({0: "0.0"}, "dropped 1 reading of 0, far from those around, at 0 s"),
        (dict.fromkeys(range(9), "0"), "dropped 9 readings of 0"),
        (dict.fromkeys(range(50, 90), "1023.75"), "40 readings of 1023.75 °C"),
        (dict.fromkeys(range(50, 60), "-127"), "10 readings of -127 °C"),
        (dict.fromkeys(range(50, 60), "9999"), "10 readings outside"),
        ({7: "nan", 8: "", 9: "OPEN"}, "3 readings with no number, from 14 to 18 s"),
        ({5: "85", 300: "1"}, "2 readings as a spike"),
        ({150: "925", 151: "925", 152: "925", 153: "311", 154: "311"}, "5 readings as a spike"),
    ],
)
def test_faulty_readings_are_dropped_and_named(read, changes, note):
    recording = read(with_readings(changes))
    assert recording.dropped == len(changes)
    assert recording.celsius == pytest.approx(np.delete(CELSIUS, list(changes)), abs=0.001)
    assert any(note in each for each in recording.notes)
    assert recording.powers == pytest.approx(POWERS[: len(recording.powers)])


def test_ice_is_not_a_fault(read):
    text = as_text(lambda t, c, p: f"{t},{(c - 22) / 4:.1f},{p}", "time,temp C,power\n")
    assert read(text).dropped == 0


def test_the_range_counts_from_the_first_row_and_keeps_the_earlier_power(read):
    recording = read(with_readings({0: "0", 280: "1023.75"}), from_s=100, to_s=500)
    assert (recording.times_s[0], recording.times_s[-1], recording.dropped) == (100, 500, 0)
    assert recording.powers == pytest.approx(POWERS[:250])


def test_rows_that_share_a_second_are_spread_over_it(read):
    text = as_text(lambda t, c, p: f"{int(t)},{c:.2f},{p}", "time,temp C,power\n", step_s=0.25)
    assert read(text).times_s == pytest.approx(np.arange(2401) / 4)


def test_a_second_run_in_the_file_is_pointed_out_and_can_be_left_out(read):
    twice = plain_csv() + plain_csv()
    with pytest.raises(FileError, match=r"run.log:304: the time goes back by 600 s"):
        read(twice)
    assert read(twice, to_s=598).times_s == pytest.approx(TIMES[:-1])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "is empty"),
        ("pwm: 1 1\n", {}, "no readings"),
        (plain_csv(), {"temperature": "oven"}, "has no column 'oven'"),
        (plain_csv(), {"power": "1", "power_max": 999}, "chosen twice"),
        (plain_csv(), {"power_max": 0.5}, "run.log:12: a power of 0.8 is more than full"),
        (plain_csv(), {"from_s": 590}, "needs 15 good readings"),
        (plain_csv(), {"from_s": 5000}, "from 0 to 600 s"),
        (plain_csv(), {"time_unit_s": 1e-3}, "span 0.6 s"),
        (plain_csv(), {"step": Step(0)}, "power is 0 throughout"),
        (plain_csv(steps=[]), {}, "changes by only 0"),
        (as_text(lambda t, c, p: f"1.7E+09,{c},{p}", "time,temp C,power\n"), {}, "rounded"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusals(read, text, options, message):
    with pytest.raises(FileError, match=message):
        read(text, **options)
