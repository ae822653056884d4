"""One connection to the broker, through a paho client that a single thread drives.

Each connection gets a new client and a clean session, and all traffic is QoS 0. So nothing is
stored for later at either end: no old command arrives after an outage, and no backlog builds up.
"""

import select
import socket
import ssl
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode
from paho.mqtt.subscribeoptions import SubscribeOptions

from ovend.config.sections.mqtt import PASSWORD_CREDENTIAL, Mqtt
from ovend.errors import ConfigError
from ovend.interfaces.mqtt_topics import OFFLINE, Topics

# paho holds a whole packet in memory. An MQTT 5 broker withholds any that is larger than this.
MAX_PACKET_BYTES = 2 * 2**20


class VersionRefusedError(ConnectionError):
    """The broker turned down the protocol version, or hung up or kept silent as older ones do."""


class Broker:
    """Where to connect, and as whom. Raises OvendError for a file that cannot be used."""

    def __init__(self, settings: Mqtt) -> None:
        self.settings = settings
        self.address = f"{settings.host}:{settings.broker_port}"
        self.speaks_version_5 = False  # until it has been seen to
        self.password = settings.read_password(PASSWORD_CREDENTIAL)
        if self.password and not settings.username:
            raise ConfigError(f"the credential {PASSWORD_CREDENTIAL} needs mqtt.username too")
        self.tls = make_tls_context(settings) if settings.tls else None

    def prepare(self, client: Client) -> None:
        """Give it the login and the certificates."""
        if self.settings.username:
            password = self.password.get_secret_value() if self.password else None
            client.username_pw_set(self.settings.username, password)
        if self.tls:
            client.tls_set_context(self.tls)


class Connection:
    """Every failure is raised as an OSError whose text is fit for the user."""

    def __init__(self, broker: Broker, topics: Topics, *, version_5: bool) -> None:
        self.accepted = False
        self._broker = broker
        self._version_5 = version_5
        self._failure: OSError | None = None
        self._inbox: list[MQTTMessage] = []
        # With a fixed id the broker ends our old session first, so its will cannot come late.
        self._client = Client(
            CallbackAPIVersion.VERSION2,
            client_id=topics.device_id,
            protocol=MQTTProtocolVersion.MQTTv5 if version_5 else MQTTProtocolVersion.MQTTv311,
            reconnect_on_failure=False,
        )
        self._client.will_set(topics.availability, OFFLINE, qos=1, retain=True)
        self._client.on_connect = self._on_connect
        self._client.on_subscribe = self._on_subscribe
        self._client.on_disconnect = self._on_disconnect
        self._client.on_message = lambda _client, _data, message: self._inbox.append(message)
        broker.prepare(self._client)

    @property
    def congested(self) -> bool:
        """Whether the broker has yet to take what was published before."""
        return self._client.want_write()

    def open(self) -> None:
        """Ask to connect. `accepted` turns true in a later `exchange`."""
        settings = self._broker.settings
        properties = None
        if self._version_5:
            properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
            properties.MaximumPacketSize = MAX_PACKET_BYTES
        self._client.connect(
            settings.host, settings.broker_port, round(settings.keepalive_s), properties=properties
        )
        if isinstance(link := self._client.socket(), socket.socket):
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def subscribe(self, topic: str, *, keep_retain_flag: bool = False) -> None:
        """MQTT 3.1.1 flags only replays as retained; 5 can flag a live message too."""
        if self._version_5:
            options = SubscribeOptions(noLocal=True, retainAsPublished=keep_retain_flag)
            self._client.subscribe(topic, options=options)
        else:
            self._client.subscribe(topic)

    def publish(self, topic: str, payload: str, *, retain: bool = False) -> None:
        self._client.publish(topic, payload, retain=retain)

    def exchange(self, timeout_s: float, waker: socket.socket) -> list[MQTTMessage]:
        """Wait for the broker or for `waker`, move what can be moved, and return what came."""
        if link := self._client.socket():
            decrypted = isinstance(link, ssl.SSLSocket) and link.pending() > 0
            poller = select.poll()
            poller.register(waker, select.POLLIN)
            poller.register(link, select.POLLIN | (select.POLLOUT if self.congested else 0))
            events = dict(poller.poll(0 if decrypted else timeout_s * 1000))
            if decrypted or events.get(link.fileno(), 0) & ~select.POLLOUT:
                self._client.loop_read()
            if self.congested:
                self._client.loop_write()
            self._client.loop_misc()
        if self._failure or not self._client.socket():
            raise self._failure or ConnectionError("the connection was closed")
        messages, self._inbox = self._inbox, []
        return messages

    def close(self) -> None:
        """Hang up with no DISCONNECT, so that the broker always publishes the will."""
        if link := self._client.socket():
            link.close()

    def _on_connect(
        self, _client: Client, _data: Any, _flags: Any, code: ReasonCode, _: Any
    ) -> None:
        if not code.is_failure:
            self.accepted = True
            self._broker.speaks_version_5 = self._version_5
        elif code == "Unsupported protocol version":
            self._failure = VersionRefusedError("the broker refused the protocol version")
        elif code in ("Not authorized", "Bad user name or password"):
            self._failure = ConnectionError("login refused: check mqtt.username and the password")
        else:
            self._failure = ConnectionError(f"the broker refused the connection: {code}")

    def _on_subscribe(
        self, _client: Client, _data: Any, _id: int, codes: list[ReasonCode], _: Any
    ) -> None:
        if any(code.is_failure for code in codes):
            self._failure = ConnectionError("a subscription was refused: check the broker's ACL")

    def _on_disconnect(
        self, _client: Client, _data: Any, _flags: Any, code: ReasonCode, _: Any
    ) -> None:
        if self._failure:
            return
        if code == "Keep alive timeout":
            kind = ConnectionError if self.accepted else VersionRefusedError
            self._failure = kind("the broker does not answer")
        elif not self.accepted:
            self._failure = VersionRefusedError("the broker hung up: check mqtt.port and mqtt.tls")
        else:
            self._failure = ConnectionError(
                "the broker hung up; if this repeats, check that no other oven has the same name"
            )


def make_tls_context(settings: Mqtt) -> ssl.SSLContext:
    def refuse_passphrase() -> str:
        raise ConfigError("mqtt.key_file: the key is encrypted: save it without a passphrase")

    key = "ca_file"
    try:
        context = ssl.create_default_context(cafile=settings.ca_file)
        if settings.cert_file:
            key = "cert_file"
            context.load_cert_chain(settings.cert_file, settings.key_file, refuse_passphrase)
    except OSError as error:
        cause = "not the PEM data expected" if isinstance(error, ssl.SSLError) else error.strerror
        files = str(getattr(settings, key))
        if key == "cert_file" and settings.key_file:
            files += f" with {settings.key_file}"
        raise ConfigError(f"mqtt.{key}: cannot use {files}: {cause}") from None
    return context
