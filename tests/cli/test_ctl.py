import json
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner

from ovend import __version__
from ovend.cli.main import SUBCOMMANDS, cli
from ovend.interfaces.socket_client import SocketClient
from tests.support.daemon import DEADLINE_S, OVEND, STOPS, Daemon, write_config


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ctl")
    with Daemon(write_config(folder, speed=50, extra_probes=[{"name": "shell"}])) as daemon:
        daemon.config_path.write_text("state_dir: state\nhelper: [broken\n")
        yield daemon


@pytest.fixture
def ctl(running):
    """All of these run with a config that is not even YAML."""
    yield lambda *words: CliRunner().invoke(cli, ["ctl", "-c", str(running.config_path), *words])
    running.command("OFF")


def test_a_command_is_carried_out_and_shows_in_the_status(ctl):
    assert ctl("set", "356", "F").exit_code == 0
    assert json.loads(ctl("status", "--json").output)["setpoint"] == 180
    rows = dict(line.split("  ", 1) for line in ctl("status").output.splitlines())
    assert rows["target"].strip() == "180.0 °C"
    assert rows["shell"].endswith("°C")


def test_the_status_of_an_older_daemon_is_shown(ctl, running, monkeypatch):
    older = {key: value for key, value in running.status().items() if key != "guard"}
    monkeypatch.setattr(SocketClient, "status", lambda _: older)
    result = ctl("status")
    assert (result.exit_code, "temperature" in result.output) == (0, True)


def test_a_refusal_says_why_and_fails(ctl):
    result = ctl("SET", "-5")
    assert result.exit_code == 1
    assert "-5 °C is outside 20 to 200" in result.output
    result = ctl("--json", "SIM", "flood")
    assert result.exit_code == 1
    assert "probe_open" in json.loads(result.output)["message"]


def test_the_simulated_door_opens_and_closes(ctl, running):
    ctl("SIM", "door_open")
    assert running.status()["simulated"] == ["door_open"]
    ctl("SIM", "door_closed")
    assert running.status()["simulated"] == []


def start_ctl(running, *words):
    arguments = [*OVEND, "ctl", "--config", str(running.config_path), *words]
    return subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_watch_prints_a_line_at_a_time_until_interrupted(running):
    with start_ctl(running, "watch") as watch:
        lines = [watch.stdout.readline(), watch.stdout.readline()]
        watch.send_signal(signal.SIGINT)
        assert watch.wait(DEADLINE_S) == 0
    assert all("target" in line and "predicted" in line and "power" in line for line in lines)


def test_tune_shows_progress_and_fails_if_it_is_stopped(running):
    with start_ctl(running, "TUNE", "150") as tune:
        assert tune.stdout.readline().startswith("Tuning")
        assert " %  " in tune.stdout.readline()
        running.command("OFF")
        assert tune.wait(DEADLINE_S) == 1
        assert "the tuning did not finish" in tune.stderr.read()


@pytest.mark.parametrize("stop", STOPS)
def test_every_word_for_off_stops_the_heat(ctl, running, stop):
    running.command("POWER 10")
    assert ctl(*stop.split()).output.startswith("Off.")
    assert running.status()["mode"] == "off"


def test_reload_says_why_it_changed_nothing(ctl):
    result = ctl("reload")
    assert result.exit_code == 1
    assert "the running one stays in force" in result.output
    assert "ovend.yaml:" in result.output


def test_status_loads_nothing_heavy(running):
    program = (sys.executable, "-X", "importtime", "-m", "ovend")
    result = Daemon(running.config_path, program=program).ctl("status")
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert (result.returncode, "click" in imported) == (0, True)
    assert not imported & {"pydantic", "numpy", "rich"}


def test_with_no_daemon_it_says_how_to_start_one(tmp_path):
    result = CliRunner().invoke(cli, ["ctl", "-c", str(write_config(tmp_path)), "OFF"])
    assert result.exit_code == 1
    assert "not running" in result.output
    assert "ovend run --config" in result.output


def test_the_version():
    assert CliRunner().invoke(cli, ["--version"]).output == f"ovend {__version__}\n"


@pytest.mark.parametrize("name", SUBCOMMANDS)
def test_every_listed_subcommand_exists(name):
    assert f"  {name} " in CliRunner().invoke(cli, ["--help"]).output
    assert CliRunner().invoke(cli, [name, "--help"]).exit_code == 0
