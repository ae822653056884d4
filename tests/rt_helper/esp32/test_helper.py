"""The Pi's side of the link, against the firmware's own C on a pty."""

import contextlib
import math
import os
import signal
import tty
from dataclasses import replace

import pytest

from ovend.config.sections.esp32 import Esp32Section
from rt_helper.esp32 import link, port
from rt_helper.esp32.framing import frame
from rt_helper.esp32.helper import force_off
from rt_helper.esp32.messages import Flag, Hello, Report, Stop
from rt_helper.esp32.symptoms import Symptoms
from rt_helper.esp32.timeline import Timeline
from rt_helper.helper import HelperError
from tests.support.daemon import eventually
from tests.support.esp32_rig import Esp32Rig

REPORT = Report(1, 2, 0, 0, Flag.LEASED | Flag.MAINS_LOCKED, 5000, 460, 0, 0, 0, (0, 0, 0, 0))


@contextlib.contextmanager
def running(mode="phase", extra_probes=0, **settings):
    with (
        Esp32Rig(mode, **{"speed": 200} | settings) as rig,
        contextlib.closing(rig.make_helper(extra_probes)) as helper,
    ):
        helper.start()
        yield rig, helper


def drive(helper, power, samples=1, armed=True):
    for _ in range(samples):
        sample = helper.next_sample(30)
        helper.drive(power, armed)
    return sample


def wait_for_applied(helper, power, applied):
    eventually(lambda: drive(helper, power) and helper.status().applied_power == applied, applied)


def next_trouble(helper, power=0.5):
    def turn():
        if helper.next_sample(0.05):
            helper.drive(power, True)
        return helper.trouble()

    return eventually(turn, "trouble")


def section(path):
    return Esp32Section(kind="esp32", port=str(path))


def refusal(path):
    with contextlib.closing(section(path).make_helper(0)) as helper:
        with pytest.raises(HelperError) as caught:
            helper.start()
        return str(caught.value)


def test_status_probes_and_noise_on_the_line():
    with running(extra_probes=3, chip="max31855", hz=60) as (rig, helper):
        rig.frames |= {1: 0xFFFF_FFFF, 3: 0xFF60_1900}
        sample = drive(helper, 0.4, 8)
        wait_for_applied(helper, 0.4, 0.4)
        extras_celsius = [reading.celsius for reading in sample.extras]
        assert extras_celsius == [None, pytest.approx(21, abs=1), pytest.approx(-11.35, abs=0.1)]
        status = helper.status()
        assert (status.applied_power, status.contactor) == (0.4, True)
        assert status.mains_hz == pytest.approx(60, abs=0.025)
        assert status.detector_pulse_us == pytest.approx(460, abs=3)
        assert status.version == "1.2.0 (host build)"
        rig.inject(b"rst:0x1\r\n" + Stop().to_wire()[:4] + frame(b"\x01\x55"))
        rig.tell("receive 7e01027e")
        rig.state()
        drive(helper, 0.4, 4)
        assert helper.status().link_errors >= status.link_errors + 4
        assert helper.trouble() is None


def test_odd_powers_and_one_bad_frame_are_no_trouble():
    with running() as (rig, helper):
        for power, applied in [(7, 1), (math.nan, 0), (math.inf, 1), (-1, 0)]:
            wait_for_applied(helper, power, applied)
        rig.frames[0] = 0xFFFF
        eventually(lambda: drive(helper, 0.5).probe.problem, "the bad frame")
        assert helper.trouble() is None


def test_a_reset_is_told_once_and_nothing_fires_until_it_has_been():
    with running() as (rig, helper):
        before = drive(helper, 0.5, 8)
        rig.reset("watchdog")
        reset_s = rig.now_s()
        assert drive(helper, 0.5, 12).time_s > before.time_s + 3
        assert rig.last_gate_s() <= reset_s
        trouble = helper.trouble()
        assert trouble.name == "helper_reset" and "watchdog" in trouble.message
        assert helper.trouble() is None
        eventually(lambda: drive(helper, 0.5) and rig.last_gate_s() > reset_s, "heat again")


def test_an_unplugged_cable_is_trouble_until_it_is_back():
    with running() as (rig, helper):
        before = drive(helper, 0.5, 8)
        rig.unplug()
        assert next_trouble(helper).name == helper.trouble().name == "helper_lost"
        status = helper.status()
        assert (status.connected, status.applied_power, status.mains_hz) == (False, 0, None)
        rig.plug()
        assert helper.next_sample(30).time_s > before.time_s
        assert helper.trouble() is None


def test_a_board_that_falls_silent_is_lost():
    with running(speed=1) as (rig, helper):
        drive(helper, 0.5)
        rig.process.send_signal(signal.SIGSTOP)
        try:
            assert "stopped answering" in next_trouble(helper).message
        finally:
            rig.process.send_signal(signal.SIGCONT)


def test_a_decision_from_before_a_stall_fires_nothing_and_its_backlog_is_dropped():
    with running(speed=1) as (rig, helper):
        old = drive(helper, 0.0, 3, armed=False)
        stalled_s = rig.now_s()
        eventually(lambda: rig.now_s() > stalled_s + 2, "the stall to pass")
        helper.drive(1.0, True)
        assert helper.next_sample(30).time_s > old.time_s + 1
        assert not rig.gate_pulses() and not rig.contactor_moves


@pytest.mark.parametrize(
    ("mains", "words"), [({"live": 0}, "no pulses"), ({"inverted": 1}, "detector_active")]
)
def test_no_mains_is_trouble_only_while_heat_is_wanted(mains, words):
    with running(**mains) as (_, helper):
        drive(helper, 0.0, 20)
        assert helper.trouble() is None
        trouble = next_trouble(helper)
        assert trouble.name == "no_mains" and words in trouble.message
        helper.drive(0.0, False)
        assert helper.trouble() is None


def test_a_detector_behind_the_contactor_is_given_time():
    with running(downstream=1, once=1) as (rig, helper):
        for _ in range(20):
            drive(helper, 0.5)
            assert helper.trouble() is None
        assert rig.gate_pulses()


@pytest.mark.parametrize("mode", ["burst", "window"])
def test_opening_the_contactor_for_a_while_in_a_run_is_no_trouble(mode):
    with running(mode, downstream=1) as (rig, helper):

        def hold(power, armed):
            for _ in range(24):
                drive(helper, power, armed=armed)
                assert helper.trouble() is None

        hold(0.5, armed=True)
        hold(0.0, armed=False)
        opened_s = rig.contactor_opened_s()
        hold(0.0, armed=True)
        assert rig.last_gate_s() < opened_s < rig.contactor_moves[-1][0]
        hold(0.5, armed=True)
        assert rig.last_gate_s() > opened_s


def test_the_firmware_s_own_limit_is_reported():
    with running("window", detector=0) as (rig, helper):
        helper.limit_temperature(30)
        assert next_trouble(helper, 1.0).name == "helper_limit"
        eventually(lambda: not rig.contactor_closed(), "the contactor to open")


@pytest.mark.parametrize("by", ["start", "force_off"])
def test_what_a_dead_daemon_left_is_cleared(by):
    with running("window", speed=1) as (rig, helper), contextlib.closing(rig.make_helper()) as new:
        eventually(lambda: drive(helper, 1.0) and rig.gate_pulses(), "heat")
        helper._link._port.close()  # as when its process dies
        helper._link._port = None
        new.start() if by == "start" else force_off(rig.port)
        rig.state()
        assert rig.pulses[-1].off_s


def test_a_busy_port_and_too_few_chip_selects_say_what_to_do():
    with running() as (rig, helper):
        assert "is busy" in refusal(rig.port)
        with pytest.raises(HelperError, match="is busy"):
            force_off(rig.port)
        helper.close()
        rig.set(sockets=2)
        rig.reset()
        rig.state()
        with (
            contextlib.closing(rig.make_helper(2)) as greedy,
            pytest.raises(HelperError, match=r"3 probes.*chip selects for 2.*menuconfig"),
        ):
            greedy.start()


def test_a_wrong_path_says_what_to_do(tmp_path, monkeypatch):
    assert "there is no serial port" in refusal(tmp_path / "tty")
    (tmp_path / "file").touch()
    for path in (tmp_path, tmp_path / "file", "a\0b"):
        assert "does not work as a serial port" in refusal(path)

    def deny(*_):  # the tests may run as root, whom no mode bits stop
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(port.serial.serialposix.os, "open", deny)
    assert "usermod -aG" in refusal(tmp_path / "file")


@pytest.mark.parametrize(
    ("talk", "words"),
    [
        (b"", "it sends nothing"),
        (b"Hello world!\r\n", "not ovend's link"),
        (frame(b"\x02\x81 anything"), "speaks link version 2, and this ovend speaks 1: run `make"),
        (Hello(7, 0, 1, 0, 0, 1, 1, 4, 1, 1).to_wire(), "RX pin"),
    ],
)
def test_other_firmware_says_what_to_do(monkeypatch, talk, words):
    near, far = os.openpty()
    tty.setraw(far)
    monkeypatch.setattr(link, "_HANDSHAKE_S", 0.3)
    real_read = port.Port.read

    def read_after_talk(self, timeout_s):
        os.write(near, talk)
        return real_read(self, 10 if talk else timeout_s)

    monkeypatch.setattr(port.Port, "read", read_after_talk)
    try:
        assert words in refusal(os.ttyname(far))
    finally:
        os.close(near)
        os.close(far)


def test_the_timeline_knows_an_old_report_and_never_runs_back():
    timeline = Timeline()

    def place(board_s, real_s, session=2):
        return timeline.place(
            replace(REPORT, time_us=round(board_s * 1e6), session=session), real_s
        )

    assert place(100.0, 5.0) == (0.25, 0.0)
    assert place(100.25, 8.25) == pytest.approx((0.5, 3.0), abs=0.01)
    assert place(100.25, 8.3)[1] == math.inf
    assert place(103.5, 8.5) == pytest.approx((3.75, 0.0))
    assert place(0.5, 18.5, session=3) == pytest.approx((13.75, 0.0))
    for hour in range(1, 1000):  # a crystal that is 200 ppm slow
        assert place(0.5 + hour * 3600 * 0.9998, 18.5 + hour * 3600, session=3)[1] < 0.01


def test_mains_that_comes_and_goes_adds_up_and_a_dip_does_not():
    unlocked = replace(REPORT, flags=Flag.LEASED)
    dips, flapping = Symptoms(needs_mains=True), Symptoms(needs_mains=True)
    for report in ([unlocked] * 4 + [REPORT] * 40) * 5:
        dips.watch(report, heat_wanted=True)
        assert dips.trouble is None
    for report in [REPORT, unlocked] * 12:
        flapping.watch(report, heat_wanted=True)
    assert flapping.trouble.name == "no_mains"


def test_commands_that_never_arrive_are_trouble():
    symptoms = Symptoms(needs_mains=True)
    for _ in range(8):
        assert symptoms.trouble is None
        symptoms.watch(replace(REPORT, flags=Flag.MAINS_LOCKED), heat_wanted=False)
    assert "do not reach" in symptoms.trouble.message
