"""The real daemon and a real mosquitto as child processes, and what Linux says they cost."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from ovend.errors import OvendError
from ovend.interfaces.socket_client import NotRunningError, SocketClient
from ovend.interfaces.summary import Status

LOOPBACK = "127.0.0.1"
OVEND = (sys.executable, "-m", "ovend")

_PATIENCE_S = 60.0
_START_POLL_S = 0.005


@dataclass(frozen=True)
class RunningDaemon:
    config_path: Path
    process: subprocess.Popen[bytes]
    client: SocketClient
    ready_s: float  # from its launch to its first answer, which comes with READY=1

    def cpu_s(self) -> float:
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def resident_mb(self) -> float:
        pages = Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]
        return int(pages) * os.sysconf("SC_PAGE_SIZE") / 1e6

    def wait_for(self, accept: Callable[[Status], object], poll_s: float = 0.1) -> Status:
        while not accept(status := self.client.status()):
            if status["fault"]:
                raise OvendError(f"the oven faulted: {status['fault_message']}")
            time.sleep(poll_s)
        return status


def write_config(folder: Path, broker_port: int, speed: float, **sections: Any) -> Path:
    settings = {
        "state_dir": "state",
        "helper": {"kind": "sim", "rig": "toaster", "speed": speed},
        "heater": {"watts": 1600},
        "mqtt": {"host": LOOPBACK, "port": broker_port},
    }
    path = folder / "ovend.yaml"
    path.write_text(yaml.safe_dump(settings | sections))
    return path


@contextmanager
def running_daemon(config_path: Path) -> Iterator[RunningDaemon]:
    launched_s = time.monotonic()
    with _child([*OVEND, "run", "--config", str(config_path)], config_path.parent) as process:
        while process.poll() is None and time.monotonic() < launched_s + _PATIENCE_S:
            try:
                client = SocketClient(config_path.parent / "state", _PATIENCE_S)
            except NotRunningError:
                time.sleep(_START_POLL_S)
                continue
            with client:
                client.command("HELP")
                yield RunningDaemon(config_path, process, client, time.monotonic() - launched_s)
            return
    raise OvendError(f"the daemon did not start:\n{(config_path.parent / 'log').read_text()}")


@contextmanager
def running_broker(folder: Path) -> Iterator[int]:
    """Yield its port."""
    program = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin")
    if program is None:
        raise OvendError("this benchmark needs mosquitto: install it")
    with socket.create_server((LOOPBACK, 0)) as free:
        port = free.getsockname()[1]
    (folder / "mosquitto.conf").write_text(f"listener {port} {LOOPBACK}\nallow_anonymous true\n")
    with _child([program, "-c", str(folder / "mosquitto.conf")], folder) as process:
        while process.poll() is None:
            with suppress(ConnectionRefusedError):
                socket.create_connection((LOOPBACK, port)).close()
                break
            time.sleep(_START_POLL_S)
        else:
            raise OvendError(f"mosquitto did not start:\n{(folder / 'log').read_text()}")
        yield port


@contextmanager
def _child(arguments: list[str], folder: Path) -> Iterator[subprocess.Popen[bytes]]:
    with (
        (folder / "log").open("ab") as log,
        subprocess.Popen(arguments, stdout=log, stderr=log) as process,
    ):
        try:
            yield process
        finally:
            process.terminate()
