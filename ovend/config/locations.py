"""Where the config and the state lie. `ovend ctl` waits for these imports: keep them light."""

import os
import re
from pathlib import Path

from ovend.errors import FileError
from ovend.files.text import read_text
from ovend.files.yaml_document import parse_yaml

MAX_CONFIG_BYTES = 64 * 1024
SYSTEM_CONFIG = Path("/etc/ovend/ovend.yaml")

_SYSTEM_STATE_ROOT = Path("/var/lib")
_UNIT_CONFIG_NAME = re.compile(r"(ovend(?:@[\w.-]+)?)\.yaml")


def unit_of(config_path: Path) -> str | None:
    """Name the systemd unit that runs this config: `ovend`, `ovend@kiln`, or none."""
    match = _UNIT_CONFIG_NAME.fullmatch(config_path.name)
    in_system_folder = os.path.realpath(config_path.parent) == os.path.realpath(
        SYSTEM_CONFIG.parent
    )
    return match[1] if match and in_system_folder else None


def beside(config_path: Path, written: str | Path) -> Path:
    """Return the absolute form of a path that is written in the config."""
    # Path.expanduser would raise on an unknown user.
    return config_path.absolute().parent / os.path.expanduser(written)  # noqa: PTH111


def default_state_dir(config_path: Path) -> Path:
    if from_systemd := os.environ.get("STATE_DIRECTORY"):
        return Path(from_systemd.split(":")[0])
    # A user's shell has no STATE_DIRECTORY, yet must find the folder that the unit was given.
    if unit := unit_of(config_path):
        return _SYSTEM_STATE_ROOT / unit
    xdg_state_home = Path(os.environ.get("XDG_STATE_HOME", ""))
    home = xdg_state_home if xdg_state_home.is_absolute() else beside(config_path, "~/.local/state")
    return home / "ovend"


def find_state_dir(config_path: Path) -> Path:
    """Find the daemon's folder. Never raises: OFF must get through while the config is broken."""
    written = written_setting(config_path, "state_dir")
    return beside(config_path, written) if written else default_state_dir(config_path)


def written_setting(config_path: Path, key: str) -> str | None:
    """Return the text of a top-level key, even if the rest of the file is broken."""
    try:
        text = read_text(config_path, MAX_CONFIG_BYTES)
    except FileError:
        return None
    for part in (text, *re.findall(rf"(?m)^{key} *:.*$", text)[:1]):
        try:
            data = parse_yaml(part, config_path).data
        except FileError:
            continue
        written = data.get(key) if isinstance(data, dict) else None
        if isinstance(written, str) and written.isprintable():
            return written
    return None
