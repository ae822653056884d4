"""Whatever dies, hangs or was left behind, the heat stops."""

import socket
import struct
import sys

import pigpio
import pytest

from ovend.config.sections.pigpio import PigpioSection
from rt_helper.helper import HelperError
from rt_helper.pigpio import client
from rt_helper.pigpio.client import TIMEOUT_S
from rt_helper.pigpio.outputs import force_off
from tests.support.daemon import eventually
from tests.support.pigpio_rig import PigpioRig
from tests.support.pigpiod.board import CONTACTOR, GATE

MODES = ["phase", "burst", "window"]
WRAP = 1 << 32


def leave_the_heat_on(rig):
    """As a careless earlier process would: an endless wave, and a script that renews it."""
    pi = pigpio.pi("127.0.0.1", rig.server.listener.port)
    pi.write(GATE, 1)
    pi.wave_add_generic([pigpio.pulse(1 << GATE, 0, 900), pigpio.pulse(0, 1 << GATE, 100)])
    pi.wave_send_using_mode(pi.wave_create(), pigpio.WAVE_MODE_REPEAT)
    script = pi.store_script(f"tag 0 w {CONTACTOR} 1 wvtxm 0 1 mils 5 jmp 0".encode())
    rig.sleep(0.01)
    pi.run_script(script)
    pi.stop()
    rig.sleep(0.1)
    assert rig.delivered_power(rig.monotonic() - 0.05) > 0.9


def assert_stays_off(rig):
    off_s = rig.monotonic()
    rig.sleep(0.2)
    assert rig.last_gate_s() < off_s + 0.001
    assert not rig.contactor_closed()


@pytest.mark.parametrize("contactor", ["level", "pulses"])
@pytest.mark.parametrize("mode", MODES)
def test_when_decisions_stop_so_does_the_heat_and_then_the_contactor(bench, mode, contactor):
    oven = bench(mode=mode, contactor=contactor, first_tick=WRAP - 2_500_000)
    oven.run(2, 1.0)
    stopped_s = oven.now_s
    oven.rig.sleep(5)
    assert stopped_s + 0.3 < oven.rig.last_gate_s() < stopped_s + 0.45
    assert stopped_s + 0.9 < oven.rig.contactor_opened_s() < stopped_s + 1.3


@pytest.mark.parametrize("mode", MODES)
def test_off_cuts_queued_waves_and_the_contactor_switches_with_no_current(bench, mode):
    oven = bench(mode=mode)
    oven.run(2, 1.0)
    off_s = oven.now_s
    oven.helper.drive(0.0, armed=False)
    oven.rig.sleep(1)
    closed_s = oven.rig.board.contactor_edges[0][0] / 1e6
    assert oven.rig.gate_pulses()[0][0] > closed_s + 0.2
    assert oven.rig.last_gate_s() < off_s + 0.001
    assert off_s + 0.02 < oven.rig.contactor_opened_s() < off_s + 0.05
    assert len(oven.rig.board.contactor_edges) == 2


def test_a_stall_between_stopping_a_wave_and_writing_low_does_not_hold_the_gate(bench):
    oven = bench(mode="window")
    oven.run(2, 1.0)
    off_s, rig = oven.now_s, oven.rig
    rig.server.before_command = lambda number: rig.sleep(0.7 * (number == 4))
    oven.helper.drive(0.0, armed=False)
    assert rig.last_gate_s() < off_s + 0.001


def test_only_a_fresh_sample_feeds_a_wave(bench):
    oven = bench()
    oven.run(2, 1.0)
    last_sample_s = oven.now_s
    for _ in range(30):
        oven.rig.sleep(0.1)
        oven.helper.drive(1.0, armed=True)
    assert oven.rig.last_gate_s() < last_sample_s + 0.45
    assert not oven.rig.contactor_closed()


@pytest.mark.parametrize("frozen_s", [2, 40 * 60, WRAP / 1e6 - 0.5])
@pytest.mark.parametrize("mode", ["burst", "window"])
@pytest.mark.parametrize("frozen_at", [16, 40])
def test_a_decision_from_before_a_freeze_fires_nothing(bench, mode, frozen_s, frozen_at):
    oven = bench(mode=mode)
    oven.run(2, 1.0)
    assert oven.helper.next_sample(1)
    rig, thawed_s = oven.rig, []

    def freeze(number):
        if number == frozen_at and not thawed_s:
            rig.sleep(2)
            rig.pigpiod.skip_ticks(round((frozen_s - 2) * 1e6))
            thawed_s.append(rig.monotonic())

    rig.server.before_command = freeze
    oven.helper.drive(1.0, armed=True)
    rig.sleep(0.25)
    assert rig.last_gate_s() < thawed_s[0]
    assert rig.contactor_opened_s() < thawed_s[0]


def test_start_clears_what_an_earlier_process_left(bench):
    oven = bench(start=False)
    leave_the_heat_on(oven.rig)
    oven.helper.start()
    assert_stays_off(oven.rig)
    assert len(oven.rig.pigpiod.scripts) == 2


def test_close_leaves_nothing_in_pigpiod(bench):
    oven = bench(mode="window")
    oven.run(2, 1.0)
    oven.helper.close()
    assert_stays_off(oven.rig)
    assert oven.rig.pigpiod.scripts == {}


@pytest.mark.parametrize("pigpiod", ["running", "terminated"])
def test_force_off_works_with_or_without_pigpiod(monkeypatch, pigpiod):
    with PigpioRig(real_time=False) as rig:
        rig.plug_in(monkeypatch)
        leave_the_heat_on(rig)
        if pigpiod == "terminated":
            rig.kill_pigpiod(tidily=True)
        force_off(PigpioSection(**rig.helper_config()).wiring())
        assert_stays_off(rig)


def test_force_off_says_so_when_it_cannot(monkeypatch):
    with PigpioRig(real_time=False) as rig:
        rig.plug_in(monkeypatch)
        rig.kill_pigpiod()
        rig.kernel_pins_work = False
        with pytest.raises(HelperError, match=r"GPIO busy.*switch it off at the mains"):
            force_off(PigpioSection(**rig.helper_config()).wiring())


def test_the_pins_of_a_machine_that_is_no_pi_are_left_alone(monkeypatch):
    with PigpioRig(real_time=False) as rig:
        rig.plug_in(monkeypatch)
        sys.modules["lgpio"].gpio_get_chip_info = lambda chip: [0, 312, "gpiochip0", "INT34BB:00"]
        rig.board.write(GATE, 1)
        rig.kill_pigpiod()
        with pytest.raises(HelperError, match="not the header of a Raspberry Pi"):
            force_off(PigpioSection(**rig.helper_config()).wiring())
        assert rig.board.level(GATE)


@pytest.mark.parametrize("tidily", [True, False])
def test_a_dead_pigpiod_is_trouble_and_its_pins_are_lowered_without_it(bench, tidily):
    oven = bench(mode="window")
    oven.run(2, 1.0)
    oven.rig.kill_pigpiod(tidily=tidily)
    assert len(oven.run(0.5, 1.0)) >= 2
    assert oven.helper.trouble().name == "helper_lost"
    assert "systemctl status pigpiod" in oven.helper.trouble().message
    assert not oven.helper.status().connected
    assert_stays_off(oven.rig)

    oven.rig.restart_pigpiod()
    eventually(lambda: oven.helper.status().connected, "a new connection")
    assert oven.helper.trouble() is None
    oven.run(2, 1.0)
    assert oven.rig.delivered_power(oven.now_s - 1) == 1.0
    assert oven.helper.status().link_errors == 1


def test_lowering_the_pins_without_pigpiod_needs_no_disk(bench, monkeypatch, tmp_path):
    oven, module = bench(mode="window", start=False), tmp_path / "lgpio.py"
    module.write_text("import sys\nsys.modules['lgpio'] = sys.modules['rigs_lgpio']\n")
    monkeypatch.setitem(sys.modules, "rigs_lgpio", sys.modules.pop("lgpio"))
    monkeypatch.syspath_prepend(tmp_path)
    oven.helper.start()
    oven.run(2, 1.0)
    module.write_text("raise OSError(5, 'Input/output error')\n")
    oven.rig.kill_pigpiod(tidily=True)
    oven.run(0.5, 1.0)
    assert_stays_off(oven.rig)


def test_a_pigpiod_that_dies_halfway_through_a_reply_does_not_hang_the_client():
    with socket.create_server(("127.0.0.1", 0)) as server:
        connected = client.Client(*server.getsockname())
        with server.accept()[0] as pigpiod:
            pigpiod.sendall(struct.pack("12xi", 44))  # the 44 bytes follow in a write of their own
            pigpiod.shutdown(socket.SHUT_WR)
            with pytest.raises(client.FAILURES):
                connected.script_status(0)
        connected.stop()


def test_a_pulse_held_contactor_drops_with_pigpiod_even_if_no_pin_can_be_set(bench):
    oven = bench(mode="window", contactor="pulses")
    oven.run(2, 1.0)
    oven.rig.kernel_pins_work = False
    oven.rig.kill_pigpiod(tidily=True)
    oven.run(0.5, 1.0)
    assert oven.rig.board.level(GATE)
    assert not oven.rig.contactor_closed()
    assert "switch it off at the mains" in oven.helper.trouble().message


def test_a_hung_pigpiod_costs_one_timeout_and_no_more(bench):
    oven = bench()
    oven.run(2, 1.0)
    # Only from here on, or a busy machine would pass for the hang.
    control = oven.helper._link.session._client.sl.s
    assert control.gettimeout() == client.TIMEOUT_S
    control.settimeout(TIMEOUT_S)
    oven.rig.server.hang(True)
    oven.run(0.1, 1.0)
    assert "does not answer" in oven.helper.trouble().message
    assert TIMEOUT_S <= 1.0
    assert len(oven.run(10.25, 1.0)) >= 40
    assert oven.helper.status().link_errors == 1
    assert_stays_off(oven.rig)


def test_a_passing_failure_is_reported_even_after_the_reconnection(bench):
    oven = bench()
    oven.run(2, 1.0)
    oven.rig.pigpiod.command(39, 0)  # another program deletes the lease script
    oven.run(0.1, 1.0)
    eventually(lambda: oven.helper.status().connected, "a new connection")
    assert "another program" in oven.helper.trouble().message
    assert oven.helper.trouble() is None


def test_a_missing_pigpiod_says_how_to_start_it(bench, monkeypatch, tmp_path):
    monkeypatch.setattr(client, "BOARD_FILE", tmp_path / "none")
    oven = bench(start=False)
    oven.rig.kill_pigpiod()
    with pytest.raises(HelperError, match="systemctl enable --now pigpiod"):
        oven.helper.start()


def test_a_pi_5_is_sent_to_the_esp32(bench, monkeypatch, tmp_path):
    (tmp_path / "compatible").write_bytes(b"raspberrypi,5-model-b\0brcm,bcm2712\0")
    monkeypatch.setattr(client, "BOARD_FILE", tmp_path / "compatible")
    oven = bench(start=False)
    oven.rig.kill_pigpiod()
    with pytest.raises(HelperError, match=r"Pi 5: use `helper\.kind: esp32`"):
        oven.helper.start()


def test_a_pigpiod_that_hangs_at_start_or_is_old_is_named(bench, monkeypatch, tmp_path):
    monkeypatch.setattr(client, "BOARD_FILE", tmp_path / "none")
    old, hung = bench(start=False), bench(start=False)
    old.rig.pigpiod.version = 74
    with pytest.raises(HelperError, match="version 74: install version 79"):
        old.helper.start()
    monkeypatch.setattr(client, "TIMEOUT_S", 0.1)
    hung.rig.server.hang(True)
    with pytest.raises(HelperError, match="does not answer: try `sudo systemctl restart"):
        hung.helper.start()


def test_a_second_daemon_is_refused_and_disturbs_nothing(bench, monkeypatch):
    oven = bench(mode="phase")
    oven.run(2, 0.5)
    with pytest.raises(HelperError, match="another ovend"):
        oven.rig.make_helper(monkeypatch).start()
    oven.run(1, 0.5)
    assert oven.rig.delivered_power(2) == pytest.approx(0.5, abs=0.005)
