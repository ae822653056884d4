"""The guard's row in `ovend ctl status`."""

import re
from pathlib import Path

import pytest

import ovend
from ovend.interfaces import summary
from tests.support.port import StillPort

DAEMON = {
    "helper": {"kind": "sim", "connected": True, "mains_hz": None, "link_errors": 0},
    "restart_needed": [],
    **dict.fromkeys(["simulated", "mqtt_connected", "dashboard", "state_error", "config_error"]),
}
LOW = {"state": "suspect", "reason": "heat_missing", "possible_temperature": 180}
LOW_TEXT = "the reading is lower than it should be"
HOT_TEXT = "the oven may be as hot as 180 °C"


@pytest.fixture
def port(tmp_path):
    port = StillPort(tmp_path)
    port.extra_status |= DAEMON
    return port


@pytest.mark.parametrize(
    ("line", "guard", "text"),
    [
        ("POWER 50", {}, None),
        ("POWER 50", {"ratio": 0.6, "power_limit": 0.9, "possible_temperature": 30}, None),
        ("OFF", {"state": "fault", "power_limit": 0.0}, None),
        (
            "POWER 50",
            LOW | {"power_limit": 0.35},
            f"{LOW_TEXT}; power is limited to 35 %; {HOT_TEXT}",
        ),
        ("OFF", LOW | {"power_limit": 0.35}, f"{LOW_TEXT}; {HOT_TEXT}"),
        ("OFF", LOW | {"state": "fault"}, f"{LOW_TEXT}; {HOT_TEXT}"),
        ("OFF", LOW | {"possible_temperature": 20}, LOW_TEXT),
        (
            "POWER 50",
            {"state": "suspect", "reason": "extra_heat", "power_limit": 0.0},
            "the oven is hotter than its power explains; the heat is held off",
        ),
        ("POWER 50", {"state": "suspect", "reason": "of_a_later_release"}, "of a later release"),
    ],
)
def test_the_guard_has_a_row_only_when_it_matters(port, line, guard, text):
    port.oven.command(line)
    status = port.status()
    status["guard"] |= guard
    assert dict(summary.details(status)).get("guard") == text


def test_the_possible_temperature_shows_when_there_is_no_reading(port):
    status = port.status() | {"temperature": None}
    status["guard"] |= LOW
    assert HOT_TEXT in dict(summary.details(status))["guard"]


@pytest.mark.parametrize("describe", [summary.details, summary.headline, summary.telemetry])
def test_an_older_daemon_s_status_has_no_guard(port, describe):
    status = port.status()
    older = {key: value for key, value in status.items() if key != "guard"}
    assert describe(older) == describe(status)


@pytest.mark.parametrize("file", ["summary.py", "web/static/now.js"])
def test_every_reason_of_the_guard_s_has_words(file):
    package = Path(ovend.__file__).parent
    sources = "".join(path.read_text() for path in (package / "safety").glob("*.py"))
    reasons = set(re.findall(r'\bConcern\(\s*"(\w+)"', sources))
    worded = re.findall(r'(\w+)"?: "', (package / "interfaces" / file).read_text())
    assert "heat_missing" in reasons
    assert reasons <= set(worded)


def test_a_reader_in_fahrenheit_sees_celsius_only_in_the_model(tmp_path):
    port = StillPort(tmp_path, display_unit="F")
    port.extra_status |= DAEMON
    for line in ("PLANT 400 20 300", "RAMP 100 5"):
        port.oven.command(line)
    port.run(1, celsius=21.0)
    status = port.status()
    rows = dict(summary.details(status))
    assert (rows["temperature"], rows.pop("model")[:8]) == ("69.8 °F", "K 400 °C")
    for text in (str(rows), summary.headline(status), summary.telemetry(status)):
        assert ("69.8 °F" in text, "212 °F" in text, "°C" in text) == (True, True, False)
