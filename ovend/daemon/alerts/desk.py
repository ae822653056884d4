"""The control thread's side of alerts. It only hands things over: nothing here waits."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from typing import TYPE_CHECKING

from ovend.daemon.alerts.watch import AlertWatch
from ovend.daemon.commands.command_queue import QueuedCommand
from ovend.daemon.commands.executor import Answer
from ovend.daemon.live_port import LivePort
from ovend.daemon.rate_limit import RateLimit
from ovend.daemon.reload import ANSWER_WITHIN_S
from ovend.daemon.systemd.journal import fields
from ovend.errors import CommandError
from ovend.events import Alert, Event
from ovend.status import AlertsStatus

if TYPE_CHECKING:
    from ovend.daemon.alerts.courier import Courier
    from ovend.daemon.alerts.dead_man import DeadManSwitch

_TEST_BURST, _TEST_REFILL_S = 5, 30.0
_NONE_SET_UP = "No alerts are set up: add alerts.urls to the config, as docs/alerts.md shows."
_ONLY_MQTT = "The test went to MQTT, for Home Assistant. No other alerts are set up."
_STILL_SENDING = "The test is on its way. If it does not come within a minute, the status says why."

log = logging.getLogger(__name__)


class AlertDesk:
    def __init__(self, port: LivePort, publish: Callable[[Alert], None]) -> None:
        self._port = port
        self._publish = publish
        self._watch = AlertWatch()
        self._events: list[Event] = []
        self._bug: str | None = None
        self._courier: Courier | None = None
        self._dead_man: DeadManSwitch | None = None
        self._tests: list[tuple[QueuedCommand, Future[tuple[bool, str]]]] = []
        self._test_ration = RateLimit(_TEST_BURST, _TEST_REFILL_S)

    def configure(self) -> None:
        """Call at the start and after a reload. What is not set up is not even imported."""
        config = self._port.config
        if self._courier:
            self._courier.reconfigure(config.alerts)
        elif config.alerts.sends:
            from ovend.daemon.alerts.courier import Courier

            self._courier = Courier(config.alerts, config.state_dir)
            self._courier.start()
        if self._dead_man:
            self._dead_man.settings = config.alerts
        elif config.alerts.pings:
            from ovend.daemon.alerts.dead_man import DeadManSwitch

            self._dead_man = DeadManSwitch(config.alerts)

    def close(self) -> None:
        if self._courier:
            self._courier.close()

    def status(self) -> AlertsStatus | None:
        settings, courier = self._port.config.alerts, self._courier
        if not (settings.sends or settings.pings):
            return None
        errors = (part.error for part in (courier, self._dead_man) if part)
        return {
            "waiting": courier.waiting if courier else 0,
            "error": "; ".join(filter(None, [self._bug, *errors])) or None,
        }

    def note(self, events: Iterable[Event]) -> None:
        """They are kept for `look`, since the first come before there is a temperature."""
        self._events += events

    def look(self, may_resume: bool = False) -> None:
        events, self._events = self._events, []
        try:
            for alert in self._watch.look(events, self._port.status(), may_resume):
                self._raise(alert)
        except Exception:  # no failure of an alert is worth a firing
            if not self._bug:
                log.exception("an alert could not be raised")
            self._bug = "an alert could not be raised: this is a bug, and the log has more"

    def tell_of_resuming(self, verdict: str) -> None:
        self._raise(self._watch.of_resuming(verdict, self._port.status()))

    def beat(self) -> None:
        if self._dead_man:
            self._dead_man.beat()

    def ask_for_test(self, queued: QueuedCommand) -> None:
        """Raises CommandError. The answer comes from `take_answers`."""
        status = self._port.status()
        courier = self._courier if self._port.config.alerts.sends else None
        if not (courier or status["mqtt_connected"]):
            raise CommandError(_NONE_SET_UP)
        if not self._test_ration.take():
            raise CommandError("That is a lot of tests. Wait half a minute, then try again.")
        alert = self._watch.of_test(status)
        self._publish(alert)
        verdict = courier.test(alert) if courier else Future[tuple[bool, str]]()
        if not courier:
            verdict.set_result((True, _ONLY_MQTT))
        self._tests.append((queued, verdict))

    def take_answers(self, within_s: float = ANSWER_WITHIN_S) -> Iterator[Answer]:
        for queued, verdict in list(self._tests):
            if (is_done := verdict.done()) or time.monotonic() - queued.posted_s >= within_s:
                self._tests.remove((queued, verdict))
                yield Answer(queued, *(verdict.result() if is_done else (True, _STILL_SENDING)))

    def _raise(self, alert: Alert) -> None:
        log.info("alert: %s", alert.title, extra=fields(event="alert", kind=alert.kind))
        self._publish(alert)
        settings = self._port.config.alerts
        if self._courier and settings.sends and alert.kind in settings.kinds:
            self._courier.send(alert)
