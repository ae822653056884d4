"""The wiring that the daemon last ran with, kept so that a broken config cannot hide an output."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from ovend.config.loader import parse_settings
from ovend.config.locations import MAX_CONFIG_BYTES
from ovend.config.settings import Settings
from ovend.errors import FileError
from ovend.files.atomic import write_atomically
from ovend.files.yaml_document import read_yaml

WIRING_NAME = "wiring.json"

_SECTIONS = ("helper", "panel", "extra_probes")


def save_wiring(config_path: Path, state_dir: Path) -> None:
    """Copy the sections that name hardware, as they are written. Raises OSError or FileError."""
    wiring, path = _read_sections(config_path), state_dir / WIRING_NAME
    with suppress(FileError):
        if _read_sections(path) == wiring:
            return
    write_atomically(path, json.dumps(wiring, indent=2, ensure_ascii=False).encode() + b"\n")


def read_wiring(path: Path) -> Settings | None:
    """Read a config or a saved copy, whatever is wrong with its other sections."""
    try:
        return parse_settings(json.dumps(_read_sections(path), ensure_ascii=False), path)
    except FileError:
        return None


def _read_sections(path: Path) -> dict[str, Any]:
    data = read_yaml(path, MAX_CONFIG_BYTES).data
    return {key: data[key] for key in _SECTIONS if isinstance(data, dict) and data.get(key)}
