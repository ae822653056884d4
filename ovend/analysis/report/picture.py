"""The picture of a run: what happened above, and what is left in the error below."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.signal import welch

from ovend.analysis.report.data import RunData
from ovend.analysis.report.scale import Scale
from ovend.analysis.report.text import title
from ovend.control.law import Floats
from ovend.errors import FileError

_FEWEST_ROWS = 120
_ARRIVING_SHARE = 0.2  # of a settled stretch: inside the band, but still closing in
_HEAT, _TARGET, _POWER, _FAINT = "#c8401e", "#1f4e79", "#b07d12", "#a0a0a0"


def save_plot(run: RunData, scale: Scale, path: Path) -> None:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
            draw(run, scale).savefig(path, dpi=110)
    except OSError as error:
        raise FileError(f"{path}: cannot be written: {error.strerror}") from None


def draw(run: RunData, scale: Scale) -> Figure:
    figures, degrees = run.figures, scale.symbol
    figure = Figure(figsize=(11, 9), layout="constrained")
    axes = figure.subplot_mosaic("TT;EE;PP;SH", height_ratios=[3, 1, 1, 2])
    figure.suptitle(_literal(title(run)))
    unit, unit_s = next(
        (name, seconds)
        for name, seconds in (("h", 3600.0), ("min", 60.0), ("s", 1.0))
        if run.time_s[-1] >= 4 * seconds or name == "s"
    )
    time = run.time_s / unit_s
    _draw_temperatures(axes["T"], run, scale, unit_s)
    band = scale.difference(figures.band_celsius)
    axes["E"].axhspan(-band, band, color=_TARGET, alpha=0.12, lw=0)
    axes["E"].plot(
        time, scale.difference(run.controlled - run.setpoint), color=_HEAT, linewidth=0.8
    )
    axes["E"].set(ylabel=f"error ({degrees})")
    if not figures.regulated_s:
        _say(axes["E"], "no setpoint")
    axes["P"].plot(time, 100.0 * run.power, color=_POWER, linewidth=0.8, drawstyle="steps-post")
    axes["P"].set(ylabel="power (%)", xlabel=f"time ({unit})", ylim=(-4, 104))
    for key in "TE":
        axes[key].sharex(axes["P"])
        axes[key].tick_params(labelbottom=False)
    axes["P"].set_xlim(time[0], max(time[-1], time[0] + 1.0))

    what, time_s, error = steady_error(run)
    error = scale.difference(error)
    axes["S"].set(title=f"Spectrum of {what}", xlabel="frequency (Hz)", ylabel=f"{degrees} / √Hz")
    axes["H"].set(title=f"Histogram of {what}", xlabel=degrees, ylabel="density")
    if error.size >= _FEWEST_ROWS and error.std() > 1e-9 and np.ptp(time_s) > 0.0:
        _draw_spectrum(axes["S"], time_s, error)
        _draw_histogram(axes["H"], error, scale)
    else:
        for key in "SH":
            _say(axes[key], "too little data")
    for each in axes.values():
        each.grid(alpha=0.25)
    return figure


def steady_error(run: RunData) -> tuple[str, Floats, Floats]:
    """Choose the error that says most about noise and cycling. A climb would swamp both."""
    error = run.controlled - run.setpoint
    holds, known = run.figures.holds, np.isfinite(error)
    spans_s = [(h.start_s + h.settling_s, h.end_s) for h in holds if h.settling_s is not None]
    from_s, to_s = max(spans_s, key=lambda span: span[1] - span[0], default=(0.0, -1.0))
    settled = known & (run.time_s >= from_s) & (run.time_s <= to_s)
    settled &= np.cumsum(settled) > _ARRIVING_SHARE * settled.sum()
    choices = [
        ("the settled error", error, settled),
        ("the error", error, known & (run.time_s <= (run.figures.cool_down_from_s or 0.0))),
        ("raw − filtered", run.raw - run.temperature, np.isfinite(run.raw - run.temperature)),
    ]
    what, values, rows = next((c for c in choices if c[2].sum() >= _FEWEST_ROWS), choices[-1])
    return what, run.time_s[rows], values[rows]


def spectrum(time_s: Floats, error: Floats) -> tuple[Floats, Floats]:
    """Return frequencies and amplitude density, by Welch's method on evenly spaced rows."""
    even_s, step_s = np.linspace(time_s[0], time_s[-1], len(time_s), retstep=True)
    hertz, density = welch(np.interp(even_s, time_s, error), 1.0 / step_s, nperseg=len(error) // 3)
    return hertz[1:], np.sqrt(density[1:])


def _draw_temperatures(axes: Axes, run: RunData, scale: Scale, unit_s: float) -> None:
    time = run.time_s / unit_s
    series = [
        ("raw", run.raw, _FAINT, "-", 0.5),
        ("predicted", run.predicted, "#2e8b57", ":", 1.0),
        ("temperature", run.temperature, _HEAT, "-", 1.5),
        ("setpoint", run.setpoint, _TARGET, "--", 1.2),
        *((name, values, None, "-", 0.8) for name, values in run.extras.items()),
    ]
    for name, values, colour, style, width in series:
        if np.isfinite(values).any():
            shown = scale.temperature(values)
            axes.plot(time, shown, color=colour, ls=style, lw=width, label=_literal(name))
    if (liquidus := run.fact("liquidus")) is not None:
        level = scale.temperature(liquidus)
        axes.axhline(level, color=_FAINT, linestyle="-.", linewidth=0.8, label="liquidus")
    for at_s, message in run.events:
        if message.startswith("fault"):
            axes.axvline(at_s / unit_s, color="black", linewidth=1.0, label="fault")
    axes.set(ylabel=scale.symbol)
    if axes.lines:
        axes.legend(loc="lower left", bbox_to_anchor=(0.0, 1.0), ncols=8, frameon=False)


def _draw_spectrum(axes: Axes, time_s: Floats, error: Floats) -> None:
    hertz, amplitude = spectrum(time_s, error)
    axes.loglog(hertz, np.maximum(amplitude, 1e-9), color=_HEAT, linewidth=0.8)


def _draw_histogram(axes: Axes, error: Floats, scale: Scale) -> None:
    low, high = np.percentile(error, (0.1, 99.9))  # a few spikes would squeeze the rest flat
    if (kept := error[(error >= low) & (error <= high)]).std() > 1e-9:
        error = kept
    # Whole hundredths, as the log has them: other widths would draw a comb.
    step = scale.difference(0.01)
    width = step * np.ceil(np.ptp(error) / (50.0 * step))
    edges = np.arange(error.min() - step / 2.0, error.max() + width, width)
    axes.hist(error, bins=edges.tolist(), density=True, color=_HEAT, alpha=0.6)
    mean, sigma = error.mean(), error.std()
    across = np.linspace(edges[0], edges[-1], 200)
    bell = np.exp(-0.5 * ((across - mean) / sigma) ** 2) / (sigma * np.sqrt(2.0 * np.pi))
    label = f"normal: mean {mean:.2f}, SD {sigma:.2f} {scale.symbol}"
    axes.plot(across, bell, color=_TARGET, label=label)
    axes.margins(y=0.2)
    axes.legend(loc="upper right", frameon=False)


def _say(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", va="center", transform=axes.transAxes)


def _literal(text: str) -> str:
    return text.replace("$", r"\$")  # matplotlib would read it as the start of a formula
