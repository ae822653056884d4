"""Fits that take simulated time, as they take real time on a small Pi."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, TypeVar

from ovend.tuning.experiment import InlineRunner

_Request = TypeVar("_Request")
_Result = TypeVar("_Result")


@dataclass
class _Fit:
    left_s: float
    finished: Future[Any]
    promised: Future[Any]


class SlowRunner:
    def __init__(self, takes_s: float) -> None:
        self._takes_s = takes_s
        self._fits: list[_Fit] = []

    def submit(self, fit: Callable[[_Request], _Result], request: _Request, /) -> Future[_Result]:
        finished = InlineRunner().submit(fit, request)
        if not self._takes_s:
            return finished
        self._fits.append(_Fit(self._takes_s, finished, Future()))
        return self._fits[-1].promised

    def advance(self, seconds: float) -> None:
        for fit in self._fits:
            fit.left_s -= seconds
            if fit.left_s <= 0.0 and fit.promised.set_running_or_notify_cancel():
                if error := fit.finished.exception():
                    fit.promised.set_exception(error)
                else:
                    fit.promised.set_result(fit.finished.result())
        self._fits = [fit for fit in self._fits if fit.left_s > 0.0]
