"""The config's JSON Schema, for editors.

Pydantic's own would describe values as the program holds them (0.4). An editor must accept them as
people write them (`40 %`), so this one errs towards accepting: `ovend check` has the last word.
"""

import re
from typing import Any

from ovend.config.keys import Key, keys_of
from ovend.config.sections.base import Section
from ovend.config.settings import Settings

Schema = dict[str, Any]

_BOUND_KEYWORDS = {
    "ge": "minimum",
    "gt": "exclusiveMinimum",
    "le": "maximum",
    "lt": "exclusiveMaximum",
}
_TRUTH_WORDS = ("true", "false", "yes", "no", "on", "off", "t", "f", "y", "n", "0", "1")
_NUMBER_AS_TEXT = {"type": "string", "pattern": r"\d"}  # `90s`, `356 F`, `GPIO17`


def json_schema() -> Schema:
    header = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "ovend config"}
    return header | _section(Settings)


def _section(section: type[Section]) -> Schema:
    keys = keys_of(section)
    required = [name for name, key in keys.items() if key.field.is_required()]
    return {
        "type": "object" if required else ["object", "null"],
        "properties": {name: _entry(key) for name, key in keys.items()},
        "required": required,
        "additionalProperties": False,
    }


def _entry(key: Key) -> Schema:
    forms = _forms(key)
    if key.is_list:
        single = [] if key.sections else forms
        forms = [{"type": "array", "items": _any_of(forms)}, *single]
    if key.is_optional or key.is_list:
        forms = [*forms, {"type": "null"}]
    schema = {"description": key.field.description or key.name} | _any_of(forms)
    if key.default is not None and not key.sections and not key.is_list:
        is_plain = isinstance(key.default, int | float) and not key.quantity
        schema["default"] = key.default if is_plain else key.write(key.default)
    return schema


def _forms(key: Key) -> list[Schema]:
    forms = [_section(section) for section in key.sections]
    if key.choices:
        are_numbers = isinstance(key.choices[0], int)
        forms += [
            {"enum": list(key.choices)},
            _NUMBER_AS_TEXT if are_numbers else _in_any_case(key.choices),
        ]
    for kind in key.types:
        if kind is bool:
            forms += [{"enum": [True, False, 0, 1]}, _in_any_case(_TRUTH_WORDS)]
        elif kind in (int, float):
            forms += [_number(key, kind), _NUMBER_AS_TEXT]
        else:
            forms.append({"type": ["string", "number", "boolean"]})  # `name: 7` is read as text
    return forms


def _number(key: Key, kind: type) -> Schema:
    unit = key.quantity.sizes[key.quantity.bare_unit] if key.quantity else 1
    bounds = {_BOUND_KEYWORDS[side]: round(bound / unit, 9) for side, bound in key.bounds.items()}
    return {"type": "integer" if kind is int and not key.quantity else "number"} | bounds


def _in_any_case(words: tuple[Any, ...]) -> Schema:
    # JSON Schema's patterns have no flag for letter case.
    either = re.sub("[a-z]", lambda m: f"[{m[0]}{m[0].upper()}]", "|".join(map(str, words)).lower())
    return {"type": "string", "pattern": f"^({either})$"}


def _any_of(forms: list[Schema]) -> Schema:
    return forms[0] if len(forms) == 1 else {"anyOf": forms}
