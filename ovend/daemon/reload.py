"""Reading the config again, off the control thread."""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from pydantic import ValidationError

from ovend.config.chip_range import fit_to_scale
from ovend.config.loader import Config, load_config
from ovend.config.settings import Settings, too_high_for
from ovend.daemon.commands.command_queue import MAX_WAITING_PER_SOURCE, QueuedCommand
from ovend.daemon.config_changes import describe_changes, differing_keys
from ovend.daemon.named_files import unusable_files
from ovend.errors import CommandError, ConfigError, OvendError
from ovend.profiles.library import load_library

ANSWER_WITHIN_S = 4.0  # `ovend ctl` and the dashboard wait for 5 s

_FIXED_AT_START = ("name", "state_dir", "helper", "panel", "mqtt", "web")
_MOST_WARNINGS = 8


@dataclass(frozen=True)
class Reloaded:
    config: Config
    restart_needed: tuple[str, ...]  # keys that differ in the file, and keep their old values
    changes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    only_profiles: bool = False

    def describe(self) -> str:
        lines = ["Reloaded.", *self.changes] if self.changes else ["Reloaded. Nothing has changed."]
        if self.restart_needed:
            lines.append(f"These wait for a restart of ovend: {', '.join(self.restart_needed)}.")
        lines += (f"Warning: {warning}" for warning in self.warnings[:_MOST_WARNINGS])
        if len(self.warnings) > _MOST_WARNINGS:
            lines.append("`ovend check` lists more warnings.")
        return "\n".join(lines)


class Reloader:
    """For the control thread. Whoever asks gets a reading that began after they asked."""

    def __init__(self) -> None:
        self.busy = False
        self.is_wanted = False
        self._only_profiles = False  # all that was asked of the next reading
        self._for_this: deque[QueuedCommand] = deque()
        self._for_next: deque[QueuedCommand] = deque()
        self._results: SimpleQueue[Reloaded | OvendError] = SimpleQueue()

    def ask(self, queued: QueuedCommand, only_profiles: bool = False) -> None:
        """Raises CommandError in a flood."""
        if len(self._for_next) >= MAX_WAITING_PER_SOURCE:
            raise CommandError("the daemon is busy: send fewer commands")
        self._for_next.append(queued)
        self._only_profiles = only_profiles and (self._only_profiles or not self.is_wanted)
        self.is_wanted = True

    def start(self, running: Config, signalled: bool = False) -> None:
        read = _read_profiles if self._only_profiles and not signalled else _read_all
        self.busy, self.is_wanted, self._only_profiles = True, False, False
        self._for_this, self._for_next = self._for_next, deque()
        threading.Thread(
            target=self._read, args=(read, running), name="reload", daemon=True
        ).start()

    def take_result(self) -> Reloaded | OvendError | None:
        if self._results.empty():
            return None
        self.busy = False
        return self._results.get()

    def take_askers(self) -> list[QueuedCommand]:
        """Return those whom the last result answers."""
        askers, self._for_this = list(self._for_this), deque()
        return askers

    def take_overdue(self, within_s: float) -> list[QueuedCommand]:
        """Return those who have waited this long. The reading goes on without them."""
        overdue, posted_by_s = [], time.monotonic() - within_s
        for askers in (self._for_this, self._for_next):
            while askers and askers[0].posted_s <= posted_by_s:
                overdue.append(askers.popleft())
        return overdue

    def _read(self, read: Callable[[Config], Reloaded], running: Config) -> None:
        try:
            self._results.put(read(running))
        except OvendError as error:
            self._results.put(error)
        except Exception as error:  # nothing has changed yet, so a run has no reason to stop
            self._results.put(ConfigError(f"{running.path}: reading it failed with {error!r}"))


def _read_all(running: Config) -> Reloaded:
    wanted = load_config(running.path)
    warnings = (*wanted.warnings, *unusable_files(wanted), *wanted.library.problems.values())
    return replace(merge(running, wanted), warnings=warnings)


def _read_profiles(running: Config) -> Reloaded:
    """The config may be half edited, and must neither come into force nor stand in the way."""
    library = load_library(Path(running.profiles_dir), running.profiles.unit)
    config = running.model_copy(update={"library": library})
    changes, problems = describe_changes(running, config), library.problems.values()
    return Reloaded(config, (), tuple(changes), tuple(problems), only_profiles=True)


def merge(running: Config, wanted: Config) -> Reloaded:
    """Take all that can change under a running oven. Raises ConfigError if that does not fit."""
    kept: dict[str, Any] = {key: getattr(running, key) for key in _FIXED_AT_START}
    if running.helper.kind == "sim" and wanted.helper.kind == "sim":
        kept["helper"] = running.helper.model_copy(update={"speed": wanted.helper.speed})
    if len(running.extra_probes) != len(wanted.extra_probes):
        kept["extra_probes"] = running.extra_probes
    restart_needed = tuple(
        key
        for name, old in kept.items()
        for key in differing_keys(name, old, getattr(wanted, name))
    )
    merged = wanted.model_copy(update=kept)
    if problem := _misfit(merged):
        raise ConfigError(
            f"{running.path}: needs a restart, for {', '.join(restart_needed)}. "
            f"Without one, {problem}"
        )
    return Reloaded(merged, restart_needed, tuple(describe_changes(running, merged)))


def _misfit(merged: Config) -> str | None:
    """The new limits were checked against the new helper, which is not the one in use."""
    try:
        Settings.model_validate({name: getattr(merged, name) for name in Settings.model_fields})
    except ValidationError as error:
        return error.errors()[0]["msg"].removeprefix("Value error, ")
    lowered, _ = fit_to_scale(merged)
    return too_high_for(merged.helper.converter()) if lowered else None
