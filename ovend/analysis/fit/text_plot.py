"""A plot in plain characters, since a Pi is mostly reached through a terminal."""

import numpy as np

from ovend.analysis.fit.models import Fit
from ovend.analysis.fit.recording import Recording
from ovend.analysis.fit.response import running_energy
from ovend.analysis.report.scale import CELSIUS, Scale

_WIDTH = 68
_HEIGHT = 14
_POWER_MARKS = " .:=#"


def draw(recording: Recording, fit: Fit, scale: Scale = CELSIUS) -> str:
    times_s = recording.times_s
    edges_s = np.linspace(times_s[0], times_s[-1], _WIDTH + 1)
    middles_s = (edges_s[1:] + edges_s[:-1]) / 2.0
    shown = np.unique(np.searchsorted(times_s, middles_s))
    low = min(recording.celsius.min(), fit.celsius.min())
    high = max(recording.celsius.max(), fit.celsius.max())

    canvas = np.full((_HEIGHT, _WIDTH), " ")
    across = np.clip(np.searchsorted(edges_s, times_s[shown]) - 1, 0, _WIDTH - 1)
    logged, modelled = (
        np.rint((high - celsius[shown]) / (high - low) * (_HEIGHT - 1)).astype(int)
        for celsius in (recording.celsius, fit.celsius)
    )
    canvas[modelled, across] = "-"
    canvas[logged, across] = np.where(logged == modelled, "*", "o")

    labels = {
        row: f"{scale.temperature(celsius):.0f} {scale.symbol}"
        for row, celsius in ((0, high), (_HEIGHT - 1, low))
    }
    lines = [f"{labels.get(row, ''):>8} |{''.join(marks)}" for row, marks in enumerate(canvas)]
    powers = np.diff(np.interp(edges_s, *running_energy(recording))) / np.diff(edges_s)
    levels = np.ceil(powers * (len(_POWER_MARKS) - 1) - 0.02).astype(int)
    lines.append(f"{'power':>8} |{''.join(_POWER_MARKS[level] for level in levels)}")
    legend = "o log   - second-order model   * both"
    lines.append(f"{'':10}{f'{times_s[0]:.0f} s':<10}{legend:^48}{f'{times_s[-1]:.0f} s':>10}")
    return "\n".join(line.rstrip() for line in lines)
