"""The interfaces that the config asks for. One that is not configured is not even imported."""

from contextlib import ExitStack
from typing import TYPE_CHECKING

from ovend.events import Alert
from ovend.interfaces.port import OvenPort
from ovend.interfaces.socket_server import SocketServer

if TYPE_CHECKING:
    from ovend.interfaces.mqtt import MqttInterface


class Interfaces:
    def __init__(self, port: OvenPort) -> None:
        self.dashboard_url: str | None = None
        self._port = port
        self._mqtt: MqttInterface | None = None

    @property
    def mqtt_connected(self) -> bool | None:
        return self._mqtt.connected if self._mqtt else None

    def start(self, cleanup: ExitStack) -> None:
        if self._port.config.web:
            from ovend.interfaces.web.server import WebInterface

            web = WebInterface(self._port)
            web.start()
            cleanup.callback(web.close)
            self.dashboard_url = web.url
        if self._port.config.mqtt:
            from ovend.interfaces.mqtt import MqttInterface

            self._mqtt = MqttInterface(self._port)
            self._mqtt.start()
            cleanup.callback(self._mqtt.close)
        server = SocketServer(self._port)
        cleanup.callback(server.close)
        server.start()

    def publish_alert(self, alert: Alert) -> None:
        if self._mqtt:
            self._mqtt.publish_alert(alert)

    def announce(self) -> None:
        """Publish the status now, not at its next interval."""
        if self._mqtt:
            self._mqtt.publish_now()
