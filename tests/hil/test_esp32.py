"""The hardware-in-the-loop suite: `make hil`. See docs/hardware-in-the-loop.md.

It runs on the board at OVEND_HIL_PORT or, with none, on the host build. Nothing below the first
fixture knows which.
"""

import contextlib
import os
import signal
import statistics
from dataclasses import replace
from itertools import pairwise

import pytest

from ovend.config.sections.esp32 import Esp32Section
from rt_helper.esp32.messages import BenchReport, Hello
from rt_helper.firing import delay_for_power_us
from tests.support.daemon import Daemon, eventually, write_config
from tests.support.esp32_bench import Bench
from tests.support.esp32_rig import Esp32Rig

CHIP = os.environ.get("OVEND_HIL_PROBE") or "max6675"
TIMING_US = 40  # allows for the latency of the interrupts that make and time the signals
LEASE_US = 1_000_000


def helper_config(port, **firing):
    return {"kind": "esp32", "port": port, "chip": CHIP, "firing": {"mode": "phase"} | firing}


@contextlib.contextmanager
def started(port, **firing):
    helper = Esp32Section.model_validate(helper_config(port, **firing)).make_helper(0)
    with contextlib.closing(helper):
        helper.start()
        yield helper


def drive(helper, power, samples):
    taken = []
    for _ in range(samples):
        taken.append(helper.next_sample(20))
        assert taken[-1], helper.trouble()
        helper.drive(power, armed=power > 0)
    return taken


def steady_reports(bench, helper, power, count):
    """Return reports on the gate from a span in which every sample was answered in time."""
    for _ in range(5):
        errors = helper.status().link_errors
        samples = drive(helper, power, 3 + count)
        none_missed = samples[-1].time_s - samples[0].time_s < len(samples) / 4 - 0.1
        if none_missed and helper.status().link_errors == errors:
            reports = bench.all_of(BenchReport)
            return [report for report in reports if report.time_us <= helper.report.time_us][
                -count:
            ]
    raise AssertionError("samples or commands keep being lost")


@pytest.fixture(scope="module")
def board_port():
    if port := os.environ.get("OVEND_HIL_PORT"):
        yield port
    else:
        with Esp32Rig(chip=CHIP, live=0, jumpers=1) as rig:
            yield rig.port
            assert not rig.gate_pulses() and not rig.contactor_moves, "a real output moved"


@pytest.fixture(scope="module")
def safe_port(board_port):
    """Listen first, disarmed and outside bench mode, for any sign that this is a real oven."""
    with started(board_port) as helper:
        drive(helper, 0.0, 3)
        if helper.report.detector_changes:
            pytest.fail("the detector pin is moving: disconnect the mains", pytrace=False)
    return board_port


@pytest.fixture
def bench(safe_port):
    with contextlib.closing(Bench(safe_port)) as bench:
        hello = eventually(lambda: bench.all_of(Hello), "the board's hello")[-1]
        assert hello.has_bench, "turn bench mode on with `make menuconfig`, and flash"
        yield bench


@pytest.fixture
def heating_daemon(bench, tmp_path):
    with Daemon(write_config(tmp_path, helper=helper_config(bench.port))) as daemon:
        daemon.command("POWER 100")
        bench.wait_for_pulses()
        yield daemon


def test_handshake(bench, record_testsuite_property):
    with started(bench.port) as helper:
        drive(helper, 0.0, 2)
        status = helper.status()
    record_testsuite_property("firmware", status.version)
    assert status.connected and status.link_errors == 0
    assert not any(report.pulses or report.gate_high for report in bench.all_of(BenchReport))


def test_probe(bench):
    with started(bench.port) as helper:
        samples = drive(helper, 0.0, 8)
    assert [sample.probe.problem for sample in samples] == [None] * 8
    assert 5 < statistics.median(sample.probe.celsius for sample in samples) < 45
    gaps_s = [later.time_s - earlier.time_s for earlier, later in pairwise(samples)]
    assert min(gaps_s) > 0.23  # the firmware rests 240 ms, for a conversion of 220
    assert statistics.median(gaps_s) == pytest.approx(0.25, abs=0.005)


@pytest.mark.parametrize("hz", [47, 50, 60, 63])
def test_mains_lock(bench, hz):
    bench.hz = hz
    with started(bench.port) as helper:
        drive(helper, 0.0, 2)
        assert helper.status().mains_hz == pytest.approx(hz, abs=0.05)
        assert helper.status().detector_pulse_us == pytest.approx(460, abs=TIMING_US)


@pytest.mark.parametrize("hz", [50, 60])
def test_firing_angle(bench, hz, record_testsuite_property):
    bench.hz = hz
    errors_us = []
    with started(bench.port) as helper:
        for power in (0.02, 0.25, 0.5, 0.75, 0.98):
            (report,) = steady_reports(bench, helper, power, 1)
            due_us = delay_for_power_us(power, 5e5 / hz)
            errors_us += [abs(report.min_delay_us - due_us), abs(report.max_delay_us - due_us)]
            assert report.pulses == pytest.approx(report.half_cycles, abs=1)
            assert 150 - TIMING_US <= report.min_width_us <= report.max_width_us <= 150 + TIMING_US
    record_testsuite_property(f"worst_delay_error_us_{hz}hz", round(max(errors_us)))
    assert max(errors_us) <= TIMING_US
    assert not any(report.crossings for report in bench.all_of(BenchReport))


def test_burst(bench):
    with started(bench.port, mode="burst") as helper:
        reports = steady_reports(bench, helper, 0.3, 8)
    half_cycles = sum(report.half_cycles for report in reports)
    # The span's ends can split a cycle, and one more cycle may be owed.
    assert sum(report.pulses for report in reports) == pytest.approx(0.3 * half_cycles, abs=4)
    assert all(report.max_delay_us < 400 and not report.crossings for report in reports)


def test_window(bench):
    with started(bench.port, mode="window", window=1) as helper:
        reports = steady_reports(bench, helper, 0.3, 8)
    widths_us = [report.max_width_us for report in reports if report.pulses]
    assert widths_us and all(abs(width_us - 300_000) < 6000 for width_us in widths_us)


def test_lease_expiry(bench):
    with started(bench.port) as helper:
        steady_reports(bench, helper, 1.0, 1)
        bench.watch()
        last = bench.last_lease
        for more in range(6):  # neither a repeat nor a new answer to the old sample renews it
            bench.send(replace(last, counter=last.counter + more))
            bench.watch()
    assert 0.7 * LEASE_US < bench.last_pulse_us() - last.sample_us <= LEASE_US + TIMING_US


@pytest.mark.parametrize("name", ["SIGKILL", "SIGABRT"])
def test_daemon_killed(bench, heating_daemon, name):
    heating_daemon.stop(getattr(signal, name))
    gone_us = bench.watch()[0].time_us
    bench.watch(6)
    assert bench.last_pulse_us() <= gone_us + LEASE_US


def test_daemon_terminated(bench, heating_daemon):
    assert heating_daemon.stop(signal.SIGTERM) == 0
    eventually(lambda: bench.all_of(Hello)[-1].session == 0, "the session to end")


def test_daemon_stopped(bench, heating_daemon):
    heating_daemon.send(signal.SIGSTOP)
    stopped_us = bench.watch()[0].time_us
    bench.watch(8)
    heating_daemon.send(signal.SIGCONT)
    heating_daemon.wait_for(lambda status: status["mode"] == "fault")
    bench.watch(3)
    assert bench.last_pulse_us() <= stopped_us + LEASE_US


def test_helper_reset(bench, heating_daemon):
    """The firmware's task is hung on purpose, so this also proves its watchdog."""
    old_boot_id = bench.boot_id()
    bench.hang_the_firmware()
    eventually(lambda: bench.boot_id() != old_boot_id, "the watchdog to reset the board")
    seen = len(bench.all_of(BenchReport))
    status = heating_daemon.wait_for(lambda status: status["helper"]["connected"])
    bench.watch(4)
    assert status["mode"] == "fault"
    assert not any(report.pulses for report in bench.all_of(BenchReport)[seen:])
    heating_daemon.wait_for_log("watchdog")
    heating_daemon.command("RESET", "POWER 50")
    bench.wait_for_pulses()
