"""`TUNE`: a first burst, then a climb under `mpc` with two pauses, on models fitted as it goes.

Every model only has to reach a little beyond what it has seen, and the last is fitted on heating,
holding and cooling. While a fit is awaited, the heat is off or the oven is held where it is.
"""

import math
from collections.abc import Generator
from concurrent.futures import Future

from ovend.config.sections.control import Control
from ovend.control.law import Moment, Steady
from ovend.control.mpc.law import Mpc
from ovend.errors import ControlError, TuningError
from ovend.tuning.experiment import Experiment, FitRunner, Identified
from ovend.tuning.first_burst import FirstBurst
from ovend.tuning.thermal_fit import Burst, Fit, FitRequest, fit_thermal
from ovend.tuning.trace import Trace
from ovend.units import format_duration

# A stage yields a power at each step, and may return what it found.
_Stage = Generator[float, None, None]

# An unbroken climb says nothing of how the oven coasts on the way, which is what overshoots. Each
# pause is a share of the way from the end of the first burst to the limit, and the progress then.
_PAUSES = ((0.22, 0.3), (0.55, 0.45))
_PAUSE_LAGS = 2.5
_BRAKING = 0.5  # of the most power so far
_MARGIN = 0.04  # of the whole rise: the top is held this far under the limit
_LEAST_MARGIN_CELSIUS = 1.5
_STAY_LAGS = 3.5  # to hold, and then to cool
_LEAST_STAY_S = 90.0
_STAY_SHARE = 0.11  # of the run so far, if that is longer: slow losses take time to show
_LONGEST_CLIMB_S = 4 * 3600.0  # into the run, which leaves time to finish within the default limit
_STALLED = 0.04  # of the rise so far, in the last quarter of the time
_GOOD_FIT = 0.005


class FullTune(Experiment):
    def __init__(
        self, limit_celsius: float, runner: FitRunner, control: Control, window_s: float = 0.0
    ) -> None:
        super().__init__()
        self._window_s = window_s
        self._limit_celsius, self._runner = limit_celsius, runner
        self._trace = Trace()
        self._first = FirstBurst(self._trace, limit_celsius)
        self._law = Mpc()
        self._law.configure(control, None)
        self._pending: Future[Fit] | None = None
        self._moment = Moment(0.0, 0.0, None, math.nan, 0.0, 0.0)
        self._held: Steady | None = None
        self._highest_celsius = -math.inf
        self._stalled = False
        self._script = self._run()

    def propose(self, moment: Moment) -> float:
        if moment.door_open:
            raise TuningError("the door was opened: shut it, and run TUNE again")
        self._moment = moment
        self._trace.add(moment)
        self._law.observe(moment)
        self._highest_celsius = max(self._highest_celsius, moment.celsius)
        try:
            return next(self._script, 0.0)
        except ControlError as error:
            raise TuningError(f"the draft model is unusable: {error}") from error

    def cancel(self) -> None:
        if self._pending is not None:
            self._pending.cancel()

    def _run(self) -> _Stage:
        first, trace = self._first, self._trace
        while first.result is None:
            power = first.propose(self._moment)
            self._report(first.stage, 0.2 * first.progress)
            yield power
        burst = first.result
        self._report("fitting", 0.2)
        fit = yield from self._fit(burst, None)

        rise_celsius = self._limit_celsius - first.start_celsius
        swing_celsius = fit.model.rate_celsius_per_s * fit.model.lag_s
        top_celsius = self._limit_celsius - max(
            _MARGIN * rise_celsius,
            0.15 * min(swing_celsius, rise_celsius),
            _LEAST_MARGIN_CELSIUS,
            3.0 * first.noise_celsius,
        )
        celsius = self._moment.celsius
        for share, progress in _PAUSES:
            pause_celsius = min(celsius + share * (top_celsius - celsius), top_celsius)
            yield from _until_braking(self._climb(pause_celsius, progress - 0.03))
            held, self._held = self._held, None
            yield from self._stay("coasting", _PAUSE_LAGS * fit.model.lag_s, progress)
            self._held = held
        self._report("fitting", 0.45)
        fit = yield from self._fit(burst, fit)
        yield from self._climb(top_celsius, 0.7)

        stay_s = max(
            _STAY_LAGS * fit.model.lag_s, _LEAST_STAY_S, _STAY_SHARE * min(trace.time_s, 7200.0)
        )
        yield from self._stay("holding", stay_s, 0.83)
        self._held = None
        yield from self._stay("cooling", stay_s, 0.95)
        self._report("fitting", 0.95)
        fit = yield from self._fit(burst, fit, final=True)
        self._report("done", 1.0)
        checked_celsius = first.start_celsius, self._highest_celsius
        summary = self._summary(fit)
        self.result = Identified(fit.plant, fit.model, summary, fit.rmse_celsius, checked_celsius)

    def _fit(
        self, burst: Burst, earlier: Fit | None, final: bool = False
    ) -> Generator[float, None, Fit]:
        parameters = None if earlier is None else earlier.parameters
        request = FitRequest(self._trace.samples(), burst, parameters, final)
        pending = self._pending = self._runner.submit(fit_thermal, request)
        while not pending.done():
            yield self._regulate()
        self._pending = None
        try:
            fit = pending.result()
        except TuningError:
            raise
        except Exception as error:
            raise TuningError(f"the fit failed: {str(error) or type(error).__name__}") from error
        # A draft is judged too, though less strictly: the oven is about to be driven by it.
        fit.require_close(self._window_s, leniency=1.0 if final else 3.0, throughout=final)
        self._law.use(fit.model)
        return fit

    def _climb(self, target_celsius: float, progress: float) -> _Stage:
        """Heat to the target, or until the oven will go no higher."""
        trace, from_celsius, from_progress = self._trace, self._moment.celsius, self.progress
        self._held = Steady(target_celsius)
        self._law.engage(self._moment, self._held, bumpless=False)
        start_celsius = self._first.start_celsius
        near_celsius = max(0.02 * (target_celsius - start_celsius), 0.5)
        check_s, checked_celsius = trace.time_s * (1.0 if self._stalled else 2.0), -math.inf
        self._stalled = False
        while (celsius := self._moment.celsius) < target_celsius - near_celsius:
            done = (celsius - from_celsius) / (target_celsius - from_celsius)
            self._report("heating", from_progress + (progress - from_progress) * done)
            if trace.time_s >= check_s:
                self._stalled = celsius - checked_celsius < _STALLED * abs(celsius - start_celsius)
                check_s, checked_celsius = trace.time_s * 4.0 / 3.0, celsius
            if self._stalled or trace.time_s > _LONGEST_CLIMB_S:
                self._stalled, self._held = True, Steady(celsius)
                return
            yield self._regulate()

    def _stay(self, stage: str, seconds: float, progress: float) -> _Stage:
        began_s, from_progress = self._trace.time_s, self.progress
        while (done := (self._trace.time_s - began_s) / seconds) < 1.0:
            self._report(stage, from_progress + (progress - from_progress) * done)
            yield self._regulate()

    def _regulate(self) -> float:
        if self._held is None:
            return 0.0
        power = self._law.propose(self._moment, self._held)
        # Whatever the draft model says, there is no heat in the last of the margin.
        cutoff_celsius = (self._held.celsius + 2.0 * self._limit_celsius) / 3.0
        return power if self._moment.celsius < cutoff_celsius else 0.0

    def _report(self, stage: str, progress: float) -> None:
        self.stage, self.progress = stage, max(self.progress, progress)

    def _summary(self, fit: Fit) -> str:
        unexplained = math.sqrt(max(fit.rmse_celsius**2 - fit.expected_rmse_celsius**2, 0.0))
        quality = "good" if unexplained <= _GOOD_FIT * fit.span_celsius else "fair"
        summary = (
            f"{quality} fit: it is usually out by {fit.rmse_celsius:.2f} °C over a rise of "
            f"{fit.span_celsius:.0f} °C, with probe noise of {fit.noise_celsius:.2f} °C. Full "
            f"power heats at up to {60.0 * fit.model.rate_celsius_per_s:.3g} °C/min, and takes "
            f"{format_duration(fit.model.lag_s)} to show."
        )
        if self._stalled:
            summary += f" The oven reached only {self._highest_celsius:.0f} °C."
        return summary


def _until_braking(climb: _Stage) -> _Stage:
    """Cutting the heat outright shows more than easing in does, and sooner."""
    most = 0.0
    for power in climb:
        if power < _BRAKING * most:
            return
        most = max(most, power)
        yield power
