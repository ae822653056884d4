"""A schedule's rows, as any kind of file gives them: text under headings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ovend.profiles.formats.headings import Heading, Titles, plain

_BLANK = re.compile(r"[-–—_ .]*|n/?a|none|no|no hold|no soak|keine?|aucun|end|ende|fin")


class Cell(NamedTuple):
    heading: Heading
    text: str


class Row(NamedTuple):
    where: str  # the file and the line, for a message
    cells: Sequence[Cell]


@dataclass(frozen=True)
class StepTable:
    path: Path
    rows: Sequence[Row]
    titles: Titles
    description: str = ""
    warnings: tuple[str, ...] = ()
    from_spreadsheet: bool = False  # which saves cone 06 as 6

    @cached_property
    def columns(self) -> dict[Heading, list[str]]:
        columns: dict[Heading, list[str]] = {}
        for heading, text in (cell for row in self.rows for cell in row.cells):
            columns.setdefault(heading, []).append(text)
        return columns


def is_blank(text: str) -> bool:
    return bool(_BLANK.fullmatch(plain(text[:40])))


def unclear_column(heading: Heading) -> str:
    if heading.role == "time":
        return (
            f"{heading} looks like a figure for each step, and may be its hold or its ramp: "
            "head it `hold (min)` or `ramp time (min)`"
        )
    return (
        f"the column {heading} is not understood: "
        "head it `rate`, `temperature`, `hold`, `segment` or `notes`, or remove it"
    )
