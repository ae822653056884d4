"""Runs each fit in a fresh child process, so that scipy costs the daemon neither memory nor time.

The child is a new interpreter, not a fork: a fork would inherit locks that other threads hold.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from typing import Any

from ovend.child_process import child_environment
from ovend.errors import TuningError
from ovend.tuning.experiment import Request, Result
from ovend.units import format_duration

_NICENESS = 10  # the daemon always comes first, yet a busy machine does not starve the fit
_CLOSE_WAIT_S = 2.0


class ChildProcessRunner:
    """A FitRunner. Cancelling one of its futures kills that child."""

    def __init__(self, time_limit_s: float = 900.0) -> None:
        self._time_limit_s = time_limit_s
        self._jobs: list[tuple[Future[Any], threading.Thread]] = []

    def submit(self, fit: Callable[[Request], Result], request: Request, /) -> Future[Result]:
        future: Future[Result] = Future()
        # Starting a process takes tens of milliseconds on a Pi, so a thread does even that.
        thread = threading.Thread(
            target=self._settle, args=(future, fit, request), name="fit", daemon=True
        )
        try:
            thread.start()
        except RuntimeError as error:
            future.set_exception(TuningError(f"the fit could not be started: {error}"))
            return future
        self._jobs = [job for job in self._jobs if job[1].is_alive()] + [(future, thread)]
        return future

    def close(self) -> None:
        for future, _ in self._jobs:
            future.cancel()
        for _, thread in self._jobs:
            thread.join(_CLOSE_WAIT_S)
        self._jobs = []

    def _settle(self, future: Future[Any], fit: Callable[[Any], Any], request: object) -> None:
        with suppress(InvalidStateError):  # it was cancelled
            try:
                result = self._ask_child(future, pickle.dumps((fit, request)))
            except OSError as error:
                future.set_exception(TuningError(f"the fit could not be started: {error}"))
            except Exception as error:
                future.set_exception(error)
            else:
                future.set_result(result)

    def _ask_child(self, future: Future[Any], job: bytes) -> object:
        # Only this process holds the lifeline's other end, so it closes however the daemon ends.
        lifeline, held = os.pipe()
        try:
            with _start_child(lifeline) as child:
                future.add_done_callback(lambda _: child.kill())
                niceness = os.getpriority(os.PRIO_PROCESS, 0) + _NICENESS
                with suppress(OSError):
                    os.setpriority(os.PRIO_PROCESS, child.pid, niceness)
                try:
                    answer, complaints = child.communicate(job, self._time_limit_s)
                except subprocess.TimeoutExpired:
                    child.kill()
                    limit = format_duration(self._time_limit_s)
                    raise TuningError(f"the fit did not end in {limit}") from None
        finally:
            os.close(lifeline)
            os.close(held)
        if child.returncode:
            raise TuningError(_cause_of_death(child.returncode, complaints))
        succeeded, outcome = pickle.loads(answer)
        if not succeeded:
            raise outcome
        return outcome


def _start_child(lifeline: int) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "ovend.daemon.fitting.child", str(lifeline)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        pass_fds=[lifeline],
        env=child_environment(),
        start_new_session=True,  # Ctrl-C is for the daemon, which then ends the child
    )


def _cause_of_death(status: int, complaints: bytes) -> str:
    if status < 0:
        return f"the fit was killed by signal {-status}, perhaps for lack of memory"
    last_line = complaints.decode(errors="replace").strip().rpartition("\n")[2]
    return f"the fit's process failed: {last_line[:200] or f'exit status {status}'}"
