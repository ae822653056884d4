"""The wiring that the daemon last ran with, kept so that a broken config cannot hide an output.

`ovend outputs-off` waits for this module's imports, with the heater perhaps on: keep it light.
"""

import json
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ovend.config.locations import MAX_CONFIG_BYTES
from ovend.daemon.hardware.outputs import Outputs
from ovend.errors import FileError
from ovend.files.atomic import write_atomically
from ovend.files.yaml_document import read_yaml

if TYPE_CHECKING:
    from ovend.config.loader import Config
    from ovend.config.settings import Settings

WIRING_NAME = "wiring.json"

_SECTIONS = ("helper", "panel", "extra_probes")
_OUTPUTS = "outputs"


def save_wiring(config: "Config") -> None:
    """Keep the sections that name hardware as they are written, and the outputs as understood.

    Raises OSError or FileError.
    """
    wiring = _read_sections(config.path) | {_OUTPUTS: asdict(Outputs.of(config))}
    data = json.dumps(wiring, indent=2, ensure_ascii=False).encode() + b"\n"
    path = config.state_dir / WIRING_NAME
    with suppress(OSError):
        if path.read_bytes() == data:
            return
    write_atomically(path, data)


def read_saved_outputs(path: Path) -> Outputs | None:
    """Return None if the file is missing or damaged, or is one that lists only the sections."""
    try:
        return Outputs.from_dict(json.loads(path.read_bytes())[_OUTPUTS])
    except (OSError, ValueError, LookupError, TypeError):
        return None


def may_differ(config_path: Path, saved_path: Path) -> bool:
    """Say whether the config can be read, and has other hardware than the saved copy."""
    try:
        return bool(
            _read_sections(config_path) != _sections_of(json.loads(saved_path.read_bytes()))
        )
    except FileError:
        return False
    except (OSError, ValueError):
        return True


def read_wiring(path: Path) -> "Settings | None":
    """Read a config or a saved copy, whatever is wrong with its other sections. This is slow."""
    from ovend.config.loader import parse_settings

    try:
        return parse_settings(json.dumps(_read_sections(path), ensure_ascii=False), path)
    except FileError:
        return None


def _read_sections(path: Path) -> dict[str, Any]:
    return _sections_of(read_yaml(path, MAX_CONFIG_BYTES).data)


def _sections_of(data: Any) -> dict[str, Any]:
    return {key: data[key] for key in _SECTIONS if isinstance(data, dict) and data.get(key)}
