"""Readings that no oven gave."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from ovend.control.law import Floats

_FAULT_CODES = (1023.75, 2047.75, -127.0)  # of the MAX6675, the MAX31855 and the DS18B20
POSSIBLE_CELSIUS = (-100.0, 2000.0)
_ZEROS_CELSIUS = (0.0, -32.0 / 1.8)  # a 0 in either unit
_LEAST_JUMP_CELSIUS = 3.0
_JUMP_PER_USUAL_STEP = 8.0
_MEDIAN_OF = 7
_SPIKE_PASSES = 2  # in a burst of garbage, one spike shelters another


def faulty_readings(celsius: Floats) -> dict[str, NDArray[np.intp]]:
    """Return the rows to leave out, under the reason for each."""
    reasons = {"with no number": ~np.isfinite(celsius)}
    for code in _FAULT_CODES:
        reasons[f"of {code:g} °C, a chip's fault code"] = np.abs(celsius - code) < 0.06
    low, high = POSSIBLE_CELSIUS
    reasons[f"outside {low:g} to {high:g} °C"] = (celsius < low) | (celsius > high)

    found, kept = {}, np.arange(len(celsius))
    for reason, faulty in reasons.items():
        found[reason], kept = kept[faulty[kept]], kept[~faulty[kept]]
    for reason, find in (("of 0, far from those around", _false_zeros), ("as a spike", _spikes)):
        if len(kept) > _MEDIAN_OF:
            faulty = find(celsius[kept])
            found[reason], kept = kept[faulty], kept[~faulty]
    return {reason: rows for reason, rows in found.items() if len(rows)}


def _false_zeros(celsius: Floats) -> NDArray[np.bool_]:
    """A probe that is missing, or not read yet, gives 0 for any number of rows. So does ice."""
    zero = np.isclose(celsius[:, np.newaxis], _ZEROS_CELSIUS, atol=1e-9).any(axis=1)
    rows = np.arange(len(celsius))
    if np.count_nonzero(~zero) < 2:
        return np.zeros_like(zero)
    around = np.interp(rows, rows[~zero], celsius[~zero])
    return np.asarray(zero & (np.abs(around - celsius) > _largest_step(celsius[~zero])))


def _spikes(celsius: Floats) -> NDArray[np.bool_]:
    spike, largest_step = np.zeros(len(celsius), bool), _largest_step(celsius)
    for _ in range(_SPIKE_PASSES):
        rest = celsius[~spike]
        spike[~spike] = np.abs(rest - median_filter(rest, _MEDIAN_OF, mode="mirror")) > largest_step
    return spike


def _largest_step(celsius: Floats) -> float:
    usual_step = float(np.percentile(np.abs(np.diff(celsius)), 80))
    return max(_LEAST_JUMP_CELSIUS, _JUMP_PER_USUAL_STEP * usual_step)
