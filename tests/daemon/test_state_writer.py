import threading
from pathlib import Path

import pytest

from ovend.daemon.storage import state_writer
from ovend.daemon.storage.state_writer import StateWriter, Urgency
from tests.support.daemon import eventually


class Disk:
    path = Path("state.json")

    def __init__(self):
        self.written = []
        self.tries = 0
        self.full = False
        self.answers = threading.Event()
        self.answers.set()

    def write(self, state, *, with_copy):
        self.tries += 1
        self.answers.wait()
        if self.full:
            raise OSError(28, "No space left on device")
        self.written.append((state["n"], with_copy))


@pytest.fixture
def disk():
    return Disk()


@pytest.fixture
def writer(disk):
    writer = StateWriter(disk)
    writer.start()
    yield writer
    disk.answers.set()
    writer.close()


def test_what_drifts_waits_but_is_saved_at_the_end(disk, writer):
    writer.save({"n": 0}, Urgency.COMMANDED)
    eventually(lambda: disk.written, "the first write")
    for n in range(1, 1000):
        writer.save({"n": n}, Urgency.LEARNED)
    writer.close()
    assert disk.written == [(0, True), (999, False)]


def test_what_drifts_is_saved_after_its_interval(disk, writer, monkeypatch):
    monkeypatch.setattr(state_writer, "LEARNED_INTERVAL_S", 0.05)
    for n in range(2):
        writer.save({"n": n}, Urgency.LEARNED)
        eventually(lambda n=n: (n, False) in disk.written, "the write")
    assert len(disk.written) == 2


def test_a_flood_of_commands_spares_the_disk_but_a_fault_does_not_wait(disk, monkeypatch):
    monkeypatch.setattr(state_writer, "_COMMANDED_REFILL_S", 3600.0)
    writer = StateWriter(disk)
    writer.start()
    for n in range(20):
        writer.save({"n": n}, Urgency.COMMANDED)
        eventually(lambda n=n: (n, True) in disk.written, "a write within the burst")
    for n in range(20, 5000):
        writer.save({"n": n}, Urgency.COMMANDED)
    writer.save({"n": "fault"}, Urgency.VITAL)
    eventually(lambda: ("fault", True) in disk.written, "the fault")
    writer.close()
    assert len(disk.written) == 21


def test_a_full_disk_is_reported_and_tried_again(disk, writer, monkeypatch):
    monkeypatch.setattr(state_writer, "RETRY_S", 0.02)
    disk.full = True
    writer.save({"n": 1}, Urgency.VITAL)
    assert "No space left" in eventually(lambda: writer.problem, "the report")
    disk.full = False
    eventually(lambda: writer.problem is None, "the recovery")
    assert disk.written == [(1, True)]


def test_a_stalled_disk_is_reported_and_holds_up_nobody(disk, writer, monkeypatch):
    monkeypatch.setattr(state_writer, "STALLED_AFTER_S", 0.02)
    disk.answers.clear()
    writer.save({"n": 0}, Urgency.VITAL)
    assert "does not answer" in eventually(lambda: writer.problem, "the report")
    for n in range(1, 100):
        writer.save({"n": n}, Urgency.VITAL)
    disk.answers.set()
    writer.close()
    assert disk.written == [(0, True), (99, True)]


def settled(receipt):
    eventually(lambda: not receipt.is_pending, "the receipt")
    return receipt.problem


@pytest.fixture
def patient(monkeypatch):
    monkeypatch.setattr(state_writer, "CONFIRM_WITHIN_S", 60.0)
    monkeypatch.setattr(state_writer, "RETRY_S", 3600.0)
    monkeypatch.setattr(state_writer, "_COMMANDED_REFILL_S", 3600.0)


def test_a_write_that_began_before_a_stop_does_not_confirm_it(patient, disk, writer):
    disk.answers = threading.Semaphore(0)
    disk.answers.wait, disk.answers.set = disk.answers.acquire, lambda: None
    writer.save({"n": "running"}, Urgency.VITAL)
    eventually(lambda: disk.tries == 1, "the first write")
    writer.save({"n": "off"}, Urgency.VITAL)
    disk.answers.release()
    eventually(lambda: disk.tries == 2, "the second write")
    assert writer.confirm().is_pending
    disk.answers.release()
    assert settled(writer.confirm()) is None
    assert disk.written[-1] == ("off", True)


def test_a_stalled_disk_s_receipt_runs_out_once_for_all_who_ask(disk, writer, monkeypatch):
    monkeypatch.setattr(state_writer, "CONFIRM_WITHIN_S", 0.02)
    disk.answers.clear()
    writer.save({"n": 0}, Urgency.VITAL)
    assert "not answered" in settled(writer.confirm())
    assert not writer.confirm().is_pending
    disk.answers.set()
    eventually(lambda: writer.confirm().problem is None, "the write")


def test_a_stop_or_a_fault_does_not_wait_for_the_next_retry(patient, disk, writer):
    disk.full = True
    writer.save({"n": 0}, Urgency.VITAL)
    assert "No space left" in settled(writer.receipt)
    writer.save({"n": 1}, Urgency.VITAL)
    assert "No space left" in settled(writer.receipt)
    disk.full = False
    assert settled(writer.confirm()) is None
    assert disk.written == [(1, True)]


@pytest.mark.parametrize(("full", "most_tries"), [(False, 1), (True, 20)])
def test_a_flood_of_offs_spares_the_disk(patient, disk, writer, full, most_tries):
    disk.full = full
    writer.save({"n": 0}, Urgency.VITAL)
    for _ in range(1000):
        assert bool(settled(writer.confirm())) == full
    assert disk.tries <= most_tries
