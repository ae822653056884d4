"""The MQTT interface: status out and commands in, on one thread of its own."""

import contextlib
import json
import logging
import socket
import threading
import time
from collections import deque
from dataclasses import asdict

from paho.mqtt.client import MQTTMessage

from ovend.errors import ConfigError
from ovend.events import Alert
from ovend.interfaces.home_assistant import Discovery
from ovend.interfaces.mqtt_alerts import AlertFeed
from ovend.interfaces.mqtt_connection import Broker, Connection, VersionRefusedError
from ovend.interfaces.mqtt_topics import OFFLINE, ONLINE, Topics
from ovend.interfaces.port import OvenPort, Reply

log = logging.getLogger(__name__)

MAX_COMMAND_BYTES = 1024
_ECHO_BYTES = 80
_MOST_WAITING_REPLIES = 256
_LONGEST_WAIT_S = 1.0  # paho needs a turn this often for its keepalive
_FIRST_RETRY_S = 0.5
_LONGEST_RETRY_S = 15.0
_CLOSE_TIMEOUT_S = 1.0


class MqttInterface:
    def __init__(self, port: OvenPort) -> None:
        if port.config.mqtt is None:
            raise ConfigError("the config has no mqtt section")
        self.connected = False
        self._port = port
        self._settings = port.config.mqtt
        self._topics = Topics(port.config.name, self._settings.discovery_prefix)
        self._discovery = Discovery(self._topics)
        self._replies: deque[Reply] = deque(maxlen=_MOST_WAITING_REPLIES)
        self._alerts = AlertFeed()
        self._state_wanted = False
        self._last_problem = ""
        self._closing = threading.Event()
        self._thread: threading.Thread | None = None
        self._woken, self._waker = socket.socketpair()
        self._woken.setblocking(False)
        self._waker.setblocking(False)

    def start(self) -> None:
        """Begin connecting. Raises OvendError if a password or certificate file is unusable."""
        broker = Broker(self._settings)
        self._thread = threading.Thread(target=self._run, args=(broker,), name="mqtt", daemon=True)
        self._thread.start()

    def publish_now(self) -> None:
        """Have the status sent without waiting for its interval. Never blocks."""
        self._state_wanted = True
        self._wake()

    def publish_alert(self, alert: Alert) -> None:
        """It waits while the broker is away. Never blocks."""
        self._alerts.add(alert, time.monotonic())
        self._wake()

    def close(self) -> None:
        self._closing.set()
        self._wake()
        if self._thread:
            # A name lookup or a handshake cannot be interrupted; that thread ends by itself.
            self._thread.join(_CLOSE_TIMEOUT_S)
        self._waker.close()
        self._woken.close()

    def _wake(self) -> None:
        with contextlib.suppress(OSError):  # full: a wake-up is pending anyway
            self._waker.send(b".")

    def _run(self, broker: Broker) -> None:
        retry_s = _FIRST_RETRY_S
        while not self._closing.is_set():
            began_s = time.monotonic()
            try:
                self._connect(broker)
            except OSError as error:
                self._report(broker, error.strerror or str(error))
            except Exception as error:
                self._report(broker, repr(error))
            if time.monotonic() - began_s > _LONGEST_RETRY_S:
                retry_s = _FIRST_RETRY_S
            self._closing.wait(retry_s)
            retry_s = min(2 * retry_s, _LONGEST_RETRY_S)

    def _connect(self, broker: Broker) -> None:
        try:
            self._serve(Connection(broker, self._topics, version_5=True), broker)
        except VersionRefusedError:
            if broker.speaks_version_5 or self._closing.is_set():
                raise
            self._serve(Connection(broker, self._topics, version_5=False), broker)

    def _report(self, broker: Broker, problem: str) -> None:
        if problem != self._last_problem and not self._closing.is_set():
            log.warning("MQTT broker %s: %s. Retrying", broker.address, problem)
        self._last_problem = problem

    def _serve(self, connection: Connection, broker: Broker) -> None:
        try:
            connection.open()
            while not connection.accepted:
                if self._closing.is_set():
                    return
                self._exchange(connection, _LONGEST_WAIT_S)
            log.info("MQTT broker %s: connected", broker.address)
            self._last_problem = ""
            self._greet(connection)
            self.connected = True
            self._converse(connection)
            self._send_replies(connection)
            self._send_state(connection)
            self._send_alerts(connection)
            connection.publish(self._topics.availability, OFFLINE, retain=True)
        finally:
            self.connected = False
            connection.close()

    def _greet(self, connection: Connection) -> None:
        self._replies.clear()
        self._alerts.connected(time.monotonic())
        connection.subscribe(self._topics.command, keep_retain_flag=True)
        if self._settings.discovery:
            connection.subscribe(self._topics.home_assistant_status)
            connection.subscribe(self._topics.discovery)
            self._discovery.repeat()
        connection.publish(self._topics.availability, ONLINE, retain=True)

    def _converse(self, connection: Connection) -> None:
        due_s = 0.0
        while not self._closing.is_set():
            self._send_replies(connection)
            now_s = time.monotonic()
            if self._state_wanted or now_s >= due_s:
                self._state_wanted = False
                due_s = now_s + self._settings.state_interval_s
                self._send_state(connection)
            self._send_alerts(connection)
            self._exchange(connection, min(due_s - now_s, _LONGEST_WAIT_S))

    def _exchange(self, connection: Connection, timeout_s: float) -> None:
        for message in connection.exchange(timeout_s, self._woken):
            self._receive(message)
        with contextlib.suppress(BlockingIOError):
            self._woken.recv(4096)

    def _send_replies(self, connection: Connection) -> None:
        while self._replies and not connection.congested:
            connection.publish(self._topics.reply, json.dumps(asdict(self._replies.popleft())))

    def _send_alerts(self, connection: Connection) -> None:
        while not connection.congested and (
            alert := self._alerts.take_message(
                time.monotonic(), is_last_chance=self._closing.is_set()
            )
        ):
            connection.publish(self._topics.alert, alert)

    def _send_state(self, connection: Connection) -> None:
        if connection.congested:
            return
        status = self._port.status()
        if self._settings.discovery and (
            device := self._discovery.take_message(time.monotonic(), self._port.config, status)
        ):
            connection.publish(self._topics.discovery, device, retain=True)
        connection.publish(self._topics.state, json.dumps(dict(status), separators=(",", ":")))

    def _receive(self, message: MQTTMessage) -> None:
        payload = bytes(message.payload)
        if message.topic == self._topics.command:
            self._receive_command(payload, message.retain)
        elif message.topic == self._topics.discovery:
            if message.retain:
                self._discovery.recall(payload)
        elif payload == ONLINE.encode():
            self._alerts.home_assistant_started(time.monotonic())
            self._discovery.repeat()
            self._state_wanted = True

    def _receive_command(self, payload: bytes, retained: bool) -> None:
        if not payload:  # this is how a retained message is deleted
            return
        if refusal := _find_refusal(payload, retained):
            echo = payload[:_ECHO_BYTES].decode(errors="replace")
            self._queue_reply(Reply(echo, ok=False, message=refusal))
        else:
            self._port.submit(payload.decode("utf-8-sig"), "mqtt", self._queue_reply)

    def _queue_reply(self, reply: Reply) -> None:
        self._replies.append(reply)
        self._wake()


def _find_refusal(payload: bytes, retained: bool) -> str | None:
    if retained:
        return "a retained command is never run: publish it without the retain flag"
    if len(payload) > MAX_COMMAND_BYTES:
        return f"the command is too long: the limit is {MAX_COMMAND_BYTES} bytes"
    try:
        payload.decode()
    except UnicodeDecodeError:
        return "the command is not UTF-8 text"
    return None
