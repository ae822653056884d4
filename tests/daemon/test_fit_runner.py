import math
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from ovend.daemon.fitting.runner import ChildProcessRunner
from ovend.errors import TuningError
from tests.support.daemon import eventually
from tests.support.fit_jobs import hang, priority, say_and_double

WAIT_S = 120
ROOT = Path(__file__).parents[2]


@pytest.fixture
def runner():
    runner = ChildProcessRunner()
    yield runner
    runner.close()


def pid_in(path):
    eventually(lambda: path.exists() and path.read_text(), "the child to start", WAIT_S)
    return int(path.read_text())


def is_gone(pid):
    try:
        return ") Z " in Path(f"/proc/{pid}/stat").read_text()
    except (FileNotFoundError, ProcessLookupError):
        return True


def test_the_result_comes_back_even_if_the_fit_prints(runner):
    assert runner.submit(say_and_double, b"x" * 300_000).result(WAIT_S) == b"x" * 600_000


def test_the_child_has_a_lower_priority(runner):
    assert runner.submit(priority, None).result(WAIT_S) == min(os.nice(0) + 10, 19)


def test_the_fits_own_error_comes_back(runner):
    with pytest.raises(ValueError, match=r"domain|nonnegative"):
        runner.submit(math.sqrt, -1).result(WAIT_S)


def test_a_killed_child_is_reported(runner, tmp_path):
    future = runner.submit(hang, tmp_path / "pid")
    os.kill(pid_in(tmp_path / "pid"), signal.SIGKILL)
    with pytest.raises(TuningError, match="killed by signal 9"):
        future.result(WAIT_S)


def test_a_child_that_cannot_start_is_reported(runner, monkeypatch):
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    with pytest.raises(TuningError, match="could not be started"):
        runner.submit(math.sqrt, 1).result(WAIT_S)


def test_a_fit_that_never_ends_is_given_up(tmp_path):
    with pytest.raises(TuningError, match="did not end in 1 s"):
        ChildProcessRunner(time_limit_s=0.6).submit(hang, tmp_path / "pid").result(WAIT_S)


@pytest.mark.parametrize("how", ["cancel", "close"])
def test_giving_up_kills_the_child(runner, tmp_path, how):
    future = runner.submit(hang, tmp_path / "pid")
    pid = pid_in(tmp_path / "pid")
    assert not future.done()
    future.cancel() if how == "cancel" else runner.close()
    eventually(lambda: is_gone(pid), "the child to end", WAIT_S)


def test_the_child_dies_with_a_killed_daemon(tmp_path):
    script = (
        "import pathlib, sys; from ovend.daemon.fitting.runner import ChildProcessRunner;"
        "from tests.support.fit_jobs import hang;"
        "ChildProcessRunner().submit(hang, pathlib.Path(sys.argv[1])).result()"
    )
    with subprocess.Popen([sys.executable, "-c", script, tmp_path / "pid"], cwd=ROOT) as parent:
        try:
            pid = pid_in(tmp_path / "pid")
        finally:
            parent.kill()
    eventually(lambda: is_gone(pid), "the child to end", WAIT_S)
