"""Steps with no header: a sentence for each, or the list that a controller shows for review."""

import re
from pathlib import Path

from ovend.errors import FileError
from ovend.profiles.formats import limits
from ovend.profiles.formats.headings import plain, read_heading, read_titles
from ovend.profiles.formats.step_rows import Cell, Row, StepTable

_LONGEST_LINE = 200
_NUMBERING = r"(?:[-•] )?(?:(?:seg\w*|step) ?\d+[.:)]?,? |\d+[.:)] |\d+[,;]? ?(?=\d+ ?\D|[af]))??"
_VERB = r"(?:(?:ramp|heat|fire|cool)(?: up| down)?:? )?"
_FULL = r"afap|asap|full|9999|as fast as possible"
_DEGREES = r"(?: ?(?:°|deg[a-z]*\.?))?(?: ?[cfk])?"
_RATE = rf"{_FULL}|\d[\d.,]*{_DEGREES}(?: ?/ ?[a-z]+| per [a-z]+| ?dph)"
_ASIDE = r"(?: ?\([^()]*\d[^()]*\))?"
_TARGET = rf"(?P<target>(?:(?:cone|\^) ?[\d.]*\d|\d+(?:[.,]\d{{3}}|\.\d+)?{_DEGREES}){_ASIDE})"
_HOLD = (
    r"(?:[,;. -]+(?:and |then )?(?:no hold|(?:(?:hold|soak)(?: for|:)? )?"
    r"(?P<hold>[\d:][\d:.]*(?: ?[a-z]+?(?: \d+ ?[a-z]+?)?)??)(?: hold| soak)?))?\.?"
)
_SENTENCES = [
    re.compile(_NUMBERING + _VERB + middle + _HOLD)
    for middle in (
        rf"(?:at )?(?P<rate>(?:{_RATE}){_ASIDE}|\d+(?= to ))"
        rf"(?:,? (?:up |down )?to |[,;] ?| ){_TARGET}",
        rf"(?:to )?{_TARGET},? (?:at |@ ?)?(?P<rate>{_RATE})",
    )
]
_HOLD_ALONE = re.compile(rf"{_NUMBERING}(?:hold|soak)(?: for|:)? (?P<hold>[\d:].*?)\.?")
_PROMPT = re.compile(r"(ra|°? ?[cf]|hld|hold|hd) ?(\d\d?)[ ,;:=]+(.+)")


def find_step_lines(path: Path, text: str) -> StepTable | None:
    """Return None unless some line is a step, such as `300 °F/h to 1000 °F, hold 30 min`."""
    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    rows: dict[str, Row] = {}
    titles: list[str] = []
    unread: list[str] = []
    for number, line in lines[: 4 * limits.MOST_STEPS]:
        where, words = f"{path}:{number}", plain(line[:_LONGEST_LINE])
        match = next(filter(None, (each.fullmatch(words) for each in _SENTENCES)), None)
        if prompt := _PROMPT.fullmatch(words):
            row = rows.get(prompt[2], Row(where, []))
            rows[prompt[2]] = Row(row.where, [*row.cells, Cell(read_heading(prompt[1]), prompt[3])])
        elif match := match or (_HOLD_ALONE.fullmatch(words) if rows else None):
            cells = match.groupdict("").items()
            rows[where] = Row(where, [Cell(read_heading(key), text) for key, text in cells])
        elif line.startswith("#") or not _may_be_step(words, bool(rows)):
            titles.append(line)
        else:
            unread.append(f"{where}: {line[:40]!r}")
    if len(rows) <= len(unread) // 2 or not rows:
        return None
    if len(lines) > 4 * limits.MOST_STEPS:
        raise limits.too_many_steps(path)
    if unread:
        raise FileError(
            f"{unread[0]} is not understood: write it as `300 °F/h to 1000 °F, hold 30 min`, "
            "or start it with #"
        )
    return StepTable(path, [*rows.values()], read_titles(titles), limits.as_description(titles))


def _may_be_step(words: str, follows_steps: bool) -> bool:
    """A title may have a figure in it, but no rate and no hold."""
    if follows_steps or words[:1].isdigit():
        return any(map(str.isdigit, words))
    return bool(re.search(rf"{_RATE}|(?:hold|soak|preheat|candle)\D*\d", words))
