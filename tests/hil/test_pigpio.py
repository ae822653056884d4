"""The pigpio helper in real time: on a Pi if PIGPIO_PINS is given, else on the stand-in."""

import os
import signal
import statistics
from contextlib import closing

import pytest

from ovend.config.sections.pigpio import PigpioSection
from rt_helper.firing import power_at_delay
from tests.support.daemon import Daemon, eventually, write_config
from tests.support.pigpio_loopback import (
    DETECTOR_PULSE_US,
    HALF_CYCLE_US,
    Loopback,
    refuse_an_ovens_pins,
)
from tests.support.pigpio_rig import PigpioRig
from tests.support.pigpiod.board import JUMPERED
from tests.support.pigpiod.mains import Detector

ROLES = ("gate_pin", "contactor_pin", "marker_pin", "zero_cross_pin")


@pytest.fixture
def board(monkeypatch):
    if not os.environ.get("PIGPIO_PINS"):
        with PigpioRig(mode="phase", detector=Detector(dead=True)) as rig:
            rig.plug_in(monkeypatch)
            with Loopback(rig.helper_config(), JUMPERED, rig.environment()) as board:
                yield board
        return
    pins = [int(pin) for pin in os.environ["PIGPIO_PINS"].split(",")]
    assert len(set(pins)) == len(pins) == 5, "PIGPIO_PINS is gate,contactor,marker,detector,source"
    refuse_an_ovens_pins(pins)
    section = PigpioSection(
        kind="pigpio",
        chip=os.environ.get("PIGPIO_CHIP") or "max6675",
        firing={"mode": "phase"},
        **dict(zip(ROLES, pins, strict=False)),
    )
    kept = {"kind", "chip", "host", "port", *ROLES}
    with Loopback(
        section.model_dump(include=kept) | {"firing": {"mode": "phase"}}, pins[4], {}
    ) as board:
        yield board


@pytest.fixture
def helper(board):
    with closing(PigpioSection(**board.section).make_helper(0)) as helper:
        helper.start()
        yield helper


def run_until(helper, reached, what, power=0.0, armed=False):
    def step():
        if helper.next_sample(0.5):
            helper.drive(power, armed)
        return reached()

    eventually(step, what)


def assert_it_failed_off(board, since_us):
    board.wait_until(since_us + 2_000_000)
    assert (board.level("gate_pin"), board.level("contactor_pin")) == (0, 0)
    gate_off_us = board.edges_us("gate_pin", 0)[-1]
    assert gate_off_us < since_us + 1_000_000
    assert gate_off_us < board.edges_us("contactor_pin", 0)[-1] < since_us + 2_000_000


def test_handshake_and_probe(helper):
    assert int(helper.status().version) >= 79
    readings = [eventually(lambda: helper.next_sample(0.5), "a sample").probe for _ in range(8)]
    assert [reading.problem for reading in readings] == [None] * 8
    assert 0 < statistics.median(reading.celsius for reading in readings) < 50


def test_it_locks_to_the_mains_and_times_its_waves_without_firing(board, helper):
    run_until(helper, lambda: helper.status().mains_hz, "a lock")
    assert helper.status().mains_hz == pytest.approx(50, abs=0.05)
    assert helper.status().detector_pulse_us == pytest.approx(DETECTOR_PULSE_US, abs=20)
    assert helper.waves_keep_time()
    assert board.edges_us("gate_pin", 1) == board.edges_us("contactor_pin", 1) == []


@pytest.mark.parametrize("power", [0.02, 0.5, 1.0])
def test_the_firing_angle_follows_the_command(board, helper, power):
    run_until(helper, lambda: len(board.gate_pulses_us()) > 60, "pulses", power, armed=True)
    for on_us, off_us in board.gate_pulses_us():
        assert power_at_delay(on_us, HALF_CYCLE_US) == pytest.approx(power, abs=0.01)
        assert on_us < off_us < HALF_CYCLE_US - 500


def test_the_lease_runs_out(board, helper):
    run_until(helper, board.gate_pulses_us, "pulses", 1.0, armed=True)
    assert_it_failed_off(board, board.now_us())


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP])
def test_the_daemon_is_killed_or_stopped(board, tmp_path, number):
    path = write_config(tmp_path, helper=board.section)
    with Daemon(path, env=os.environ | board.environment) as daemon:
        daemon.command("POWER 100")
        eventually(board.gate_pulses_us, "pulses")
        daemon.send(number)
        assert_it_failed_off(board, board.now_us())
