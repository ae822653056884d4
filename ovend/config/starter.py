"""The text of a first config file: the user's answers, and the next keys as comments."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from textwrap import wrap
from typing import Any

from ovend.config.keys import KIND, Key, keys_of
from ovend.config.sections.base import Section
from ovend.config.settings import Settings

Answers = Mapping[str, Any]  # nested as in the file

_WIDTH = 98
_HEADER = """\
# ovend's config. docs/configuration.md lists every key, and `ovend check` finds mistakes.
# Values may carry units: 90s, 5 min, 180 °C, 356 F, 40 %. A line such as `#mqtt:` shows a default
# or an example: remove its # to use it.
"""
# Written out even at their defaults: nobody should heat without having seen them.
_ALWAYS: Answers = {
    "name": None,
    "helper": {KIND: None, "chip": None, "rig": None, "speed": None},
    "limits": {"min_setpoint": None, "max_setpoint": None, "max_temp": None},
    "control": {"law": None},
}
_EXAMPLES: Answers = {
    "profiles_dir": None,
    "heater": {"watts": "1500 W"},
    "mqtt": {"host": None, "username": "oven", "password": "in quotes"},
    "web": {"port": None},
}


def starter_config(answers: Answers) -> str:
    values = _merged(_ALWAYS, answers)
    blocks = [_HEADER]
    for name, key in keys_of(Settings).items():
        if name in values:
            blocks.append("".join(_lines(key, values[name], "", "")))
        elif name in _EXAMPLES:
            blocks.append("".join(_lines(key, _EXAMPLES[name], "", "#")))
    return "\n".join(blocks)


def _merged(base: Answers, answers: Answers) -> Answers:
    merged = dict(base)
    for name, value in answers.items():
        if isinstance(value, Mapping):
            merged[name] = _merged(base.get(name, {}), value)
        elif value is not None:
            merged[name] = value
    return merged


def _lines(key: Key, value: Any, indent: str, mark: str) -> Iterator[str]:
    """Write one key. A value of None stands for the key's default."""
    for line in wrap(_remark(key), _WIDTH - len(indent)):
        yield f"{indent}# {line}\n"
    section: type[Section] | None = key.section_of_kind(value.get(KIND)) if key.sections else None
    if not section:
        value = key.default if value is None else value
        text = _scalar(value, key) if isinstance(value, str | Path) else key.write(value)
        yield f"{mark}{indent}{key.name}: {text}\n"
        return
    yield f"{mark}{indent}{key.name}:\n"
    for name, inner in keys_of(section).items():
        if name in value:
            yield from _lines(inner, value[name], indent + "  ", mark)


def _remark(key: Key) -> str:
    choices = f" One of {', '.join(map(str, key.choices))}." if len(key.choices) > 1 else ""
    return f"{key.field.description or ''}{choices}"


def _scalar(value: object, key: Key) -> str:
    text = str(value)
    is_plain = re.fullmatch(r"[\w/]([\w/. -]*\w)?", text) and text.lower() != "null"
    return text if is_plain and not key.is_secret else json.dumps(text, ensure_ascii=False)
