import csv
import errno
import os
import threading
import tracemalloc

import pytest

from ovend.analysis.report.data import load_run
from ovend.daemon.run_log import file as run_log_file
from ovend.daemon.run_log.recorder import Recorder
from ovend.daemon.run_log.writer import MOST_QUEUED_STEPS, RunLog
from ovend.events import Event
from ovend.files.run_log_format import find_run, list_runs
from tests.support.daemon import eventually
from tests.support.loop import Loop, make_config
from tests.support.run_logs import NOON, ended, row, started, write_run

FAULT = Event("fault", "The probe is open.", {"name": "sensor"})


@pytest.fixture
def config(tmp_path):
    return make_config(state_dir=str(tmp_path))


def disk_bytes(state_dir):
    return sum(path.stat().st_size for path in (state_dir / "runs").iterdir())


def test_an_ovens_run_is_logged_with_every_column(tmp_path):
    loop = Loop(state_dir=str(tmp_path), extra_probes=[{"name": "part"}])
    recorder = Recorder(loop.config)
    loop.command("PLANT 400 15 300", "SET 80", "ON")
    for step in range(40):
        loop.oven.step(10 + step / 4, 30.25 - step % 2 / 4, extras=(25.0,))
        recorder.take(loop.oven.record(), loop.oven.take_events(), NOON)
    loop.command("OFF")
    recorder.take(loop.oven.record(), loop.oven.take_events(), NOON)
    recorder.close()

    run = load_run(find_run(tmp_path, "last"))
    assert (run.summary.kind, run.summary.outcome, run.summary.duration_s) == (
        "heat",
        "stopped",
        9.75,
    )
    assert (run.setpoint[39], run.raw[39], run.extras["part"][39]) == (80, 30, 25)
    assert run.temperature[39] == pytest.approx(30, abs=0.5)
    assert run.power[39] > 0
    assert run.predicted[39] > 0


def test_a_run_reaches_the_disk_while_it_is_running(tmp_path, config):
    log = RunLog(config)
    log.start()
    log.record(row(0.0), [started()])
    eventually(lambda: [run.outcome for run in list_runs(tmp_path)] == ["running"], "the log")
    log.record(row(7.0), [])
    eventually(lambda: list_runs(tmp_path)[0].duration_s == 7.0, "the row")
    log.close()
    eventually(lambda: list_runs(tmp_path)[0].outcome == "interrupted", "the log to be let go")


def test_one_run_can_end_and_the_next_start_in_one_step(tmp_path, config):
    recorder = Recorder(config)
    recorder.take(row(0.0), [started()], NOON)
    recorder.take(row(5.0), [ended(), started("heat", None)], NOON - 365 * 86400)
    recorder.take(row(7.0), [ended("stopped")], NOON + 3600)
    recorder.close()
    runs = [(run.number, run.kind, run.outcome, run.duration_s) for run in list_runs(tmp_path)]
    assert runs == [(2, "heat", "stopped", 2.0), (1, "profile", "done", 5.0)]


def test_a_fault_while_off_saves_the_ten_minutes_before_it(tmp_path, config):
    recorder = Recorder(config)
    for step in range(4000):
        recorder.take(row(step / 4, step / 10, None, 0.0, "off"), [], NOON)
    recorder.take(row(1000.0, 400.0, None, 0.0, "fault"), [FAULT], NOON)
    recorder.close()
    run = load_run(find_run(tmp_path, "1"))
    assert (run.summary.kind, run.summary.name) == ("fault", "sensor")
    assert (run.temperature[0], run.temperature[-1]) == (160.1, 400.0)
    assert run.events == [(599.75, "fault: The probe is open.")]


def test_a_fault_in_a_run_is_saved_beside_it(tmp_path, config):
    recorder = Recorder(config)
    recorder.take(row(0.0), [started()], NOON)
    recorder.take(row(1.0), [FAULT, ended("failed")], NOON)
    recorder.close()
    assert [run.kind for run in list_runs(tmp_path)] == ["fault", "profile"]
    assert find_run(tmp_path, "last") == find_run(tmp_path, "1")


@pytest.mark.parametrize("text", ["=1+1", "+1", "@a", "a;=1", 'a,"=1', "'a", "-a"])
def test_text_stays_text_in_a_spreadsheet_and_reads_back(tmp_path, text):
    path = write_run(tmp_path, [row(0), row(1)], started(name=text), ended(reason=text))
    for delimiter in ",;":
        cells = [
            c for r in csv.reader(path.read_text().splitlines(), delimiter=delimiter) for c in r
        ]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    [run] = list_runs(tmp_path)
    assert (run.name, run.reason) == (text, text)


def test_a_name_cannot_add_a_line_or_leave_the_folder(tmp_path):
    path = write_run(tmp_path, [row(0), row(1)], started(name="../a\n# end,done"), ended("failed"))
    assert path.name.endswith("-profile-a-end-done.csv")
    assert list_runs(tmp_path)[0].outcome == "failed"


def test_the_oldest_logs_make_room_and_other_files_are_left(tmp_path):
    (tmp_path / "runs").mkdir()
    (tmp_path / "runs" / "0-notes.csv").touch()
    for _ in range(6):
        write_run(tmp_path, map(row, range(6000)), runs={"max_disk": "1 MB"})
        assert disk_bytes(tmp_path) <= 1e6
    assert [run.number for run in list_runs(tmp_path)] == [6, 5, 4]
    assert (tmp_path / "runs" / "0-notes.csv").exists()


def test_a_run_larger_than_the_cap_is_thinned_to_its_end(tmp_path):
    run = load_run(write_run(tmp_path, map(row, range(40_000)), runs={"max_disk": "1 MB"}))
    assert disk_bytes(tmp_path) <= 0.6e6
    assert run.summary.outcome == "done"
    assert run.time_s[-1] > 39_900


def test_a_full_disk_is_reported_once_and_loses_nothing_if_it_clears(
    tmp_path, config, monkeypatch, caplog
):
    room, write = [100], os.write

    def write_until_full(descriptor, data):
        if not room[0]:
            raise OSError(errno.ENOSPC, "No space left on device")
        count = write(descriptor, data[: room[0]])
        room[0] -= count
        return count

    monkeypatch.setattr(run_log_file.os, "write", write_until_full)
    recorder = Recorder(config)
    for second in range(20):
        recorder.take(row(second), [] if second else [started()], NOON)
        recorder.flush()
    room[0] = 10**6
    recorder.take(row(20), [ended()], NOON)
    recorder.close()
    assert caplog.text.count("No space left") == 1
    assert load_run(find_run(tmp_path, "1")).time_s.tolist() == list(range(21))


def test_a_disk_that_stays_unusable_does_not_grow_memory(tmp_path, config, monkeypatch):
    monkeypatch.setattr(run_log_file, "_MOST_PENDING_BYTES", 10_000)
    (tmp_path / "runs").touch()
    recorder = Recorder(config)

    def run_for(steps):
        for step in range(steps):
            recorder.take(row(step), [] if step % 500 else [started()], NOON)
        recorder.flush()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        before, after = run_for(5000), run_for(10_000)
    finally:
        tracemalloc.stop()
    assert after - before < 50_000


def test_a_stalled_disk_drops_rows_but_not_the_end(tmp_path, config, monkeypatch):
    stalled, cleared = threading.Event(), threading.Event()
    monkeypatch.setattr(run_log_file.os, "fsync", lambda _: (stalled.set(), cleared.wait()))
    log = RunLog(config)
    log.start()
    log.record(row(0), [started()])
    assert stalled.wait(60)
    for second in range(1, 3 * MOST_QUEUED_STEPS):
        log.record(row(second), [])
    log.record(row(3 * MOST_QUEUED_STEPS), [ended()])
    cleared.set()
    eventually(lambda: list_runs(tmp_path)[0].outcome == "done", "the end")
    log.close()
    run = load_run(find_run(tmp_path, "1"))
    assert len(run.time_s) == MOST_QUEUED_STEPS + 2
    assert "Rows are missing" in run.events[1][1]
