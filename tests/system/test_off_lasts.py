"""The real process, killed in a profile that may be resumed."""

import json
import signal
import socket
import time
from contextlib import suppress

import pytest

from ovend.cli.outputs_off import _DAEMON_TIMEOUT_S
from ovend.daemon.loop import POLL_S
from ovend.daemon.storage.resume import HEARTBEAT_NAME
from ovend.daemon.storage.state_file import COPY_NAME, STATE_NAME
from ovend.daemon.storage.state_writer import CONFIRM_WITHIN_S
from ovend.interfaces.socket_protocol import socket_address
from tests.support.daemon import DEADLINE_S, OVEND, TOASTER_PLANT, eventually, write_config
from tests.support.sabotage import sabotaged

NOT_SAVED = "could not be saved"
# So that a busy test machine does not pass for a stalled disk.
PATIENT = (
    OVEND[0],
    "-c",
    "from ovend.daemon.storage import state_writer; state_writer.CONFIRM_WITHIN_S = 30.0\n"
    "from ovend.cli.main import main; main()",
)


@pytest.fixture
def baking(daemons, tmp_path):
    def start(program=PATIENT):
        (tmp_path / "profiles").mkdir()
        (tmp_path / "profiles/bake.yaml").write_text("steps:\n- {ramp: 150, rate: 0.1 C/min}\n")
        config = write_config(tmp_path, speed=60, profiles={"resume": True, "resume_max_drop": 100})
        daemon = daemons(config, program=program).start()
        daemon.command(TOASTER_PLANT, "RUN bake")
        eventually((daemon.state_dir / HEARTBEAT_NAME).exists, "a heartbeat")
        eventually((daemon.state_dir / STATE_NAME).exists, "the first save")
        eventually(lambda: (daemon.saved_state()["run"] or {}).get("position"), "a position")
        return daemon

    return start


def refuse_writes(daemon):
    """Return what to remove when the disk is to work again."""
    draft = daemon.state_dir / f".{STATE_NAME}.new"

    def is_blocked():
        with suppress(FileExistsError):  # a write is under way
            draft.mkdir()
        return draft.is_dir()

    eventually(is_blocked, "the write to end")
    return draft


def test_off_is_answered_before_the_least_patient_client_gives_up():
    assert CONFIRM_WITHIN_S + 3 * POLL_S < _DAEMON_TIMEOUT_S


def test_an_answered_off_is_in_both_files_even_after_a_flood(baking):
    daemon = baking()
    assert daemon.command(*(f"SET {100 + n}" for n in range(25)), "OFF") == "Off."
    daemon.stop(signal.SIGKILL)
    for name in (STATE_NAME, COPY_NAME):
        assert json.loads((daemon.state_dir / name).read_text())["run"] is None
    assert daemon.start().status()["last_run"]["outcome"] == "stopped"


def test_an_off_that_the_disk_refused_says_so_and_the_run_is_not_resumed(baking):
    daemon = baking()
    obstacle = refuse_writes(daemon)
    assert NOT_SAVED in daemon.command("OFF")
    assert NOT_SAVED in daemon.command("RESET")
    daemon.stop(signal.SIGKILL)
    obstacle.rmdir()
    daemon.start().wait_for_log("Not resumed: the disk refused")
    assert daemon.status()["mode"] == "off"
    assert daemon.command("OFF") == "Off."


def test_a_fault_that_the_disk_refused_is_latched_after_a_restart(baking):
    daemon = baking()
    obstacle = refuse_writes(daemon)
    daemon.command("SIM probe_open")
    fault = daemon.wait_for(lambda status: status["fault"])["fault"]
    assert NOT_SAVED in daemon.command("OFF")
    daemon.stop(signal.SIGKILL)
    obstacle.rmdir()
    assert daemon.start().status()["fault"] == fault
    daemon.wait_for(lambda status: status["temperature"] is not None)
    assert daemon.command("RESET").endswith("cleared. Off.")
    daemon.stop(signal.SIGKILL)
    assert daemon.start().status()["mode"] == "off"


def test_a_daemon_that_cannot_write_does_not_resume(baking):
    daemon = baking()
    daemon.stop(signal.SIGKILL)
    (daemon.state_dir / f".{STATE_NAME}.new").unlink(missing_ok=True)
    refuse_writes(daemon)
    daemon.start().wait_for_log("Not resumed: the state cannot be saved")
    assert daemon.status()["mode"] == "off"


def test_off_is_answered_on_a_stalled_disk(baking, tmp_path):
    daemon = baking(sabotaged("stall disk", tmp_path / "struck"))
    daemon.send(signal.SIGUSR1)
    eventually((tmp_path / "struck").is_symlink, "the disk to stall")
    sent_s = time.monotonic()
    assert NOT_SAVED in daemon.command("OFF")
    assert time.monotonic() - sent_s < 5.0
    assert daemon.status()["mode"] == "off"


def test_an_off_that_comes_while_it_stops_is_told_of_a_stalled_disk(baking, tmp_path):
    daemon = baking(sabotaged("stall disk", tmp_path / "struck"))
    with socket.socket(socket.AF_UNIX) as client, socket_address(daemon.state_dir) as address:
        client.settimeout(DEADLINE_S)
        client.connect(address)
        daemon.send(signal.SIGUSR1)
        eventually((tmp_path / "struck").is_symlink, "the disk to stall")
        daemon.send(signal.SIGTERM)
        daemon.wait_for_log("was stopped")
        client.sendall(b"OFF\n")
        reply = json.loads(client.recv(4096))
    assert reply["ok"]
    assert NOT_SAVED in reply["message"]
