"""Which alerts are raised, and what they say."""

import re
from pathlib import Path

import pytest

from ovend.daemon.alerts.fault_advice import advise_on
from ovend.daemon.alerts.watch import AlertWatch
from tests.support.daemon import TOASTER_PLANT
from tests.support.loop import Loop

RUN = {"run": {"kind": "profile"}}
CLIMB = {"name": "bisque", "paused": False, "waiting": False, "segment_target": 1000}
HOT = {"still_hot": True, "temperature": 500}


class Watched(Loop):
    def __init__(self, **sections):
        self.watch = AlertWatch()
        super().__init__(name="kiln", **sections)
        self.command(TOASTER_PLANT)

    def look(self, **options):
        return self.watch.look(self.oven.take_events(), self.status(), **options)

    def next_alerts(self):
        for _ in range(600):
            self.run(1)
            if alerts := self.look():
                return alerts
        pytest.fail("no alert came")


@pytest.fixture(scope="module")
def idle():
    return Loop().status()


@pytest.fixture
def show(idle):
    """Show a watch the idle status with changes for some minutes, and return the kinds raised."""
    watch, status = AlertWatch(), dict(idle)

    def show(minutes, guard=None, **changes):
        alerts, changes["guard"] = [], idle["guard"] | (guard or {})
        for _ in range(round(minutes * 6)):
            status["time_s"] += 10
            alerts += watch.look([], status | changes)
        return [alert.kind for alert in alerts]

    return show


def test_a_fault_is_one_alert_with_the_last_reading_a_cause_and_the_manual():
    loop = Watched(display_unit="F", start_celsius=100)
    loop.command("ON")
    assert loop.look() == []
    before = loop.status()["temperature"]
    for step in range(1, 9):
        loop.oven.step(loop.rig.time_s + step / 4, None)
    (alert,) = loop.look()
    assert (alert.kind, alert.title) == ("fault", "kiln: fault, probe failed")
    assert "Heating failed" in alert.message
    assert f"The last reading was {before * 1.8 + 32:.0f} °F." in alert.message
    assert alert.message.endswith("docs/troubleshooting.md#probe_failed")


def test_every_fault_has_a_likely_cause():
    page = (Path(__file__).parents[3] / "docs/guard.md").read_text()
    table = page.partition("\n## Faults")[2].partition("\n## ")[0]
    cells = re.findall(r"^\|[^|]*\|([^|]*)\|", table, re.MULTILINE)
    names = re.findall(r"`(\w+)`", "".join(cells))
    assert len(names) > 20
    assert [n for n in names if advise_on(n)[:20] == advise_on("unknown")[:20]] == []


def test_a_message_stays_as_typed_and_the_end_is_told():
    steps = "steps:\n  - {ramp: 25 °C, time: 5 s, message: <b>Malt</b> at 65 °C}\n"
    loop = Watched(display_unit="F", profiles={"mash.yaml": steps})
    loop.command("RUN mash")
    (message,) = loop.next_alerts()
    assert message.message.startswith("<b>Malt</b> at 65 °C\nThe oven reads")
    (done,) = loop.next_alerts()
    assert (done.kind, "°C" in done.message) == ("done", False)
    assert "The heat is off" in done.message


def test_a_ramp_that_ends_in_a_hold_does_not_say_that_the_heat_is_off():
    loop = Watched()
    loop.command("RAMP 25 60")
    assert "The heat stays on, at 25 °C" in loop.next_alerts()[0].message


def test_a_step_that_runs_out_of_time_is_a_failure():
    steps = "steps:\n  - {ramp: 190 °C, time: 1 s, timeout: 2 s}\n"
    loop = Watched(profiles={"rush.yaml": steps})
    loop.command("RUN rush")
    assert [alert.kind for alert in loop.next_alerts()] == ["failed"]


@pytest.mark.parametrize(("line", "kind"), [("ON", "interrupted"), ("AFTER 1h ON", "missed_start")])
def test_a_power_cut_is_told_and_a_stop_is_not(line, kind):
    loop = Watched()
    loop.command(line, "OFF", line)
    assert loop.look() == []
    loop.restart()
    loop.run(1)
    assert [alert.kind for alert in loop.look()] == [kind]


def test_a_warning_is_told_once_it_has_lasted_and_only_once(show):
    doubt = {"guard": {"state": "suspect"}, "warning": "The reading is low."} | RUN
    doubt["warning_reason"] = "heat_missing"
    assert show(2, **doubt) + show(2, **RUN) + show(2, **doubt) == []
    assert show(0.5, **RUN) + show(2, **doubt) == ["warning"]
    assert show(0.5, **RUN) + show(30, **doubt) == []
    capped = {"warning": "The power is capped.", "warning_reason": "average_power"} | RUN
    assert show(5, **RUN) + show(30, **capped) == []


@pytest.mark.parametrize(
    ("setpoint", "profile", "kinds"),
    [
        (540, {}, ["behind"]),
        (510, {"waiting": True}, ["behind"]),
        (510, {}, []),
        (540, {"paused": True}, []),
        (1000, {"waiting": True}, []),  # at full power, the target leaps ahead
    ],
)
def test_falling_behind_is_told_once(show, setpoint, profile, kinds):
    run = {"setpoint": setpoint, "profile": CLIMB | profile} | RUN | HOT
    assert show(14, **run) == []
    assert show(60, **run) == kinds


@pytest.mark.parametrize(
    ("between", "kinds"),
    [(HOT, ["cool"]), ({"fault": "probe_out"}, []), (RUN, [])],
    ids=["cooling", "a fault", "cooled in the run"],
)
def test_cool_enough_is_told_once_and_only_if_the_reading_is_believed(show, between, kinds):
    assert show(1, **RUN, **HOT) + show(1, **between) == []
    assert show(5, guard={"state": "suspect"}) + show(5, temperature=None) == []
    assert show(5) + show(1, **HOT) + show(5) == kinds


def test_an_oven_that_was_cold_all_along_is_no_news(show):
    assert show(10) == []
