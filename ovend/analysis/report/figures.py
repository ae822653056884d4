"""The figures of one run. docs/run-logs.md defines each of them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ovend.analysis.report.data import RunData
from ovend.control.law import Floats

_SHORTEST_HOLD_S = 30.0
_SHORTEST_RATE_WINDOW_S = 10.0
_RATE_WINDOW_SHARE = 0.005  # a long, slow run needs a long window to rise above the noise
_WATT_SECONDS_PER_KWH = 3.6e6


@dataclass(frozen=True)
class HoldFigures:
    """A stretch in which the target stood still."""

    start_s: float
    end_s: float
    celsius: float
    overshoot_celsius: float
    settling_s: float | None  # None if it ended outside the band


@dataclass(frozen=True)
class Figures:
    """A figure is None where it does not apply."""

    band_celsius: float
    peak_celsius: float | None
    peak_at_s: float | None
    overshoot_celsius: float | None
    settling_s: float | None
    rms_error_celsius: float | None
    rms_error_before_cooling_celsius: float | None
    settled_rms_error_celsius: float | None
    in_band_s: float
    regulated_s: float
    fastest_heating_celsius_per_s: float | None
    fastest_cooling_celsius_per_s: float | None
    above_liquidus_s: float | None
    full_power_s: float
    energy_kwh: float | None
    holds: tuple[HoldFigures, ...]


def measure(run: RunData, band_celsius: float, watts: float | None = None) -> Figures:
    time_s, celsius = run.time_s, run.controlled
    weights_s = np.diff(time_s, append=time_s[-1])  # a row holds until the next
    error = celsius - run.setpoint
    regulated, known = np.isfinite(error), np.isfinite(celsius)
    holds = _holds(run, band_celsius)
    settling = [hold.settling_s for hold in holds if hold.settling_s is not None]
    overshoots = [hold.overshoot_celsius for hold in holds]
    if regulated.any() and celsius[regulated][0] <= np.nanmax(run.setpoint):
        overshoots.append(max(float(np.nanmax(celsius) - np.nanmax(run.setpoint)), 0.0))
    heating, cooling = _fastest_rates(time_s[known], celsius[known])
    full_power_s = float(run.power @ weights_s)
    watts, liquidus = watts or run.fact("watts"), run.fact("liquidus")
    return Figures(
        band_celsius=band_celsius,
        peak_celsius=float(np.nanmax(celsius)) if known.any() else None,
        peak_at_s=float(time_s[np.nanargmax(celsius)]) if known.any() else None,
        overshoot_celsius=max(overshoots, default=None),
        settling_s=max(settling, default=None),
        rms_error_celsius=_rms(error, weights_s, regulated),
        rms_error_before_cooling_celsius=_rms(error, weights_s, rows_before_cooling(run)),
        settled_rms_error_celsius=_rms(error, weights_s, regulated & settled_rows(run, holds)),
        in_band_s=float(weights_s[np.abs(error) <= band_celsius].sum()),
        regulated_s=float(weights_s[regulated].sum()),
        fastest_heating_celsius_per_s=heating,
        fastest_cooling_celsius_per_s=cooling,
        above_liquidus_s=None if liquidus is None else float(weights_s[celsius >= liquidus].sum()),
        full_power_s=full_power_s,
        energy_kwh=full_power_s * watts / _WATT_SECONDS_PER_KWH if watts else None,
        holds=holds,
    )


def settled_rows(run: RunData, holds: tuple[HoldFigures, ...]) -> NDArray[np.bool_]:
    rows = np.zeros(len(run.time_s), dtype=np.bool_)
    for hold in holds:
        if hold.settling_s is not None:
            rows |= (run.time_s >= hold.start_s + hold.settling_s) & (run.time_s <= hold.end_s)
    return rows


def rows_before_cooling(run: RunData) -> NDArray[np.bool_]:
    """Return the regulated rows but for a final cool-down, which a heater can do nothing about."""
    rows = np.isfinite(run.controlled - run.setpoint)
    if rows.any():
        target = run.setpoint[rows]
        # A slow fall stands still for a few rows at a time, so look further back than that.
        earlier = np.interp(run.time_s[rows] - _SHORTEST_HOLD_S, run.time_s[rows], target)
        level_or_rising = (target >= earlier) & (np.diff(target, prepend=target[0]) >= 0.0)
        rows[np.flatnonzero(rows)[np.flatnonzero(level_or_rising)[-1]] + 1 :] = False
    return rows


def _holds(run: RunData, band_celsius: float) -> tuple[HoldFigures, ...]:
    rows = np.flatnonzero(np.isfinite(run.controlled - run.setpoint))
    holds = []
    for stretch in np.split(rows, np.flatnonzero(np.diff(run.setpoint[rows])) + 1):
        if not stretch.size:
            continue
        time_s, celsius = run.time_s[stretch], float(run.setpoint[stretch[0]])
        if time_s[-1] - time_s[0] < _SHORTEST_HOLD_S:
            continue
        error = run.controlled[stretch] - celsius
        # An oven that comes down to its target has not overshot it on the way.
        arrived = np.maximum.accumulate(error <= 0.0)
        if run.setpoint[max(stretch[0] - 1, 0)] < celsius or error[0] <= band_celsius:
            arrived[:] = True
        outside = np.flatnonzero(np.abs(error) > band_celsius)
        inside_from = outside[-1] + 1 if outside.size else 0
        settling_s = float(time_s[inside_from] - time_s[0]) if inside_from < len(error) else None
        overshoot = float(error[arrived].max(initial=0.0))
        holds.append(
            HoldFigures(float(time_s[0]), float(time_s[-1]), celsius, overshoot, settling_s)
        )
    return tuple(holds)


def _rms(error: Floats, weights_s: Floats, rows: NDArray[np.bool_]) -> float | None:
    if not weights_s[rows].sum():
        return None
    return float(np.sqrt(np.average(error[rows] ** 2, weights=weights_s[rows])))


def _fastest_rates(time_s: Floats, celsius: Floats) -> tuple[float | None, float | None]:
    span_s = float(np.ptp(time_s)) if time_s.size else 0.0
    window_s = max(_SHORTEST_RATE_WINDOW_S, _RATE_WINDOW_SHARE * span_s)
    if span_s < window_s:
        return None, None
    starts = time_s <= time_s[-1] - window_s
    rates = (np.interp(time_s[starts] + window_s, time_s, celsius) - celsius[starts]) / window_s
    return float(rates.max(initial=0.0)), float((-rates).max(initial=0.0))
