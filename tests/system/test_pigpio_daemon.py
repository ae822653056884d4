"""The real daemon, as a process, on the stand-in pigpiod."""

import json
import os
import signal
import subprocess
import time
from contextlib import contextmanager

import pytest

from rt_helper.pigpio.claim import claim_pigpiod
from rt_helper.sim.physics import SimulatedOven
from rt_helper.sim.rigs import RIGS
from tests.support.daemon import DEADLINE_S, OVEND, Daemon, eventually, write_config
from tests.support.pigpio_rig import PigpioRig
from tests.support.pigpiod.board import CONTACTOR
from tests.support.pigpiod.mains import Detector, Grid
from tests.support.tuned import tuned_state


@contextmanager
def heating(rig, config_path, **wants):
    """A daemon at full power, with the gate firing and the contactor closed."""
    with Daemon(config_path, env=os.environ | rig.environment(**wants)) as daemon:
        daemon.command("POWER 100")
        eventually(rig.contactor_closed, "the contactor to close")
        if "panel" not in wants:
            eventually(lambda: (rig.last_gate_s() or 0) > time.monotonic() - 0.1, "gate pulses")
        yield daemon


def wait_until_rig_time(rig, time_s):
    eventually(lambda: rig.monotonic() > time_s, "the rig's clock", timeout_s=4 * DEADLINE_S)


@pytest.mark.parametrize(("mode", "hz"), [("phase", 60), ("burst", 50), ("window", 50)])
def test_it_holds_150_within_a_degree(tmp_path, mode, hz):
    """From cold. The rig is the helper's clock, so this runs as fast as the machine allows."""
    trace = []

    class TracedOven(SimulatedOven):
        def advance(self, power, seconds):
            super().advance(power, seconds)
            trace.append((self.time_s, self.probe_celsius))

    (tmp_path / "state").mkdir()
    (tmp_path / "state" / "state.json").write_text(json.dumps(tuned_state("toaster")))
    with PigpioRig(
        mode=mode,
        real_time=False,
        oven=TracedOven(RIGS["toaster"]),
        grid=Grid(hz, drift_hz=0.2),
        detector=Detector(jitter_us=15),
        first_tick=(1 << 32) - 260_000_000,
    ) as rig:
        path = write_config(tmp_path, helper=rig.helper_config())
        with Daemon(path, env=os.environ | rig.environment(hurried=True)) as daemon:
            daemon.command("SET 150", "ON")
            on_s = rig.monotonic()
            wait_until_rig_time(rig, on_s + 360)
            status = daemon.status()
    assert (status["mode"], status["fault"]) == ("heat", None)
    held = [celsius for time_s, celsius in trace if on_s + 160 < time_s < on_s + 360]
    assert 149 < min(held) < max(held) < 151
    assert mode == "window" or not any(half.gate_was_on_at_zero for half in rig.half_cycles())
    assert rig.chips[0].abuses == []


@pytest.mark.parametrize(
    ("number", "mode"),
    [
        (signal.SIGKILL, "phase"),
        (signal.SIGKILL, "window"),
        (signal.SIGSTOP, "burst"),
        (signal.SIGSTOP, "window"),
        (signal.SIGABRT, "burst"),
        (signal.SIGTERM, "window"),
    ],
)
def test_a_signal_stops_the_gate_in_1_s_and_opens_the_contactor_in_2(tmp_path, number, mode):
    with (
        PigpioRig(mode=mode) as rig,
        heating(rig, write_config(tmp_path, helper=rig.helper_config())) as daemon,
    ):
        daemon.send(number)
        sent_s = time.monotonic()
        wait_until_rig_time(rig, sent_s + 2.2)
        if number == signal.SIGSTOP:
            daemon.send(signal.SIGCONT)
            daemon.wait_for(lambda status: status["mode"] == "fault")
            wait_until_rig_time(rig, time.monotonic() + 1)
        eventually(lambda: not rig.contactor_closed(), "the contactor to open")
        opened_s = rig.contactor_opened_s()
        assert rig.last_gate_s() < opened_s
        if number != signal.SIGTERM:  # which a busy machine may take any time to act on
            assert rig.last_gate_s() < sent_s + 1
            assert opened_s < sent_s + 2


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP])
def test_the_panels_pulse_held_contactor_drops_with_the_process(tmp_path, number):
    panel = {"pin_factory": "mock", "contactor_pin": CONTACTOR, "contactor_drive": "pulses"}
    with (
        PigpioRig(contactor="pulses") as rig,
        heating(rig, write_config(tmp_path, panel=panel), panel=True) as daemon,
    ):
        daemon.send(number)
        sent_s = time.monotonic()
        wait_until_rig_time(rig, sent_s + 2)
        assert rig.contactor_opened_s() < sent_s + 2


@pytest.mark.parametrize("failure", ["hangs", "dies"])
def test_a_failed_pigpiod_is_a_fault_and_the_daemon_carries_on(tmp_path, failure):
    with (
        PigpioRig(mode="window") as rig,
        heating(rig, write_config(tmp_path, helper=rig.helper_config())) as daemon,
    ):
        rig.server.hang(True) if failure == "hangs" else rig.kill_pigpiod(tidily=True)
        status = daemon.wait_for(lambda status: status["mode"] == "fault")
        assert "pigpiod" in status["fault_message"]
        assert not rig.contactor_closed()
        off_s = time.monotonic()

        rig.server.hang(False) if failure == "hangs" else rig.restart_pigpiod()
        daemon.wait_for(lambda status: status["helper"]["connected"])
        assert rig.last_gate_s() < off_s
        daemon.command("RESET", "POWER 100")
        eventually(lambda: rig.last_gate_s() > off_s, "heat again")


def test_outputs_off_clears_what_is_left_even_with_a_broken_config(tmp_path):
    with PigpioRig(mode="window") as rig:
        path = write_config(tmp_path, helper=rig.helper_config())
        with heating(rig, path) as daemon:
            daemon.send(signal.SIGSTOP)
            rig.kill_pigpiod(tidily=True)
        assert rig.contactor_closed()
        path.write_text("state_dir: state\nhelper: [")
        subprocess.run(
            [*OVEND, "outputs-off", "--config", path],
            env=os.environ | rig.environment(),
            check=True,
            timeout=DEADLINE_S,
        )
        assert not rig.contactor_closed()
        assert rig.last_gate_s() <= rig.contactor_opened_s()


def test_a_second_oven_gives_up_for_good_and_leaves_the_first_one_heating(tmp_path):
    with PigpioRig(mode="window") as rig:
        (tmp_path / "second").mkdir()
        pins = {"gate_pin": 12, "contactor_pin": 16}
        second = write_config(tmp_path / "second", helper=rig.helper_config(**pins))
        with heating(rig, write_config(tmp_path, helper=rig.helper_config())) as first:
            refused, switched_off = (
                subprocess.run(
                    [*OVEND, command, "--config", second],
                    env=os.environ | rig.environment(),
                    capture_output=True,
                    text=True,
                    timeout=DEADLINE_S,
                )
                for command in ("run", "outputs-off")
            )
            since_s = rig.monotonic()
            eventually(lambda: rig.last_gate_s() > since_s + 1, "more heat")
            assert first.status()["mode"] == "manual"
    assert (refused.returncode, switched_off.returncode) == (os.EX_CONFIG, 0)
    assert "another ovend is using pigpiod" in refused.stderr


def test_a_daemon_that_meets_the_doctor_on_pigpiod_is_started_again(tmp_path):
    with PigpioRig(mode="window") as rig, claim_pigpiod(rig.helper_config()["port"]):
        refused = subprocess.run(
            [*OVEND, "run", "--config", write_config(tmp_path, helper=rig.helper_config())],
            env=os.environ | rig.environment(),
            capture_output=True,
            text=True,
            timeout=DEADLINE_S,
        )
    assert refused.returncode == 1 and "`ovend doctor`" in refused.stderr
