import logging
import threading

from ovend.daemon.systemd.journal import MAX_QUEUED, QueueingHandler, fields
from tests.support.daemon import eventually


def logger_with(sink):
    handler, logger = QueueingHandler(sink), logging.Logger("test")
    logger.addHandler(handler)
    return logger, handler


def test_a_stuck_log_blocks_nobody_keeps_errors_and_counts_its_losses():
    stuck, released, lines = threading.Event(), threading.Event(), []

    def sink(_, message):
        stuck.set()
        released.wait()
        lines.append(message)

    logger, _ = logger_with(sink)
    logger.warning("chatter 0")
    eventually(stuck.is_set, "the log to stick")  # or it would make room in the middle of the flood
    for index in range(1, 5 * MAX_QUEUED):
        logger.warning("chatter %d", index)
    logger.error("the fault")
    released.set()
    eventually(lambda: lines[-1:] == ["the fault"], "the log to drain")
    kept = len(lines) - 2
    assert kept <= MAX_QUEUED
    assert lines[-2].startswith(f"{5 * MAX_QUEUED - kept} log lines were dropped")


def test_a_flood_of_chatter_is_thinned_so_that_the_journal_does_not_mute_a_fault():
    lines = []
    logger, _ = logger_with(lambda _, message: lines.append(message))
    for _ in range(450):  # too few to fill the queue
        logger.info("a command")
    logger.error("the fault")
    eventually(lambda: lines[-1:] == ["the fault"], "the fault")
    assert 300 <= lines.count("a command") < 450


def test_the_log_goes_on_after_a_failed_write_and_a_malformed_call():
    lines = []

    def sink(_, message):
        if message == "first":
            raise OSError(28, "No space left on device")
        lines.append(message)

    logger, _ = logger_with(sink)
    logger.info("first")
    logger.info("%d", "not a number")
    logger.info("red \x1b[31m\udcff °C")
    eventually(lambda: len(lines) == 2, "both lines")
    assert "%d" in lines[0]
    assert lines[1] == "red \\x1b[31m\\udcff °C"


def test_fields_get_the_journal_s_spelling():
    expected = {"journal_fields": {"OVEND_EVENT": "fault", "OVEND_OK": "False"}}
    assert fields(event="fault", name=None, ok=False) == expected
