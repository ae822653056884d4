"""The real daemon as a subprocess, driven through its socket."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
import yaml

from ovend.cli.main import cli
from ovend.config.locations import find_state_dir
from ovend.errors import OvendError
from ovend.interfaces.socket_client import SocketClient

DEADLINE_S = 60.0
OVEND = (sys.executable, "-m", "ovend")
TOASTER_PLANT = "PLANT 1.3 18"  # near enough to the `toaster` rig to heat with
STOPS = ("OFF", "stop", "ABORT", "Cancel", "OFF now", "PROFILE: STOP")


def eventually(check, what, timeout_s=DEADLINE_S):
    """Return the first true result of `check`."""
    ends_s = time.monotonic() + timeout_s
    while not (result := check()):
        assert time.monotonic() < ends_s, f"timed out waiting for {what}"
        time.sleep(0.02)
    return result


def write_config(folder, *, speed=1, **sections):
    """Write folder/ovend.yaml: a simulated toaster with its state in folder/state, unless told."""
    settings = {"state_dir": "state", "helper": {"kind": "sim", "speed": speed}} | sections
    path = Path(folder) / "ovend.yaml"
    path.write_text(yaml.safe_dump(settings))
    return path


class Daemon:
    """`program` stands for `ovend`: an installed executable, or a wrapper that breaks something."""

    def __init__(self, config_path, *, program=OVEND, env=None, cwd=None):
        self.config_path = Path(config_path)
        self.state_dir = find_state_dir(self.config_path)
        self.log_path = self.config_path.with_suffix(".log")
        self.program = [str(word) for word in program]
        self.process = None
        inherited = {k: v for k, v in os.environ.items() if k != "NOTIFY_SOCKET"}
        self._options = {"env": inherited if env is None else env, "cwd": cwd}

    def launch(self, stderr=None):
        """Start the process without waiting for it."""
        with self.log_path.open("ab") as log:
            self.process = subprocess.Popen(
                [*self.program, "run", "--config", str(self.config_path)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log if stderr is None else stderr,
                start_new_session=True,
                **self._options,
            )
        return self

    def run_in_this_process(self):
        """Be the daemon. For the target of a forked process."""
        with self.log_path.open("ab") as log:
            os.dup2(log.fileno(), 2)
        cli(["run", "--config", str(self.config_path)])

    def start(self, stderr=None):
        """Start the process, and wait until it has a temperature or a fault."""
        self.launch(stderr)
        eventually(self._answers, "the daemon to start")
        return self

    def client(self):
        return SocketClient(self.state_dir, DEADLINE_S)

    def command(self, *lines):
        """Send each line, and return the last reply. Raises CommandError on a refusal."""
        with self.client() as client:
            return [client.command(line) for line in lines][-1]

    def status(self):
        with self.client() as client:
            return client.status()

    def wait_for(self, accept, timeout_s=DEADLINE_S):
        """Return the first status that `accept` likes."""
        ends_s = time.monotonic() + timeout_s
        while not accept(status := self.status()):
            assert time.monotonic() < ends_s, f"timed out at {status}\n{self.log()[-3000:]}"
            time.sleep(0.02)
        return status

    def ctl(self, *words):
        arguments = [*self.program, "ctl", "--config", str(self.config_path), *words]
        return subprocess.run(
            arguments, capture_output=True, text=True, timeout=3 * DEADLINE_S, **self._options
        )

    def log(self):
        return self.log_path.read_text()

    def wait_for_log(self, text):
        eventually(lambda: text in self.log(), f"{text!r} in the log")

    def saved_state(self):
        return json.loads((self.state_dir / "state.json").read_text())

    def send(self, number):
        self.process.send_signal(number)

    def stop(self, number=signal.SIGTERM):
        """End the process, and return its exit status."""
        self.send(number)
        return self.process.wait(DEADLINE_S)

    def close(self):
        if self.process and self.process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)  # with a child that is fitting
            self.process.wait()

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.close()
            raise

    def __exit__(self, *_):
        self.close()

    def _answers(self):
        assert self.process.poll() is None, f"the daemon ended:\n{self.log()}"
        with suppress(OvendError), self.client() as client:
            client.command("HELP")  # answered only once the control loop has settled
            return True
        return False


@pytest.fixture
def daemons():
    """Make daemons, not yet started, that are killed after the test."""
    made = []

    def make(config_path, **options):
        made.append(Daemon(config_path, **options))
        return made[-1]

    yield make
    for daemon in made:
        daemon.close()
