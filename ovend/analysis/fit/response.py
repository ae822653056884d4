"""What a plant does under a log's power."""

import numpy as np
from scipy.signal import lfilter

from ovend.analysis.fit.recording import Recording
from ovend.control.law import Floats
from ovend.control.plant import Plant

_STEPS_PER_ROW = 2
_FEWEST_STEPS = 2000
_MOST_STEPS = 30_000


def running_energy(recording: Recording) -> tuple[Floats, Floats]:
    """Return times, and the seconds of full power given by each: the corners of a polyline."""
    corners_s = np.append(recording.power_times_s, recording.times_s[-1])
    return corners_s, np.append(0.0, np.cumsum(recording.powers * np.diff(corners_s)))


class Response:
    """Runs a plant from rest, from the log's first power, on an even grid.

    Power is put on the grid by way of its running total. That keeps every pulse's energy however
    the rows are spaced, and makes the result smooth in the dead time, as least squares needs.
    """

    def __init__(self, recording: Recording) -> None:
        start_s, end_s = recording.heat_on_s, float(recording.times_s[-1])
        # Rows that come only on a change are dense where it matters, and few elsewhere.
        gaps_s = np.diff(recording.times_s)
        rows = round((end_s - start_s) / float(np.median(gaps_s[gaps_s > 0.0])))
        steps = min(max(_STEPS_PER_ROW * rows, _FEWEST_STEPS), _MOST_STEPS)
        self._grid_s = np.linspace(start_s, end_s, steps + 1)
        self._step_s = (end_s - start_s) / steps
        self._energy = running_energy(recording)

    def rise(self, plant: Plant, times_s: Floats) -> Floats:
        """Return how far the plant is above its resting temperature at these times."""
        energy_s = np.interp(self._grid_s - plant.dead_time_s, *self._energy)
        power = np.diff(energy_s) / self._step_s
        if plant.tau2_s:
            # The lag's mean over each step: what went in, less what it stored.
            power -= np.diff(self._lag(power, plant.tau2_s)) * plant.tau2_s / self._step_s
        if plant.tau_s:
            unit_rise = self._lag(power, plant.tau_s)
        else:
            unit_rise = np.append(0.0, np.cumsum(power) * self._step_s)
        return plant.gain * np.interp(times_s, self._grid_s, unit_rise)

    def _lag(self, power: Floats, tau_s: float) -> Floats:
        share = -np.expm1(-self._step_s / tau_s)
        return np.append(0.0, lfilter([share], [1.0, share - 1.0], power))
