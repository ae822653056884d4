"""The part of a log that is fitted: in order, in range, and without its faulty readings."""

import math
from dataclasses import dataclass

import numpy as np

from ovend.analysis.fit.faults import faulty_readings
from ovend.analysis.fit.log import FEWEST_READINGS, Log
from ovend.analysis.fit.order import in_order
from ovend.control.law import Floats
from ovend.errors import FileError
from ovend.units import format_duration

_SHORTEST_S = 10.0
_LONGEST_S = 60 * 86400.0
_LEAST_CHANGE_CELSIUS = 1.0
_RARE_TIES = 0.05  # of the rows: these were only written twice
_NOTABLE_GAP = 0.15  # of the length


@dataclass(frozen=True)
class Recording:
    """Times count from the log's first row. The power goes back that far, whatever the range."""

    times_s: Floats
    celsius: Floats
    power_times_s: Floats  # each power holds until the next
    powers: Floats
    dropped: int
    notes: tuple[str, ...]

    @property
    def heat_on_s(self) -> float:
        """When the power first comes on. A history may be idle for days before it."""
        return float(self.power_times_s[np.argmax(self.powers > 0.0)])


def select(
    log: Log, from_s: float = 0.0, to_s: float = math.inf, part: int | None = None
) -> Recording:
    """Raises FileError if too little is left to fit."""
    log = in_order(log, part, to_s)
    logged_s, celsius = log.times_s[log.is_reading], log.celsius[log.is_reading]
    times_s = _spread_ties(logged_s)
    power_times_s, powers, power_notes = _powers(log, times_s)
    keep, dropped_notes = (from_s <= logged_s) & (logged_s <= to_s), []
    in_range = np.count_nonzero(keep)
    for reason, found in faulty_readings(celsius).items():
        if len(rows := found[keep[found]]):
            keep[rows] = False
            dropped_notes.append(_dropped_note(reason, times_s[rows]))

    times_s, celsius = times_s[keep], celsius[keep]
    _check_readings(log, times_s, celsius, dropped_notes)
    notes = [*log.notes, *power_notes, *dropped_notes]
    changes = np.count_nonzero(power_times_s < times_s[-1])
    lasting_s = np.diff(power_times_s[:changes], append=times_s[-1])
    if not np.any(powers[:changes] * lasting_s):
        raise FileError(f"{log.path}: the power is 0 throughout, which shows nothing of the heater")
    gap = int(np.argmax(np.diff(times_s)))
    if times_s[gap + 1] - times_s[gap] > _NOTABLE_GAP * np.ptp(times_s):
        notes.append(f"there is no reading from {times_s[gap]:.0f} to {times_s[gap + 1]:.0f} s")
    dropped = int(in_range) - len(times_s)
    return Recording(
        times_s, celsius, power_times_s[:changes], powers[:changes], dropped, tuple(notes)
    )


def _powers(log: Log, reading_times_s: Floats) -> tuple[Floats, Floats, list[str]]:
    """Return when the power changes, to what, and what was assumed."""
    if step := log.step:
        note = f"took the power as {step.power * 100:g} % from 0 to {step.until_s:g} s, then none"
        note += ": if it was less, give --power-level" * (step.power == 1.0)
        return np.array([0.0, step.until_s]), np.array([step.power, 0.0]), [note]
    times_s = log.times_s.copy()
    times_s[log.is_reading] = reading_times_s
    rows = np.argsort(times_s, kind="stable")
    rows = rows[np.isfinite(log.powers[rows])]
    times_s, powers = times_s[rows], log.powers[rows]
    if len(rows) and times_s[0] == 0.0:
        return times_s, powers, []
    notes = [f"no power is logged before {first_s:g} s: took it as 0" for first_s in times_s[:1]]
    return np.append(0.0, times_s), np.append(0.0, powers), notes


def _spread_ties(times_s: Floats) -> Floats:
    """Rows logged faster than the clock ticks share a time: spread them over the tick."""
    ticks_s, firsts, counts = np.unique(times_s, return_index=True, return_counts=True)
    if len(ticks_s) == 1 or len(ticks_s) > (1.0 - _RARE_TIES) * len(times_s):
        return times_s
    spans_s = np.minimum(np.diff(ticks_s, append=np.inf), np.median(np.diff(ticks_s)))
    places = np.arange(len(times_s)) - np.repeat(firsts, counts)
    return np.asarray(times_s + places * np.repeat(spans_s / counts, counts))


def _check_readings(log: Log, times_s: Floats, celsius: Floats, dropped: list[str]) -> None:
    whole_s = float(np.max(log.times_s))
    if len(times_s) < FEWEST_READINGS:
        raise FileError(
            f"{log.path}: a fit needs {FEWEST_READINGS} good readings, and the range has "
            f"{len(times_s)} (the log has {len(log.times_s)} rows, from 0 to {whole_s:g} s)"
            + "".join(f"\n  {note}" for note in dropped)
        )
    if np.ptp(times_s) < _SHORTEST_S or times_s[-1] > _LONGEST_S:
        raise FileError(
            f"{log.path}: the readings span {np.ptp(times_s):g} s, and a fit needs from "
            f"{format_duration(_SHORTEST_S)} to {_LONGEST_S / 86400:g} days: "
            "check --time and --time-unit, and that a spreadsheet has not rounded the times"
        )
    if np.ptp(celsius) < _LEAST_CHANGE_CELSIUS:
        raise FileError(
            f"{log.path}: the temperature changes by only {np.ptp(celsius):.2g} °C: check --temp"
        )


def _dropped_note(reason: str, times_s: Floats) -> str:
    if len(times_s) == 1:
        return f"dropped 1 reading {reason}, at {times_s[0]:.0f} s"
    return f"dropped {len(times_s)} readings {reason}, from {times_s[0]:.0f} to {times_s[-1]:.0f} s"
