"""Steps with no header: a sentence for each, or the list that a controller shows for review."""

import re
from pathlib import Path

from ovend.errors import FileError
from ovend.files.table_layout import SPACES, QuoteError, find_layout
from ovend.profiles.formats import limits, remarks
from ovend.profiles.formats.headings import plain, read_heading, read_titles
from ovend.profiles.formats.step_table import Cell, Row, StepTable

_LONGEST_LINE = 300
_MOST_LINES = 4 * limits.MOST_STEPS
_LINES_TO_TELL_BY = 40
_NUMBER = r"\d+(?:[.,]\d{3}|\.\d+|,\d(?!\d))?"
_DEGREES = r"(?: ?(?:°|deg(?:rees?|s)?\b\.?|grad\b))?(?: ?(?:[cfk]|celsius|fahrenheit)\b)?"
_ASIDE = r"(?: ?\([^()]*\d[^()]*\))?"  # the same again, in the other unit
_TIME_UNIT = r"(?:h(?:ours?|rs?)?|m(?:in(?:ute[ns]?|s)?)?|s(?:ec(?:ond)?s?)?|std|stunden?)"
_CLOCK = r"\d*:\d\d(?::\d\d)?"
_TIME = (
    rf"(?:{_CLOCK}(?: ?{_TIME_UNIT}\b)?|\d+ ?h ?\d\d\b(?! ?[a-z°])"
    rf"|{_NUMBER} ?{_TIME_UNIT}(?:,? ?(?:and )?\d+ ?{_TIME_UNIT})?\b)"
)
_BARE = rf"{_NUMBER}(?= ?(?:$|[,;](?!\d)))"
_HOLD_WORD = r"(?:hold|soak|dwell|halten|haltezeit)"
_FULL = r"afap|asap|full(?: speed| power)?|9999|as fast as possible"
_RATE = rf"{_NUMBER}{_DEGREES}{_ASIDE}(?: ?/ ?[a-z]+| (?:per|pro) [a-z]+| ?dph){_ASIDE}"
_TARGET = rf"(?:(?:cone|kegel|[\^δ∆]) ?[\d.]*\d|room temp[a-z]*|{_NUMBER}{_DEGREES}){_ASIDE}"
# What may come next in a sentence, in the order that it is tried. None is for words of no weight.
_PIECES = [
    (heading, re.compile(pattern))
    for heading, pattern in (
        ("rate", rf"({_RATE}|(?:{_FULL})\b(?! ?[°cf]\b)|{_NUMBER}(?= to ))"),
        ("rate", rf"(?:ramp )?rate(?: of|:| =)? (?!{_RATE})({_NUMBER}{_DEGREES})"),
        ("ramp time", rf"(?:in|over) ({_TIME})"),
        ("hold", rf"{_HOLD_WORD}(?: time)?(?: for| of|:| =)? ({_TIME}|{_BARE})"),
        ("hold", rf"(?:for (?={_TIME})|(?={_TIME} {_HOLD_WORD}))({_TIME})"),
        ("hold", r"(no hold|no soak)"),
        ("time", rf"({_TIME})"),
        ("temperature", rf"((?:(?<= )-)?{_TARGET})"),
        (None, r"[-–—,;:@=>→|. ]"),
        (None, rf"(?:ramp|heat|fire|go|climb|raise|cool|drop|free|natural(?:ly)?|{_HOLD_WORD})\b"),
        (None, r"(?:and|then|to|at|up|down|a|of|rate|temp(?:erature)?|target|mit|bis|auf)\b"),
    )
]
_NUMBERING = re.compile(
    r"(?:seg[a-z]*|step|stage|stufe|ramp(?= \d+:)) ?#?(\d\d?)\b[.:),]? "
    r"|(\d\d?)(?:[.:)] |[,;]? (?=\d+ ?\D|afap|full|ramp))"
)
_AN_HOUR = re.compile(r"(?<=[\d°cfs]) ?(?:an hour|p/?hr?)\b")
_LABEL = re.compile(r"([^\d:]{2,40}): ")
_REMARK = re.compile(r"\(([^\d()]+)\)")
_NEXT_STEP = re.compile(r"(?<=\S)(?:[,;.]? then |(?<=[a-z°])\. (?=[a-z]{4}))", re.IGNORECASE)
_PROMPT = re.compile(r"(ra|°? ?[cf]|hld|hold|hd) ?(\d\d?)[ ,;:=]+((?:[\d:]|full|cone).*)")
_SETTING = re.compile(r"segs\W*\d+|alrm\W*9999")  # the count of segments, and no alarm


def find_step_lines(path: Path, text: str) -> StepTable | None:
    """Return None unless some line is a step, such as `300 °F/h to 1000 °F, hold 30 min`."""
    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    rows: list[Row] = []
    prompts: dict[str, list[Cell]] = {}  # by the segment's number
    others: list[tuple[int, str]] = []
    unread: list[tuple[int, str]] = []
    is_too_long = len(lines) > _MOST_LINES
    for number, line in lines[:_LINES_TO_TELL_BY] if is_too_long else lines:
        where, words = f"{path}:{number}", plain(line[:_LONGEST_LINE])
        if prompt := _PROMPT.fullmatch(words):
            if prompt[2] not in prompts:
                rows.append(Row(where, prompts.setdefault(prompt[2], [])))
            prompts[prompt[2]].append(Cell(read_heading(prompt[1]), prompt[3]))
        elif steps := _read_line(line):
            rows += (Row(where, cells) for cells in steps)
        elif _SETTING.fullmatch(words):
            continue
        elif remarks.may_be_step(line, follows_steps=bool(rows)):
            unread.append((number, line))
        else:
            others.append((number if rows else 0, line))
    has_steps = bool(rows) or any(remarks.is_paced(line) for _, line in unread)
    if not has_steps or (not prompts and _has_waypoints(text, is_all_read=not unread)):
        return None
    if is_too_long:
        raise limits.too_many_steps(path)
    if unread:
        number, line = unread[0]
        raise FileError(
            f"{path}:{number}: {line[:40]!r} is not understood: write it as `300 °F/h to 1000 °F, "
            "hold 30 min`, with any remark in brackets, or start it with #"
        )
    return StepTable(
        path,
        rows,
        read_titles(line for _, line in others),
        limits.as_description(line for number, line in others if not number),
        remarks.warnings(each for each in others if each[0] and remarks.is_order(each[1])),
    )


def _has_waypoints(text: str, is_all_read: bool) -> bool:
    """Their title, or a note beside one, may read as a step."""
    try:
        layout = find_layout(text)
    except QuoteError:
        return False
    if layout is None:
        return False
    header = layout.header or ()
    roles = {read_heading(name).role for name in header}
    if roles >= {"time", "target"} and not remarks.is_paced(" ".join(header)):
        return True
    is_spaced = layout.delimiter == SPACES
    rows = ([" ".join(cells)] if is_spaced else cells for cells in layout.sample)
    unpaced = sum(not any(map(remarks.is_paced, cells)) for cells in rows)
    return not is_all_read and unpaced >= max(len(layout.sample) / 2, 2)


def _read_line(line: str) -> list[list[Cell]]:
    """Return the cells of each step in it, or nothing unless every word is understood."""
    if len(line) > _LONGEST_LINE or line.startswith(("#", "//")):
        return []
    line = " ".join(line.replace("*", "").split()).lstrip("-•· ")
    numbering = _NUMBERING.match(line.lower())
    line, notes = line[numbering.end() if numbering else 0 :], _REMARK.findall(line)
    if (label := _LABEL.match(line)) and _read_pieces(label[1]) is None:
        line, notes = line[label.end() :], [label[1], *notes]
    if any(read_heading(note).is_only_units for note in notes):
        return []
    steps = [_read_step(each) for each in _NEXT_STEP.split(_REMARK.sub("", line))]
    if not all(steps):
        return []
    if numbering:
        steps[0].append(Cell(read_heading("segment"), numbering[1] or numbering[2]))
    steps[0] += (Cell(read_heading("note"), note) for note in notes)
    return steps


def _read_step(sentence: str) -> list[Cell]:
    found: dict[str, str] = {}
    for heading, text in _read_pieces(sentence) or ():
        is_last_of_three = found.keys() >= {"rate", "temperature"}
        if is_last_of_three and (heading == "time" or text.isdigit()) and heading != "ramp time":
            heading = "hold"
        if heading in found:
            return []
        found[heading] = text
    # `Fire to cone 6` may be the title, and `90 s 150 °C` is a waypoint.
    is_cooling = bool(re.search(r"\bcool\b", sentence.lower())) and "temperature" in found
    is_paced = bool(found.keys() & {"rate", "ramp time"})
    if "time" in found or found.keys() >= {"rate", "ramp time"}:
        return []
    if "temperature" in found:
        is_step = is_paced or is_cooling or "hold" in found
    else:
        is_step = "hold" in found and not is_paced and bool(re.search(_HOLD_WORD, sentence.lower()))
    return [Cell(read_heading(key), text) for key, text in found.items()] if is_step else []


def _read_pieces(sentence: str) -> list[tuple[str, str]] | None:
    words, at, pieces = _AN_HOUR.sub("/h", plain(sentence)).rstrip(". "), 0, []
    while at < len(words):
        for heading, pattern in _PIECES:
            if match := pattern.match(words, at):
                pieces += [(heading, match[1])] if heading else []
                at = match.end()
                break
        else:
            return None
    return pieces
