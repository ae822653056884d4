"""`ovend doctor`, on the firmware's own C, the simulator, a real broker and a real daemon."""

import contextlib
import socket
from dataclasses import replace

import pytest
from click.testing import CliRunner

from ovend.cli.main import cli
from ovend.config.sections.mqtt import Mqtt
from ovend.doctor.broker import check_broker
from ovend.doctor.mains import judge_detector
from ovend.doctor.probes import judge_probe
from rt_helper.detector import Pulse
from rt_helper.esp32.helper import Esp32Helper
from rt_helper.firing import Firing
from rt_helper.thermocouple import MAX6675, Reading
from tests.support.broker import Broker, free_port, needs_mosquitto
from tests.support.daemon import Daemon, eventually, write_config
from tests.support.esp32_rig import Esp32Rig


def doctor(config_path):
    result = CliRunner().invoke(cli, ["doctor", "--config", str(config_path)])
    assert result.exception is None or isinstance(result.exception, SystemExit), result.exception
    return result.exit_code, [" ".join(line.split()) for line in result.output.splitlines()]


def said(lines, start, words=""):
    return any(line.startswith(start) and words in line for line in lines)


def test_a_sound_installation_passes_and_nothing_is_switched(tmp_path):
    with Esp32Rig("phase", hz=60, speed=200) as rig, Broker(tmp_path) as broker:
        status, lines = doctor(
            write_config(
                tmp_path,
                helper=rig.helper_config(),
                extra_probes=[{"name": "shell"}],
                mqtt={"host": broker.host, "port": broker.port},
            )
        )
        assert not rig.gate_pulses() and not rig.contactor_moves
    assert status == 0 and lines[-1].startswith("8 ok, 0 to look at, 0 failed"), lines
    assert said(lines, "ok helper", "firmware 1.2.0")
    assert said(lines, "ok probe shell: 20.94 °C")
    assert said(lines, "ok mains: 60.00 Hz")


@pytest.mark.parametrize(
    ("mains", "start", "words"),
    [
        ({"live": 0}, "FAILED detector", "never moves"),
        ({"inverted": 1}, "FAILED detector", "wrong way up"),
        ({"width_us": 1600, "lead_us": 800}, "ok detector", "the zero 800 µs after"),
        ({"width_us": 1600, "lead_us": 800, "inverted": 1}, "FAILED detector", "active to low"),
        ({"stray_hz": 10}, "warning detector", "stray edges"),
        ({"once": 1}, "ok detector", "one crossing in two"),
        ({"hz": 47}, "warning mains", "generator"),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else "",
)
def test_a_detector_s_fault_is_named(tmp_path, mains, start, words):
    with Esp32Rig("burst", speed=200, **mains) as rig:
        status, lines = doctor(write_config(tmp_path, helper=rig.helper_config()))
    assert said(lines, start, words), lines
    assert status == start.startswith("FAILED")


def test_a_missing_converter_is_named_and_window_firing_needs_no_mains(tmp_path):
    with Esp32Rig("window", live=0, speed=200) as rig:
        rig.frames[0] = 0xFFFF
        status, lines = doctor(write_config(tmp_path, helper=rig.helper_config()))
    assert status == 1 and said(lines, "FAILED probe: 16 of 16", "its SPI wires"), lines
    assert said(lines, "ok mains")


@pytest.mark.parametrize("chip", ["max6675", "max31855"])
def test_zeros_are_blamed_on_the_cold_too_if_the_chip_cannot_read_below_freezing(tmp_path, chip):
    with Esp32Rig("window", chip=chip, speed=200) as rig:
        rig.frames[0] = 0
        status, lines = doctor(write_config(tmp_path, helper=rig.helper_config()))
    assert status == 1 and said(lines, "FAILED probe", "power and its SPI wires"), lines
    assert said(lines, "FAILED probe", "cold, warm it above 0 °C") == (chip == "max6675")


def test_the_cold_is_named_through_a_running_daemon(tmp_path):
    with Esp32Rig("window", speed=20) as rig:
        rig.frames[0] = 0
        with Daemon(write_config(tmp_path, helper=rig.helper_config())) as daemon:
            daemon.wait_for(lambda status: status["fault"])
            status, lines = doctor(daemon.config_path)
    assert status == 1 and said(lines, "FAILED fault", "cold, warm it above 0 °C"), lines


def test_a_probe_that_wavers_at_freezing_is_not_called_loose():
    text = judge_probe("probe", [MAX6675.decode(frame) for frame in (0, 8, 16, 0)], 230).text
    assert "cold" in text and "loose" not in text


def test_firmware_that_does_not_carry_over_passes_with_advice(tmp_path, monkeypatch):
    real = Esp32Helper.status
    monkeypatch.setattr(Esp32Helper, "status", lambda h: replace(real(h), version="1.0.0 (ESP32)"))
    with Esp32Rig("window", speed=200) as rig:
        status, lines = doctor(write_config(tmp_path, helper=rig.helper_config()))
    assert status == 0 and said(lines, "warning firmware", "make flash"), lines


def test_a_missing_port_does_not_stop_the_other_checks(tmp_path):
    helper = {"kind": "esp32", "port": str(tmp_path / "tty\x1b[2J")}
    mqtt = {"host": "127.0.0.1", "port": free_port()}
    status, lines = doctor(write_config(tmp_path, helper=helper, mqtt=mqtt))
    assert status == 1 and said(lines, "FAILED helper: there is no serial port", r"tty\x1b[2J")
    assert said(lines, "FAILED broker", "nothing listens there")


def test_the_simulator_is_called_a_simulator(tmp_path):
    status, lines = doctor(write_config(tmp_path, speed=100))
    assert status == 0 and said(lines, "ok helper: a simulated toaster")
    assert said(lines, "ok probe", "16 good frames")


def test_a_running_daemon_is_asked_and_left_heating(tmp_path):
    with Esp32Rig() as rig, Daemon(write_config(tmp_path, helper=rig.helper_config())) as daemon:
        daemon.command("POWER 20")
        eventually(rig.gate_pulses, "heat")
        status, lines = doctor(daemon.config_path)
        assert daemon.status()["mode"] == "manual"
    assert status == 0 and said(lines, "warning daemon: it is running and holds the helper")
    assert said(lines, "ok mains: 50.00 Hz")


@pytest.mark.parametrize(
    ("values", "verdict", "words"),
    [
        ([21.0, 21.25] * 8, "ok", "noise 0.18"),
        ([200 - 2.0 * step for step in range(16)], "ok", "noise 0.00"),
        ([21.0, 22.5] * 8, "warning", "which is high"),
        ([21.0] * 8 + [40.0] + [21.0] * 7, "warning", "spike of 19"),
        ([21.0, 29.0] * 8, "FAILED", "too much"),
        ([21.0] * 15 + [None], "FAILED", "1 of 16 frames are bad (as only some are"),
        ([400.0] * 16, "FAILED", "helper.chip"),
        ([-60.0] * 16, "warning", "reversed"),
    ],
)
def test_readings_are_judged(values, verdict, words):
    finding = judge_probe("probe", [Reading(value, "open") for value in values], 230)
    assert finding.verdict == verdict and words in finding.text


@pytest.mark.parametrize(
    ("pulse_us", "offset_us", "verdict", "words"),
    [
        (460, 230, "ok", ""),
        (800, 230, "warning", "to 400 us"),
        (9600, -200, "ok", ""),
        (1600, 230, "FAILED", "detector_offset to 800 us, not 230 us"),
        (9000, 230, "FAILED", "detector_active to low, and remove"),
    ],
)
def test_the_offset_is_judged_by_the_pulse(pulse_us, offset_us, verdict, words):
    finding = judge_detector(Pulse(pulse_us, 10_000), Firing(detector_offset_us=offset_us))
    assert finding.verdict == verdict and words in finding.text


@needs_mosquitto
def test_a_refused_login_and_tls_to_a_plain_port_are_named(tmp_path):
    with Broker(tmp_path, "allow_anonymous false") as broker:
        where = {"host": broker.host, "port": broker.port}
        assert "check mqtt.username" in check_broker(Mqtt(**where)).text
        assert "mqtt.tls" in check_broker(Mqtt(**where, tls=True)).text


def test_a_port_that_is_not_mqtt_is_named(monkeypatch):
    monkeypatch.setattr("ovend.doctor.broker._TIMEOUT_S", 1)
    with contextlib.closing(socket.create_server(("127.0.0.1", 0))) as server:
        finding = check_broker(Mqtt(host="127.0.0.1", port=server.getsockname()[1]))
    assert finding.verdict == "FAILED" and "no MQTT answer" in finding.text
