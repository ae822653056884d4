"""The ways in which the firmware turns the heat off by itself."""

import random
import struct
import subprocess
from dataclasses import replace

import pytest

from rt_helper.esp32.framing import frame
from rt_helper.esp32.messages import BenchReport, Flag, Report, Stall, Stop
from rt_helper.firing import Firing
from rt_helper.thermocouple import MAX6675, MAX31855
from tests.support.esp32_host import FIRMWARE, built
from tests.support.esp32_script import Script

MODES = ["phase", "burst", "window"]


@pytest.fixture
def board(request):
    """Heating at full power, with a fresh report to answer."""
    with Script() as script:
        script.configure(firing=Firing(getattr(request, "param", "phase")))
        assert script.drive(1.0, 1) > 0.8
        yield script


def assert_off_since(board, time_s):
    assert not board.pulses_since(time_s)
    assert not board.contactor_closed()


def test_nothing_moves_after_boot_or_in_a_new_session():
    with Script() as board:
        board.run(2)
        assert {message.session for message in board.messages} == {0}
        board.configure(firing=Firing("window"))
        board.run(2)
        assert not board.pulses and not board.contactor_moves


@pytest.mark.parametrize("board", MODES, indirect=True)
@pytest.mark.parametrize("hung", [0, 1], ids=["daemon gone", "task hung"])
def test_the_lease_runs_out_after_a_second(board, hung):
    board.send(board.answer(1.0))
    board.set(hung=hung)
    sent_s = board.now_s
    board.run(1.5)
    assert board.pulses_since(sent_s + 0.97)
    assert_off_since(board, sent_s + 1.0)


@pytest.mark.parametrize("board", MODES, indirect=True)
def test_the_contactor_moves_only_while_the_switch_is_off(board):
    board.drive(0.0, armed=False)
    (closed_s, _, while_closing), (opened_s, closed, while_opening) = board.contactor_moves
    assert not (closed or while_closing or while_opening)
    assert board.pulses[0].on_s >= closed_s + 0.1
    assert 0.02 < opened_s - board.pulses[-1].off_s < 0.04


def test_the_contactor_stays_closed_at_zero_power(board):
    board.drive(0.0, 2)
    assert len(board.contactor_moves) == 1


def test_a_repeated_command_does_not_renew_the_lease(board):
    command, sent_s = board.answer(1.0), board.now_s
    for _ in range(20):
        board.send(command)
        board.run(0.1)
    assert_off_since(board, sent_s + 1.0)
    assert board.report.link_errors == 19


def test_new_commands_that_answer_an_old_sample_do_not_either(board):
    command, sent_s = board.answer(1.0), board.now_s
    for more in range(20):
        board.send(replace(command, counter=command.counter + more))
        board.run(0.1)
    assert_off_since(board, sent_s + 1.0)


@pytest.mark.parametrize("held_s", [0.4, 0.6, 5.0])
def test_a_command_that_was_held_up_gains_nothing(board, held_s):
    command, made_s = board.answer(1.0), board.now_s
    board.run(held_s)
    board.send(command)
    board.run(2)
    assert_off_since(board, made_s + (1.0 if held_s < 0.5 else 0.75))


@pytest.mark.parametrize(
    "field",
    [
        {"boot_id": 5},
        {"session": 5},
        {"counter": 1},
        {"sample_us": 2**40},
        {"power": 10001},
        {"armed": 2},
    ],
    ids=str,
)
def test_a_command_with_a_wrong_field_is_refused(board, field):
    start_s = board.now_s
    for _ in range(6):
        board.send(replace(board.answer(1.0), **field))
        board.run(0.25)
    assert_off_since(board, start_s + 0.75)


def test_an_earlier_command_cannot_undo_off_even_after_its_session_is_replayed(board):
    on, off = board.answer(1.0), board.answer(0.0, armed=False)
    again = board.settings(session=board.hello.session)
    off_s = board.now_s
    for message in (off, on, again, on, Stop(), again, on):
        board.send(message)
        board.run(0.03)
    board.run(1)
    assert_off_since(board, off_s)
    assert len(board.contactor_moves) == 2


@pytest.mark.parametrize("board", MODES, indirect=True)
@pytest.mark.parametrize("how", ["stale off", "stop", "new session", "other version"])
def test_the_heat_stops_at_once_on(board, how):
    board.send(
        {
            "stale off": replace(board.answer(1.0, armed=False), boot_id=0, counter=0, sample_us=0),
            "stop": Stop(),
            "new session": board.settings(),
            "other version": frame(b"\x02\x03"),
        }[how]
    )
    sent_s = board.now_s
    board.run(0.05)
    assert_off_since(board, sent_s)


def test_a_command_from_before_a_reset_is_refused_after_it(board):
    settings, command = board.settings(), board.answer(1.0)
    board.reset("brownout")
    reset_s = board.now_s
    board.run(0.4)
    board.send(settings.to_wire() + command.to_wire())
    board.run(1)
    assert board.hello.boot_id != command.boot_id
    assert (board.hello.session, board.hello.reset_cause) == (0, 2)
    assert_off_since(board, reset_s)


@pytest.mark.parametrize(
    "field",
    [
        {"chip": 3},
        {"thermocouple": 6},
        {"chip": 2, "thermocouple": 0},
        {"chip": 2, "thermocouple": 8},
        {"mains_filter_hz": 55},
        {"detector_timing": 3},
        {"mode": 3},
        {"probe_count": 0},
        {"probe_count": 5},
        {"gate_pulse_us": 1001},
        {"detector_offset_us": -2001},
        {"mode": 2, "min_pulse_ms": 2501},
        {"window_ms": 120001},
        {"bench_hz": 1},
    ],
    ids=str,
)
def test_settings_out_of_range_begin_no_session(field):
    with Script() as board:
        board.send(replace(board.settings(), **field))
        board.run(1)
        assert board.hello.session == 0


@pytest.mark.parametrize("bad", [0x0000, 0x0001, 0xFFFF, 0x0C84, 0x0C82, 0x8C80, 0x7FF8])
@pytest.mark.parametrize("from_the_start", [True, False])
def test_a_run_of_bad_frames_stops_the_gate_and_then_opens_the_contactor(bad, from_the_start):
    with Script() as board:
        board.measure(180, frame=bad if from_the_start else None)
        board.configure()
        assert (board.drive(1.0, 1) > 0) != from_the_start
        board.measure(frame=bad)
        board.drive(1.0, 0.25 if bad == 0x7FF8 else 1)  # off the scale is not carried over
        read_s = board.now_s
        board.drive(1.0, 2)
        assert board.report.frames[0] == bad
        assert_off_since(board, read_s + 0.01)


def test_one_hot_or_off_scale_frame_costs_one_sample_of_heat(board):
    for glitch in (0x7FF8, 900 * 4 << 3):
        board.measure(frame=glitch)
        board.drive(1.0, limits=[230])
        board.measure(100)
        assert board.drive(1.0, limits=[230]) < 0.1
        assert board.drive(1.0, limits=[230]) > 0.9
    assert len(board.contactor_moves) == 1


@pytest.mark.parametrize("chip", [MAX6675, MAX31855], ids=lambda chip: chip.name)
def test_the_firmware_judges_frames_as_the_daemon_does(chip):
    bits, generator = 8 * chip.frame_bytes, random.Random(1)
    clean = 0x7FF9 if chip is MAX6675 else 0xFFFCFFF0
    frames = [0, 2**bits - 1, 0x0C80, 0x0C81, 1372 * 4 << (bits - 14) * (bits == 32)]
    frames += [generator.getrandbits(bits) & clean for _ in range(60)]
    frames += [frames[9] & ~(1 << bits - 2) ^ 1 << bit for bit in range(bits)]
    with Script() as board:
        board.measure(20, chip=chip)
        board.configure(chip)
        for raw in frames:
            board.measure(597, chip=chip)  # too near the limit to carry over from
            board.drive(1.0, limits=[600])
            board.measure(frame=raw, chip=chip)
            board.drive(1.0, limits=[600])
            celsius = chip.decode(raw).celsius
            assert board.report.frames[0] == raw
            if chip is MAX31855 and "polarity" in (chip.decode(raw).problem or ""):
                continue  # below the end of type K, which only the daemon can tell
            assert bool(board.report.applied_power) == (celsius is not None and celsius <= 600)


@pytest.mark.parametrize("index", [0, 3])
def test_a_probe_that_stays_over_its_limit_cuts_off_until_the_daemon_disarms(index):
    limits = [230, None, None, 230]
    with Script() as board:
        board.measure(20, index=3)
        board.measure(229.5, index=index)
        board.configure(extra_probes=3)  # two sockets are empty, but have no limit
        assert board.drive(1.0, 1, limits=limits) > 0.8
        board.measure(230.5, index=index)
        board.drive(1.0, limits=limits)
        read_s = board.now_s
        board.drive(1.0, 1, limits=limits)
        board.measure(100, index=index)
        board.drive(1.0, 1, limits=limits)
        assert board.report.flags & Flag.OVER_LIMIT
        assert_off_since(board, read_s + 0.01)
        board.drive(0.0, armed=False, limits=limits)
        assert board.drive(1.0, 1, limits=limits) > 0.8


def test_an_extra_probe_with_a_limit_must_be_readable():
    with Script() as board:
        board.configure(extra_probes=1)
        assert board.drive(1.0, 1, limits=[230, 80]) == 0


def test_a_flood_of_commands_never_hurries_the_converter():
    with Script() as board:
        for _ in range(30):
            board.send(board.settings())
            board.run(0.1)
        for step in range(80):
            board.measure(100 + step)
            board.run(0.1)
            board.send(board.settings(session=board.hello.session))
        reports = [m for m in board.messages if isinstance(m, Report)][-20:]
        assert board.state.aborted_conversions == 0
    celsius = [MAX6675.decode(report.frames[0]).celsius for report in reports]
    assert celsius == sorted(set(celsius)) and celsius[-1] >= 177
    assert reports[-1].time_us - reports[0].time_us == pytest.approx(19 * 250_000, abs=2000)


def test_the_first_frame_of_a_session_is_not_reported():
    with Script() as board:
        board.measure(frame=0)  # as from a chip that has only just got power
        board.send(board.settings())
        board.run(0.1)
        board.measure(frame=0x0C80)
        board.run(0.5)
        assert {m.frames[0] for m in board.messages if isinstance(m, Report)} == {0x0C80}


def test_a_late_read_is_not_made_up_for_by_an_early_one(board):
    board.set(hung=1)
    board.run(0.4)
    board.set(hung=0)
    board.run(2)
    assert board.state.aborted_conversions == 0


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("real_mains", [0, 1])
def test_bench_mode_never_moves_the_real_pins(mode, real_mains):
    with Script(live=real_mains, jumpers=1) as board:
        board.configure(firing=Firing(mode, window_s=1), bench_hz=50)
        board.drive(0.5, 2)
        pulses = sum(m.pulses for m in board.messages if isinstance(m, BenchReport))
        assert pulses > 0 or real_mains
        # Straight into a real session, with the jumpers left in.
        command = board.answer(1.0)
        board.send(board.settings().to_wire() + command.to_wire())
        board.run(1)
        assert not board.pulses and not board.contactor_moves


def test_only_the_bench_may_hang_the_task(board):
    board.send(Stall())
    assert board.drive(1.0, 3) > 0.99


def test_mangled_commands_with_good_checksums_break_nothing():
    """Whatever gets through, no sanitizer objects, and the heat ends within a lease."""
    generator = random.Random(3)
    with Script(clock_us=2**32 - 20_000_000, sockets=2) as board:
        board.configure()
        for _ in range(1500):
            settings = board.settings(firing=Firing(generator.choice(MODES)))
            message = settings if generator.random() < 0.05 else board.answer(generator.random())
            payload = bytearray([1, message.TYPE])
            payload += struct.pack("<" + message.LAYOUT, *message.numbers())
            for _ in range(generator.choice([0, 0, 1, 3])):
                payload[generator.randrange(14, len(payload))] = generator.getrandbits(8)
            board.send(frame(bytes(payload)) + generator.randbytes(generator.randrange(3)))
            board.run(generator.random() * 0.2)
        last_s = board.now_s
        board.run(2)
        assert board.pulses
        assert_off_since(board, last_s + 1.0)


def test_the_core_has_no_heap_and_its_interrupt_paths_no_floats(tmp_path):
    built("link-tool")  # for its check that there is a compiler
    sources = [path for path in (FIRMWARE / "core").glob("*.c") if path.name != "phase.c"]
    flags = ["-std=c11", "-mgeneral-regs-only", "-fno-stack-protector", "-fno-pic", "-nostdlib"]
    subprocess.run(["cc", *flags, "-r", *sources, "-o", tmp_path / "core.o"], check=True)
    needed = subprocess.check_output(["nm", "-uj", tmp_path / "core.o"], text=True).split()
    foreign = {name for name in needed if not name.startswith("board_")}
    assert foreign <= {"memcmp", "memcpy", "memset", "phase_delay_q16"}
