"""What the core needs of a tuning run."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Protocol, TypeVar

from ovend.control.law import Moment
from ovend.control.plant import Plant
from ovend.control.thermal import ThermalModel

Request = TypeVar("Request")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Identified:
    plant: Plant
    thermal: ThermalModel
    summary: str  # for the user: what was found, and how well it fits
    rmse_celsius: float | None = None
    checked_celsius: tuple[float, float] | None = None  # the coldest and the hottest of the record


class Experiment(ABC):
    """One more controller: it proposes power until it has a result.

    The core enforces the time limit; the temperature limit is the experiment's own.
    """

    def __init__(self) -> None:
        self.stage = "starting"
        self.progress = 0.0  # 0..1, never falling
        self.result: Identified | None = None

    @abstractmethod
    def propose(self, moment: Moment) -> float:
        """Return the power. Raises TuningError to give up, saying why."""

    def cancel(self) -> None:  # noqa: B027 - only some experiments hold anything
        """Drop work in progress. Called when the run ends, however it ends."""


class FitRunner(Protocol):
    """Runs a module-level function on a picklable request, without blocking if it can."""

    def submit(self, fit: Callable[[Request], Result], request: Request, /) -> Future[Result]: ...


class InlineRunner:
    """Fits at once, which keeps the core deterministic."""

    def submit(self, fit: Callable[[Request], Result], request: Request, /) -> Future[Result]:
        future: Future[Result] = Future()
        try:
            future.set_result(fit(request))
        except Exception as error:
            future.set_exception(error)
        return future
