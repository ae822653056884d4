"""Answers on their way out. That of a stop waits until the stop is on the disk."""

import logging
from collections import defaultdict, deque
from collections.abc import Callable, Iterable

from ovend.daemon.commands.command_queue import MAX_WAITING_PER_SOURCE, with_save_problem
from ovend.daemon.commands.executor import Answer
from ovend.daemon.storage.state_writer import Receipt

log = logging.getLogger(__name__)


class ReplyQueue:
    """Polled by the control thread, which never waits. A receipt's time limit bounds its size."""

    def __init__(self, confirm_saved: Callable[[], Receipt]) -> None:
        self._confirm_saved = confirm_saved
        self._lines: dict[str, deque[tuple[Answer, Receipt | None]]] = defaultdict(deque)

    def send(self, answers: Iterable[Answer] = ()) -> None:
        """Send all that is ready, in each source's order. The writer must have their state."""
        for answer in answers:
            line = self._lines[answer.queued.source]
            if answer.is_stop:
                line.append((answer, self._confirm_saved()))
            elif 0 < len(line) < MAX_WAITING_PER_SOURCE:
                line.append((answer, None))
            else:  # a flood is not held: let go all at once, it would overflow MQTT's replies
                _reply(answer, None)
            self._release()
        self._release()

    def _release(self) -> None:
        for line in self._lines.values():
            while line and not ((receipt := line[0][1]) and receipt.is_pending):
                _reply(*line.popleft())


def _reply(answer: Answer, receipt: Receipt | None) -> None:
    queued, problem = answer.queued, receipt.problem if receipt else None
    if problem:
        log.info("%s: %r could not be saved: %s", queued.source, queued.line, problem)
    queued.reply(answer.ok, with_save_problem(answer.message, problem))
