"""Telling whose log a file is. A known program's log needs fewer options."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ovend.analysis.fit import home_assistant, json_lines, klipper
from ovend.analysis.fit.delimited import read_delimited
from ovend.analysis.fit.log import Hints, Log, left_out
from ovend.analysis.fit.tables import without_remarks
from ovend.files import run_log_lines
from ovend.files.run_log_format import read_facts, read_log_text
from ovend.files.table import Table
from ovend.files.table_cells import normalise

_HEAD_CHARACTERS = 4096
_KALICO_HEADER = ("time", "temp", "pwm", "target")
_KALICO_PEAKS = re.compile(r'^[ \t"]*sample[ \t",;]{1,9}low time', re.MULTILINE | re.IGNORECASE)
_KILN_LOGGER_HEADER = ("stamp", "runtime", "temperature", "target", "state", "heat")


def read_log(path: Path, hints: Hints) -> Log:
    text = read_log_text(path)
    if run_log_lines.MARK in text[:_HEAD_CHARACTERS]:  # whatever its notes and events may quote
        return _read_table(path, text, hints)
    if json_lines.is_json(text):
        table, broken = json_lines.json_table(path, text)
        notes = left_out("lines left out that are not whole JSON", broken)
        return read_delimited(table, hints).noting(*notes)
    if home_assistant.is_history(text):
        return home_assistant.read_history(path, text, hints)
    if klipper.is_klippy_log(text):
        return klipper.read_klippy_log(path, text, hints)
    if klipper.is_heattest(text):
        return klipper.read_heattest(path, text, hints)
    return _read_table(path, text, hints)


def _read_table(path: Path, text: str, hints: Hints) -> Log:
    head = text[:_HEAD_CHARACTERS]
    if peaks := _KALICO_PEAKS.search(text):
        text = text[: peaks.start()]
    text, remarks = without_remarks(text)
    table = Table(path, text)
    header = tuple(map(normalise, table.header or ()))
    if header[: len(run_log_lines.COLUMNS)] == tuple(map(normalise, run_log_lines.COLUMNS)):
        if run_log_lines.MARK in head:
            read_facts(path, head)  # refuses a newer format
        # The raw readings: the filter's lag is no part of the oven.
        hints = _or_else(hints, time="1", temperature="4", power="7")
    elif header[: len(_KALICO_HEADER)] == _KALICO_HEADER and (
        peaks or not np.any(table.numbers(2, gaps=True) > 1.0)
    ):
        hints = _or_else(hints, time_unit_s=1.0, unit="C")
    elif header[: len(_KILN_LOGGER_HEADER)] == _KILN_LOGGER_HEADER:
        hints = _or_else(hints, time="1", temperature="3", power="6")
    return read_delimited(table, hints, remarks=remarks)


def _or_else(hints: Hints, **defaults: Any) -> Hints:
    return replace(hints, **{name: getattr(hints, name) or each for name, each in defaults.items()})
