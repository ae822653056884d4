"""The daemon's sentences as the page says them: in its reader's unit, and naming its buttons."""

import re
from collections.abc import Iterable
from typing import Any

from ovend.fahrenheit import in_fahrenheit
from ovend.profiles.library import Library

UNIT_HEADER = "Ovend-Page-Unit"  # only the page sends it, so programs get the daemon's own words

_BUTTONS = {
    "OFF": "Off",
    "ON": "Heat on",
    "SET": "Set",
    "RUN": "Start",
    "PAUSE": "Pause",
    "RESUME": "Resume",
    "ADD": "Add time",
    "TARGET": "Change target",
    "TUNE": "Tune",
    "RESET": "Reset",
    "RELOAD": "Reload files",
}
_BUTTON = re.compile(
    rf"(?:\b(?P<verb>[Ss]end|[Rr]un|[Uu]se|then) )?\b(?P<word>{'|'.join(_BUTTONS)})\b(?: <[^>]*>)?"
)
# Advice that has no button of the same name.
_ADVICE = {
    ", or enter one with PLANT <K> <theta> [<tau>]": "",
    "check PLANT, or ": "",
    "enter its rate with PLANT": "enter its rate as the manual's page on tuning says",
    "the same command with FROM HERE": "start it with “Join at the present temperature”",
    "FAN ON and TUNE": "Tuning with the fan on",
    "Use SET and ON": "Use a target",
    "a higher temperature: TUNE <°C>": "a higher temperature",
    "unless OFF comes first": "unless you press Off first",
    " RUN starts it.": "",
    "SIM repair": "Repair",
}
_ADVICE_BEFORE_START = {
    "send OFF, then the same command with FROM HERE": "choose “Join at the present temperature”",
    ", send OFF": ", choose that instead",
}
_SENTENCES = (
    ("warning",),
    ("fault_message",),
    ("guard", "message"),
    ("last_run", "reason"),
    ("profile", "segment"),
)


class Wording:
    def __init__(self, unit: str | None, library: Library) -> None:
        """With no unit, nothing is changed."""
        self._unit = unit
        own_texts = _own_texts(library) if unit else ()
        changed = sorted((each for each in own_texts if self._reworded(each) != each), key=len)
        self._verbatim = re.compile(f"({'|'.join(map(re.escape, reversed(changed))) or '(?!)'})")

    def say(self, text: str) -> str:
        if not self._unit:
            return text
        parts = self._verbatim.split(text)
        return "".join(each if at % 2 else self._reworded(each) for at, each in enumerate(parts))

    def before_start(self, text: str) -> str:
        """Word a start's warning for someone who has not pressed Start yet."""
        for advice, instead in _ADVICE_BEFORE_START.items() if self._unit else ():
            text = text.replace(advice, instead)
        return self.say(text)

    def status(self, status: Any) -> Any:
        for path in _SENTENCES:
            status = self._with_sentence(status, path)
        return status

    def _with_sentence(self, value: Any, path: tuple[str, ...]) -> Any:
        if not value:
            return value
        if not path:
            return self.say(value)
        return value | {path[0]: self._with_sentence(value[path[0]], path[1:])}

    def _reworded(self, text: str) -> str:
        for advice, instead in _ADVICE.items():
            text = text.replace(advice, instead)
        text = _BUTTON.sub(_button, text)
        return in_fahrenheit(text) if self._unit == "F" else text


class Wordings:
    """Keeps a wording for each unit, until the profiles change."""

    def __init__(self) -> None:
        self._library: Library | None = None
        self._by_unit: dict[str | None, Wording] = {}

    def get(self, unit: str | None, library: Library) -> Wording:
        if library is not self._library:
            self._library, self._by_unit = library, {}
        unit = unit if unit in ("C", "F") else None
        if unit not in self._by_unit:
            self._by_unit[unit] = Wording(unit, library)
        return self._by_unit[unit]


def _own_texts(library: Library) -> Iterable[str]:
    """What the user wrote, and what quotes a file in its own unit."""
    yield from library.problems.values()
    for profile in library.profiles.values():
        yield from (profile.name, *profile.notes, *profile.warnings)
        yield from (each.message for each in profile.segments if each.message)


def _button(match: re.Match[str]) -> str:
    verb, name = match["verb"], _BUTTONS[match["word"]]
    if not verb:
        return name
    return f"{'then press' if verb == 'then' else 'Press' if verb.istitle() else 'press'} {name}"
