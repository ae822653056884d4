"""The sections' fields seen as the file's keys, for messages, the schema and the manual."""

import inspect
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import SecretStr
from pydantic.fields import FieldInfo

from ovend.config.sections.base import Quantity, Section, key_name

KIND = "kind"  # the key that chooses between a section's variants

_NOUNS = {
    bool: "true or false",
    int: "whole number",
    float: "number",
    str: "text",
    Path: "path",
    SecretStr: "secret",
}
_BOUND_WORDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


@dataclass(frozen=True)
class Key:
    """For a list, the types and the quantity are those of its items."""

    name: str
    field: FieldInfo
    types: tuple[type, ...]
    choices: tuple[Any, ...]
    sections: tuple[type[Section], ...]
    quantity: Quantity | None
    bounds: dict[str, float]  # by ge, gt, le and lt
    is_list: bool
    is_optional: bool

    @property
    def is_secret(self) -> bool:
        return SecretStr in self.types

    @property
    def default(self) -> Any:
        """None for a key that is required, or has no value unless it is given one."""
        return (
            None if self.field.is_required() else self.field.get_default(call_default_factory=True)
        )

    @property
    def noun(self) -> str:
        if self.quantity:
            return self.quantity.noun
        return " or ".join(_NOUNS.get(kind, "text") for kind in self.types)

    def write(self, value: Any) -> str:
        """Write a value as the file would have it."""
        if isinstance(value, tuple | list):
            return f"[{', '.join(map(self.write, value))}]"
        if isinstance(value, bool):
            return str(value).lower()
        return self.quantity.write(value) if self.quantity else str(value)

    def range(self) -> str:
        bounds = {side: self.write(bound) for side, bound in self.bounds.items()}
        if bounds.keys() == {"ge", "le"}:
            return f"from {bounds['ge']} to {bounds['le']}"
        return " and ".join(f"{_BOUND_WORDS[side]} {bound}" for side, bound in bounds.items())

    def section_of_kind(self, kind: object) -> type[Section] | None:
        if len(self.sections) == 1:
            return self.sections[0]
        return next((section for section in self.sections if kind_of(section) == kind), None)


@cache
def keys_of(section: type[Section]) -> dict[str, Key]:
    keys = (_key(field.alias or key_name(name), field) for name, field in _fields(section))
    return {key.name: key for key in keys}


def kind_of(variant: type[Section]) -> str:
    return str(keys_of(variant)[KIND].choices[0])


def walk(
    section: type[Section], above: tuple[str, ...] = (), kind: str | None = None
) -> Iterator[tuple[tuple[str, ...], str | None, Key]]:
    """Yield every key from here down, after its section's path and the kind that it needs."""
    for key in keys_of(section).values():
        yield above, kind, key
        for inner in key.sections:
            inner_kind = kind_of(inner) if len(key.sections) > 1 else kind
            yield from walk(inner, (*above, key.name), inner_kind)


def _fields(section: type[Section]) -> list[tuple[str, FieldInfo]]:
    # Pydantic lists inherited fields first, but a section's own matter more to a reader.
    own = inspect.get_annotations(section)
    return sorted(section.model_fields.items(), key=lambda item: item[0] not in own)


def _key(name: str, field: FieldInfo) -> Key:
    parts = [*_flatten(field.annotation), *field.metadata]
    classes = [part for part in parts if isinstance(part, type) and part not in (NoneType, list)]
    return Key(
        name,
        field,
        types=tuple(part for part in classes if not issubclass(part, Section)),
        choices=tuple(
            choice for part in parts if get_origin(part) is Literal for choice in get_args(part)
        ),
        sections=tuple(part for part in classes if issubclass(part, Section)),
        quantity=next((part for part in parts if isinstance(part, Quantity)), None),
        bounds={
            side: getattr(part, side)
            for side in _BOUND_WORDS
            for part in parts
            if hasattr(part, side)
        },
        is_list=list in parts,
        is_optional=NoneType in parts,
    )


def _flatten(annotation: Any) -> Iterator[Any]:
    origin = get_origin(annotation)
    if origin in (tuple, list):
        yield list
        yield from _flatten(get_args(annotation)[0])
    elif origin in (Annotated, Union, UnionType):
        for argument in get_args(annotation):
            yield from _flatten(argument)
    elif isinstance(annotation, FieldInfo):
        yield from annotation.metadata
    else:
        yield annotation
