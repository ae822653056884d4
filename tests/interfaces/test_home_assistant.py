"""What is announced, and when. tests/system has real Home Assistant read it."""

import json
import re

import pytest

from ovend.interfaces.home_assistant import SPACING_S, Discovery
from ovend.interfaces.mqtt_topics import Topics, make_id
from tests.support.port import StillPort


@pytest.fixture
def discovery():
    return Discovery(Topics("oven", "homeassistant"))


def announce(discovery, port, now_s=0.0):
    message = discovery.take_message(now_s, port.config, port.status())
    return message and json.loads(message)["components"]


def test_the_climate_states_its_unit_and_range(tmp_path, discovery):
    port = StillPort(tmp_path, limits={"min_setpoint": 30, "max_setpoint": "356 F"})
    climate = announce(discovery, port)["climate"]
    assert (climate["temperature_unit"], climate["min_temp"], climate["max_temp"]) == ("C", 30, 180)


def test_only_what_is_configured_is_announced(tmp_path, discovery):
    optional = {"energy", "contactor", "button", "emergency_stop", "led", "profile", "start"}
    assert not optional & announce(discovery, StillPort(tmp_path)).keys()
    (tmp_path / "profiles").mkdir()
    (tmp_path / "profiles/bake.yaml").write_text("steps:\n  - ramp: 90 °C\n    time: 5 min\n")
    port = StillPort(tmp_path, heater={"watts": 900})
    port.extra_status["panel"] = dict.fromkeys(["contactor", "button", "emergency_stop", "led"], 0)
    assert optional <= announce(discovery, port, SPACING_S).keys()


def test_the_guard_has_a_state_and_two_diagnostics(tmp_path, discovery):
    port = StillPort(tmp_path)
    entities = announce(discovery, port)
    state = entities["guard"]
    assert (state["device_class"], state["options"]) == ("enum", ["trusted", "suspect", "fault"])
    assert port.status()["guard"]["state"] in state["options"]
    for key in ("ratio", "power_limit"):
        assert entities[f"guard_{key}"]["entity_category"] == "diagnostic"
        assert f"get('{key}')" in entities[f"guard_{key}"]["value_template"]
        assert key in port.status()["guard"]


def test_messages_are_spaced_and_none_is_lost(tmp_path, discovery):
    port = StillPort(tmp_path)
    assert announce(discovery, port)
    discovery.repeat()
    assert announce(discovery, port, SPACING_S / 2) is None
    assert announce(discovery, port, SPACING_S)
    assert announce(discovery, port, 10 * SPACING_S) is None


def test_an_entity_from_an_earlier_run_is_deleted(tmp_path, discovery):
    earlier = StillPort(tmp_path, heater={"watts": 900})
    retained = Discovery(Topics("oven", "x")).take_message(0, earlier.config, earlier.status())
    port = StillPort(tmp_path)
    announce(discovery, port)
    discovery.recall(retained.encode())
    assert announce(discovery, port, SPACING_S)["energy"] == {"platform": "sensor"}


@pytest.mark.parametrize(
    "payload", [b"", b"\xff", b"[]", b'{"components": 1}', b'{"components": {"a": 1}}', b"[" * 9999]
)
def test_a_garbled_retained_message_is_ignored(tmp_path, discovery, payload):
    port = StillPort(tmp_path)
    announce(discovery, port)
    discovery.recall(payload)
    assert announce(discovery, port, SPACING_S) is None


def test_ids_are_plain_and_distinct():
    names = ["oven", "Oven", "oven 1", "oven_1", "oven-1", "öven", "窯", "炉", "{{ x }}"]
    ids = {make_id(name) for name in names}
    assert len(ids) == len(names)
    assert all(re.fullmatch(r"[a-z0-9_]+", each) for each in ids)


def test_an_id_never_changes():
    # Home Assistant would make a new device, and the old one's history would be cut off.
    assert Topics("oven", "homeassistant").device_id == "ovend_oven_a0fdff16"
