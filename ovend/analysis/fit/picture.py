"""The fit as a picture: the log with each model, what each leaves over, and the power."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ovend.analysis.fit.models import Models
from ovend.analysis.fit.recording import Recording
from ovend.analysis.report.scale import CELSIUS, Scale
from ovend.errors import FileError


def save_picture(recording: Recording, models: Models, path: Path, scale: Scale = CELSIUS) -> None:
    figure = Figure(figsize=(10, 7.5), layout="constrained")
    top, middle, bottom = figure.subplots(3, sharex=True, height_ratios=[4, 1.5, 1])
    times_s, celsius = recording.times_s, recording.celsius
    top.plot(times_s, scale.temperature(celsius), ".", color="#a0a0a0", markersize=3, label="log")
    for name, fit, colour, style in (
        ("integrating, first rise", models.integrating, "#2e8b57", ":"),
        ("first order", models.first_order, "#1f4e79", "--"),
        ("second order", models.second_order, "#c8401e", "-"),
    ):
        rows = slice(len(fit.celsius))
        label = f"{name}: RMSE {scale.difference(fit.rmse_celsius):.2f} {scale.symbol}"
        modelled = scale.temperature(fit.celsius)
        top.plot(times_s[rows], modelled, style, color=colour, linewidth=1.4, label=label)
        if fit is not models.integrating:
            middle.plot(
                times_s, scale.difference(celsius - fit.celsius), color=colour, linewidth=0.8
            )
    top.set(ylabel=scale.symbol)
    top.legend(loc="lower left", bbox_to_anchor=(0.0, 1.0), ncols=4, frameon=False, fontsize=9)
    middle.axhline(0.0, color="black", linewidth=0.6)
    middle.set(ylabel=f"log − model ({scale.symbol})")
    percent = 100.0 * np.append(recording.powers, recording.powers[-1])
    changes_s = np.append(recording.power_times_s, times_s[-1])
    bottom.step(changes_s, percent, color="#b07d12", linewidth=0.8, where="post")
    bottom.set(ylabel="power (%)", ylim=(-5, 105))
    bottom.set(xlabel="seconds from the first row", xlim=(times_s[0], times_s[-1]))
    for axes in (top, middle, bottom):
        axes.grid(alpha=0.25)
    try:
        figure.savefig(path, dpi=110)
    except OSError as error:
        raise FileError(f"{path}: cannot be written: {error.strerror}") from None
