"""Learning from ordinary runs: what is recorded, when it is fitted, and what is kept."""

from concurrent.futures import Future
from dataclasses import dataclass

from ovend.config.settings import Settings
from ovend.control.law import Moment
from ovend.control.scout import Scout
from ovend.core import models
from ovend.core.memory import Memory
from ovend.tuning.experiment import FitRunner, Identified
from ovend.tuning.run_record import RunRecord
from ovend.tuning.thermal_fit import Burst, Fit, FitRequest, fit_thermal

_SETTLED_LAGS, _LEAST_SETTLED_S = 8.0, 120.0  # on target, before a fit
_HOTTER = 1.8  # times the rise that was last fitted, before another
_UNSEEN_LAGS = 3.0  # an upset may have begun this long before it showed
_LONGEST_STAY_LAGS = 100.0  # with no new height, a record has no more to tell


@dataclass(frozen=True)
class _Pending:
    fit: Future[Fit]
    checked_celsius: tuple[float, float]
    fan_on: bool


class Learner:
    def __init__(self, memory: Memory, runner: FitRunner, scout: Scout) -> None:
        self._memory, self._runner, self._scout = memory, runner, scout
        self._record: RunRecord | None = None
        self._closed: RunRecord | None = None  # and not yet fitted
        self._pending: _Pending | None = None
        self._burst: Burst | None = None  # while the first model is being found
        self._fitted_s = self._fitted_rise_celsius = 0.0

    @property
    def fitting(self) -> bool:
        return self._pending is not None and not self._pending.fit.done()

    def forget(self) -> None:
        """Drop what is not yet learnt, as the user has given a model or switched learning off."""
        if self._pending:
            self._pending.fit.cancel()
        self._record = self._closed = self._pending = self._burst = None

    def step(
        self, moment: Moment, target_celsius: float | None, suspicious: bool, settings: Settings
    ) -> bool:
        """Return whether the model has changed. The target is None unless a law is in charge."""
        self._keep_record(moment, target_celsius, suspicious)
        if suspicious:
            return False
        if self._pending is None:
            self._fit_when_due()
        if (pending := self._pending) is None or not pending.fit.done():
            return False
        if target_celsius is not None and self._memory.state.oven:
            return False  # a change of model would upset the run
        self._pending = None
        return self._take(pending, settings.window_s)

    def _keep_record(self, moment: Moment, target_celsius: float | None, suspicious: bool) -> None:
        record = self._record
        if record is None:
            if target_celsius is not None and not suspicious and self._memory.state.oven is None:
                self._record = RunRecord(moment)
                self._fitted_s = self._fitted_rise_celsius = 0.0
            return
        if target_celsius is not None and not suspicious:
            record.add(moment, target_celsius)
        lag_s = self._lag_s
        if upset := suspicious or record.disturbed:
            record.drop_last(_UNSEEN_LAGS * lag_s)
        stale = record.time_s - record.hottest_at_s > _LONGEST_STAY_LAGS * lag_s
        if upset or target_celsius is None or stale:
            self._record = None
            if record.telling and record.time_s > _HOTTER * self._fitted_s:
                self._note_burst(record)
                self._closed = record

    def _fit_when_due(self) -> None:
        record, self._closed = self._closed, None
        if record is None:
            if (record := self._record) is None or not self._due(record):
                return
            self._fitted_s, self._fitted_rise_celsius = record.time_s, record.rise_celsius
            self._note_burst(record)
        if self._burst:
            request = FitRequest(record.samples(), self._burst, final=True)
            checked_celsius = record.coldest_celsius, record.hottest_celsius
            fit = self._runner.submit(fit_thermal, request)
            self._pending = _Pending(fit, checked_celsius, record.fan_on)

    def _due(self, record: RunRecord) -> bool:
        """Only in a hold: by then the record shows the braking, and a change of law is mild."""
        return (
            record.held_s > _LEAST_SETTLED_S
            and self._memory.state.oven is None
            and record.rise_celsius > _HOTTER * self._fitted_rise_celsius
            and record.telling
            and record.held_s > _SETTLED_LAGS * self._lag_s
        )

    @property
    def _lag_s(self) -> float:
        oven = self._memory.state.oven
        return oven.tuning.thermal.lag_s if oven else self._scout.lag_s

    def _note_burst(self, record: RunRecord) -> None:
        if self._memory.state.oven is None:
            rate, lag_s = self._scout.rate_celsius_per_s, self._scout.lag_s
            self._burst = (
                None if rate is None else Burst(rate, lag_s, lag_s / 2.0, record.from_rest)
            )

    def _take(self, pending: _Pending, window_s: float) -> bool:
        try:
            fit = pending.fit.result()
            fit.require_close(window_s)
        except Exception as error:
            why = str(error) or type(error).__name__
            self._memory.tell("warning", f"Nothing was learnt from this run so far: {why}.")
            return False
        found = Identified(fit.plant, fit.model, "", fit.rmse_celsius, pending.checked_celsius)
        models.adopt(self._memory, found, "learnt", pending.fan_on)
        self._memory.tell("note", f"Learnt a model, up to {pending.checked_celsius[1]:.0f} °C.")
        return True
