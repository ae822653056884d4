"""The lines round the steps. Most are titles and footnotes, but one may be meant as a step."""

import re
from collections.abc import Iterable

from ovend.profiles.formats.headings import plain

_LONGEST = 300
_FOOTNOTE = re.compile(r"[*†]+[^*]+")
_SUM = re.compile(r"(?:totals?|sum|summe|gesamt\w*)\b")
_FIGURE = re.compile(r"\d ?(?:°|deg|[cf]\b|h\b|hr|hour|min)")
_PACED = re.compile(
    r"\d ?(?:°|deg[a-z]*)? ?[cfk]?(?: ?/ ?[hms]| per | ?dph| for \d)"
    r"|\b(?:afap|asap|9999|hold|soak|preheat|candle)\b(?![^\d(]*(?:cone|\^))[^\d=]*\d"
)
_ORDER = re.compile(
    r"(?:\d\d?\W+)?(?:then |and )?(?:hold|soak|cool|crash|ramp|heat|preheat|candle|repeat)\b"
    r"(?!\W*(?:times?|rates?|treat|=|\(|(?:is )?in (?:min|hour|°|deg)|min|hour|h:|hh))"
)


def is_footnote(line: str) -> bool:
    return bool(_FOOTNOTE.fullmatch(line[:_LONGEST]))


def is_sum(line: str) -> bool:
    return bool(_SUM.match(plain(line[:_LONGEST])))


def may_be_step(line: str, follows_steps: bool) -> bool:
    """A title may have a figure in it, but no rate and no hold."""
    words = plain(line[:_LONGEST])
    if line.startswith(("#", "//")) or is_sum(line) or (is_footnote(line) and "=" in line):
        return False
    if follows_steps or re.match(r"\d+(?:[.:),;]\D|\W+\d|$)", words):
        return any(map(str.isdigit, words))
    return is_paced(line) or is_order(line, with_figure=True)


def is_paced(line: str) -> bool:
    """Whether it has a rate or a hold in it."""
    return bool(_PACED.search(plain(line[:_LONGEST])))


def is_order(line: str, with_figure: bool = False) -> bool:
    """Whether it tells the oven to do something, as `Hold overnight` does."""
    words = plain(line[:_LONGEST])
    return bool(_ORDER.match(words)) and (not with_figure or bool(_FIGURE.search(words)))


def warnings(lines: Iterable[tuple[int, str]]) -> tuple[str, ...]:
    return tuple(
        f"line {number}, {line[:40]!r}, is not read as a step: make it one, or start it with #"
        for number, line in sorted(set(lines))
    )
