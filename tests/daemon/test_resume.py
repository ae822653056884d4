import json
import logging
from types import SimpleNamespace

import pytest

from ovend.daemon.storage.resume import HEARTBEAT_NAME, Resume
from ovend.daemon.system_clock import Instant, SystemClock
from tests.support.daemon import eventually
from tests.support.loop import Loop

BAKE = "steps:\n- {ramp: 100, rate: 10 C/min}\n- hold: 1 h\n"
SAVED = SimpleNamespace(saved=True, refusal=None)


class Clock:
    def __init__(self, boot_id, unix_s):
        self.boot_id, self.unix_s, self.up_s, self.asked = boot_id, unix_s, 30.0, 0

    def uptime_s(self):
        return self.up_s

    def now(self):
        self.asked += 1
        return Instant(self.boot_id, self.up_s, self.unix_s)


@pytest.fixture
def cut(tmp_path, caplog, monkeypatch):
    """Return a function that cuts the power in a profile, and boots with another clock."""
    monkeypatch.setattr("ovend.daemon.storage.resume._CLOCK_POLL_S", 0.01)
    caplog.set_level(logging.WARNING)
    started = []

    def start(loop, clock):
        started.append(Resume(loop.config, clock))
        started[-1].start()
        return started[-1]

    def cut(after, before=None):
        loop = Loop(
            state_dir=str(tmp_path), profiles={"bake.yaml": BAKE}, profile_settings={"resume": True}
        )
        loop.command("PLANT 400 12 300", "RUN bake")
        loop.run(70)
        first = start(loop, before or Clock("first", 1000.0))
        first.poll(loop.oven, SAVED)
        eventually((tmp_path / HEARTBEAT_NAME).exists, "a heartbeat")
        first.close()
        loop.restart()
        loop.run(3)
        return loop, start(loop, after)

    yield cut
    for resume in started:
        resume.close()


def verdict(loop, resume, caplog, receipt=SAVED):
    eventually(lambda: resume.poll(loop.oven, receipt) or caplog.text, "the verdict")
    return caplog.text


def test_it_waits_for_the_clock_and_then_carries_on_where_it_was(cut, caplog):
    clock = Clock("second", None)
    loop, resume = cut(clock)
    eventually(lambda: clock.asked > 2, "the clock to be asked")
    resume.poll(loop.oven, SAVED)
    assert loop.oven.mode == "off"
    clock.unix_s = 1090.0
    assert "Resumed bake after 90 s" in verdict(loop, resume, caplog)
    assert loop.status()["profile"]["elapsed_s"] > 50


def test_within_one_boot_no_synchronised_clock_is_needed(cut, caplog):
    clock = Clock("first", None)
    clock.up_s = 42.0
    assert "after 12 s" in verdict(*cut(clock, Clock("first", None)), caplog)


@pytest.mark.parametrize(
    ("before_s", "after_s", "reason"),
    [(1000.0, 9000.0, "resume_max_away"), (1000.0, 900.0, "unknown"), (None, 1010.0, "unknown")],
)
def test_too_long_or_unknowable_stays_off(cut, caplog, before_s, after_s, reason):
    loop, resume = cut(Clock("second", after_s), Clock("first", before_s))
    assert reason in verdict(loop, resume, caplog)
    assert loop.oven.mode == "off"


def test_a_clock_that_is_never_set_stays_off(cut, caplog):
    clock = Clock("second", None)
    loop, resume = cut(clock)
    clock.up_s += 901.0
    assert "unknown" in verdict(loop, resume, caplog)
    assert loop.oven.mode == "off"


def test_a_daemon_that_cannot_write_does_not_resume_even_once_it_can(cut, caplog):
    loop, resume = cut(Clock("second", 1010.0))
    refused = SimpleNamespace(saved=False, refusal="No space left on device")
    assert "cannot be saved" in verdict(loop, resume, caplog, refused)
    resume.poll(loop.oven, SAVED)
    assert (loop.oven.mode, loop.oven.may_resume) == ("off", False)


@pytest.mark.parametrize(("answers", "said"), [(True, "Resumed"), (False, "cannot be saved")])
def test_it_waits_for_a_slow_disk_but_not_for_ever(cut, caplog, answers, said):
    clock, receipt = Clock("second", 1010.0), SimpleNamespace(saved=False, refusal=None)
    loop, resume = cut(clock)
    eventually(lambda: resume._searched, "the heartbeat to be read")
    resume.poll(loop.oven, receipt)
    assert (loop.oven.mode, loop.oven.may_resume) == ("off", True)
    receipt.saved = answers
    clock.up_s += 0.0 if answers else 901.0
    assert said in verdict(loop, resume, caplog, receipt)


def test_off_while_it_waits_for_the_clock_cancels_it(cut):
    clock = Clock("second", None)
    loop, resume = cut(clock)
    loop.command("OFF")
    assert not loop.oven.may_resume
    clock.unix_s, clock.up_s = 1010.0, 1000.0
    resume.poll(loop.oven, SAVED)
    assert loop.oven.mode == "off"


@pytest.mark.parametrize(
    "text", ["", "[]", json.dumps({"boot_id": 1, "uptime_s": "x", "unix_s": 1})]
)
def test_a_damaged_heartbeat_stays_off(cut, caplog, tmp_path, text):
    loop, _ = cut(Clock("second", None))
    (tmp_path / HEARTBEAT_NAME).write_text(text)
    resume = Resume(loop.config, Clock("second", 1010.0))
    resume.start()
    assert "unknown" in verdict(loop, resume, caplog)
    resume.close()


@pytest.mark.parametrize(("answer", "is_set"), [("yes", True), ("no", False), (None, False)])
def test_the_wall_clock_is_trusted_only_on_systemds_word(tmp_path, monkeypatch, answer, is_set):
    monkeypatch.setattr("ovend.daemon.system_clock._TIMESYNCD_FLAG", tmp_path / "absent")
    monkeypatch.setenv("PATH", str(tmp_path))
    if answer:
        (tmp_path / "timedatectl").write_text(f"#!/bin/sh\necho {answer}\n")
        (tmp_path / "timedatectl").chmod(0o755)
    assert (SystemClock().now().unix_s is not None) == is_set
