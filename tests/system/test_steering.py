"""The real process: starts at a time of day, reloads, and changes to a run that outlive a kill."""

import json
import os
import signal
import urllib.request
from datetime import UTC, datetime, timedelta

import pytest

from ovend.daemon.storage.resume import HEARTBEAT_NAME
from ovend.daemon.storage.state_writer import LEARNED_INTERVAL_S
from tests.support.daemon import TOASTER_PLANT, eventually, write_config
from tests.support.sabotage import sabotaged

BAKE = "steps:\n- {ramp: 150 C, rate: 0.1 C/min}\n- {hold: 1 h}\n"


@pytest.fixture(autouse=True)
def bake(tmp_path):
    (tmp_path / "profiles").mkdir()
    (path := tmp_path / "profiles/bake.yaml").write_text(BAKE)
    return path


@pytest.fixture
def env(tmp_path):
    """In UTC, with a `timedatectl` that says that the clock is set."""
    (program := tmp_path / "timedatectl").write_text("#!/bin/sh\necho yes\n")
    program.chmod(0o755)
    return os.environ | {"TZ": "UTC0", "PATH": f"{tmp_path}:{os.environ['PATH']}"}


def over_the_web(daemon, line):
    body, headers = json.dumps({"command": line}).encode(), {"Content-Type": "application/json"}
    request = urllib.request.Request(daemon.status()["dashboard"] + "api/command", body, headers)
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        return json.load(answer)["message"]


def test_every_interface_starts_at_a_time_and_reloads_and_a_lost_start_is_missed(
    daemons, broker, env, tmp_path
):
    mqtt = {"host": broker.host, "port": broker.port}
    home = broker.client()
    daemon = daemons(write_config(tmp_path, mqtt=mqtt, web={"port": 0}), env=env).start()
    daemon.wait_for(lambda status: status["mqtt_connected"])
    home.state()
    then = datetime.now(UTC) + timedelta(hours=5, minutes=30)
    when = f"{then:%A} {then.day} {then:%B at %H:%M} UTC"
    for send in (
        lambda line: daemon.ctl(*line.split()).stdout,
        lambda line: home.command(line)["message"],
        lambda line: over_the_web(daemon, line),
    ):
        assert send(f"RUN bake AT {then:%H:%M}").startswith(f"{when}, in 5 h ")
        assert send("reload").strip() == "Reloaded. Nothing has changed."
    assert daemon.ctl("TUNE", "150", "AT", f"{then:%H:%M}").returncode == 0
    daemon.command(f"AT {then:%H:%M} RUN bake")
    assert daemon.status()["delayed_start"]["when"] == when

    eventually(lambda: daemon.saved_state()["run"]["name"] == "RUN bake", "the wait to be saved")
    for number in (signal.SIGKILL, signal.SIGTERM):
        daemon.stop(number)
        status = daemon.start().status()
        assert (status["mode"], status["start_in_s"]) == ("off", None)
        assert "missed" in status["last_run"]["reason"]
        assert "RUN bake, interrupted: it was missed" in daemon.ctl("status").stdout
        daemon.command(f"AT {then:%H:%M} RUN bake")
    told = "WARNING The delayed start (RUN bake) was interrupted: it was missed"
    assert daemon.log().count(told) == 2


def test_a_reload_says_what_it_did_to_the_run(daemons, tmp_path, bake):
    daemon = daemons(write_config(tmp_path)).start()
    daemon.command(TOASTER_PLANT, "RUN bake")
    bake.write_text(BAKE.replace("150", "90"))
    assert daemon.command("RELOAD").splitlines()[1:] == [
        "Profiles changed: bake.",
        "The run of bake goes on with the steps that it began with.",
    ]
    write_config(tmp_path, limits={"max_setpoint": 100})
    assert "bake failed: it would pass the new limits.max_setpoint" in daemon.command("RELOAD")
    status = daemon.status()
    assert (status["mode"], status["limits"]["max_setpoint"]) == ("off", 100)


def test_a_reload_on_a_stalled_disk_holds_up_neither_control_nor_off(daemons, tmp_path):
    program = sabotaged("stall disk", tmp_path / "struck")
    daemon = daemons(write_config(tmp_path), program=program).start()
    daemon.command("POWER 10")
    daemon.send(signal.SIGUSR1)
    eventually((tmp_path / "struck").is_symlink, "the disk to stall")
    with daemon.client() as asker:
        asker._socket.sendall(b"RELOAD\n")
        began_s = daemon.status()["time_s"]
        assert daemon.wait_for(lambda status: status["time_s"] > began_s + 1)["mode"] == "manual"
        assert daemon.command("OFF").startswith("Off.")
        reply = json.loads(asker._answers.readline())
    assert (reply["ok"], "still being read" in reply["message"]) == (False, True)


def test_added_time_and_a_new_target_are_saved_at_once_and_survive_a_kill(daemons, tmp_path):
    daemon = daemons(write_config(tmp_path, profiles={"resume": True})).start()
    daemon.command(TOASTER_PLANT, "RUN bake")
    eventually((daemon.state_dir / HEARTBEAT_NAME).exists, "a heartbeat")
    eventually(lambda: (daemon.saved_state()["run"] or {}).get("position"), "a position")
    for line in ("ADD 30 min", "TARGET 120"):
        before = daemon.saved_state()["run"]
        daemon.command(line)
        # What merely drifts is saved too, but later than this.
        eventually(
            lambda old=before: daemon.saved_state()["run"] != old, line, LEARNED_INTERVAL_S / 3
        )
    daemon.stop(signal.SIGKILL)

    status = daemon.start().wait_for(lambda status: status["profile"])
    assert "120 °C" in status["profile"]["segment"]
    daemon.command("SKIP")
    hold = daemon.wait_for(lambda status: "1 h 30 min" in status["profile"]["segment"])
    assert "120 °C" in hold["profile"]["segment"]
