import time
from datetime import datetime

import pytest

from ovend import CommandError, Oven
from ovend.daemon.commands import timed_start
from ovend.daemon.commands.timed_start import TimedStarts
from tests.support.daemon import eventually
from tests.support.loop import make_config

NEW_YORK = "EST5EDT,M3.2.0,M11.1.0"
LORD_HOWE = "LHST-10:30LHDT-11,M10.1.0,M4.1.0"  # its clocks move by half an hour
REAL = {"kind": "esp32", "port": "/dev/null"}


@pytest.fixture(autouse=True)
def zone(monkeypatch):
    monkeypatch.setenv("TZ", NEW_YORK)
    yield
    monkeypatch.undo()
    time.tzset()


class Bench:
    def __init__(self, now, is_set=True, **sections):
        self.now_s, self.is_set = datetime.fromisoformat(now).timestamp(), is_set
        config = make_config(**sections)
        self.oven = Oven(config)
        self.starts = TimedStarts(lambda: config, lambda: self.is_set, lambda: self.now_s)

    def send(self, line):
        return self.oven.execute(self.starts.to_delay(self.oven.parse(line)))

    def accepts(self, line):
        try:
            return self.send(line)
        except CommandError:
            return None


@pytest.mark.parametrize(
    ("now", "at", "minutes", "when"),
    [
        ("2026-01-05 18:00-05", "22:30", 270, "Monday 5 January at 22:30 EST"),
        ("2026-12-31 22:30-05", "22:30", 1440, "Friday 1 January at 22:30 EST"),
        ("2026-03-07 22:00-05", "6:00", 420, "Sunday 8 March at 06:00 EDT"),
        ("2026-10-31 22:00-04", "6:00", 540, "Sunday 1 November at 06:00 EST"),
        (
            "2026-03-07 22:00-05",
            "2:30",
            270,
            "Sunday 8 March at 03:30 EDT, as the clocks skip 02:30",
        ),
        (
            "2026-03-08 01:00-05",
            "2:00",
            60,
            "Sunday 8 March at 03:00 EDT, as the clocks skip 02:00",
        ),
        ("2026-03-08 03:10-04", "2:30", 1400, "Monday 9 March at 02:30 EDT"),
        ("2026-10-31 22:00-04", "1:30", 210, "Sunday 1 November at 01:30 EDT"),
        ("2026-11-01 01:45-04", "1:30", 45, "Sunday 1 November at 01:30 EST"),
        ("2026-11-01 01:15-05", "1:30", 15, "Sunday 1 November at 01:30 EST"),
        ("2026-11-01 01:45-05", "1:30", 1425, "Monday 2 November at 01:30 EST"),
    ],
)
def test_the_next_such_time_is_found_across_daylight_saving(now, at, minutes, when):
    bench = Bench(now)
    assert bench.send(f"ON AT {at}").startswith(f"{when}, in ")
    status = bench.oven.status()
    assert (status["start_in_s"], status["delayed_start"]["when"]) == (minutes * 60, when)


def test_a_change_of_time_zone_needs_no_restart(monkeypatch):
    bench = Bench("2026-10-03 22:00+10:30")
    bench.send("ON AT 6:00")
    monkeypatch.setenv("TZ", LORD_HOWE)
    assert bench.send("ON AT 6:00").startswith("Sunday 4 October at 06:00 LHDT, in 7 h 30 min")


@pytest.mark.parametrize("is_set", [False, None])
def test_a_real_oven_refuses_until_its_clock_is_set(monkeypatch, is_set):
    monkeypatch.setattr(timed_start, "_FIRST_ASK_AGAIN_S", 0.01)
    bench = Bench("2026-01-05 18:00-05", is_set, helper=REAL)
    bench.starts.start()
    with pytest.raises(CommandError, match=r"clock has not been set.*AFTER"):
        bench.send("ON AT 22:30")
    assert bench.oven.status()["start_in_s"] is None
    bench.is_set = True
    assert "in 4 h 30 min" in eventually(lambda: bench.accepts("ON AT 22:30"), "the clock")


def test_a_fast_simulator_waits_in_its_own_time():
    bench = Bench("2026-01-05 18:00-05", helper={"kind": "sim", "speed": 200})
    assert "22:30 EST in simulated time, in 4 h 30 min" in bench.send("ON AT 22:30")


@pytest.mark.parametrize(("step_h", "when"), [(6, "6 January at 04:30"), (-1, "at 21:30")])
def test_a_stepped_clock_moves_the_date_and_not_the_start(step_h, when):
    bench = Bench("2026-01-05 18:00-05")
    bench.send("ON AT 22:30")
    for step_s in (2, step_h * 3600, 2):
        bench.now_s += step_s
        bench.starts.follow_clock(bench.oven)
    status = bench.oven.status()
    assert (status["start_in_s"], when in status["delayed_start"]["when"]) == (270 * 60, True)
    [told] = bench.oven.take_events()
    assert (told.kind, when in told.message) == ("warning", True)
