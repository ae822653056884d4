"""A log whose time goes back: either some rows came late, or the clock started again.

Late rows fall into the holes that they left. Rows of a new clock fall on top of the earlier ones.
"""

import itertools
from bisect import bisect_right
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ovend.analysis.fit.log import FEWEST_READINGS, Log, left_out
from ovend.control.law import Floats
from ovend.errors import FileError
from ovend.units import format_duration

_CLOCK_JITTER_S = 1.0
_HOLE_STEPS = 1.5
_ROWS_OF_A_NEW_CLOCK = 5
_MOST_STRETCHES = 200  # each costs a sort
_MOST_LATE_SHARE = 0.5
_MOST_PARTS_SHOWN = 20


def in_order(log: Log, part: int | None, to_s: float) -> Log:
    """Return the rows of one clock, sorted and counted from the first. Parts count from 1."""
    steps_s = np.diff(log.times_s[log.is_reading])
    if np.count_nonzero(steps_s < 0.0) > 2 * np.count_nonzero(steps_s > 0.0):  # newest first
        log = log.take(slice(None, None, -1))
    log = _choose(_parts(log), part, to_s)
    readings = np.flatnonzero(log.is_reading)
    late, lost = (readings[each] for each in _strays(log, log.times_s[readings]))
    times_s, on_time = log.times_s.copy(), np.setdiff1d(readings, np.append(late, lost))
    times_s[on_time] = np.maximum.accumulate(times_s[on_time])
    rows = np.setdiff1d(np.arange(len(times_s)), lost)
    times_s -= np.min(times_s[rows])

    notes = left_out("rows left out for a time that is repeated or does not fit", log.lines[lost])
    if len(late) == 1:
        notes.append(f"the row for {times_s[late[0]]:g} s was put in its place")
    else:
        notes += left_out("rows that were out of order, and put in their place", log.lines[late])
    rows = rows[np.argsort(times_s[rows], kind="stable")]
    return replace(log, times_s=times_s).take(rows).noting(*notes)


def _parts(log: Log) -> list[Log]:
    readings = np.flatnonzero(log.is_reading)
    times_s = log.times_s[readings]
    stated = set(np.searchsorted(log.lines[readings], log.new_clock_lines).tolist())
    backs = np.flatnonzero(np.diff(times_s) < -_CLOCK_JITTER_S) + 1
    edges = sorted({*stated, *backs.tolist(), len(times_s)} - {0})
    step_s, starts, stretches = _usual_step_s(times_s), [0], 0
    for start, end in itertools.pairwise(edges):
        stretch_s = times_s[start:end]
        behind_s = stretch_s[stretch_s <= times_s[start - 1]]
        if start in stated:
            starts.append(start)
        elif len(behind_s) >= _ROWS_OF_A_NEW_CLOCK:
            if (stretches := stretches + 1) > _MOST_STRETCHES:
                raise _disordered(log)
            earlier_s = np.sort(times_s[starts[-1] : start])
            if np.count_nonzero(~_in_holes(behind_s, earlier_s, step_s)) >= _ROWS_OF_A_NEW_CLOCK:
                starts.append(start)
    cuts = [0, *(_first_row(log, readings[start]) for start in starts[1:]), len(log.lines)]
    return [log.take(slice(start, end)) for start, end in itertools.pairwise(cuts)]


def _first_row(log: Log, first_reading: int) -> int:
    """A new clock may log its power before its first reading."""
    row = first_reading
    while not log.is_reading[row - 1] and log.times_s[row - 1] <= log.times_s[row]:
        row -= 1
    # If the time has not gone back even here, these are the old clock's last rows.
    return row if log.times_s[row - 1] > log.times_s[row] else first_reading


def _choose(parts: list[Log], wanted: int | None, to_s: float) -> Log:
    path = parts[0].path
    if wanted and wanted > len(parts):
        raise FileError(f"{path}: has no part {wanted}: the last is --part {len(parts)}")
    if len(parts) == 1:
        return parts[0]
    useful = [number for number, part in enumerate(parts, 1) if _can_be_fitted(part)]
    if not wanted and len(useful) == 1:
        wanted = useful[0]
    if not wanted and to_s < np.ptp(parts[0].times_s):
        wanted = 1
    if wanted:
        return parts[wanted - 1].noting(
            f"the log's clock starts again, so it has {len(parts)} parts: fitted --part {wanted}, "
            f"from line {parts[wanted - 1].lines[0]}"
        )
    back_s = np.max(parts[0].times_s) - parts[1].times_s[0]
    cause = f"the time goes back by {back_s:g} s" if back_s > 0.0 else "the clock starts again"
    shown = (useful or range(1, len(parts) + 1))[-_MOST_PARTS_SHOWN:]
    raise FileError(
        f"{path}:{parts[1].lines[0]}: {cause}, as after a restart. "
        "Check --time, or choose a part of the log:"
        + "".join(f"\n  --part {number}: {_describe(parts[number - 1])}" for number in shown)
    )


def _can_be_fitted(part: Log) -> bool:
    is_heated = part.step or np.any(part.powers > 0.0)
    return bool(is_heated and np.count_nonzero(np.isfinite(part.celsius)) >= FEWEST_READINGS)


def _describe(part: Log) -> str:
    length = format_duration(float(np.ptp(part.times_s)))
    celsius = part.celsius[np.isfinite(part.celsius)]
    peak = f", up to {celsius.max():.0f} °C" if len(celsius) else ""
    return f"from line {part.lines[0]}, {length}{peak}"


def _strays(log: Log, times_s: Floats) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Of the readings that are out of order, return those that have a place, and the others."""
    stray, placed = np.zeros((2, len(times_s)), bool)
    if np.any(np.maximum.accumulate(times_s) - times_s > _CLOCK_JITTER_S):
        stray = ~_longest_rising(times_s)
        if np.mean(stray) > _MOST_LATE_SHARE:
            raise _disordered(log)
        kept_s = times_s[~stray]
        placed[stray] = _in_holes(times_s[stray], kept_s, _usual_step_s(times_s))
    return placed, stray & ~placed


def _longest_rising(times_s: Floats) -> NDArray[np.bool_]:
    """Mark the most rows that are in order, so that one early row does not make the rest late."""
    ends_s: list[float] = []  # of the best sequence of each length
    lengths = []
    for time_s in times_s.tolist():
        length = bisect_right(ends_s, time_s)
        ends_s[length : length + 1] = [time_s]
        lengths.append(length)
    rising, wanted = np.zeros(len(times_s), bool), len(ends_s) - 1
    for row in reversed(range(len(times_s))):
        if lengths[row] == wanted:
            rising[row], wanted = True, wanted - 1
    return rising


def _in_holes(times_s: Floats, sorted_s: Floats, step_s: float) -> NDArray[np.bool_]:
    """Which times fall where the others leave room, or just beyond their ends."""
    margin_s = _ROWS_OF_A_NEW_CLOCK * step_s
    edges_s = np.concatenate([[sorted_s[0] - margin_s], sorted_s, [sorted_s[-1] + margin_s]])
    after = np.clip(np.searchsorted(edges_s, times_s), 1, len(edges_s) - 1)
    low_s, high_s = edges_s[after - 1], edges_s[after]
    is_hole = high_s - low_s > _HOLE_STEPS * step_s
    return np.asarray(is_hole & (low_s < times_s) & (times_s < high_s))


def _usual_step_s(times_s: Floats) -> float:
    steps_s = np.diff(times_s)
    return float(np.median(steps_s[steps_s > 0.0])) if np.any(steps_s > 0.0) else 0.0


def _disordered(log: Log) -> FileError:
    return FileError(
        f"{log.path}: the time goes back again and again: check --time, or sort the rows by time"
    )
