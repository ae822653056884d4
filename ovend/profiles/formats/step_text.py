"""Finding a table of steps in text: saved from a spreadsheet, or pasted from a page."""

import re
from collections.abc import Iterator
from itertools import islice, zip_longest
from pathlib import Path

from ovend.errors import FileError
from ovend.files.table_layout import QuoteError, is_comment, split_rows
from ovend.files.table_layout import Row as Line
from ovend.profiles.formats import limits, quantities, remarks
from ovend.profiles.formats.headings import Heading, plain, read_heading, read_titles
from ovend.profiles.formats.step_table import Cell, Row, StepTable, is_blank

_Text = tuple[int, str]  # the line's number, and all its cells

_PACES = {"rate", "ramp time", "hold"}
_TARGETS = {"target", "cone"}
_MOST_TITLE_LINES = 60
_MOST_LINES = 1000
_MOST_COLUMNS = 40
_LONGEST_SPACED_LINE = 400
_WARMEST_START_DEGREES = 90.0  # a room, in either unit
_RULE = re.compile(r"[-=+|:~_\s─-╿]*|\W*sep=.\W*", re.IGNORECASE)
_DELIMITED = re.compile(r"[;\t]|[^\d\s],\S")
_ALIGNED_CELL = re.compile(r"\S+(?: \S+)*")
_WORD = re.compile(
    r"as fast as possible|room temp\w*|(?:cone|\^|seg\w*|step) (?=\d)\S+|\([^()]*\)|\S+",
    re.IGNORECASE,
)
_HOURS_AND_MINUTES = re.compile(r"\d+ ?h\w*\.? \d+ ?m\w*", re.IGNORECASE)
_SENTENCE = re.compile(r"^[^(]*(?:\d\d|cone \d)", re.IGNORECASE)  # `Ramp to 600` heads nothing
_END = re.compile(r"end|ende|fin|off|stop")


def find_step_table(path: Path, text: str) -> StepTable | None:
    """Return None unless a header names a temperature, and a rate or a hold."""
    text = re.sub("[│┃║]", "|", text)
    lines = ["" if _RULE.fullmatch(line) else line for line in text.rstrip().split("\n")]
    open_quote = None
    for delimiter in ("\t", ";", "|", ",", "  ", " "):
        rows: list[Line] = []
        try:
            rows += islice(_split(lines, delimiter), _MOST_LINES + 1)
        except QuoteError as error:
            open_quote = error
        for each in rows, _turned(rows):
            if (found := _find_header(each)) is None:
                continue
            if open_quote:
                raise FileError(f"{path}:{open_quote.line}: a quote is not closed")
            index, headings, body = found
            if _runs_by_the_clock(headings, body):
                return None
            if len(rows) > _MOST_LINES:
                raise limits.too_many_steps(path)
            titles = [(line, " ".join(filter(None, cells))) for line, cells in each[:index]]
            return _table(path, titles, headings, body, delimiter)
        open_quote = None
    return None


def _split(lines: list[str], delimiter: str) -> Iterator[Line]:
    if delimiter.strip(" "):
        if delimiter == "|":
            lines = [line.strip().removeprefix("|") for line in lines]
        for number, cells in split_rows("\n".join(lines), delimiter):
            yield number, [cell.strip() for cell in cells[: limits.MOST_STEPS + 2]]
        return
    columns: list[re.Match[str]] = []  # where the header's cells stand
    for number, whole in enumerate(lines, 1):
        line = whole[:_LONGEST_SPACED_LINE].replace("\t", "  ")
        if not (found := list(_ALIGNED_CELL.finditer(line))):
            continue
        if delimiter == " " and _DELIMITED.search(whole[:_LONGEST_SPACED_LINE].strip()):
            yield number, [line.strip()]
            continue
        cells = _spaced_cells(line) if delimiter == " " else [each[0] for each in found]
        if delimiter == "  " and 1 < len(found) < len(columns):
            cells = _under(columns, found) or cells
        elif not columns and number <= _MOST_TITLE_LINES and _headings(cells):
            columns = found
        yield number, cells


def _under(columns: list[re.Match[str]], found: list[re.Match[str]]) -> list[str] | None:
    """Put each cell of a row that has gaps under the heading that it overlaps most."""
    cells = [""] * len(columns)
    for cell in found:
        overlaps = [min(cell.end(), c.end()) - max(cell.start(), c.start()) for c in columns]
        if cells[index := overlaps.index(max(overlaps))]:
            return None
        cells[index] = cell[0]
    return cells


def _spaced_cells(line: str) -> list[str]:
    """Split at single spaces, keeping a unit with its figure and `hold time` together."""
    cells: list[str] = []
    for word in _WORD.findall(line):
        if cells and _belongs_to(cells[-1], word):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
        if len(cells) > 1 and _HOURS_AND_MINUTES.fullmatch(" ".join(cells[-2:])):
            cells[-2:] = [" ".join(cells[-2:])]
    return cells


def _belongs_to(cell: str, word: str) -> bool:
    if word.startswith(("(", "[")):
        return True
    heading, before = read_heading(word), read_heading(cell)
    if _is_figure(word) or heading.unknown_words or is_blank(word):
        return False
    if heading.is_only_units:
        return _is_figure(cell) or not (heading.scale and before.role in ("label", "hold"))
    if _is_figure(cell) or before.unknown_words:
        return False
    is_qualified = heading.role == "time" and before.role in _PACES
    return heading.role in (None, before.role) or is_qualified


def _turned(rows: list[Line]) -> list[Line]:
    """Return a sheet that has a column for each segment as one with a row for each."""
    if len(rows) > _MOST_TITLE_LINES:
        return []
    across = [row for row in rows if _runs_across(row[1])]
    if len(across) < 2:
        return []
    start = rows.index(across[0])
    block = [row for row in rows[start:] if any(row[1][1:])]
    columns = zip_longest(*(cells for _, cells in block), fillvalue="")
    others = [row for row in rows if row not in block]
    return [*others, *((across[0][0], list(cells)) for cells in columns)]


def _runs_across(cells: list[str]) -> bool:
    """Whether it is a heading, then figures. A sentence is not, nor a controller's `RA1 300`."""
    name, *rest = cells
    if not read_heading(name).role or any(map(str.isdigit, name)):
        return False
    words = [cell for cell in rest if not _is_figure(cell) and not is_blank(cell)]
    return any(map(_is_figure, rest)) and not any(read_heading(word).role for word in words)


def _is_figure(text: str) -> bool:
    cell = plain(text[:40])
    if re.match(r"[-+:.,]?\d", cell) or quantities.is_full_speed(cell.replace("step", "")):
        return True
    return (quantities.named_cone(cell) or "")[:1].isdigit()


def _headings(cells: list[str]) -> list[Heading] | None:
    if len(cells) < 2 or any(map(_is_figure, cells)):
        return None
    headings = [read_heading(cell) for cell in cells[:_MOST_COLUMNS]]
    roles = {heading.role for heading in headings if not _SENTENCE.search(heading.text)}
    return headings if roles & _TARGETS and roles & _PACES else None


def _find_header(rows: list[Line]) -> tuple[int, list[Heading], list[Line]] | None:
    for index, (_, cells) in enumerate(rows[:_MOST_TITLE_LINES]):
        if not (headings := _headings(cells)):
            continue
        body = rows[index + 1 :]
        if body and _is_row_of_units(body[0][1]):
            pairs = zip_longest(cells, body.pop(0)[1], fillvalue="")
            headings = [read_heading(f"{name} ({unit})" if unit else name) for name, unit in pairs]
        # A title may use the same words, but no figures stand right under it.
        first = next((c for _, c in body if sum(map(bool, c)) > 1 and not _is_remark(c)), [])
        if any(h.role in _TARGETS and _is_figure(c) for h, c in zip(headings, first, strict=False)):
            return index, headings, body
        if sum(map(_is_figure, first)) > 1 and len(first) >= len(headings):
            return index, headings, body
    return None


def _is_row_of_units(cells: list[str]) -> bool:
    units = [read_heading(cell) for cell in cells if cell]
    if any(map(_is_figure, cells)) or any(u.role and not u.is_only_units for u in units):
        return False
    return any(u.is_only_units and (u.scale or u.unit_s) for u in units)


def _is_remark(cells: list[str]) -> bool:
    return is_comment(cells) and not re.fullmatch(r"#\d+", cells[0])


def _runs_by_the_clock(headings: list[Heading], body: list[Line]) -> bool:
    """Whether these are waypoints, beside which somebody has noted rates or holds.

    A column of times always made them so. Only a first row that climbs at a rate belies it.
    """
    rows = [list(zip(headings, cells, strict=False)) for _, cells in body]
    paces = [h for row in rows for h, text in row if h.role in _PACES and _is_figure(text)]
    if not any(heading.role == "time" for heading in headings):
        return not paces
    first = next((row for row in rows if sum(_is_figure(text) for _, text in row) > 1), [])
    climbs = any(
        heading.role in ("rate", "ramp time")
        and not heading.unknown_words
        and _is_figure(text)
        and not quantities.is_zero(text)
        for heading, text in first
    )
    return not climbs or any(h.role == "target" and _is_cold(text) for h, text in first)


def _is_cold(text: str) -> bool:
    try:
        figure = quantities.split_temperature(text)
        return figure.number <= _WARMEST_START_DEGREES and not figure.may_be_thousands
    except ValueError:
        return False


def _table(
    path: Path, titles: list[_Text], headings: list[Heading], body: list[Line], delimiter: str
) -> StepTable:
    rows: list[Row] = []
    others: list[_Text] = []
    unread: list[_Text] = []  # lines that may be meant as steps, since the last one
    doubtful = [each for each in titles if remarks.is_order(each[1], with_figure=True)]
    is_numbered = any(heading.role == "label" for heading in headings)
    for line, texts in body:
        whole = " ".join(filter(None, texts))
        if is_numbered and _headings(texts) == headings:
            continue  # at the top of a new page
        figures = [
            text
            for heading, text in zip(headings, texts, strict=False)
            if heading.role in _PACES | _TARGETS and not is_blank(text)
        ]
        has_figure = any(_is_figure(text) or quantities.is_room(text) for text in figures)
        is_footnote = remarks.is_footnote(whole) and sum(map(_is_figure, figures)) < 2
        if _is_remark(texts) or remarks.is_sum(whole) or is_footnote:
            others.append((line, whole))
        elif has_figure and (sum(map(bool, texts)) > 1 or " " not in whole):
            if unread:
                raise FileError(
                    f"{path}:{unread[0][0]}: {unread[0][1][:40]!r} is not a step like the others: "
                    "correct it, or start it with #. Keep one schedule in each file"
                )
            rows.append(_row(f"{path}:{line}", headings, texts, delimiter))
        else:
            others.append((line, whole))
            has_digits = re.search(r"\d", whole) and not (texts[0] == whole and whole.isdigit())
            if has_digits or len(figures) > 1 or any(_END.fullmatch(plain(t)) for t in texts):
                unread.append((line, whole))
            if len(figures) > 1 and delimiter != " " and not _headings(texts):
                doubtful.append((line, whole))
    doubtful += (each for each in unread if re.search(r"\d", each[1].lstrip("0123456789")))
    warnings = remarks.warnings(doubtful + [each for each in others if remarks.is_order(each[1])])
    units = read_titles(text for _, text in titles + others)
    description = limits.as_description(text for _, text in titles)
    return StepTable(path, rows, units, description, warnings, from_spreadsheet=True)


def _row(where: str, headings: list[Heading], texts: list[str], delimiter: str) -> Row:
    width = len(headings)
    ends_in_words = headings[-1].role == "note" and not "".join(texts[width - 1 : width]).isdigit()
    if ends_in_words and len(texts) > width:
        joint = ", " if delimiter == "," else " "
        texts = [*texts[: width - 1], joint.join(filter(None, texts[width - 1 :]))]
    too_few = delimiter == " " and len(texts) < width - (headings[-1].role in ("note", "hold"))
    if too_few or (delimiter in (",", " ", "  ") and any(map(_is_figure, texts[width:]))):
        cure = (
            "if a comma is part of a figure, save with semicolons"
            if delimiter == ","
            else "put two spaces or a tab between the columns, and - in an empty cell"
        )
        raise FileError(f"{where}: has {len(texts)} cells where {width} are expected: {cure}")
    timed = [i for i, heading in enumerate(headings) if heading.role in _PACES | _TARGETS]
    between = texts[: max(timed, default=0)]
    if any(_is_figure(t) and not headings[i].text and i > timed[0] for i, t in enumerate(between)):
        raise FileError(
            f"{where}: has a figure under no heading: put one separator between the columns"
        )
    headings = headings + [Heading()] * (len(texts) - width)
    texts = texts + [""] * (width - len(texts))
    return Row(where, [Cell(*pair) for pair in zip(headings, texts, strict=True)])
