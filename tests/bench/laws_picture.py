"""The README's picture: each law's start from cold, beside the physical limit."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ovend.control.law import Floats
from rt_helper.helper import SAMPLE_PERIOD_S
from tests.bench.laws_trial import BAND_CELSIUS, Contest, Scores

# These colours stay apart for colour-blind readers.
_COLOURS = {"mpc": "#d55e00", "predictive_pi": "#0072b2", "pid": "#009e73", "lookahead": "#999999"}
_SHOWN_LIMITS = 3.0
_NEAR_CELSIUS = 6.0


def save_picture(results: Mapping[str, tuple[Contest, Mapping[str, Scores]]], path: Path) -> None:
    figure = Figure(figsize=(3.4 * len(results), 4.8), layout="constrained")
    grid = figure.subplots(2, len(results), sharex="col", squeeze=False, height_ratios=[2, 3])
    for (whole, near), (name, (contest, by_law)) in zip(grid.T, results.items(), strict=True):
        target = contest.spec.typical_celsius
        whole.set_title(f"{name.replace('_', ' ')} to {target:g} °C")
        _draw(whole, contest, by_law, 0.0)
        _draw(near, contest, by_law, target)
        near.axhspan(-BAND_CELSIUS, BAND_CELSIUS, color="#eeeeee", zorder=0)
        near.set(ylim=(-_NEAR_CELSIUS, _NEAR_CELSIUS), xlabel="minutes (simulated)")
    grid[0, 0].set_ylabel("°C")
    grid[1, 0].set_ylabel("°C from the target")
    handles, labels = grid[0, 0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), frameon=False)
    figure.savefig(path, dpi=100)


def _draw(axes: Axes, contest: Contest, by_law: Mapping[str, Scores], zero_celsius: float) -> None:
    def against_minutes(celsius: Floats) -> tuple[Floats, Floats]:
        return np.arange(1.0, len(celsius) + 1) * SAMPLE_PERIOD_S / 60.0, celsius - zero_celsius

    for rank, (law, scores) in enumerate(by_law.items()):
        line = against_minutes(scores.start_celsius)
        width = 2.4 if law == "mpc" else 1.2
        axes.plot(*line, label=law, color=_COLOURS[law], linewidth=width, zorder=9 - rank)
    limit = against_minutes(contest.fastest_celsius)
    axes.plot(*limit, "k:", label="physical limit", linewidth=1.4, zorder=10)
    axes.set_xlim(0.0, _SHOWN_LIMITS * contest.limit_s / 60.0)
    axes.spines[["top", "right"]].set_visible(False)
