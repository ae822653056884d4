"""The alerts that have yet to reach every URL. They outlive a restart."""

import json
import logging
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import TypeAdapter

from ovend.daemon.rate_limit import RateLimit
from ovend.daemon.system_clock import Instant
from ovend.errors import FileError
from ovend.events import Alert
from ovend.files.atomic import write_atomically
from ovend.files.text import read_text

FILE_NAME = "alerts.json"
MOST_LETTERS = 50
LONGEST_WAIT_S = 2 * 86400.0

_REPEAT_BURST, _REPEAT_REFILL_S = 5, 300.0
_SAVE_BURST, _SAVE_REFILL_S = 20, 60.0
_MAX_FILE_BYTES = 1024 * 1024
_EMPTY = b"[]"

log = logging.getLogger(__name__)


@dataclass(eq=False)
class Letter:
    alert: Alert
    raised: Instant
    reached: list[str] = field(default_factory=list)  # the ids of destinations
    left_out: int = 0  # the repeats whose place it took

    @property
    def subject(self) -> str:
        return self.alert.fault or self.alert.kind


class Outbox:
    """For one thread. The file is written when a letter comes or goes, and never for a retry."""

    def __init__(self, state_dir: Path, clock: Callable[[], float]) -> None:
        self.letters: list[Letter] = []
        self._path = state_dir / FILE_NAME
        self._held: dict[str, Letter] = {}  # over their subject's ration
        self._rations: dict[str, RateLimit] = defaultdict(
            lambda: RateLimit(_REPEAT_BURST, _REPEAT_REFILL_S, clock)
        )
        self._saves = RateLimit(_SAVE_BURST, _SAVE_REFILL_S, clock)
        self._format = TypeAdapter(list[Letter])
        self._saved = _EMPTY
        self._cannot_save = False

    def __len__(self) -> int:
        return len(self.letters) + len(self._held)

    @property
    def is_at_rest(self) -> bool:
        """Whether it is empty, here and on the disk."""
        return not len(self) and self._saved == _EMPTY

    def load(self) -> None:
        if not self._path.exists():
            return
        try:
            saved = json.loads(read_text(self._path, _MAX_FILE_BYTES))
            self.letters = self._format.validate_python(saved)[-MOST_LETTERS:]
            self._saved = self._format.dump_json(self.letters)
        except (FileError, ValueError, RecursionError):
            self._saved = b""
            log.warning("%s cannot be read, so any alerts that waited there are lost", self._path)

    def add(self, alert: Alert, raised: Instant) -> bool:
        """Return whether it may go now. Of repeats beyond the ration, the last goes later."""
        letter = Letter(alert, raised)
        if earlier := self._held.get(letter.subject):
            letter.left_out = earlier.left_out + 1
        self._held[letter.subject] = letter
        return self.release()

    def release(self) -> bool:
        """Return whether the rations have let any more go."""
        free = [subject for subject in self._held if self._rations[subject].take()]
        self.letters += map(self._held.pop, free)
        while len(self) > MOST_LETTERS:
            self._drop(min(self.letters, key=lambda each: each.alert.kind == "fault"), "too many")
        return bool(free)

    def letters_for(self, destination_id: str) -> list[Letter]:
        return [letter for letter in self.letters if destination_id not in letter.reached]

    def forget_delivered(self, destination_ids: set[str]) -> None:
        self.letters = [letter for letter in self.letters if destination_ids - set(letter.reached)]

    def expire(self, now: Instant) -> None:
        for letter in list(self.letters):
            if (now.seconds_since(letter.raised) or 0.0) > LONGEST_WAIT_S:
                self._drop(letter, "too old")

    def clear(self) -> None:
        self.letters, self._held = [], {}

    def save(self, *, is_last: bool = False) -> None:
        data = self._format.dump_json([*self.letters, *self._held.values()])
        if data == self._saved or not (is_last or self._saves.take()):
            return
        try:
            write_atomically(self._path, data, mode=0o600)
        except OSError as error:
            if not self._cannot_save:
                log.warning("waiting alerts would not outlive a restart: %s", error)
            self._cannot_save = True
        else:
            self._saved, self._cannot_save = data, False

    def _drop(self, letter: Letter, why: str) -> None:
        self.letters.remove(letter)
        log.warning("a waiting alert was given up (%s): %s", why, letter.alert.title)
