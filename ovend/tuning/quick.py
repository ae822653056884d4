"""TUNE QUICK: a three-stage step test that takes the oven for an integrator with dead time."""

from ovend.control.law import Moment
from ovend.control.plant import Plant
from ovend.control.slope import RegressionSlope
from ovend.control.thermal import ThermalModel
from ovend.errors import TuningError
from ovend.tuning.experiment import Experiment, Identified
from ovend.units import format_duration

STEP_POWER = 0.3
_QUIET_S = 60.0
_QUIET_BAND_CELSIUS = 0.15
_RESPONSE_CELSIUS = 0.5
_SLOPE_S = 60.0

_SHORTEST_SLOPE_S = 15.0  # when the temperature limit cuts the last stage short
_LONGEST_SLOPE_S = 300.0  # when noise draws it out
_SLOPE_TOLERANCE = 0.1
_LONGEST_DEAD_TIME_S = 900.0  # the probe may be lying outside a heating oven
_COAST_DEAD_TIMES = 4.0  # stored heat carries the rise on, for at most about this long
_LEAST_HEADROOM_CELSIUS = 5.0
_BAND_PER_NOISE = 1.5  # in raw standard deviations: about five of the filtered temperature's
_NOISE_SAMPLES = 240


class _Noise:
    """The raw readings' standard deviation, from their steps, which a slow drift hardly enters."""

    def __init__(self) -> None:
        self.celsius = 0.0
        self._count = 0
        self._last: float | None = None

    def add(self, raw_celsius: float | None) -> None:
        if raw_celsius is None:
            return
        if self._last is not None:
            self._count = min(self._count + 1, _NOISE_SAMPLES)
            sample = abs(raw_celsius - self._last) / 1.128  # E|a - b| for two unit normals
            without_spikes = min(sample, 4.0 * self.celsius + 0.25)
            self.celsius += (without_spikes - self.celsius) / self._count
        self._last = raw_celsius


class QuickTune(Experiment):
    def __init__(self, limit_celsius: float) -> None:
        super().__init__()
        self.stage = "waiting for a steady temperature"
        self._limit_celsius = limit_celsius
        self._run_stage = self._stabilise
        self._noise = _Noise()
        self._since_s = 0.0  # when the stage, or the quiet spell, began
        self._anchor_celsius: float | None = None
        self._start_celsius = 0.0
        self._quiet_samples = 0
        self._power = STEP_POWER
        self._dead_time_s = 0.0
        self._slope = RegressionSlope(_LONGEST_SLOPE_S)

    def propose(self, moment: Moment) -> float:
        return 0.0 if self.result else self._run_stage(moment)

    def _stabilise(self, moment: Moment) -> float:
        self._noise.add(moment.raw_celsius)
        band = self._widened(_QUIET_BAND_CELSIUS)
        anchor = self._anchor_celsius
        if anchor is None or abs(moment.celsius - anchor) > band or moment.ceiling <= 0.0:
            self._anchor_celsius = moment.celsius
            self._since_s, self._quiet_samples = moment.now_s, 0
        self._quiet_samples += 1
        self._start_celsius += (moment.celsius - self._start_celsius) / self._quiet_samples
        quiet_s = moment.now_s - self._since_s
        self._advance(0, quiet_s / _QUIET_S)
        if quiet_s < _QUIET_S:
            return 0.0
        if self._start_celsius > self._limit_celsius - _LEAST_HEADROOM_CELSIUS:
            raise self._too_little_room(moment)
        self._power = min(STEP_POWER, moment.ceiling)
        self.stage, self._run_stage = "waiting for the heat to show", self._find_dead_time
        self._since_s = moment.now_s
        return self._power

    def _find_dead_time(self, moment: Moment) -> float:
        self._check_undisturbed(moment)
        waited_s = moment.now_s - self._since_s
        needed = self._widened(_RESPONSE_CELSIUS)
        rise = moment.celsius - self._start_celsius
        self._advance(1, rise / needed)
        if rise >= needed:
            self._dead_time_s, self._since_s = waited_s, moment.now_s
            self.stage, self._run_stage = "measuring the slope", self._measure_slope
            return self._measure_slope(moment)
        if waited_s > _LONGEST_DEAD_TIME_S:
            raise TuningError(
                f"the temperature did not rise by {needed:.1f} °C in "
                f"{format_duration(_LONGEST_DEAD_TIME_S)} at {self._power * 100:.0f} % power: "
                "check that the heater works and that the probe is in the oven"
            )
        return self._power

    def _measure_slope(self, moment: Moment) -> float:
        self._check_undisturbed(moment)
        self._slope.add(moment.now_s, moment.celsius)
        watched_s = moment.now_s - self._since_s
        self._advance(2, watched_s / _SLOPE_S)
        # Over the first seconds the slope is mostly noise, so it counts only by degrees.
        slope = self._slope.per_s * min(watched_s / _SHORTEST_SLOPE_S, 1.0)
        coast = max(slope, 0.0) * _COAST_DEAD_TIMES * self._dead_time_s
        unsure = watched_s < _SLOPE_S or self._lost_in_noise(slope, watched_s)
        if unsure and moment.celsius + coast < self._limit_celsius:
            return self._power
        if watched_s < _SHORTEST_SLOPE_S:
            raise self._too_little_room(moment)
        self._conclude(slope, watched_s)
        return 0.0

    def _lost_in_noise(self, slope: float, watched_s: float) -> bool:
        # A regression's standard error at 4 samples a second, and a quarter more for the median.
        error = 1.25 * self._noise.celsius * (3.0 / watched_s**3) ** 0.5
        return watched_s < _LONGEST_SLOPE_S and error > _SLOPE_TOLERANCE * abs(slope)

    def _conclude(self, slope: float, watched_s: float) -> None:
        # A real response gains speed; this one would be much slower than its own first rise.
        too_slow = slope < 0.25 * _RESPONSE_CELSIUS / max(self._dead_time_s, _SLOPE_S)
        if too_slow:
            raise TuningError(
                "the temperature stopped rising while the heat was on: keep the oven shut and out "
                "of draughts, check the heater and the probe, and try again"
            )
        plant = Plant(slope / self._power, self._dead_time_s)
        summary = f"full power heats at {plant.gain:.4g} °C/s"
        summary += f", and takes {plant.dead_time_s:.1f} s to show"
        if watched_s < _SLOPE_S:
            summary += (
                f"; the slope was measured for only {watched_s:.0f} s, "
                f"to stay under {self._limit_celsius:g} °C"
            )
        self.progress = 1.0
        self.result = Identified(plant, ThermalModel.from_plant(plant), summary)

    def _check_undisturbed(self, moment: Moment) -> None:
        if moment.door_open:
            raise TuningError("the door was opened during the step: shut it and try again")
        if moment.ceiling < 0.9 * self._power:
            raise TuningError(
                f"the power was limited to {moment.ceiling * 100:.0f} % during the step: keep the "
                "oven shut, check limits.max_average_power, and try again"
            )

    def _widened(self, celsius: float) -> float:
        return max(celsius, _BAND_PER_NOISE * self._noise.celsius)

    def _advance(self, stages_done: int, share: float) -> None:
        self.progress = max(self.progress, (stages_done + min(max(share, 0.0), 0.99)) / 3.0)

    def _too_little_room(self, moment: Moment) -> TuningError:
        return TuningError(
            f"at {moment.celsius:.1f} °C there is too little room for the step below "
            f"{self._limit_celsius:g} °C: let the oven cool, or raise limits.max_setpoint"
        )
