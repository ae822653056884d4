"""Telling whose log a file is. A known program's log needs no options."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ovend.analysis.fit.delimited import read_delimited
from ovend.analysis.fit.log import Hints, Log
from ovend.files import run_log_lines
from ovend.files.run_log_format import read_facts, read_log_text
from ovend.files.table import Table
from ovend.files.table_cells import normalise

_HEAD_CHARACTERS = 4096
_KLIPPER_POWER = re.compile(r"^[ \t]*pwm:(.*)", re.MULTILINE)
_KLIPPER_OTHER = re.compile(r"^(?![ \t]*pwm:).+", re.MULTILINE)
_KALICO_HEADER = ("time", "temp", "pwm", "target")
_KALICO_PEAKS = re.compile(r'^[ \t"]*sample[ \t",;]{1,9}low time', re.MULTILINE | re.IGNORECASE)
_KILN_LOGGER_HEADER = ("stamp", "runtime", "temperature", "target", "state", "heat")


def read_log(path: Path, hints: Hints) -> Log:
    text = read_log_text(path)
    head = text[:_HEAD_CHARACTERS]
    if _KLIPPER_POWER.search(head):
        return _read_klipper(path, text, hints)
    if peaks := _KALICO_PEAKS.search(text):
        text = text[: peaks.start()]
    table = Table(path, text)
    header = tuple(map(normalise, table.header or ()))
    if header[: len(run_log_lines.COLUMNS)] == tuple(map(normalise, run_log_lines.COLUMNS)):
        if run_log_lines.MARK in head:
            read_facts(path, head)  # refuses a newer format
        # The raw readings: the filter's lag is no part of the oven.
        return read_delimited(table, _or_else(hints, time="1", temperature="4", power="7"))
    if header[: len(_KALICO_HEADER)] == _KALICO_HEADER and (
        peaks or not np.any(table.numbers(2, gaps=True) > 1.0)
    ):
        return read_delimited(table, _or_else(hints, time_unit_s=1.0, unit="C"))
    if header[: len(_KILN_LOGGER_HEADER)] == _KILN_LOGGER_HEADER:
        return read_delimited(table, _or_else(hints, time="1", temperature="3", power="6"))
    return read_delimited(table, hints)


def _read_klipper(path: Path, text: str, hints: Hints) -> Log:
    """Every change of power, then every reading. Lines are blanked, to keep their numbers."""
    readings = Table(path, _KLIPPER_POWER.sub("", text))
    changes = Table(path, _KLIPPER_POWER.sub(r"\1", _KLIPPER_OTHER.sub("", text)))
    times_s = readings.numbers(0)
    ignored = "" if hints == Hints() else ", for which the options on columns and units do nothing"
    return Log(
        path,
        readings.lines,
        times_s - times_s[0],
        readings.numbers(1, gaps=True),
        np.maximum.accumulate(np.append(0.0, changes.numbers(0) - times_s[0])),
        np.clip(np.append(0.0, changes.numbers(1)), 0.0, 1.0),
        (f"read as Klipper's heattest.txt{ignored}",),
    )


def _or_else(hints: Hints, **defaults: Any) -> Hints:
    return replace(hints, **{name: getattr(hints, name) or each for name, each in defaults.items()})
