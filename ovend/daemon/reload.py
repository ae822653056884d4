"""Reading the config again, off the control thread."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any

from pydantic import BaseModel, ValidationError

from ovend.config.chip_range import fit_to_scale
from ovend.config.loader import Config, load_config
from ovend.config.settings import Settings, too_high_for
from ovend.errors import ConfigError, OvendError

_FIXED_AT_START = ("name", "state_dir", "helper", "panel", "mqtt", "web")


@dataclass(frozen=True)
class Reloaded:
    config: Config
    restart_needed: tuple[str, ...]  # keys that differ in the file, and keep their old values


class Reloader:
    def __init__(self) -> None:
        self.busy = False
        self._results: SimpleQueue[Reloaded | OvendError] = SimpleQueue()

    def start(self, running: Config) -> None:
        self.busy = True
        threading.Thread(target=self._read, args=(running,), name="reload", daemon=True).start()

    def take_result(self) -> Reloaded | OvendError | None:
        if self._results.empty():
            return None
        self.busy = False
        return self._results.get()

    def _read(self, running: Config) -> None:
        try:
            self._results.put(merge(running, load_config(running.path)))
        except OvendError as error:
            self._results.put(error)
        except Exception as error:  # nothing has changed yet, so a run has no reason to stop
            self._results.put(ConfigError(f"{running.path}: reading it failed with {error!r}"))


def merge(running: Config, wanted: Config) -> Reloaded:
    """Take all that can change under a running oven. Raises ConfigError if that does not fit."""
    kept: dict[str, Any] = {key: getattr(running, key) for key in _FIXED_AT_START}
    if running.helper.kind == "sim" and wanted.helper.kind == "sim":
        kept["helper"] = running.helper.model_copy(update={"speed": wanted.helper.speed})
    if len(running.extra_probes) != len(wanted.extra_probes):
        kept["extra_probes"] = running.extra_probes
    restart_needed = tuple(
        key for name, old in kept.items() for key in _differences(name, old, getattr(wanted, name))
    )
    merged = wanted.model_copy(update=kept)
    if problem := _misfit(merged):
        raise ConfigError(
            f"{running.path}: needs a restart, for {', '.join(restart_needed)}. "
            f"Without one, {problem}"
        )
    return Reloaded(merged, restart_needed)


def _misfit(merged: Config) -> str | None:
    """The new limits were checked against the new helper, which is not the one in use."""
    try:
        Settings.model_validate({name: getattr(merged, name) for name in Settings.model_fields})
    except ValidationError as error:
        return error.errors()[0]["msg"].removeprefix("Value error, ")
    lowered, _ = fit_to_scale(merged)
    return too_high_for(merged.helper.converter()) if lowered else None


def _differences(key: str, old: object, new: object) -> Iterator[str]:
    if isinstance(old, BaseModel) and type(old) is type(new):
        for name, field in type(old).model_fields.items():
            inner_key = f"{key}.{field.alias or name}"
            yield from _differences(inner_key, getattr(old, name), getattr(new, name))
    elif old != new:
        yield key
