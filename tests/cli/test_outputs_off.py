import json
import os
import subprocess
import sys
from contextlib import nullcontext
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from ovend import load_config
from ovend.cli.main import cli
from ovend.daemon.commands.command_queue import with_save_problem
from ovend.daemon.hardware import panel_pins
from ovend.daemon.startup import record_wiring
from tests.support.daemon import Daemon, write_config
from tests.support.pigpio_rig import PigpioRig
from tests.support.pigpiod.board import CONTACTOR, GATE


@pytest.fixture
def switched(monkeypatch):
    """Record what is forced off. The system tests do it to the pins themselves."""
    calls = []

    def force_off(port):
        calls.append(port)
        if port.endswith("unplugged"):
            raise OSError("no such port")

    monkeypatch.setattr("rt_helper.esp32.helper.force_off", force_off)
    monkeypatch.setattr(panel_pins, "set_levels", calls.extend)
    return calls


def wire(folder, port, fan_pin=25, **sections):
    helper = {"kind": "ESP32", "port": f"/nonexistent/{port}", "firing": {"min_output": "2 %"}}
    (folder / "state").mkdir(exist_ok=True)
    return write_config(folder, helper=helper, panel={"fan_pin": fan_pin}, **sections)


def outputs_off(path):
    return CliRunner().invoke(cli, ["outputs-off", "--config", str(path)])


def test_the_saved_wiring_serves_when_the_config_is_wrecked(tmp_path, switched):
    record_wiring(load_config(path := wire(tmp_path, "a")))
    path.write_text("state_dir: state\nhelper: [\n")
    assert outputs_off(path).exit_code == 0
    assert switched == ["/nonexistent/a", 25]


def test_a_mistake_elsewhere_in_the_config_does_not_matter(tmp_path, switched):
    assert outputs_off(wire(tmp_path, "a", limits={"max_temp": "hot"})).exit_code == 0
    assert switched == ["/nonexistent/a", 25]


def test_old_and_new_wiring_are_both_tried_even_if_one_fails(tmp_path, switched):
    record_wiring(load_config(wire(tmp_path, "unplugged")))
    result = outputs_off(wire(tmp_path, "b", fan_pin=24))
    assert (result.exit_code, "no such port" in result.output) == (1, True)
    assert switched == ["/nonexistent/unplugged", 25, "/nonexistent/b", 24]


@pytest.mark.parametrize("outputs", [{}, {"outputs": 7}, {"outputs": {"panel": [{}]}}])
def test_a_saved_wiring_with_only_the_config_s_sections_serves_too(tmp_path, switched, outputs):
    sections = {"helper": {"kind": "esp32", "port": "/nonexistent/old"}, "panel": {"led_pin": 24}}
    path = wire(tmp_path, "a")
    (tmp_path / "state/wiring.json").write_text(json.dumps(sections | outputs))
    assert outputs_off(path).exit_code == 0
    assert switched == ["/nonexistent/old", 24, "/nonexistent/a", 25]


def test_unchanged_wiring_is_switched_off_without_the_slow_imports(tmp_path):
    with PigpioRig(mode="window", real_time=False) as rig:
        (tmp_path / "state").mkdir()
        panel = {"led_pin": 24, "fan_pin": 25, "fan_active_low": True}
        path = write_config(tmp_path, helper=rig.helper_config(), panel=panel)
        record_wiring(load_config(path))
        for pin in (GATE, CONTACTOR, 24):
            rig.board.write(pin, 1)
        command = [sys.executable, "-X", "importtime", "-m", "ovend", "outputs-off", "-c", path]
        environment = os.environ | rig.environment()
        environment["PIGPIO_RIG"] = environment["PIGPIO_RIG"].split()[0]  # without its clock
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
        assert [rig.board.level(pin) for pin in (GATE, CONTACTOR, 24, 25)] == [0, 0, 0, 1]
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "pigpio" in imported and not imported & {"pydantic", "numpy", "gpiozero"}


def test_with_no_wiring_at_all_it_says_that_nothing_was_done(tmp_path):
    (tmp_path / "ovend.yaml").write_text("state_dir: state\n")
    result = outputs_off(tmp_path / "ovend.yaml")
    assert (result.exit_code, "nothing was switched off" in result.output) == (1, True)


def test_a_running_daemon_is_told_to_stop_heating(tmp_path):
    with Daemon(write_config(tmp_path)) as daemon:
        daemon.command("POWER 50")
        outputs_off(daemon.config_path)
        assert daemon.wait_for(lambda status: status["mode"] == "off")["power"] == 0


@pytest.mark.parametrize("problem", [None, "No space left on device"])
def test_the_daemon_s_answer_is_shown_if_the_stop_was_not_saved(tmp_path, monkeypatch, problem):
    answer = with_save_problem("Off.", problem)
    client = nullcontext(SimpleNamespace(command={"OFF": answer}.get))
    monkeypatch.setattr("ovend.cli.outputs_off.SocketClient", lambda *_: client)
    result = outputs_off(write_config(tmp_path))
    assert (result.exit_code, "has switched the heat off" in result.output) == (0, True)
    assert result.output.splitlines()[1:] == ([f"It answered: {answer}"] if problem else [])
