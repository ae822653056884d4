"""The real process, on the simulated oven."""

import json
import os
import signal
import socket
import sys

import pytest

from ovend.daemon.service import THREAD_TURN_S
from tests.support.daemon import (
    DEADLINE_S,
    write_config,
)


@pytest.fixture
def daemon(daemons, tmp_path):
    return daemons(write_config(tmp_path, speed=50))


def test_a_reload_takes_a_good_file_and_says_what_is_wrong_with_a_bad_one(daemon, tmp_path):
    daemon.start().command("POWER 10")
    write_config(tmp_path, speed=1, name="other", limits={"max_setpoint": 180})
    daemon.send(signal.SIGHUP)
    status = daemon.wait_for(lambda status: status["limits"]["max_setpoint"] == 180)
    assert (status["name"], status["restart_needed"]) == ("oven", ["name"])
    daemon.wait_for_log("until a restart: name")

    write_config(tmp_path, limits={"max_setpiont": 100})
    daemon.send(signal.SIGHUP)
    status = daemon.wait_for(lambda status: status["config_error"])
    assert "max_setpiont" in status["config_error"]
    assert (status["limits"]["max_setpoint"], status["power"]) == (180, 0.1)

    write_config(tmp_path)
    daemon.send(signal.SIGHUP)
    status = daemon.wait_for(lambda status: not status["config_error"])
    assert (status["mode"], status["restart_needed"]) == ("manual", [])


def test_a_missing_password_file_is_a_mistake_that_no_restart_mends(daemons, tmp_path):
    daemon = daemons(write_config(tmp_path, web={"port": 0, "password_file": "nope"}))
    assert daemon.launch().process.wait(DEADLINE_S) == os.EX_CONFIG
    assert str(tmp_path / "nope") in daemon.log()


def test_a_busy_thread_gets_only_short_turns(daemons, tmp_path):
    report = "import atexit, sys; atexit.register(lambda: print('turn', sys.getswitchinterval()))"
    program = (sys.executable, "-c", f"{report}; from ovend.cli.main import main; main()")
    daemon = daemons(write_config(tmp_path), program=program).start()
    daemon.stop()
    assert f"turn {THREAD_TURN_S}" in daemon.log()


def test_secrets_and_heavy_libraries_stay_out(daemons, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        mqtt = {"host": "127.0.0.1", "port": closed.getsockname()[1]}
        config = write_config(tmp_path, mqtt=mqtt | {"username": "u", "password": "hunter2"})
        daemon = daemons(config, program=(sys.executable, "-X", "importtime", "-m", "ovend"))
        status = daemon.start().status()
        daemon.stop()
    assert status["mqtt_connected"] is False
    assert '"max_temp": 230' in daemon.log()
    assert "hunter2" not in daemon.log() + json.dumps(status)
    imported = {line.rpartition("|")[2].strip() for line in daemon.log().splitlines()}
    assert "numpy" in imported
    assert not imported & {"scipy", "matplotlib", "rich", "aiohttp", "gpiozero", "serial", "pigpio"}


def test_systemd_hears_of_readiness_life_reloads_and_the_end(daemons, tmp_path):
    if os.environ.get("CI") != "true":
        pytest.importorskip("systemd")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0ovend-test-{os.getpid()}")
        systemd.settimeout(DEADLINE_S)
        env = os.environ | {"NOTIFY_SOCKET": f"@ovend-test-{os.getpid()}"}
        daemon = daemons(write_config(tmp_path), env=env).launch()

        def next_change():
            while (message := systemd.recv(4096).decode()).startswith("WATCHDOG=1"):
                pass
            return message

        assert systemd.recv(4096) == b"READY=1"
        assert daemon.status()["temperature"] is not None
        assert systemd.recv(4096).decode().startswith("WATCHDOG=1\nSTATUS=off: 2")
        daemon.send(signal.SIGHUP)
        assert next_change().startswith("RELOADING=1\nMONOTONIC_USEC=")
        assert next_change() == "READY=1"
        daemon.send(signal.SIGTERM)
        assert next_change() == "STOPPING=1"
