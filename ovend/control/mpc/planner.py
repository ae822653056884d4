"""Chooses the power for the next few lags: least squares on the predicted error, within bounds.

The prediction is the nonlinear model's, along the last plan; only the effect of changing that
plan is linear. So each call is one Gauss-Newton step, and the plan converges as time passes.
"""

import math
from itertools import pairwise

import numpy as np

from ovend.control.law import Floats, Reference
from ovend.control.mpc.box_qp import minimise
from ovend.control.mpc.observer import Observer
from ovend.control.mpc.trust import trust_in
from ovend.control.thermal import State, stepper

_BLOCKS = (1, 1, 1, 2, 2, 2, 3, 4, 4)  # steps of the horizon that share one power
_BLOCK_OF_STEP = [block for block, steps in enumerate(_BLOCKS) for _ in range(steps)]
_MOST_PASSES = 4
_SMALL_CHANGE = 0.3  # of the plan: a larger one is checked against the nonlinear model again
_HORIZON_LAGS = 4.0
_NOISE_MOVE_COST = 0.45  # in noises: it keeps a slow oven's power from chasing the probe's noise
_SMALL_ERROR_CELSIUS = 1.0
OVERSHOOT_CELSIUS = 0.15  # above this, an error counts `_OVERSHOOT_WEIGHT` times more
_OVERSHOOT_WEIGHT = 30.0
_CAUTION_FADES_LAGS = (1.5, 3.0)  # later than this, there is still time to correct the plan


class Planner:
    def __init__(self, observer: Observer) -> None:
        model = observer.model
        self._observer = observer
        self._step = stepper(model)
        horizon_s = _HORIZON_LAGS * (model.element_lag_s + model.probe_lag_s) + model.delay_s
        steps_s = _growing_steps(observer.period_s, horizon_s)
        self._steps = list(zip(_BLOCK_OF_STEP, steps_s.tolist(), strict=True))
        self.times_s = model.delay_s + np.cumsum(steps_s)
        self._offsets_s = np.concatenate([[0.0], self.times_s])
        self._soon = np.interp(self.times_s / model.lag_s, _CAUTION_FADES_LAGS, (1.0, 0.0))
        self._shares = steps_s / model.lag_s
        blocks_s = np.bincount(_BLOCK_OF_STEP, steps_s)
        spans_s = (blocks_s + np.concatenate([blocks_s[:1], blocks_s[:-1]])) / 2.0
        moves = np.eye(len(_BLOCKS)) - np.eye(len(_BLOCKS), k=-1)
        self._roughness = moves.T @ (moves * (model.lag_s / spans_s)[:, None])
        self._first_roughness = model.lag_s / spans_s[0]
        self._transit_parts = min(math.ceil(4.0 * model.delay_s / model.lag_s + 1e-9), 4)

        self.powers: Floats = np.zeros(len(_BLOCKS))
        self.celsius: Floats = np.zeros(len(steps_s))  # the probe, at `times_s`
        self._effects: Floats = np.zeros((len(steps_s), len(_BLOCKS)))
        self._linearised_at = (math.inf, math.inf, math.inf)

    def after_dead_time(self) -> State:
        """Return the state once the power already sent has arrived."""
        observer, parts = self._observer, self._transit_parts
        state, part_s = observer.state, observer.model.delay_s / parts
        if part_s > 0.0:
            for power in observer.transit.pending(parts):
                state = self._step(state, power * observer.gain, observer.drift, part_s)
        return state

    def plan(
        self,
        reference: Reference,
        power: float,
        ceiling: float,
        caution: float,
        margin_celsius: float = 0.0,
    ) -> float:
        """Return the best power now, given the last. Raises ArithmeticError or LinAlgError.

        A model's error grows with distance, so the plan aims short by `caution` of what is left,
        and by the margin.
        """
        observer, model = self._observer, self._observer.model
        start, probe_celsius = self.after_dead_time(), observer.state[3]
        targets, shares, top = self._targets(reference)
        short_celsius = caution * max(top - probe_celsius - _SMALL_ERROR_CELSIUS, 0.0)
        short_celsius += margin_celsius
        tops = np.maximum(top + OVERSHOOT_CELSIUS - short_celsius * self._soon, probe_celsius)
        swing_celsius = model.rate_celsius_per_s * model.lag_s * observer.gain
        move_celsius = observer.calm * math.hypot(
            trust_in(model).move_cost * swing_celsius, _NOISE_MOVE_COST * observer.noise_celsius
        )
        small_celsius = max(move_celsius, _SMALL_ERROR_CELSIUS)

        powers = np.minimum(self.powers, ceiling)
        for _ in range(_MOST_PASSES):
            before = powers
            celsius = self._predict(start, powers)
            self._linearise(start, powers, celsius)
            unheated = celsius - self._effects.dot(powers)
            # Large errors count by size, not by square: so nearly the fastest way in is the best.
            weights = shares / np.maximum(np.abs(celsius - targets) / small_celsius, 1.0)
            weighted = self._effects.T * weights
            hessian = weighted.dot(self._effects) + move_celsius**2 * self._roughness
            linear = weighted.dot(targets - unheated)
            linear[0] += move_celsius**2 * self._first_roughness * power
            powers = self._solve(hessian, linear, tops - unheated, shares, powers, ceiling)
            if np.abs(powers - before).max() < _SMALL_CHANGE:
                break
        self.powers, self.celsius = powers, unheated + self._effects.dot(powers)
        return float(powers[0])

    def _solve(
        self,
        hessian: Floats,
        linear: Floats,
        spare_celsius: Floats,
        shares: Floats,
        powers: Floats,
        ceiling: float,
    ) -> Floats:
        """Minimise, with a heavy cost wherever the heat adds more than there is to spare."""
        effects = self._effects
        over = effects.dot(powers) > spare_celsius
        for _ in range(_MOST_PASSES):
            if np.count_nonzero(over):
                weighted = effects.T * (shares * over * _OVERSHOOT_WEIGHT)
                costs = hessian + weighted.dot(effects), linear + weighted.dot(spare_celsius)
            else:
                costs = hessian, linear
            powers = minimise(*costs, powers, ceiling)
            now_over = effects.dot(powers) > spare_celsius
            if not np.count_nonzero(now_over > over):
                break
            over |= now_over
        return powers

    def _targets(self, reference: Reference) -> tuple[Floats, Floats, float]:
        """Return the targets, the weight of each, and the highest.

        Where a profile changes faster than the oven can, least squares would start so early as to
        spoil the soak before it. So such a change is slowed, and a fall hardly counts.
        """
        ahead = reference.ahead(self._offsets_s)
        targets: list[float] = ahead.tolist()
        top = max(targets)
        if top == min(targets):
            return ahead[1:], self._shares, top
        model, shares = self._observer.model, self._shares.copy()
        fall = max(self._observer.loss_celsius_per_s(targets[0]) - self._observer.drift, 0.0)
        rise = model.rate_celsius_per_s * self._observer.gain / (1.0 + model.element_mass)
        for i, (early_s, late_s) in enumerate(pairwise(self._offsets_s.tolist())):
            lowest = targets[i] - fall * (late_s - early_s)
            if targets[i + 1] < lowest:
                targets[i + 1] = lowest
                shares[i] *= 0.01
            targets[i + 1] = min(targets[i + 1], targets[i] + rise * (late_s - early_s))
        return np.array(targets[1:]), shares, top

    def _predict(self, state: State, powers: Floats) -> Floats:
        step, drift = self._step, self._observer.drift
        heats = (powers * self._observer.gain).tolist()
        celsius = []
        for block, step_s in self._steps:
            state = step(state, heats[block], drift, step_s)
            celsius.append(state[3])
        return np.array(celsius)

    def _linearise(self, start: State, powers: Floats, celsius: Floats) -> None:
        """Find the effect of each block's power again, if the oven has moved on since."""
        model, gain = self._observer.model, self._observer.gain
        element_kelvin, chamber_kelvin = start[0] + start[1] + 273.0, start[1] + 273.0
        here = (element_kelvin if model.element_glow > 0.02 else 1.0, chamber_kelvin, gain)
        if all(abs(a - b) < 0.08 * a for a, b in zip(here, self._linearised_at, strict=True)):
            return
        self._linearised_at, nudge = here, 0.01
        nudged = [self._predict(start, row) for row in powers + nudge * np.eye(len(powers))]
        self._effects = (np.array(nudged) - celsius).T / nudge


def _growing_steps(first_s: float, total_s: float) -> Floats:
    """Return steps that grow by one ratio, from `first_s`, to span at least `total_s`."""
    exponents, ratio = np.arange(len(_BLOCK_OF_STEP), dtype=np.float64), 1.0
    while first_s * (ratio**exponents).sum() < total_s:
        ratio *= 1.01
    return first_s * ratio**exponents
