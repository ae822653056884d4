"""The real process on the simulated oven: from a wheel, killed, stopped, and under a wild clock."""

import json
import multiprocessing
import os
import random
import re
import signal
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest

from ovend.daemon.storage.state_file import StateFile
from ovend.errors import OvendError
from tests.support.daemon import DEADLINE_S, TOASTER_PLANT, Daemon, eventually, write_config
from tests.support.tuned import tuned_state

KILLS = 200


def test_from_a_wheel_it_tunes_and_holds_over_mqtt_and_survives_a_kill(
    wheel_install,
    broker,
    tmp_path,
):
    mqtt = {"host": broker.host, "port": broker.port, "state_interval": 0.1}
    config = write_config(tmp_path, speed=100, mqtt=mqtt)
    home = broker.client()
    with Daemon(
        config, program=[wheel_install.ovend], env=wheel_install.env, cwd=tmp_path
    ) as daemon:
        assert home.command("TUNE")["ok"]
        tuned = home.state(lambda status: status["last_run"], timeout_s=3 * DEADLINE_S)
        assert (tuned["mode"], tuned["last_run"]["outcome"]) == ("off", "done")
        assert home.command("SET 150")["ok"]
        assert home.command("ON")["ok"]
        home.state(lambda status: status["run"] and status["run"]["elapsed_s"] > 1200)
        statuses = map(json.loads, home.payloads("ovend/oven/state"))
        held = [s["temperature"] for s in statuses if s["mode"] == "heat" and _late(s["run"])]
        assert len(held) > 10
        assert 149 < min(held) <= max(held) < 151

        since = len(home.messages)
        daemon.stop(signal.SIGKILL)
        home.wait_for("ovend/oven/availability", lambda text: text == "offline", since=since)
        daemon.start()
        back = home.state()
        assert (back["mode"], back["power"], back["model"]) == ("off", 0, tuned["model"])
        assert back["last_run"]["outcome"] == "interrupted"


def _late(run):
    return run["elapsed_s"] > 600


def test_the_demo_runs_from_a_wheel_and_leaves_nothing(wheel_install, tmp_path):
    done = subprocess.run(
        [wheel_install.ovend, "demo"],
        env=wheel_install.env | {"TMPDIR": str(tmp_path)},
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=4 * DEADLINE_S,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Dashboard: http://127.0.0.1:" in done.stdout
    assert float(re.search(r"Held 150 ± ([\d.]+) °C", done.stdout)[1]) <= 1
    assert list(tmp_path.iterdir()) == []


def test_a_fault_is_published_without_waiting_for_the_interval(broker, tmp_path):
    mqtt = {"host": broker.host, "port": broker.port, "state_interval": 60}
    home = broker.client()
    with Daemon(write_config(tmp_path, speed=20, mqtt=mqtt)) as daemon:
        assert home.command("SIM probe_open")["ok"]
        status = home.wait_for("ovend/oven/state", lambda status: status["fault"], timeout_s=30)
        daemon.wait_for_log(f"ERROR   {status['fault_message']}")


def test_nothing_sent_to_a_stopped_daemon_fires_when_it_continues(broker, tmp_path):
    home = broker.client()
    with Daemon(write_config(tmp_path, mqtt={"host": broker.host, "port": broker.port})) as daemon:
        assert home.command("POWER 100")["ok"]
        daemon.send(signal.SIGSTOP)
        since = len(home.messages)
        for line in ("RESET", "POWER 100"):
            home.publish("ovend/oven/command", line)
        time.sleep(2)  # the length of the stall; a longer one does as well
        daemon.send(signal.SIGCONT)
        reply = home.wait_for("ovend/oven/reply", lambda r: "POWER" in r["command"], since=since)
        assert (reply["ok"], "stalled" in reply["message"]) == (False, True)
        status = daemon.status()
        assert (status["fault"], status["helper"]["applied_power"]) == ("stalled", 0)


@pytest.mark.timeout(900)
def test_kills_at_random_moments_never_lose_the_tuning(tmp_path):
    tuned = tuned_state("toaster")
    daemon = Daemon(write_config(tmp_path, speed=100))
    daemon.state_dir.mkdir()
    StateFile(daemon.state_dir).write(tuned)
    # Each life is a fork of a process that has done the imports, or they would take all the time.
    forks = multiprocessing.get_context("forkserver")
    forks.set_forkserver_preload(["ovend.daemon.service", "ovend.cli.run", "tests.support.daemon"])
    chance, setpoints = random.Random(1), set()

    for life in range(KILLS):
        process = forks.Process(target=daemon.run_in_this_process)
        process.start()
        kill = threading.Timer(chance.uniform(0, 0.1), process.kill)
        if life % 4:  # the rest die while starting
            eventually(lambda: _obeys(daemon, "SET 100"), "the daemon to start")
        kill.start()
        while process.is_alive():
            _obeys(daemon, f"SET {chance.uniform(50, 150):.2f}", chance.choice(["ON", "OFF"]))
        assert process.exitcode == -signal.SIGKILL, daemon.log()[-3000:]
        loaded = StateFile(daemon.state_dir).load()
        assert loaded.damage is None
        assert (loaded.state["K"], loaded.state["model"]) == (tuned["K"], tuned["model"])
        setpoints.add(loaded.state["setpoint"])
    assert len(setpoints) > KILLS / 10, "too few lives were writing when they were killed"


def _obeys(daemon, *lines):
    with suppress(OvendError):
        return daemon.command(*lines)
    return None


def test_changes_of_the_wall_clock_touch_nothing(tmp_path):
    library, offset = tmp_path / "wall_clock.so", tmp_path / "offset"
    source = Path(__file__).parents[1] / "support" / "wall_clock.c"
    flags = ["-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, "-o", library, source], check=True)
    env = os.environ | {"LD_PRELOAD": str(library), "WALL_CLOCK_OFFSET_LINK": str(offset)}
    with Daemon(write_config(tmp_path, speed=20), env=env) as daemon:
        daemon.command(TOASTER_PLANT, "HOLD 22 1h")
        before = daemon.wait_for(lambda status: status["profile"]["time_left_s"] < 3599)
        for change_s in (3600, -3600, 400 * 86400, -400 * 86400):
            (tmp_path / "next").symlink_to(str(change_s))
            (tmp_path / "next").replace(offset)
            began_s, start = time.monotonic(), daemon.status()
            daemon.command("PLANT")  # puts the daemon's date in its log
            after = daemon.wait_for(lambda s, start=start: s["time_s"] > start["time_s"] + 10)
            assert after["time_s"] - start["time_s"] < 20 * (time.monotonic() - began_s) + 20
        assert after["mode"] == "profile"
        used_s = before["profile"]["time_left_s"] - after["profile"]["time_left_s"]
        assert 0 < used_s <= after["time_s"] - before["time_s"] + 1
        eventually(lambda: len(set(re.findall(r"(?m)^\d{4}", daemon.log()))) >= 3, "three years")
