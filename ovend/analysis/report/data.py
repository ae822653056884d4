"""A run log, read once: the figures from every row, and enough of the rows to draw."""

import math
from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ovend.analysis.report.figures import Figures, Tally
from ovend.control.filter import TemperatureFilter
from ovend.control.law import Floats
from ovend.errors import FileError
from ovend.files import run_log_format as log_format
from ovend.files.run_log_rows import LogRows

USUAL_BAND_CELSIUS = 2.0
MOST_KEPT_ROWS = 65_536  # four and a half hours


@dataclass(frozen=True)
class RunData:
    """Each series has NaN where the log has no value. Those of a long run are thinned evenly."""

    summary: log_format.RunSummary
    facts: Mapping[str, str]
    figures: Figures
    events: list[tuple[float, str]]
    time_s: Floats
    setpoint: Floats
    raw: Floats
    temperature: Floats
    predicted: Floats
    power: Floats
    controlled: Floats  # filtered, and what the setpoint refers to: the load's, if it has a probe
    extras: Mapping[str, Floats]
    note: str = ""  # the user's own

    def fact(self, key: str) -> float | None:
        return log_format.to_number(self.facts.get(key, ""))

    @property
    def wear(self) -> dict[str, float | None]:
        """As it stood when the run began."""
        keys = (key for key in self.facts if key.startswith(("heater_", "contactor_")))
        return {key: self.fact(key) for key in keys}

    def rated(self, watts: float | None, price_per_kwh: float | None) -> "RunData":
        """Return it with these, where given, in place of the log's own."""
        return replace(self, figures=self.figures.rated(watts, price_per_kwh))


class _KeptRows:
    """Every row at first, then every second, every fourth, and so on. The last is always kept."""

    def __init__(self) -> None:
        self._cells = array("d")
        self._last: list[float] = []
        self._seen, self._stride = 0, 1

    def add(self, row: list[float]) -> None:
        if self._last and (self._seen - 1) % self._stride == 0:
            self._cells.extend(self._last)
            if len(self._cells) >= MOST_KEPT_ROWS * len(row):
                halved = np.frombuffer(self._cells).reshape(-1, len(row))[::2]
                self._cells, self._stride = array("d", halved.tobytes()), 2 * self._stride
        self._last, self._seen = row, self._seen + 1

    def columns(self) -> list[Floats]:
        if not self._last:
            return []
        return list(np.append(self._cells, self._last).reshape(-1, len(self._last)).T)


def load_run(path: Path, band_celsius: float = USUAL_BAND_CELSIUS) -> RunData:
    is_running = log_format.is_running(path)
    run = parse_run(path, log_format.read_log_lines(path), band_celsius, is_running)
    return replace(run, note=log_format.read_note(path))


def parse_run(
    path: Path,
    lines: Iterable[str],
    band_celsius: float = USUAL_BAND_CELSIUS,
    is_running: bool = False,
) -> RunData:
    rows = LogRows(path, lines)
    names, load = rows.probe_names, rows.facts.get("load")
    load_index = names.index(load) if load in names else None
    tally, kept, smooth = Tally(band_celsius, rows.facts), _KeptRows(), TemperatureFilter().add
    for time_s, setpoint, raw, temperature, predicted, percent, others in rows.samples():
        celsius = temperature
        if load_index is not None and not math.isnan(celsius := others[load_index]):
            celsius = smooth(celsius)
        power = 0.0 if math.isnan(percent) else percent / 100.0
        tally.add(time_s, setpoint, celsius, power)
        kept.add([time_s, setpoint, raw, temperature, predicted, power, celsius, *others])
    summary = rows.summary(is_running)
    if not summary.duration_s:
        raise FileError(f"{path}: has nothing to report on: the run was too short")
    if not (columns := kept.columns()):
        raise FileError(f"{path}: has no samples")
    times_s, setpoints, raws, temperatures, predictions, powers, controlled, *extras = columns
    return RunData(
        summary,
        rows.facts,
        tally.figures(summary, times_s, controlled),
        rows.events,
        times_s,
        setpoints,
        raws,
        temperatures,
        predictions,
        powers,
        controlled,
        dict(zip(names, extras, strict=True)),
    )
