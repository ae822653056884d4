"""A whole run log, as arrays."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ovend.control.filter import TemperatureFilter
from ovend.control.law import Floats
from ovend.errors import FileError
from ovend.files import run_log_format as log_format
from ovend.files.run_log_lines import COLUMNS, EVENT_COLUMN, plain_text
from ovend.files.table import Table


@dataclass(frozen=True)
class RunData:
    """Each series has NaN where the log has no value."""

    summary: log_format.RunSummary
    facts: Mapping[str, str]
    time_s: Floats
    setpoint: Floats
    raw: Floats
    temperature: Floats
    predicted: Floats
    power: Floats
    extras: Mapping[str, Floats]
    events: list[tuple[float, str]]

    def fact(self, key: str) -> float | None:
        return log_format.to_number(self.facts.get(key, ""))

    @property
    def wear(self) -> dict[str, float | None]:
        """As it stood when the run began."""
        keys = (key for key in self.facts if key.startswith(("heater_", "contactor_")))
        return {key: self.fact(key) for key in keys}

    @cached_property
    def controlled(self) -> Floats:
        """The filtered temperature that the setpoint refers to: the load's, if it has a probe."""
        if (raw := self.extras.get(self.facts.get("load", ""))) is None:
            return self.temperature
        add = TemperatureFilter().add
        return np.array([math.nan if math.isnan(each) else add(each) for each in raw.tolist()])


def load_run(path: Path) -> RunData:
    is_running = log_format.is_running(path)
    return parse_run(path, log_format.read_log_text(path), is_running)


def parse_run(path: Path, text: str, is_running: bool = False) -> RunData:
    summary = log_format.summary_of(path, text, text, is_running)
    if not summary.duration_s:
        raise FileError(f"{path}: has nothing to report on: the run was too short")
    table = Table(path, text)
    time_column, mode_column, *columns = map(table.column, COLUMNS)
    event_column = table.column(EVENT_COLUMN)
    time_s = table.numbers(time_column)
    if (backwards := np.flatnonzero(np.diff(time_s) < 0.0)).size:
        raise FileError(f"{table.where(backwards[0] + 1)}: the time goes back: was it sorted?")
    is_sample = np.array(list(map(bool, table.cells(mode_column))))
    if not is_sample.any():
        raise FileError(f"{path}: has no samples")

    def series(column: int) -> Floats:
        return table.numbers(column, gaps=True).compress(is_sample)

    setpoint, raw, temperature, predicted, percent = map(series, columns)
    extras = {
        plain_text(name).removesuffix(" (C)"): series(column)
        for column, name in enumerate(table.header or ())
        if columns[-1] < column < event_column
    }
    cells = zip(time_s.tolist(), table.cells(event_column), strict=True)
    return RunData(
        summary,
        log_format.read_facts(path, text),
        time_s[is_sample],
        setpoint,
        raw,
        temperature,
        predicted,
        np.nan_to_num(percent) / 100.0,
        extras,
        [(at_s, plain_text(message)) for at_s, message in cells if message],
    )
