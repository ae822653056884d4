"""What the daemon costs and how fast it answers: `python -m tests.bench.daemon`.

The real process holds a tuned, simulated toaster at 150 °C under the default law, with MQTT on.
"""

import http.client
import json
import math
import random
import shutil
import signal
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

import click
import paho.mqtt.client as paho
from paho.mqtt.enums import CallbackAPIVersion

from ovend.errors import OvendError
from ovend.interfaces.summary import Status
from rt_helper.helper import SAMPLE_PERIOD_S
from tests.bench.daemon_rig import (
    LOOPBACK,
    OVEND,
    RunningDaemon,
    running_broker,
    running_daemon,
    write_config,
)
from tests.support.alert_server import AlertServer
from tests.support.daemon import eventually

_DAY_S = 86400.0
_FAST, _FASTEST = 100, 10_000
_PAGE_POLL_S = 0.5
_FLAT_MB = 2.0
_PROFILE_POINTS = 2000
_WAVES_ALLOW_MS = 140.0

Configure = Callable[..., Path]


class Row(NamedTuple):
    measure: str
    value: float
    unit: str
    budget: float | None = None

    @property
    def over(self) -> bool:
        return self.budget is not None and self.value > self.budget

    def __str__(self) -> str:
        budget = "" if self.budget is None else f"{self.budget:g} {self.unit}"
        figure = f"{self.value:.3g} {self.unit}" + " (over)" * self.over
        return f"| {self.measure} | {figure} | {budget} |"


@click.command()
@click.option("--seconds", default=60.0, help="How long CPU is measured, each time.")
@click.option("--commands", default=300, help="How many commands are timed.")
@click.option("--starts", default=10, help="How many starts, and runs of ctl, are timed.")
@click.option("--days", default=7.0, help="The simulated time over which memory is watched.")
def main(seconds: float, commands: int, starts: int, days: float) -> None:
    """Print a Markdown table. The exit status is 1 if a figure is over its budget."""
    over = False
    click.echo("| Measure | Result | Budget |\n|---|---|---|")
    try:
        for row in _rows(seconds, commands, starts, days):
            click.echo(row)
            over |= row.over
    except OvendError as error:
        raise click.ClickException(str(error)) from None
    raise SystemExit(over)


def _rows(seconds: float, commands: int, starts: int, days: float) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name, running_broker(Path(name)) as port:
        configure = partial(write_config, Path(name), port)
        with running_daemon(configure(_FAST)) as daemon:
            daemon.client.command("SET 150")
            daemon.client.command("TUNE")
            daemon.wait_for(lambda status: status["mode"] == "off")
        ready_s = []
        for _ in range(starts):
            with running_daemon(configure(1)) as daemon:
                ready_s.append(daemon.ready_s)
        yield Row(f"Start to ready, worst of {starts}", max(ready_s), "s", 1.5)

        with running_daemon(configure(_FAST)) as daemon:
            _settle(daemon, configure)
            yield Row("CPU, of one core", _cpu_percent(daemon, _idle(seconds)), "%", 2)
            yield Row("Resident memory", daemon.resident_mb(), "MB", 80)
            worst_ms = max(_ctl_status_ms(daemon) for _ in range(starts))
            yield Row(f"`ovend ctl status`, worst of {starts}", worst_ms, "ms", 300)
            yield from _latency(daemon, port, commands)

        yield from _fully_equipped(configure, seconds)

        _write_long_profile(Path(name) / "profiles", 2 * seconds)
        with running_daemon(configure(1, web={"port": 0})) as daemon:
            yield _longest_pause(daemon, 2 * seconds)
        shutil.rmtree(Path(name) / "profiles")

        with running_daemon(configure(_FASTEST, safety={"max_run_time": "365 d"})) as daemon:
            yield from _long_run(daemon, days)


def _fully_equipped(configure: Configure, seconds: float) -> Iterator[Row]:
    """With a page open, and once an alert and a dead-man ping have loaded all that they need."""
    with AlertServer() as server:
        alerts = {"urls": [server.url], "ping_url": server.ping_url}
        configure = partial(configure, web={"port": 0}, alerts=alerts)
        with running_daemon(configure(_FAST)) as daemon:
            _settle(daemon, configure)
            daemon.client.command("ALERT TEST")
            eventually(lambda: server.alerts and server.pings, "an alert and a ping")
            percent = _cpu_percent(daemon, _viewing(daemon.client.status()["dashboard"], seconds))
            yield Row("CPU, with alerts and the dashboard open in one page", percent, "%", 3)
            megabytes = daemon.resident_mb()
            yield Row("Resident memory, with alerts and the dashboard", megabytes, "MB", 100)


def _settle(daemon: RunningDaemon, configure: Configure) -> None:
    """Hurry to the target, then slow down to real time."""
    daemon.client.command("ON")
    daemon.wait_for(lambda status: status["run"]["elapsed_s"] > 600 and status["mqtt_connected"])
    configure(1)
    daemon.process.send_signal(signal.SIGHUP)
    time.sleep(3)


def _idle(seconds: float) -> Callable[[], None]:
    return partial(time.sleep, seconds)


def _viewing(url: str, seconds: float) -> Callable[[], None]:
    def poll_as_the_page_does() -> None:
        page = http.client.HTTPConnection(urlsplit(url).netloc)
        query: dict[str, object] = {}
        for _ in range(round(seconds / _PAGE_POLL_S)):
            page.request("GET", f"/api/live?{urlencode(query)}", headers={"Ovend-Page-Unit": "F"})
            live = json.load(page.getresponse())
            query = {"epoch": live["epoch"], "after": live["status"]["time_s"]}
            time.sleep(_PAGE_POLL_S)
        page.close()

    return poll_as_the_page_does


def _cpu_percent(daemon: RunningDaemon, during: Callable[[], None]) -> float:
    began_s, began_cpu_s = time.monotonic(), daemon.cpu_s()
    during()
    percent = 100.0 * (daemon.cpu_s() - began_cpu_s) / (time.monotonic() - began_s)
    daemon.wait_for(lambda status: status["mode"] == "heat")  # a fault would have spoiled it
    return percent


def _write_long_profile(folder: Path, least_s: float) -> None:
    step_s = max(math.ceil(2 * least_s / _PROFILE_POINTS), 5)
    rows = (f"{n * step_s},{25 + n / 20 + n % 2 / 2}" for n in range(_PROFILE_POINTS))
    folder.mkdir()
    (folder / "long.csv").write_text("time (s),temperature (°C)\n" + "\n".join(rows), "utf-8")


def _longest_pause(daemon: RunningDaemon, seconds: float) -> Row:
    """As the daemon itself times it, with a long profile being watched."""
    daemon.client.command("RUN long")
    _viewing(daemon.client.status()["dashboard"], seconds)()
    status = daemon.wait_for(lambda status: status["mode"] == "profile")
    pause_ms = 1000.0 * status["longest_pause_s"]
    return Row("Longest pause of the control thread", pause_ms, "ms", _WAVES_ALLOW_MS)


def _ctl_status_ms(daemon: RunningDaemon) -> float:
    began_s = time.monotonic()
    arguments = [*OVEND, "ctl", "--config", str(daemon.config_path), "status"]
    subprocess.run(arguments, check=True, capture_output=True)
    return 1000.0 * (time.monotonic() - began_s)


def _latency(daemon: RunningDaemon, port: int, count: int) -> Iterator[Row]:
    """Time a publish to the helper's applying that power, from any moment between two samples."""
    home, chance, times_ms = paho.Client(CallbackAPIVersion.VERSION2), random.Random(1), []
    home.connect(LOOPBACK, port)
    home.loop_start()
    for index in range(count):
        time.sleep(chance.uniform(0.0, SAMPLE_PERIOD_S))
        power, began_s = (0.125, 0.25)[index % 2], time.monotonic()
        home.publish("ovend/oven/command", f"POWER {100 * power}")
        daemon.wait_for(partial(_applies, power), poll_s=0.002)
        times_ms.append(1000.0 * (time.monotonic() - began_s))
    home.disconnect()
    home.loop_stop()
    yield Row("MQTT command to heater, median", statistics.median(times_ms), "ms")
    p99_ms = sorted(times_ms)[math.ceil(0.99 * count) - 1]
    yield Row(f"MQTT command to heater, 99th percentile of {count}", p99_ms, "ms", 300)


def _applies(power: float, status: Status) -> bool:
    return bool(status["helper"]["applied_power"] == power)


def _long_run(daemon: RunningDaemon, days: float) -> Iterator[Row]:
    daemon.client.command("ON")
    sizes_mb: list[float] = []
    while len(sizes_mb) < 7:
        daemon.wait_for(lambda status: status["time_s"] > (len(sizes_mb) + 1) * days / 7 * _DAY_S)
        sizes_mb.append(daemon.resident_mb())
    yield Row(f"Resident memory after {days:g} simulated days", sizes_mb[-1], "MB", 80)
    yield Row("Its growth after the first seventh", max(sizes_mb) - sizes_mb[0], "MB", _FLAT_MB)


if __name__ == "__main__":
    main()
