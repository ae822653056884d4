"""The real process, on the simulated oven: its starts and restarts, and its fan."""

import os
import signal

import pytest

from tests.support.daemon import (
    DEADLINE_S,
    TOASTER_PLANT,
    eventually,
    write_config,
)


@pytest.fixture
def daemon(daemons, tmp_path):
    return daemons(write_config(tmp_path, speed=50))


def test_after_a_kill_it_comes_back_off_with_its_model_and_says_what_was_interrupted(daemon):
    daemon.start().command(TOASTER_PLANT, "SET 120", "ON")
    model = daemon.wait_for(lambda status: status["helper"]["applied_power"] > 0)["model"]
    eventually((daemon.state_dir / "state.json").exists, "the first save")
    eventually(lambda: daemon.saved_state()["run"], "the run to be saved")
    daemon.stop(signal.SIGKILL)

    status = daemon.start().status()
    assert (status["mode"], status["setpoint"], status["model"]) == ("off", 120, model)
    assert status["last_run"]["outcome"] == "interrupted"
    daemon.wait_for_log("WARNING Heating was interrupted")

    daemon.command("SIM probe_open")
    fault = daemon.wait_for(lambda status: status["fault"])["fault"]
    assert daemon.stop() == 0
    assert daemon.start().status()["fault"] == fault
    assert "Traceback" not in daemon.log()


def test_the_fan_cools_the_simulated_oven(daemons, tmp_path):
    def held_celsius(fan):
        daemon.command(f"FAN {fan}")
        since_s = daemon.status()["time_s"]
        return daemon.wait_for(lambda status: status["time_s"] > since_s + 900)["temperature"]

    helper = {"kind": "sim", "rig": "hot_plate", "speed": 10_000}
    safety = {"max_manual_time": "20 h"}
    daemon = daemons(write_config(tmp_path, helper=helper, safety=safety)).start()
    daemon.command("POWER 15")
    assert held_celsius("OFF") - held_celsius("ON") > 20
    assert daemon.status()["mode"] == "manual"


def test_a_damaged_state_starts_in_a_fault_and_a_newer_one_does_not_start(daemon):
    daemon.state_dir.mkdir()
    state_path = daemon.state_dir / "state.json"
    state_path.write_text('{"version": 2}')
    assert daemon.launch().process.wait(DEADLINE_S) == os.EX_CONFIG
    assert state_path.read_text() == '{"version": 2}'
    assert "upgrade ovend" in daemon.log()

    state_path.write_text('{"setpoint": 8')
    assert daemon.start().status()["fault"] == "state_damaged"
    daemon.stop()
    assert (daemon.state_dir / "state.json.damaged-1").read_text() == '{"setpoint": 8'
    assert daemon.saved_state()["fault"]["name"] == "state_damaged"


def test_a_second_daemon_is_refused_and_leaves_the_first_alone(daemon, daemons):
    daemon.start().command("POWER 10")
    assert daemons(daemon.config_path).launch().process.wait(DEADLINE_S) == 1
    assert "another ovend is using this state folder" in daemon.log()
    assert daemon.status()["mode"] == "manual"
