"""The MQTT interface against a real broker."""

import json
import signal
import socket
import tracemalloc

import pytest

from ovend.interfaces import home_assistant, mqtt
from ovend.interfaces.mqtt_connection import MAX_PACKET_BYTES
from tests.support.broker import Broker, needs_mosquitto
from tests.support.daemon import TOASTER_PLANT, eventually
from tests.support.port import make_mqtt_port, serving_mqtt

COMMAND, REPLY = "ovend/oven/command", "ovend/oven/reply"
AVAILABILITY, DISCOVERY = "ovend/oven/availability", "homeassistant/device/+/config"


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(home_assistant, "SPACING_S", 0.0)
    monkeypatch.setattr(mqtt, "_FIRST_RETRY_S", 0.05)


def test_commands_replies_state_and_availability(tmp_path, broker):
    client = broker.client()
    with serving_mqtt(make_mqtt_port(tmp_path, broker.port)) as interface:
        reply = client.command("set 176.66666666666666")
        assert (reply["command"], reply["ok"]) == ("set 176.66666666666666", True)
        assert client.state()["setpoint"] == pytest.approx(176.67, abs=0.01)
        assert interface.connected
        assert broker.client().wait_for(AVAILABILITY) == "online"
    assert not interface.connected
    client.wait_for(AVAILABILITY, lambda text: text == "offline")
    assert broker.client().wait_for(AVAILABILITY) == "offline"


def test_publish_now_does_not_wait_for_the_interval(tmp_path, broker):
    client = broker.client()
    port = make_mqtt_port(tmp_path, broker.port, state_interval=60)
    with serving_mqtt(port) as interface:
        client.wait_for("ovend/oven/state")
        port.oven.trip("test", "A test.")
        interface.publish_now()
        client.wait_for("ovend/oven/state", lambda status: status["fault"], timeout_s=45)


def test_bad_payloads_are_answered_and_change_nothing(tmp_path, broker):
    client = broker.client("ovend/+/reply", "ovend/+/availability")
    port = make_mqtt_port(tmp_path, broker.port)
    before = port.oven.state()
    payloads = ["SET 350", "SET nan", "SET inf", "SET -1e999", "{}", "ON\nOFF", "\0", " "]
    with serving_mqtt(port):
        for payload in [*payloads, b"SET \xff\xfe", b"SET 100" + b" " * 2**20]:
            reply = client.command(payload)
            assert not reply["ok"]
            assert reply["message"]
            assert len(json.dumps(reply)) < 1000
        assert port.oven.state() == before
        assert client.command(b"\xef\xbb\xbfSET 100\r\n")["ok"]


@needs_mosquitto
def test_the_broker_withholds_a_huge_packet(tmp_path, broker):
    client = broker.client("ovend/+/reply", "ovend/+/availability")
    with serving_mqtt(make_mqtt_port(tmp_path, broker.port)):
        client.command("OFF")
        client.publish(COMMAND, b"x" * (MAX_PACKET_BYTES + 1))
        assert client.command("SET 100")["ok"]
        assert len(client.payloads(REPLY)) == 2


@pytest.mark.parametrize(
    ("line", "faulted"), [("ON", False), ("SET 190", False), ("STOP", False), ("RESET", True)]
)
def test_a_retained_command_is_not_replayed(tmp_path, broker, line, faulted):
    client = broker.client()
    client.publish(COMMAND, line, retain=True)
    port = make_mqtt_port(tmp_path, broker.port)
    port.oven.command(TOASTER_PLANT)
    if faulted:
        port.oven.trip("test", "A test.")
    before = port.status()
    for _ in ("start", "reconnection"):
        since = len(client.messages)
        with serving_mqtt(port):
            assert "retained" in client.wait_for(REPLY, since=since)["message"]
    assert port.lines == []
    assert port.status() == before


@needs_mosquitto
def test_a_retained_command_that_arrives_live_is_dropped_too(tmp_path, broker):
    client = broker.client()
    port = make_mqtt_port(tmp_path, broker.port)
    with serving_mqtt(port):
        client.wait_for(AVAILABILITY)
        client.publish(COMMAND, "SET 190", retain=True)
        assert "retained" in client.wait_for(REPLY)["message"]
        client.publish(COMMAND, "", retain=True)
        assert client.command("OFF")["ok"]
    assert port.lines == ["OFF"]


def test_a_broker_without_mqtt_5_is_served(tmp_path):
    with Broker(tmp_path, use_amqtt=True) as broker:
        client = broker.client("ovend/#")
        with serving_mqtt(make_mqtt_port(tmp_path, broker.port)):
            assert client.command("SET 100")["ok"]


def test_it_waits_for_a_broker_and_returns_after_its_restart(tmp_path, broker, caplog):
    broker.stop()
    with serving_mqtt(make_mqtt_port(tmp_path, broker.port)) as interface:
        eventually(lambda: "Connection refused" in caplog.text, "the log line")
        for _ in range(2):
            broker.start()
            client = broker.client()
            assert client.command("SET 100")["ok"]
            client.wait_for(DISCOVERY)
            broker.stop()
            eventually(lambda: not interface.connected, "the link to drop")


def test_a_listener_that_never_answers_is_given_up(tmp_path, caplog):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        port = make_mqtt_port(tmp_path, silent.getsockname()[1], keepalive=1)
        with serving_mqtt(port) as interface:
            eventually(lambda: "does not answer" in caplog.text, "the log line")
            assert not interface.connected


def test_a_frozen_broker_is_noticed(tmp_path, broker):
    with serving_mqtt(make_mqtt_port(tmp_path, broker.port, keepalive=1)) as interface:
        eventually(lambda: interface.connected, "the link")
        broker.process.send_signal(signal.SIGSTOP)
        eventually(lambda: not interface.connected, "the link to drop")
        broker.process.send_signal(signal.SIGCONT)
        eventually(lambda: interface.connected, "the link")


def test_a_frozen_broker_builds_no_backlog(tmp_path, broker):
    port = make_mqtt_port(tmp_path, broker.port, keepalive=600)
    with serving_mqtt(port) as interface:
        eventually(lambda: interface.connected, "the link")
        broker.process.send_signal(signal.SIGSTOP)
        port.extra_status["ballast"] = "x" * 2**20
        tracemalloc.start()
        try:
            for _ in range(60):
                interface.publish_now()
                eventually(lambda: not interface._state_wanted, "the thread")
            held_bytes, _ = tracemalloc.get_traced_memory()
        finally:
            tracemalloc.stop()
        assert interface.connected
        assert held_bytes < 8 * 2**20


def test_an_error_in_the_thread_does_not_end_mqtt(tmp_path, broker, caplog):
    port = make_mqtt_port(tmp_path, broker.port)
    port.extra_status["not_json"] = object()
    client = broker.client()
    with serving_mqtt(port):
        eventually(lambda: "TypeError" in caplog.text, "the log line")
        del port.extra_status["not_json"]
        assert client.state()["mode"] == "off"


def test_discovery_is_repeated_when_home_assistant_starts(tmp_path, broker):
    client = broker.client()
    with serving_mqtt(make_mqtt_port(tmp_path, broker.port)):
        first = client.wait_for(DISCOVERY)
        since = len(client.messages)
        client.publish("homeassistant/status", "online")
        assert client.wait_for(DISCOVERY, since=since) == first


def test_discovery_can_be_switched_off(tmp_path, broker):
    client = broker.client()
    with serving_mqtt(make_mqtt_port(tmp_path, broker.port, discovery=False)):
        client.state()
    assert client.payloads("homeassistant/#") == []


@needs_mosquitto
def test_two_ovens_with_one_name_are_told(tmp_path, broker, caplog):
    with (
        serving_mqtt(make_mqtt_port(tmp_path, broker.port)),
        serving_mqtt(make_mqtt_port(tmp_path, broker.port)),
    ):
        eventually(lambda: "the same name" in caplog.text, "the warning")


def test_ovens_with_like_names_keep_apart(tmp_path, broker):
    client = broker.client()
    first, second = (make_mqtt_port(tmp_path, broker.port, name) for name in ("Öfen 1", "ofen_1"))
    with serving_mqtt(first), serving_mqtt(second):
        assert client.command("SET 100", name="Öfen 1")["ok"]
        assert client.command("SET 120", name="ofen_1")["ok"]
        assert client.payloads("ovend/+/availability") == [b"online", b"online"]
    assert (first.lines, second.lines) == (["SET 100"], ["SET 120"])
