"""An extended Kalman filter on the thermal model.

Beside the four temperatures it estimates `drift`, the heating that the model does not explain,
which removes any offset; and `gain`, the heater's strength over the model's, which a load or the
mains changes.
"""

import math

import numpy as np

from ovend.control.law import Floats, Moment
from ovend.control.mpc.door_detector import DoorDetector
from ovend.control.mpc.readings import Readings
from ovend.control.mpc.trust import trust_in
from ovend.control.thermal import State, ThermalModel, Transit, stepper

_GAP, _CHAMBER, _WALL, _PROBE, _DRIFT, _GAIN = range(6)
_LOWEST_GAIN, _HIGHEST_GAIN = 0.25, 4.0
_LONGEST_GAP_PERIODS = 10.0  # after a longer silence, the filter starts again
_LOST_CELSIUS = 25.0  # and after a reading this far out, which only a moved probe can give
_UPDATES_PER_LINEARISATION = 16
_AT_REST_CELSIUS = 8.0  # this near the model's room, an oven is taken to be at the room's
_ROOM_DOUBT_CELSIUS = 4.0
_WARM_LOSS_DOUBT = 0.5  # of the model's loss, which may have been fitted far from here
_READING_S = 0.25
# The mains, and the model's errors, matter in step with the heat that flows. Each figure is for a
# second, and grows with the root of the time.
_DRIFT_WANDER = 0.006  # of the power in use
_LEAST_DRIFT_WANDER = 0.0006  # of full power
_GAIN_WANDER = 0.1  # of the drift's
_SURPRISE_DRIFT = 10.0  # the drift's variance for an unexplained error², per lag²
_MOST_SURPRISE_DRIFT = 0.03  # of full power, in one update
_CALM_WHEN_RINGING = 4.0
_LATE_LAGS = 0.05  # how far out the model may be in timing the start of a rise
_ONSET_LAGS = 0.5
_STARTING_LAGS = 4.0


class Observer:
    def __init__(self, model: ThermalModel, calm: float, celsius: float) -> None:
        self.model = model
        self.chosen_calm = calm  # by LAMBDA
        self.period_s = min(max(model.lag_s / 25.0, 1.0), 4.0)
        self.updates = 0
        self._trust = trust_in(model)
        # As a variance times seconds, which compares with noise at any rate of reading.
        misfit_celsius = self._trust.misfit * model.rate_celsius_per_s * model.lag_s
        self._misfit = misfit_celsius**2 * model.lag_s
        self._lost_celsius = _LOST_CELSIUS + 10.0 * misfit_celsius
        self._step = stepper(model)
        self._readings = Readings(celsius)
        self._start(celsius, 0.0)

    def _start(self, celsius: float, power: float) -> None:
        model = self.model
        self.state: State = model.soaked(celsius, power)
        self.transit = Transit(model.delay_s, power)
        self.gain = 1.0
        warmth = celsius - model.room_celsius
        at_rest = warmth < _AT_REST_CELSIUS
        # A warm oven too is taken to lose nothing, until it shows how much. Its wall may be full,
        # which the model cannot tell from a loss, and too little heat only costs time.
        self.drift = self.loss_celsius_per_s(celsius)
        self._usual_slope = self._running_s = 0.0  # the slope is the probe's
        doubt = 0.0 if at_rest else min(warmth / 100.0, 1.0)
        drift_doubt = model.loss_per_s * _ROOM_DOUBT_CELSIUS + 0.002 * model.rate_celsius_per_s
        if not at_rest:
            drift_doubt += _WARM_LOSS_DOUBT * self.loss_celsius_per_s(celsius)
        self._covariance = np.diag(
            np.square(
                [
                    model.element_rise_celsius * (0.005 + 0.3 * doubt),
                    0.5 + 3.0 * doubt,
                    1.0 + 30.0 * doubt,
                    0.5,
                    drift_doubt,
                    self._trust.gain_doubt,
                ]
            )
        )
        self._elapsed_s = self._energy_s = 0.0
        self._linearised_s, self._probe_lag_s = 0.0, model.probe_lag_s
        self._transition = np.eye(6)
        self._per_power: Floats = np.zeros(4)
        self._wander: Floats = np.zeros((6, 6))
        self._door = DoorDetector(model)

    @property
    def age_s(self) -> float:
        """How far the estimate is behind the last moment."""
        return self._elapsed_s

    @property
    def noise_celsius(self) -> float:
        return self._readings.noise_celsius

    @property
    def calm(self) -> float:
        """1 by default, and more is slower. A loop that rings calms itself."""
        return float(self.chosen_calm * _CALM_WHEN_RINGING**self._door.ringing)

    @property
    def door_likely(self) -> bool:
        return self._door.door_likely

    @property
    def draughty(self) -> bool:
        return self._door.draughty

    def loss_celsius_per_s(self, celsius: float) -> float:
        """As the model's step has it."""
        return min(self.model.loss_celsius_per_s(celsius), self.model.most_loss_celsius_per_s)

    def take_over(self, old: "Observer", power: float) -> None:
        """Carry on from another model's observer, with the same temperatures and slope."""
        _, chamber, wall, probe = old.state
        passing = old.model.element_power(old.state) / old.gain
        slope = old._chamber_slope()
        self._readings = old._readings
        self._start(probe, power)
        self.transit = old.transit
        self.transit.retime(self.model.delay_s)
        self._elapsed_s, self._energy_s = old._elapsed_s, old._energy_s
        gap, new_chamber = self.model.soaked(probe, max(passing, 0.0))[:2]
        # The models may disagree on how far the probe leads the chamber.
        shift = new_chamber - old.model.soaked(probe, max(passing, 0.0))[_CHAMBER]
        self.state = (gap, chamber + shift, wall + shift, probe)
        self.drift += slope - self._chamber_slope()
        self._usual_slope = old._usual_slope
        self._covariance[_GAP, _GAP] *= 0.01

    def set_moving(self, slope_per_s: float, power: float) -> None:
        """Start from an oven that has this slope, under this power."""
        self._start(self.state[_PROBE], power)
        gap, chamber, wall, probe = self.state
        chamber += slope_per_s * self.model.probe_lag_s / self.model.quickening(chamber)
        self.state = gap, chamber, wall, probe
        self.drift += slope_per_s * (1.0 + self.model.element_mass) - self._chamber_slope()
        self._covariance[_GAP, _GAP] *= 0.01
        self._covariance[_GAIN, _GAIN] *= 0.1
        self._usual_slope = slope_per_s

    def expect_new_load(self) -> None:
        """Doubt the gain again: between two runs, the oven may have been filled or emptied."""
        self._usual_slope = self._running_s = 0.0
        self._covariance[_GAIN, _GAIN] = max(
            self._covariance[_GAIN, _GAIN], self._trust.gain_doubt**2
        )

    def observe(self, moment: Moment) -> None:
        if moment.dt_s > _LONGEST_GAP_PERIODS * self.period_s:
            celsius = moment.celsius if moment.raw_celsius is None else moment.raw_celsius
            self._readings = Readings(celsius)
            self._start(celsius, moment.power)
            self.updates += 1
            return
        self._elapsed_s += moment.dt_s
        self._energy_s += moment.power * moment.dt_s
        if moment.raw_celsius is not None:
            self._readings.add(moment.raw_celsius, self._elapsed_s)
        if self._elapsed_s > self.period_s - 0.125:
            self.update(moment.door_open)

    def update(self, door_open: bool) -> None:
        """Bring the estimate up to the last moment."""
        dt_s = self._elapsed_s
        if dt_s < 1e-3:
            return
        power = self.transit.pass_on(self._energy_s / dt_s, dt_s)
        self._elapsed_s = self._energy_s = 0.0
        stale = self.updates % _UPDATES_PER_LINEARISATION == 0
        if stale or abs(dt_s - self._linearised_s) > 0.1 * dt_s:
            self._linearise(power, dt_s)
        self.updates += 1

        probe_before = self.state[_PROBE]
        self.state = self._step(self.state, power * self.gain, self.drift, dt_s)
        mistiming = self._mistiming((self.state[_PROBE] - probe_before) / dt_s, dt_s)
        transition = self._transition
        transition[:4, _GAIN] = self._per_power * power
        self._covariance = transition.dot(self._covariance).dot(transition.T) + self._wander
        if self._readings.count:
            celsius, variance, at_s = self._readings.take()
            variance += self._misfit / dt_s
            expected = probe_before + (self.state[_PROBE] - probe_before) * at_s / dt_s
            if not abs(celsius - expected) < self._lost_celsius:
                self._start(celsius, 0.0)
                return
            if celsius < expected and not self.door_likely:
                variance += mistiming / dt_s
            self._heed_surprise(celsius - expected, variance, dt_s, door_open)
            self._correct(celsius - expected, variance, dt_s - at_s)

    def _mistiming(self, slope_per_s: float, dt_s: float) -> float:
        """Return how little a low reading says as a run gathers pace, in variance times seconds.

        Heat that shows a little late looks like a weak heater or a cold wall, which need more heat.
        Later in a run the heater is known, and such errors are needed to tell that the loop rings.
        """
        lag_s = self.model.lag_s
        self._running_s += dt_s
        if self._running_s > _STARTING_LAGS * lag_s:
            return 0.0
        self._usual_slope += (slope_per_s - self._usual_slope) * dt_s / (dt_s + _ONSET_LAGS * lag_s)
        return (_LATE_LAGS * lag_s * max(slope_per_s - self._usual_slope, 0.0)) ** 2 * lag_s

    def _correct(self, error: float, variance: float, age_s: float) -> None:
        covariance = self._covariance
        # The mean reading is a little old, so it also tells of the probe's slope.
        back = min(age_s / self._probe_lag_s, 1.0)
        shared = covariance[_PROBE] * (1.0 + back) - covariance[_CHAMBER] * back
        column = shared.tolist()
        spread = column[_PROBE] * (1.0 + back) - column[_CHAMBER] * back + variance
        covariance -= shared[:, None] * (shared / spread)
        weight = error / spread
        gap, chamber, wall, probe = self.state
        self.state = (
            max(gap + column[_GAP] * weight, -0.1 * self.model.element_rise_celsius, -200.0),
            chamber + column[_CHAMBER] * weight,
            wall + column[_WALL] * weight,
            probe + column[_PROBE] * weight,
        )
        self._door.note_correction(column[_CHAMBER] * weight)
        # A door says nothing of the losses to come, or of the heater.
        if not self.draughty:
            self.drift += column[_DRIFT] * weight
        if not self.door_likely:
            self.gain = min(max(self.gain + column[_GAIN] * weight, _LOWEST_GAIN), _HIGHEST_GAIN)

    def _heed_surprise(self, error: float, variance: float, dt_s: float, door_open: bool) -> None:
        """Doubt the temperatures after a door, and the drift after any other surprise."""
        model, covariance = self.model, self._covariance
        variance += covariance.item(_PROBE, _PROBE)
        power = model.element_power(self.state)
        if not (unexplained := self._door.weigh(error, variance, dt_s, power, door_open)):
            return
        unexplained *= max(1.0 - 3.0 * self._door.ringing, 0.0) ** 2
        if self._door.door_likely:
            direction = np.zeros(6)
            direction[_PROBE] = 1.0
            direction[_CHAMBER] = 1.0 + self._probe_lag_s / (2.0 * dt_s)  # it leads the probe
            covariance += unexplained * np.outer(direction, direction)
        elif model.fitted:
            covariance[_DRIFT, _DRIFT] += min(
                _SURPRISE_DRIFT * unexplained / model.lag_s**2,
                (_MOST_SURPRISE_DRIFT * model.rate_celsius_per_s) ** 2,
            )

    def _linearise(self, power: float, dt_s: float) -> None:
        model, state, step, drift = self.model, self.state, self._step, self.drift
        power *= self.gain
        gap, chamber, wall, probe = state
        nudge = 1e-3
        nudged = [
            step((gap + nudge, chamber, wall, probe), power, drift, dt_s),
            step((gap, chamber + nudge, wall, probe), power, drift, dt_s),
            step((gap, chamber, wall + nudge, probe), power, drift, dt_s),
            step((gap, chamber, wall, probe + nudge), power, drift, dt_s),
            step(state, power, drift + nudge, dt_s),
            step(state, power + nudge, drift, dt_s),
        ]
        slopes = (np.array(nudged) - step(state, power, drift, dt_s)) / nudge
        self._transition[:4] = slopes.T
        self._per_power = slopes[_GAIN]
        self._linearised_s = dt_s
        self._probe_lag_s = model.probe_lag_s / model.quickening(chamber)
        self._covariance = (self._covariance + self._covariance.T) / 2.0

        # However clean the probe, the filter must stay slow enough that errors in the model's
        # lags cannot make the loop ring.
        lag_s, trust = model.lag_s, self._trust
        fastest_per_s = trust.fastest_lags / lag_s / math.sqrt(self.calm)
        noise = self._readings.variance * _READING_S
        share = math.hypot(_LEAST_DRIFT_WANDER, _DRIFT_WANDER * model.element_power(state))
        usual = (share * model.rate_celsius_per_s / self.calm) ** 2 / noise
        wander = min(usual, fastest_per_s**4) * (noise + self._misfit)
        relative = wander / model.rate_celsius_per_s**2
        self._wander[_DRIFT, _DRIFT] = wander * dt_s
        self._wander[_CHAMBER, _CHAMBER] = wander * (trust.chamber_lags * lag_s) ** 2 * dt_s
        doubted = self._covariance[_GAIN, _GAIN] > self._trust.gain_doubt**2
        self._wander[_GAIN, _GAIN] = 0.0 if doubted else _GAIN_WANDER**2 * relative * dt_s

    def _chamber_slope(self) -> float:
        model, (_, chamber, wall, _) = self.model, self.state
        heating = model.element_power(self.state) * model.rate_celsius_per_s + self.drift
        return heating - self.loss_celsius_per_s(chamber) - model.wall_per_s * (chamber - wall)
