"""An OvenPort over a real Oven that steps only when told, for testing interfaces in-process."""

import threading
from contextlib import contextmanager

from ovend import CommandError, Oven, load_config
from ovend.interfaces.mqtt import MqttInterface
from ovend.interfaces.port import Reply
from tests.support.daemon import write_config


class StillPort:
    def __init__(self, folder, **sections):
        self.config = load_config(write_config(folder, **sections))
        self.oven = Oven(self.config)
        self.lines = []
        self.extra_status = {"panel": {}}
        self._lock = threading.Lock()
        self._time_s = 0.0
        self.run(3)

    def run(self, seconds, celsius=21.0):
        with self._lock:
            for _ in range(round(seconds * 4)):
                self._time_s += 0.25
                self.oven.step(self._time_s, celsius)

    def status(self):
        with self._lock:
            return self.oven.status() | self.extra_status

    def outlook(self):
        with self._lock:
            return self.oven.outlook()

    def profile_setup(self):
        return self.oven.profile_setup

    def submit(self, line, source, on_reply):
        with self._lock:
            self.lines.append(line)
            try:
                if line == "RELOAD PROFILES":  # the daemon's job
                    self.config = load_config(self.config.path)
                    self.oven.reconfigure(self.config)
                    line = "HELP"
                reply = Reply(line, True, self.oven.command(line))
            except CommandError as error:
                reply = Reply(line, False, str(error))
        on_reply(reply)


def make_mqtt_port(folder, broker_port, name="oven", **keys):
    settings = {"host": "127.0.0.1", "port": broker_port, "state_interval": 0.1} | keys
    return StillPort(folder, name=name, mqtt=settings)


@contextmanager
def serving_mqtt(port):
    interface = MqttInterface(port)
    interface.start()
    try:
        yield interface
    finally:
        interface.close()
