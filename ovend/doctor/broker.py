"""Logs in to the MQTT broker as the daemon would, but publishes nothing and leaves no will."""

import secrets
import socket
import ssl
import time

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode
from paho.mqtt.reasoncodes import ReasonCode

from ovend.config.sections.mqtt import Mqtt
from ovend.doctor.finding import Finding, failed, passed
from ovend.errors import OvendError
from ovend.interfaces.mqtt_connection import Broker

_TIMEOUT_S = 5
_CAUSES: list[tuple[type[Exception], str]] = [
    (socket.gaierror, "the name is not known: check mqtt.host"),
    (ConnectionRefusedError, "nothing listens there: start the broker, or check mqtt.port"),
    (ssl.SSLCertVerificationError, "its certificate is not trusted: check mqtt.ca_file and host"),
    (ssl.SSLError, "the TLS handshake failed: check mqtt.tls and mqtt.port"),
    (ConnectionResetError, "it hung up: check mqtt.tls and mqtt.port"),
    (Exception, "it cannot be reached: check mqtt.host, the network and any firewall"),
]


def check_broker(settings: Mqtt) -> Finding:
    try:
        broker = Broker(settings)
    except OvendError as error:
        return failed("broker", str(error))
    try:
        answer = _log_in(broker)
    except (OSError, UnicodeError) as error:
        cause = next(text for kind, text in _CAUSES if isinstance(error, kind))
        return failed("broker", f"{broker.address}: {cause} ({error})")
    if answer is None:
        return failed("broker", f"{broker.address} gives no MQTT answer: check mqtt.port and tls")
    if answer.is_failure:
        advice = "check mqtt.username and the password"
        if not broker.password:
            advice += " (one that is a systemd credential is visible to the service alone)"
        return failed("broker", f"{broker.address} refused the login ({answer}): {advice}")
    return passed("broker", f"logged in to {broker.address}")


def _log_in(broker: Broker) -> ReasonCode | None:
    answers: list[ReasonCode] = []
    # Not the daemon's client id: the broker would throw a running daemon out.
    client = Client(
        CallbackAPIVersion.VERSION2, f"ovend-{secrets.token_hex(8)}", reconnect_on_failure=False
    )
    client.on_connect = lambda _client, _data, _flags, code, _: answers.append(code)
    broker.prepare(client)
    client.connect(broker.settings.host, broker.settings.broker_port, keepalive=_TIMEOUT_S)
    give_up_s = time.monotonic() + _TIMEOUT_S
    while not answers and time.monotonic() < give_up_s:
        if client.loop(0.1) != MQTTErrorCode.MQTT_ERR_SUCCESS:
            break
    client.disconnect()
    return answers[0] if answers else None
