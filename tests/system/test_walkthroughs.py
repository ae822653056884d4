"""Each walkthrough's configs and commands, run in order on the simulator.

A `text` block holds lines that the commands before it must print, with … for anything. A comment
such as `<!-- until the run ends -->` is where the reader waits.
"""

import os
import re
import shlex
import shutil
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
import yaml

from ovend import load_config
from ovend.interfaces.mqtt_topics import Topics
from ovend.profiles.library import examples_folder
from tests.support.daemon import OVEND, Daemon

DOCS = Path(__file__).parents[2] / "docs"
PARTS = re.compile(r"^```(\w+)\n(.*?)^```|^<!-- (until) (.*?) -->", re.MULTILINE | re.DOTALL)
NEEDS_SYSTEMD = ("sudo make install", "sudo systemctl enable ovend")  # see test_systemd.py
SPEED_UP = 8
PATIENCE_S = 500

pytestmark = pytest.mark.timeout(900)


class Reader:
    def __init__(self, folder, broker):
        self.path, self.broker = folder / "ovend.yaml", broker
        self.settings, self.daemon, self.printed = {}, None, ""
        shutil.copytree(examples_folder(), folder / "profiles")

    def yaml(self, text):
        self.settings |= yaml.safe_load(text)
        self.path.write_text(yaml.safe_dump(self.settings))
        assert load_config(self.path).warnings == ()
        local = self.settings | {"state_dir": "state"}
        if "speed" in (helper := local["helper"]):
            local["helper"] = helper | {"speed": helper["speed"] * SPEED_UP}
        for section, port in ("web", 0), ("mqtt", self.broker.port):
            if section in local:
                local[section] = local[section] | {"host": "127.0.0.1", "port": port}
        self.path.write_text(yaml.safe_dump(local))

    def sh(self, text):
        self.printed = ""
        for line in text.splitlines():
            if action := re.fullmatch(r"sudo systemctl (start|stop|restart) ovend", line):
                self.close()
                self.daemon = None if action[1] == "stop" else Daemon(self.path).start()
            elif line not in NEEDS_SYSTEMD:
                self.ovend(*shlex.split(line))

    def ovend(self, program, *words):
        assert program == "ovend"
        environment = os.environ | {"OVEND_CONFIG": str(self.path)}
        done = subprocess.run([*OVEND, *words], env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        self.printed += done.stdout

    def text(self, text):
        for line in text.splitlines():
            pattern = ".*".join(map(re.escape, line.split("…")))
            assert re.search(pattern, self.printed), f"{line}\nis not in\n{self.printed}"

    def until(self, text):
        def has_come(status):
            assert status["fault"] is None, status["fault_message"]
            if text == "the run ends":
                return status["run"] is None
            side, celsius = re.fullmatch(r"it is (under|over) (\S+)", text).groups()
            return (status["temperature"] < float(celsius)) == (side == "under")

        status = self.daemon.wait_for(has_come, PATIENCE_S)
        assert status["run"] or status["last_run"]["outcome"] == "done"

    def close(self):
        if self.daemon:
            self.daemon.stop()
            self.daemon.close()


@pytest.mark.parametrize("name", ["first-firing", "first-reflow", "first-drying"])
def test_a_walkthrough(name, tmp_path, broker):
    page = (DOCS / f"{name}.md").read_text()
    with closing(Reader(tmp_path, broker)) as reader:
        for kind, text, wait, condition in PARTS.findall(page):
            getattr(reader, kind or wait)(text or condition)
        assert ": done" in reader.printed
        reader.ovend("ovend", "check", "--strict")
        if entities := set(re.findall(r"`((?:\w*sensor|climate|select|button)\.\w+)`", page)):
            topic = Topics(reader.settings["name"], "homeassistant").discovery
            with closing(broker.client(topic)) as listener:
                found = listener.wait_for(topic)["components"]
            assert entities <= {each["default_entity_id"] for each in found.values()}
