"""From what people write to what the sections check: bare headings, letter case and paths."""

import unicodedata
from pathlib import Path
from typing import Any

from ovend.config.keys import KIND, Key, keys_of
from ovend.config.locations import beside
from ovend.config.sections.base import Section
from ovend.files.yaml_document import KeyPath, YamlDocument


def normalise(document: YamlDocument, section: type[Section]) -> Any:
    """Return the document's data, normalised. What is wrong is left in place, to be reported."""
    return _section(document, section, {} if document.data is None else document.data, ())


def _section(document: YamlDocument, section: type[Section], data: Any, path: KeyPath) -> Any:
    if not isinstance(data, dict):
        return data
    keys = keys_of(section)
    return {
        name: _entry(document, keys[name], value, (*path, name)) if name in keys else value
        for name, value in data.items()
    }


def _entry(document: YamlDocument, key: Key, value: Any, path: KeyPath) -> Any:
    if value is None and key.is_optional and path not in document.blanks:
        return None  # `web: null` must not switch the dashboard on, as `web:` does
    if not key.is_list:
        return _value(document, key, value, path)
    if isinstance(value, str) and not key.sections:
        value = [value]
    if isinstance(value, list):
        return [_value(document, key, item, (*path, index)) for index, item in enumerate(value)]
    return [] if value is None else value


def _value(document: YamlDocument, key: Key, value: Any, path: KeyPath) -> Any:
    if key.sections:
        value = {} if value is None else value
        if not isinstance(value, dict):
            return value
        section = key.section_of_kind(_plain(value.get(KIND)))
        return _section(document, section, value, path) if section else value
    if not isinstance(value, str):
        return value
    if Path in key.types:
        if not value:
            return None
        # Bytes are never a valid path, so the key is reported.
        return beside(document.path, value) if value.isprintable() else b""
    return {_plain(choice): choice for choice in key.choices}.get(_plain(value), value)


def _plain(choice: object) -> str:
    return unicodedata.normalize("NFKC", str(choice)).strip().lower()
