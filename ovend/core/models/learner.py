"""Learning from ordinary runs: what is recorded, and when it is fitted."""

from concurrent.futures import Future
from dataclasses import dataclass

from ovend.config.settings import Settings
from ovend.control.law import Moment
from ovend.control.scout import Scout
from ovend.core.event_queue import EventQueue
from ovend.core.models import lessons
from ovend.core.saved_state import SavedState
from ovend.tuning.experiment import FitRunner
from ovend.tuning.refit import Lesson, study
from ovend.tuning.run_record import RunRecord
from ovend.tuning.thermal_fit import Burst, Fit, FitRequest, fit_thermal

_HELD_LAGS, _LEAST_HELD_S = 8.0, 120.0  # on target, before the first fit
_AGAIN = 1.8  # a first fit that failed is tried again on a record this many times as long
_UNSEEN_LAGS = 3.0  # an upset may have begun this long before it showed
_LEAST_LAGS = 6.0  # a shorter record says too little to change a model by
_LONGEST_STAY_LAGS = 100.0  # with no new height, a record has no more to tell
_LEAKED = (
    "Nothing is learnt from this run: the oven lost far more heat than usual. If its door was "
    "shut, and it has changed for good, run TUNE."
)


@dataclass(frozen=True)
class _Pending:
    answer: Future[Fit] | Future[Lesson | None]
    record: RunRecord
    checked_celsius: tuple[float, float]  # as the record was then


class Learner:
    def __init__(
        self, saved: SavedState, events: EventQueue, runner: FitRunner, scout: Scout
    ) -> None:
        self._saved, self._events = saved, events
        self._runner, self._scout = runner, scout
        self._record: RunRecord | None = None
        self._closed: RunRecord | None = None  # and not yet fitted
        self._first: RunRecord | None = None  # the one that gave the first model
        self._pending: _Pending | None = None
        self._burst: Burst | None = None
        self._tried_s = 0.0

    @property
    def fitting(self) -> bool:
        return self._pending is not None and not self._pending.answer.done()

    def forget(self) -> None:
        """Drop all that is not yet learnt."""
        if self._pending:
            self._pending.answer.cancel()
        self._record = self._closed = self._first = self._pending = None

    def watch(
        self, moment: Moment, target_celsius: float | None, suspicious: bool, leaked: bool
    ) -> None:
        """Keep the record. The target is None unless a law is in charge."""
        record, oven = self._record, self._saved.state.oven
        if record is None:
            # What a warm oven hides would be blamed on its model.
            wanted = oven is None or (lessons.may_improve(oven) and RunRecord.at_rest(moment))
            if wanted and target_celsius is not None and not suspicious:
                self._record, self._tried_s = RunRecord(moment), 0.0
            return
        if target_celsius is not None and not suspicious:
            record.add(moment, target_celsius)
        lag_s = self._lag_s
        if upset := suspicious or record.disturbed:
            record.drop_last(_UNSEEN_LAGS * lag_s)
        stale = record.time_s - record.hottest_at_s > _LONGEST_STAY_LAGS * lag_s
        if upset or stale or target_celsius is None:
            self._record = None
            if leaked:
                self._events.tell("note", _LEAKED)
            elif record.telling and record.time_s > _LEAST_LAGS * lag_s:
                self._closed = record
                self._note_burst(record)

    def learn(self, running: bool, settings: Settings) -> bool:
        """Start or take a fit, and return whether one was taken. Not for a suspicious guard."""
        if running and self._saved.state.oven:  # a change of model would upset the run
            return False
        if self._pending is None:
            self._pending = self._study(settings) if self._saved.state.oven else self._fit_first()
        if (pending := self._pending) is None or not pending.answer.done():
            return False
        self._pending = None
        try:
            answer = pending.answer.result()
            if isinstance(answer, Fit):
                answer.require_close(settings.window_s)
        except Exception as error:  # whatever a fit dies of, the oven carries on
            why = str(error) or type(error).__name__
            self._events.tell("warning", f"Nothing was learnt from this run: {why}.")
            return False
        record = pending.record
        if isinstance(answer, Fit):
            self._first = record
            lessons.keep_first(self._saved, self._events, answer, pending.checked_celsius)
        elif answer:
            first, self._first = record is self._first, None
            lessons.keep(self._saved, self._events, answer, record, first, settings.control.law)
        else:
            self._events.tell("note", "Nothing was learnt from this run: no model fits it.")
        return answer is not None

    @property
    def _lag_s(self) -> float:
        oven = self._saved.state.oven
        return oven.tuning.thermal.lag_s if oven else self._scout.lag_s

    def _note_burst(self, record: RunRecord) -> None:
        rate, lag_s = self._scout.rate_celsius_per_s, self._scout.lag_s
        self._burst = None if rate is None else Burst(rate, lag_s, lag_s / 2.0, record.from_rest)

    def _fit_first(self) -> _Pending | None:
        """Best in a hold: by then the record shows the braking, and a change of law is mild."""
        record, self._closed = self._closed, None
        if record is None:
            record = self._record
            if record is None or self._tried_s or record.held_s < _LEAST_HELD_S:
                return None
            if record.held_s < _HELD_LAGS * self._lag_s or not record.telling:
                return None
            self._note_burst(record)
        if self._burst is None or record.time_s < _AGAIN * self._tried_s:
            return None
        self._tried_s = record.time_s
        request = FitRequest(record.samples(), self._burst, final=True)
        return _Pending(self._runner.submit(fit_thermal, request), record, record.range_celsius)

    def _study(self, settings: Settings) -> _Pending | None:
        record, self._closed = self._closed, None
        if record is None or not record.from_rest:
            return None
        request = lessons.request_for(self._saved.state, record, record is self._first, settings)
        if request is None:
            return None
        return _Pending(self._runner.submit(study, request), record, record.range_celsius)
