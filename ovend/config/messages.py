"""What is wrong with a config, in its writer's terms: file, line, key and what to do."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ovend.config.keys import KIND, Key, keys_of, kind_of
from ovend.config.sections.base import ConflictError, Section
from ovend.config.suggestions import for_choice, for_unknown_key
from ovend.files.yaml_document import KeyPath, Mistake, YamlDocument

_MOST_MISTAKES = 20
_OUT_OF_RANGE = {"greater_than", "greater_than_equal", "less_than", "less_than_equal"}
# A slip of indentation, or a URL, puts a secret into another key's value.
_HOLDS_SECRET = re.compile(r"password|passwd|token|secret|@|://", re.IGNORECASE)


@dataclass
class _Place:
    path: KeyPath = ()
    key: Key | None = None  # the last known key on the path
    section: type[Section] | None = None  # the last section entered


def explain(error: ValidationError, root: type[Section], document: YamlDocument) -> list[Mistake]:
    found: dict[KeyPath, str] = {}
    for detail in error.errors()[: 2 * _MOST_MISTAKES]:
        found.setdefault(*_explain(detail, root, document))
    return [Mistake(document.line(path), path, problem) for path, problem in found.items()]


def report(document: YamlDocument, mistakes: Iterable[Mistake]) -> str:
    lines = [mistake.text(document.path) for mistake in sorted(mistakes, key=lambda m: m.line)]
    if len(lines) > _MOST_MISTAKES:
        lines[_MOST_MISTAKES:] = [f"{document.path}: has more mistakes: fix these first"]
    return "\n".join(lines)


def _locate(location: Sequence[str | int], root: type[Section]) -> _Place:
    """Follow pydantic's location, leaving out the names that it gives to a union's members."""
    place = _Place(section=root)
    inside: type[Section] | None = root
    for part in location:
        if isinstance(part, int):
            place.path += (part,)
        elif inside:
            place.path += (part,)
            place.section, place.key = inside, keys_of(inside).get(part)
            inside = place.key.section_of_kind(None) if place.key else None
        elif place.key and place.key.sections:
            inside = place.key.section_of_kind(part)
            if not inside:  # a check from above names no kind: `helper.chip`
                place.path += (part,)
    return place


def _explain(
    detail: ErrorDetails, root: type[Section], document: YamlDocument
) -> tuple[KeyPath, str]:
    place = _locate(detail["loc"], root)
    path, key, kind = place.path, place.key, detail["type"]
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, ConflictError):
        return _conflict(cause, detail["loc"], root, document)
    if kind == "extra_forbidden" and place.section:
        return path, f"unknown key: {for_unknown_key(path, place.section, root)}"
    if key is None:
        return path, str(cause or "is not a config: it must be lines of the form `key: value`")
    if kind.startswith("union_tag"):
        given = detail["input"].get(KIND) if isinstance(detail["input"], dict) else None
        return (*path, KIND), _bad_choice(given, [kind_of(section) for section in key.sections])
    if kind == "missing":
        return path, f"is missing: {_how_to_add(key)}"
    if key.sections and not cause:
        return path, _bad_shape(detail, key, is_item=isinstance(path[-1], int))
    return path, _bad_value(detail, key)


def _conflict(
    error: ConflictError, above: KeyPath, root: type[Section], document: YamlDocument
) -> tuple[KeyPath, str]:
    below = (int(part) if part.isdigit() else part for part in error.key.split("."))
    place = _locate((*above, *below), root)
    message = str(error)
    # The other side of a conflict may be a default, which the reader will not find in the file.
    for name, key in keys_of(place.section or root).items():
        is_written = (*place.path[:-1], name) in document.lines
        if key.quantity and key.default is not None and not is_written and _mentions(message, name):
            default = key.write(key.default)
            message += f". {name} is {default} by default: add a line to change it"
    return place.path, message


def _mentions(message: str, name: str) -> bool:
    return re.search(rf"\b{name}\b", message) is not None


def _how_to_add(key: Key) -> str:
    if len(key.sections) > 1:
        kinds = ", ".join(map(kind_of, key.sections))
        return f"add `{key.name}:` and, indented below it, `{KIND}:` with one of {kinds}"
    return f"add it. {key.field.description or ''}".strip()


def _bad_shape(detail: ErrorDetails, key: Key, *, is_item: bool) -> str:
    example = f"`{next(iter(keys_of(key.sections[0])))}: ...`"
    if detail["type"] == "too_long":
        return f"has too many entries: keep at most {detail['ctx']['max_length']}"
    if key.is_list and not is_item:
        return f"must be a list: start each entry with a dash, as in `- {example[1:]}"
    advice = "; to go without it, remove it" if key.is_optional else ""
    return (
        f"must be a section: indent its keys below it, such as {example}, "
        f"with a space after each colon{advice}"
    )


def _bad_value(detail: ErrorDetails, key: Key) -> str:
    kind, given, context = detail["type"], detail["input"], detail.get("ctx", {})
    if given is None:
        return "has no value: give one" + (
            "" if key.field.is_required() else ", or remove the line"
        )
    if isinstance(given, dict | list) and not (key.is_list or key.sections):
        return (
            "must be a single value: check the indentation below it, "
            "and put quotes round a value that starts with [ or {"
        )
    if kind in _OUT_OF_RANGE:
        return f"is out of range: it must be {key.range()}"
    if kind == "literal_error":
        return _bad_choice(given, [str(choice) for choice in key.choices])
    if kind == "value_error":
        return _without_secret(str(context["error"]), given, key)
    if kind in ("too_long", "string_too_long"):
        return f"is too long: the limit is {context['max_length']}"
    if kind in ("too_short", "string_too_short"):
        return f"is too short: its length must be at least {context['min_length']}"
    if kind == "string_pattern_mismatch":
        return f"has the wrong form: it must match {context['pattern']}"
    return f"must be {'a list of ' if key.is_list else ''}{_with_article(key.noun)}"


def _with_article(noun: str) -> str:
    if noun in ("text", "secret", "path"):
        return "plain text on one line"
    return noun if noun.startswith("true") else f"a {noun}"


def _bad_choice(given: object, choices: list[str]) -> str:
    if given is None:
        return f"is missing: give one of {', '.join(choices)}"
    return f"is not a known choice: {for_choice(str(given), choices)}"


def _without_secret(message: str, given: object, key: Key) -> str:
    if not isinstance(given, str) or not (key.is_secret or _HOLDS_SECRET.search(given)):
        return message
    return re.sub(r"""(['"]).*\1""", "the value", message)  # messages quote what they refuse
