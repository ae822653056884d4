"""The dead-man switch: a server elsewhere raises the alarm when these calls stop.

They go on while the oven is idle or in a fault, since a server cannot tell a rest from a death.
For the same reason a shutdown says no goodbye: a restart is over within the server's grace.
"""

import logging
import ssl
import threading
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from urllib.parse import urlsplit

from ovend import __version__
from ovend.config.sections.alerts import SHORTEST_PING_INTERVAL_S, Alerts
from ovend.errors import FileError

_TIMEOUT_S = 10.0
_LEAST_INTERVALS_S = {"ntfy.sh": 600.0}  # it takes 250 messages a day, real alerts included

log = logging.getLogger(__name__)


class DeadManSwitch:
    def __init__(self, settings: Alerts, clock: Callable[[], float] = time.monotonic) -> None:
        self.settings = settings
        self._clock = clock
        self._problem: str | None = None
        self._first_s: float | None = None
        self._called_s: float | None = None
        self._least_interval_s = 0.0
        self._opener: urllib.request.OpenerDirector | None = None
        self._call: threading.Thread | None = None

    @property
    def error(self) -> str | None:
        return self._problem if self.settings.pings else None

    def beat(self) -> None:
        """Call on the control thread, each turn. Nothing else ever starts a call."""
        now_s = self._clock()
        if self._first_s is None:
            # A daemon that keeps crashing neither looks alive nor floods the server.
            self._first_s = now_s + SHORTEST_PING_INTERVAL_S
        interval_s = max(self.settings.ping_interval_s, self._least_interval_s)
        due_s = self._first_s if self._called_s is None else self._called_s + interval_s
        if self.settings.pings and now_s >= due_s and not (self._call and self._call.is_alive()):
            self._called_s = now_s
            self._call = threading.Thread(target=self._ping, name="ping", daemon=True)
            try:
                self._call.start()
            except RuntimeError:
                self._problem = "the dead-man ping failed: the computer is short of memory"

    def _ping(self) -> None:
        cause = self._try_ping()
        problem = cause and f"the dead-man ping failed: {cause}"
        if problem != self._problem:
            log.log(logging.WARNING if problem else logging.INFO, problem or "the ping works again")
        self._problem = problem

    def _try_ping(self) -> str | None:
        """Return the cause of a failure, in words that cannot hold the URL."""
        try:
            if not (secret := self.settings.read_ping_url()):
                return None
            url = secret.get_secret_value()
            self._least_interval_s = _LEAST_INTERVALS_S.get(urlsplit(url).hostname or "", 0.0)
            self._opener = self._opener or _make_opener()
            self._opener.open(url, timeout=_TIMEOUT_S).close()
        except FileError as error:
            return str(error)
        except urllib.error.HTTPError as error:
            error.close()
            return f"the server answered with error {error.code}"
        except Exception as error:
            cause = getattr(error, "reason", error)
            return getattr(cause, "strerror", None) or "the server did not answer"
        return None


def _make_opener() -> urllib.request.OpenerDirector:
    # Kept, since loading the system's certificates takes a Pi most of a second.
    tls = urllib.request.HTTPSHandler(context=ssl.create_default_context())
    opener = urllib.request.build_opener(tls)
    opener.addheaders = [("User-Agent", f"ovend/{__version__}")]
    return opener
