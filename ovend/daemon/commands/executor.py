"""Carries out waiting commands, for no longer than a step can spare."""

import logging
import math
import time
from collections.abc import Callable
from typing import NamedTuple

from ovend import commands
from ovend.daemon.commands.command_queue import CommandQueue, QueuedCommand
from ovend.daemon.commands.timed_start import TimedStarts
from ovend.daemon.systemd.journal import fields
from ovend.errors import CommandError
from ovend.oven import Oven

# For each turn. More would starve the interfaces' threads, which must read on to find an OFF.
BUDGET_S = 0.005

_LOGGED_CHARACTERS = 80

log = logging.getLogger(__name__)


class Answer(NamedTuple):
    queued: QueuedCommand
    ok: bool
    message: str
    is_stop: bool = False


class CommandExecutor:
    def __init__(
        self,
        oven: Oven,
        queue: CommandQueue,
        simulate: Callable[[commands.Simulate], str],
        timed_starts: TimedStarts,
        reload: Callable[[QueuedCommand, bool], None],
        test_alerts: Callable[[QueuedCommand], None],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.stale_before_s = -math.inf  # only OFF is obeyed if it was posted before this
        self._oven = oven
        self._queue = queue
        self._simulate = simulate
        self._timed_starts = timed_starts
        self._reload = reload  # it answers later, once the files are read
        self._test_alerts = test_alerts  # so does this
        self._clock = clock

    def serve(self) -> list[Answer]:
        """Return the answers unsent, so that they can follow their effects."""
        answers = []
        ends_s = self._clock() + BUDGET_S
        while queued := self._queue.take():
            if answer := self._answer(queued):
                answers.append(answer)
                log_answer(answer)
            if self._clock() >= ends_s:
                break
        if self._queue.holds_off:
            self._oven.command("OFF")
        return answers

    def _answer(self, queued: QueuedCommand) -> Answer | None:
        if queued.posted_s < self.stale_before_s and not queued.is_off:
            return Answer(
                queued, False, "the daemon was stalled, so this may be old: send it again"
            )
        try:
            command = self._oven.parse(queued.line)
            if isinstance(command, commands.Simulate):
                return Answer(queued, True, self._simulate(command))
            if isinstance(command, commands.Reload):
                self._reload(queued, command.only_profiles)
                return None
            if isinstance(command, commands.AlertTest):
                self._test_alerts(queued)
                return None
            if isinstance(command, commands.At):
                command = self._timed_starts.to_delay(command)
            is_stop = isinstance(command, commands.Off | commands.Reset)
            return Answer(queued, True, self._oven.execute(command), is_stop)
        except CommandError as error:
            return Answer(queued, False, str(error))


def log_answer(answer: Answer) -> None:
    line, source = repr(answer.queued.line[:_LOGGED_CHARACTERS]), answer.queued.source
    extra = fields(event="command", command=line, source=source, ok=answer.ok)
    verdict = "" if answer.ok else " was refused"
    log.info("%s: %s%s: %s", source, line, verdict, answer.message, extra=extra)
