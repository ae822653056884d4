"""Finding pigpiod, and leaving it alone while it is another oven's."""

import shlex
import socket
from dataclasses import replace
from pathlib import Path

import pytest

from ovend.config.sections.pigpio import PigpioSection
from rt_helper.pigpio.outputs import force_off
from tests.support.pigpiod.board import ZERO_CROSS

DROP_IN = Path(__file__).parents[3] / "etc/pigpiod.service.d/ovend.conf"


@pytest.mark.parametrize("host", ["localhost", "127.0.0.1", "::1"])
@pytest.mark.parametrize("listens_on", ["127.0.0.1", "::1"])
def test_pigpiod_is_found_on_either_loopback_address(bench, listens_on, host):
    try:
        socket.create_server(
            (listens_on, 0), family=socket.getaddrinfo(listens_on, 0)[0][0]
        ).close()
    except OSError:
        pytest.skip(f"this machine has no {listens_on}")
    assert bench({"host": host}, listens_on=listens_on).helper.status().connected


def test_the_drop_in_keeps_pigpiod_on_ipv4_loopback():
    command = shlex.split(DROP_IN.read_text().rpartition("ExecStart=")[2].splitlines()[0])
    assert {"-l", "-f"} <= set(command) and command[command.index("-n") + 1] == "127.0.0.1"


def test_switching_a_second_oven_off_leaves_the_first_one_heating(bench):
    first = bench(mode="phase")
    first.run(2, 0.5)
    first.rig.board.write(12, 1)
    wiring = PigpioSection(**first.rig.helper_config()).wiring()
    force_off(replace(wiring, gate_pin=12, contactor_pin=ZERO_CROSS, marker_pin=16))
    first.run(1, 0.5)
    assert first.helper.trouble() is None and not first.rig.board.level(12)
    assert first.rig.delivered_power(2) == pytest.approx(0.5, abs=0.005)


def test_switching_off_does_not_spoil_the_doctor_s_timing_of_a_wave(bench):
    doctor = bench(mode="phase")
    wiring = PigpioSection(**doctor.rig.helper_config()).wiring()
    doctor.rig.board.write(wiring.marker_pin, 1)
    force_off(wiring)
    assert doctor.rig.board.level(wiring.marker_pin)
