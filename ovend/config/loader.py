"""From a path to a checked `Config`."""

import logging
import os
from pathlib import Path
from typing import Any

from pydantic import InstanceOf, ValidationError

from ovend.config.chip_range import fit_to_scale
from ovend.config.locations import MAX_CONFIG_BYTES, beside, default_state_dir
from ovend.config.messages import explain, report
from ovend.config.normalise import normalise
from ovend.config.settings import Settings
from ovend.errors import ConfigError, FileError
from ovend.files.text import read_text
from ovend.files.yaml_document import Mistake, parse_yaml
from ovend.profiles.library import Library, load_library

_log = logging.getLogger(__name__)


class Config(Settings):
    """The settings with their folders made absolute, and the profiles found there."""

    path: Path
    state_dir: Path
    library: InstanceOf[Library]
    warnings: tuple[str, ...] = ()  # of values that are not in force as they were written


def load_config(path: str | os.PathLike[str]) -> Config:
    """Raise one ConfigError, with a line for each mistake. A bad profile only warns."""
    path = Path(path).absolute()
    try:
        settings = parse_settings(read_text(path, MAX_CONFIG_BYTES, comment="#"), path)
    except FileError as error:
        advice = "" if os.path.lexists(path) else ". Write one with `ovend init`, or use --config"
        raise ConfigError(f"{error}{advice}") from None
    profiles_dir = beside(path, settings.profiles_dir)
    library = load_library(profiles_dir, settings.profiles.unit)
    for name, problem in library.problems.items():
        _log.warning("The profile %r is left out: %s", name, problem)
    lowered, warnings = fit_to_scale(settings)
    for warning in warnings:
        _log.warning("%s", warning)
    located: dict[str, Any] = lowered | {
        "warnings": tuple(warnings),
        "path": path,
        "state_dir": settings.state_dir or default_state_dir(path),
        "profiles_dir": profiles_dir,
        "library": library,
    }
    return Config.model_construct(settings.model_fields_set, **dict(settings) | located)


def parse_settings(text: str, path: Path) -> Settings:
    """Check the text of a config that lies, or will lie, at `path`. Raises FileError."""
    mistakes: list[Mistake] = []
    document = parse_yaml(text, path, mistakes)
    try:
        settings = Settings.model_validate(normalise(document, Settings))
    except ValidationError as error:
        mistakes += explain(error, Settings, document)
    if mistakes:
        raise ConfigError(report(document, mistakes))
    return settings
