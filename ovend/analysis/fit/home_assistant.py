"""Home Assistant's history: all the rows of one entity, then of the next, each only on a change.

A series is an entity's state, or one of a thermostat's attributes. Two of them make the table.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ovend.analysis.fit import columns
from ovend.analysis.fit.delimited import SWITCH_WORDS, read_delimited
from ovend.analysis.fit.log import Hints, Log, left_out
from ovend.analysis.fit.tables import table_of_rows
from ovend.errors import FileError
from ovend.files.table_cells import normalise, split_number, words
from ovend.files.table_layout import SPACES, QuoteError, Row, split_rows

_HEADER = re.compile(
    r"^(?=.{0,300}entity.?id)(?=.{0,300}state)(?=.{0,300}last.?(?:changed|updated)).+",
    re.MULTILINE | re.IGNORECASE,
)
_HEAD_CHARACTERS = 4096
_ENTITY = re.compile(r"[a-z_]+\.\w+")
_SWITCH_DOMAINS = ("switch.", "input_boolean.")
_MOST_SHOWN = 30


@dataclass(frozen=True)
class _Series:
    entity: str
    column: int
    heading: str  # of the column
    first: str  # the first number, or the first word such as `on`

    @property
    def is_state(self) -> bool:
        return words(self.heading)[:1] == ["state"]

    @property
    def is_mode(self) -> bool:
        """A thermostat's state is its mode, which says nothing of when it heats."""
        return self.is_state and self.entity.startswith(("climate.", "water_heater."))

    @property
    def name(self) -> str:
        return self.entity if self.is_state else f"{self.entity}.{normalise(self.heading)}"

    @property
    def is_numeric(self) -> bool:
        return normalise(self.first) not in SWITCH_WORDS

    @property
    def may_be_temperature(self) -> bool:
        if self.is_state:
            return self.is_numeric and not columns.names_power(self.entity)
        # A thermostat's `temperature` is its target.
        return words(self.heading)[:2] == ["current", "temperature"]

    @property
    def may_be_power(self) -> bool:
        if self.is_state:
            return not (self.is_numeric and columns.names_temperature(self.entity))
        return words(self.heading) == ["hvac", "action"]

    @property
    def looks_like_power(self) -> bool:
        is_switch = self.entity.startswith(_SWITCH_DOMAINS) and not columns.names_other(self.entity)
        return is_switch or not self.is_state or columns.names_power(self.entity)


def is_history(text: str) -> bool:
    return bool(_HEADER.search(text, 0, _HEAD_CHARACTERS))


def read_history(path: Path, text: str, hints: Hints) -> Log:
    history = _History(path, text)
    chosen = _choose(path, history.series(), hints)
    entities = {each.entity for each in chosen}

    def rows() -> Iterator[Row]:
        seen = set()  # two downloads that are pasted together may overlap
        for line, entity, cells in history.rows():
            if entity in entities:
                row = (cells[history.time], *(_cell(each, entity, cells) for each in chosen))
                if row not in seen:
                    seen.add(row)
                    yield line, list(row)

    # What follows `state` in its heading can only be a unit.
    names = [each.name + (each.heading[len("state") :] if each.is_state else "") for each in chosen]
    delimiter = ";" if history.delimiter == ";" else "\t"  # which bears on what 1.234 means
    table = table_of_rows(path, [history.header[history.time], *names], rows(), delimiter)
    hints = replace(hints, time="1", temperature="2", power=None if hints.step else "3")
    log = read_delimited(table, hints, numbered=False)
    log = log.take(np.argsort(log.times_s, kind="stable"))  # its clock is UTC, and never restarts
    return log.noting(*left_out("lines of text left out", history.other_lines))


def _cell(series: _Series, entity: str, cells: list[str]) -> str:
    if series.entity != entity:
        return ""
    # A thermostat that is off, or unavailable, may have no attributes. Its state says which.
    if cell := cells[series.column].strip():
        return cell
    states = {normalise(each) for each in cells} & {"off", "unavailable", "unknown"}
    return min(states, default="")


class _History:
    def __init__(self, path: Path, text: str) -> None:
        self._path, self._text = path, text
        found = _HEADER.search(text, 0, _HEAD_CHARACTERS)
        assert found
        self._header_line = text.count("\n", 0, found.start()) + 1
        self.delimiter = next((each for each in "\t;|," if each in found[0]), SPACES)
        header = next(split_rows(found[0], self.delimiter))[1]
        self.header = [cell.strip("# ") for cell in header]
        self._entity = self._column("entityid")
        self._state = self._column("state")
        self.time = self._column("lastupdated", "lastchanged")
        self.other_lines: list[int] = []

    def rows(self) -> Iterator[tuple[int, str, list[str]]]:
        """Yield each row's line, its entity and its cells."""
        width, self.other_lines = len(self.header), []
        try:
            for line, cells in split_rows(self._text, self.delimiter):
                cells += [""] * (width - len(cells))
                if not _ENTITY.fullmatch(entity := normalise(cells[self._entity])):
                    self.other_lines += [line] * (line > self._header_line)
                elif "".join(cells[width:]).strip():
                    raise FileError(
                        f"{self._path}:{line}: has more cells than the header: "
                        "use the file as Home Assistant saved it"
                    )
                else:
                    yield line, entity, cells
        except QuoteError as error:
            raise FileError(f"{self._path}:{error.line}: a quote is not closed") from None

    def series(self) -> list[_Series]:
        found: dict[tuple[str, int], _Series] = {}
        for _, entity, cells in self.rows():
            for column, (heading, cell) in enumerate(zip(self.header, cells, strict=False)):
                if not cell or (entity, column) in found or column in (self._entity, self.time):
                    continue
                if split_number(cell) or normalise(cell) in SWITCH_WORDS:
                    found[entity, column] = _Series(entity, column, heading, cell.strip())
        return [each for each in found.values() if not each.is_mode]

    def _column(self, *names: str) -> int:
        for name in names:
            for column, heading in enumerate(self.header):
                if "".join(words(heading)).startswith(name):
                    return column
        raise FileError(
            f"{self._path}:{self._header_line}: the header of Home Assistant's history "
            "must have entity_id, state and last_changed, each in a column of its own"
        )


def _choose(path: Path, series: list[_Series], hints: Hints) -> list[_Series]:
    """Return the temperature, and the power unless the user gave a step."""
    if not series:
        raise FileError(f"{path}: no entity in this history has a number, or is on or off")
    powers = _called(path, series, hints.power, "--power")
    temperatures = _called(path, series, hints.temperature, "--temp")
    if len(temperatures) > 1 or not hints.temperature:
        taken = powers if hints.power and len(powers) == 1 else []
        temperatures = [s for s in temperatures if s.may_be_temperature and s not in taken]
        if len(series) == 2:
            named = [each for each in temperatures if columns.names_temperature(each.name)]
            temperatures = named or temperatures
    if len(powers) > 1 or not hints.power:
        taken = temperatures if len(temperatures) == 1 else []
        powers = [each for each in powers if each.may_be_power and each not in taken]

    questions = []
    if len(temperatures) != 1:
        questions.append(_question("the oven's temperature", "--temp", temperatures) + ".")
    is_clear = len(powers) == 1 and (hints.power or powers[0].looks_like_power)
    if not is_clear and not hints.step:
        questions.append(_question("the power", "--power", powers) + columns.OR_A_STEP + ".")
    if not questions and temperatures == powers:
        raise FileError(f"{path}: --temp and --power are both {powers[0].name[:80]!r}")
    if not questions:
        return temperatures if hints.step else temperatures + powers
    if not hints.unit:
        questions.append("Is the temperature in °C or °F? Give --unit C or F.")
    shown = (f"  {each.name[:80]!r}: {each.first[:40]!r}" for each in series[:_MOST_SHOWN])
    raise columns.unclear(path, [*questions, "The entities, with their first values:", *shown])


def _called(path: Path, series: list[_Series], wanted: str | None, option: str) -> list[_Series]:
    """By its entity, its column, both, or a piece of its name."""
    if not wanted:
        return series
    name = normalise(wanted)
    found = [
        each
        for each in series
        if name in (each.name, each.entity, normalise(each.heading), str(each.column + 1))
    ] or [each for each in series if name in each.name]
    if not found:
        known = ", ".join(repr(each.name[:80]) for each in series[:_MOST_SHOWN])
        raise FileError(f"{path}: has no {wanted[:80]!r} for {option}: give one of {known}")
    return found


def _question(what: str, option: str, found: list[_Series]) -> str:
    choices = " or ".join(repr(each.name[:80]) for each in found[:8])
    question = f"Is {what} {choices}?" if found else f"Which entity is {what}?"
    return f"{question} Give {option} with its name"
