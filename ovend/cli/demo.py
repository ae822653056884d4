"""`ovend demo`: the real daemon on a simulated toaster oven, driven through its socket."""

import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import click
import yaml

from ovend.cli.demo_display import DemoDisplay
from ovend.errors import CommandError, OvendError
from ovend.interfaces.socket_client import NotRunningError, SocketClient
from ovend.profiles.library import examples_folder
from ovend.status import Status

TARGET_CELSIUS = 150.0
BAND_CELSIUS = 1.0
HOLD_S = 300.0
FAST_SPEED = 100
WATCHABLE_SPEED = 5

_POLL_S = 0.05
_PATIENCE_S = 60.0


class _DetourError(OvendError):
    """The oven did not do what the script expects, perhaps because the visitor took over."""


@click.command()
@click.option(
    "--stay/--exit",
    default=None,
    help="Stay up afterwards, until Ctrl-C, or exit.  [default: stay, on a terminal]",
)
def command(stay: bool | None) -> None:
    """Heat a simulated toaster oven to 150 °C, with no tuning. Needs no hardware or root."""
    stay = sys.stdout.isatty() if stay is None else stay
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)  # so that all is cleaned up
    with (
        suppress(KeyboardInterrupt),
        tempfile.TemporaryDirectory(prefix="ovend-demo-") as folder,
        _running_daemon(config_path := Path(folder, "ovend.yaml")) as (daemon, client),
        DemoDisplay(client.status()["dashboard"] or "") as display,
    ):
        try:
            _hold(client, display)
        except (_DetourError, CommandError) as error:
            if not stay:
                raise
            display.say(str(error))
        if stay:
            _write_config(config_path, WATCHABLE_SPEED)
            daemon.send_signal(signal.SIGHUP)
            display.say(
                f"The oven is yours, at {WATCHABLE_SPEED} times real speed. On the dashboard, open "
                "the door, break the probe or run a profile. Or, in another terminal:\n"
                f"  {sys.executable} -m ovend ctl --config {config_path} HELP\n"
                "Ctrl-C ends the demo."
            )
            for _ in _statuses(client, display):
                pass


def _hold(client: SocketClient, display: DemoDisplay) -> None:
    client.command(f"SET {TARGET_CELSIUS:g}")
    display.say(f"ON, at {FAST_SPEED} times real speed: {client.command('ON')}")
    held: list[Status] = []
    for status in _statuses(client, display):
        if status["mode"] != "heat" or status["setpoint"] != TARGET_CELSIUS:
            raise _DetourError(status["fault_message"] or "The run was changed from outside.")
        if _elapsed_s(status) > 20 * HOLD_S:
            raise _DetourError(f"The oven did not settle at {TARGET_CELSIUS:g} °C.")
        if _error_celsius(status) > BAND_CELSIUS:
            held.clear()
            continue
        held.append(status)
        if status["time_s"] - held[0]["time_s"] >= HOLD_S and not _learning(status):
            break
    worst = max(map(_error_celsius, held))
    display.say(f"Held {TARGET_CELSIUS:g} ± {worst:.2f} °C for {HOLD_S / 60:g} simulated minutes.")
    display.say(f"PLANT: {client.command('PLANT')}")


def _learning(status: Status) -> bool:
    return status["model"] is None and _elapsed_s(status) < 10 * HOLD_S


def _elapsed_s(status: Status) -> int:
    return status["run"]["elapsed_s"] if status["run"] else 0


def _error_celsius(status: Status) -> float:
    return abs((status["temperature"] or 0.0) - TARGET_CELSIUS)


def _statuses(client: SocketClient, display: DemoDisplay) -> Iterator[Status]:
    while True:
        display.show(status := client.status())
        yield status
        time.sleep(_POLL_S)


def _write_config(path: Path, speed: int) -> None:
    settings = {
        "name": "demo",
        "state_dir": "state",
        "helper": {"kind": "sim", "rig": "toaster", "speed": speed},
        "heater": {"watts": 1600},
        "limits": {"max_setpoint": 250, "max_temp": 280},
        "web": {"host": "127.0.0.1", "port": 0},
    }
    path.write_text(yaml.safe_dump(settings), encoding="utf-8")


@contextmanager
def _running_daemon(config_path: Path) -> Iterator[tuple[subprocess.Popen[bytes], SocketClient]]:
    _write_config(config_path, FAST_SPEED)
    # A copy, since the page can edit them.
    shutil.copytree(
        examples_folder(), config_path.with_name("profiles"), copy_function=shutil.copyfile
    )
    config_path.with_name("profiles").chmod(0o700)
    log_path = config_path.with_suffix(".log")
    arguments = [sys.executable, "-m", "ovend", "run", "--config", str(config_path)]
    with log_path.open("wb") as log, subprocess.Popen(arguments, stdout=log, stderr=log) as daemon:
        try:
            with _connect(daemon, config_path.parent / "state", log_path) as client:
                yield daemon, client
        finally:
            daemon.terminate()


def _connect(daemon: subprocess.Popen[bytes], state_dir: Path, log_path: Path) -> SocketClient:
    give_up_s = time.monotonic() + _PATIENCE_S
    while daemon.poll() is None and time.monotonic() < give_up_s:
        with suppress(NotRunningError):
            client = SocketClient(state_dir, _PATIENCE_S)
            client.command("HELP")  # answered once there is a temperature
            return client
        time.sleep(_POLL_S)
    raise OvendError(f"the daemon did not start:\n{log_path.read_text('utf-8', 'replace')[-2000:]}")
