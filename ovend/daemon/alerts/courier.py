"""Gets alerts to their URLs, on threads of its own. Each URL is retried by itself."""

import logging
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue

from ovend.config.sections.alerts import Alerts
from ovend.daemon.alerts.destinations import (
    Delivery,
    Destination,
    Message,
    deliver,
    find_destinations,
)
from ovend.daemon.alerts.messages import message_of
from ovend.daemon.alerts.outbox import Letter, Outbox
from ovend.daemon.system_clock import Instant, SystemClock
from ovend.events import Alert

FIRST_RETRY_S = 5.0
LONGEST_RETRY_S = 300.0

_TURN_S = 1.0  # while anything waits
_LAST_TRY_S = 10.0  # at a shutdown
_BUG = "alerts could not be sent: this is a bug, and the log has more"

Deliver = Callable[[Mapping[Destination, Sequence[Message]]], dict[Destination, Delivery]]

log = logging.getLogger(__name__)


@dataclass
class _Route:
    due_s: float = 0.0
    retry_s: float = FIRST_RETRY_S
    problem: str | None = None
    is_checked: bool = False


@dataclass
class _Test:
    letter: Letter
    verdict: Future[tuple[bool, str]] = field(default_factory=Future)


class Courier:
    """Its public methods hand work to its thread, and only `close` waits."""

    def __init__(
        self,
        settings: Alerts,
        state_dir: Path,
        clock: SystemClock | None = None,
        deliver: Deliver = deliver,
    ) -> None:
        self.waiting = 0
        self.error: str | None = None
        self._settings = settings
        self._clock = clock or SystemClock()
        self._deliver = deliver
        self._outbox = Outbox(state_dir, self._clock.uptime_s)
        self._routes: dict[Destination, _Route] = {}
        self._file_problem: str | None = None
        self._file_due_s = 0.0
        self._tests: list[_Test] = []
        self._is_sending = False
        self._ends_s: float | None = None
        self._work: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._thread = threading.Thread(target=self._run, name="alerts", daemon=True)

    def start(self) -> None:
        self._work.put(self._outbox.load)
        self.reconfigure(self._settings)
        self._thread.start()

    def reconfigure(self, settings: Alerts) -> None:
        self._work.put(partial(self._take_settings, settings))

    def send(self, alert: Alert) -> None:
        self._work.put(partial(self._take_alert, alert, self._clock.uptime_s()))

    def test(self, alert: Alert) -> Future[tuple[bool, str]]:
        """Try it once. The verdict is whether every URL took it, and that in words."""
        verdict: Future[tuple[bool, str]] = Future()
        self._work.put(partial(self._take_test, alert, verdict))
        return verdict

    def close(self) -> None:
        """What is new gets one try. What is left is on the disk, for the next start."""
        self._work.put(self._begin_closing)
        self._thread.join(_LAST_TRY_S + _TURN_S)

    def _run(self) -> None:
        is_idle = False
        while self._ends_s is None or (self._is_sending and time.monotonic() < self._ends_s):
            try:
                with suppress(Empty):
                    self._work.get(timeout=None if is_idle else _TURN_S)()
                    while True:
                        self._work.get_nowait()()
                self._turn()
            except Exception:  # no failure of an alert is worth a firing
                if self.error != _BUG:
                    log.exception("alerts could not be sent")
                self.error = _BUG
            is_idle = not (self._is_sending or self._file_problem) and self._outbox.is_at_rest
        self._outbox.save(is_last=True)

    def _take_settings(self, settings: Alerts) -> None:
        self._settings = settings
        self._read_urls()
        self._try_all_now()

    def _take_alert(self, alert: Alert, uptime_s: float) -> None:
        now = self._clock.now()
        unix_s = now.unix_s and now.unix_s - (now.uptime_s - uptime_s)
        if self._outbox.add(alert, Instant(now.boot_id, uptime_s, unix_s)):
            self._try_all_now()

    def _take_test(self, alert: Alert, verdict: Future[tuple[bool, str]]) -> None:
        self._read_urls()
        self._tests.append(_Test(Letter(alert, self._clock.now()), verdict))

    def _begin_closing(self) -> None:
        self._ends_s = time.monotonic() + _LAST_TRY_S

    def _read_urls(self) -> None:
        destinations, problem = find_destinations(self._settings)
        if problem and problem != self._file_problem:
            log.warning("%s", problem)
        self._file_problem, self._file_due_s = problem, self._clock.uptime_s() + FIRST_RETRY_S
        self._routes = {each: self._routes.get(each, _Route()) for each in destinations}

    def _try_all_now(self) -> None:
        for route in self._routes.values():
            route.due_s, route.retry_s = 0.0, FIRST_RETRY_S

    def _turn(self) -> None:
        outbox = self._outbox
        if self._file_problem and self._clock.uptime_s() >= self._file_due_s:
            self._read_urls()
        if outbox.release():
            self._try_all_now()
        if not self._settings.sends:
            outbox.clear()
        elif not self._file_problem:
            outbox.forget_delivered({destination.id for destination in self._routes})
        outbox.save()
        problems = [f"{to.label}: {it.problem}" for to, it in self._routes.items() if it.problem]
        self.error = "; ".join(filter(None, [self._file_problem, *problems])) or None
        self.waiting = len(outbox)
        if not self._is_sending:
            self._begin_round()

    def _begin_round(self) -> None:
        now_s, tests = self._clock.uptime_s(), self._tests
        due = [
            to
            for to, route in self._routes.items()
            if tests
            or (route.due_s <= now_s and self._outbox.letters_for(to.id))
            or not (route.is_checked or self._ends_s)
        ]
        if not (due or tests):
            return
        now = self._clock.now()
        self._outbox.expire(now)
        first = [test.letter for test in tests[-1:]]
        letters = {to: first + self._outbox.letters_for(to.id) for to in due}
        post = {to: [message_of(letter, now) for letter in letters[to]] for to in due}

        def send() -> None:
            deliveries = {to: Delivery(problem="sending failed") for to in due}
            with suppress(Exception):  # its words might quote a URL
                deliveries = self._deliver(post)
            self._work.put(partial(self._end_round, letters, deliveries, tests))

        # Meanwhile this thread goes on, so that a new alert is saved at once.
        threading.Thread(target=send, name="alerts-child", daemon=True).start()
        self._is_sending, self._tests = True, []

    def _end_round(
        self,
        letters: Mapping[Destination, list[Letter]],
        deliveries: Mapping[Destination, Delivery],
        tests: list[_Test],
    ) -> None:
        self._is_sending = False
        for to, delivery in deliveries.items():
            for index in delivery.sent:
                letters[to][index].reached.append(to.id)
                log.info("alert sent to %s: %s", to.label, letters[to][index].alert.title)
            if route := self._routes.get(to):
                if delivery.problem and delivery.problem != route.problem:
                    log.warning("alerts do not reach %s: %s", to.label, delivery.problem)
                route.problem, route.is_checked = delivery.problem, True
                has_newer = any(it not in letters[to] for it in self._outbox.letters_for(to.id))
                if delivery.problem and not has_newer:
                    route.due_s = self._clock.uptime_s() + route.retry_s
                    route.retry_s = min(3.0 * route.retry_s, LONGEST_RETRY_S)
        for test in tests:
            test.verdict.set_result(self._verdict(deliveries))

    def _verdict(self, deliveries: Mapping[Destination, Delivery]) -> tuple[bool, str]:
        lines = [
            f"The test was sent to {to.label}."
            if 0 in delivery.sent
            else f"The test did not reach {to.label}: {delivery.problem}."
            for to, delivery in deliveries.items()
        ]
        ok = not self._file_problem and all(0 in each.sent for each in deliveries.values())
        return ok, "\n".join(filter(None, [*lines, self._file_problem]))
