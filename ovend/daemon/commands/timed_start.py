"""`AT 22:30`: from a time of day to a delay, which is all that the oven knows of."""

import threading
import time
from collections.abc import Callable
from datetime import datetime, timedelta

from ovend import commands
from ovend.config.loader import Config
from ovend.daemon.system_clock import is_synchronised
from ovend.errors import CommandError
from ovend.oven import Oven

_FIRST_ASK_AGAIN_S = 2.0
_LAST_ASK_AGAIN_S = 3600.0
_LEAST_STEP_S = 60.0  # times are told to the minute
_NOT_SET = (
    "AT needs the time of day, and this computer's clock has not been set from the network. "
    "Connect it and try again in a minute, or use AFTER <duration>."
)


class TimedStarts:
    def __init__(
        self,
        config: Callable[[], Config],
        ask_if_set: Callable[[], bool | None] = is_synchronised,
        unix_clock: Callable[[], float] = time.time,
    ) -> None:
        self._config = config
        self._ask_if_set = ask_if_set
        self._unix_clock = unix_clock
        self._clock_is_set: bool | None = None  # None while nobody has said
        self._ask_now = threading.Event()
        self._lead_s = unix_clock() - time.monotonic()  # it changes when the clock is stepped

    def start(self) -> None:
        threading.Thread(target=self._ask_until_set, name="clock", daemon=True).start()

    def to_delay(self, at: commands.At) -> commands.After:
        """Raises CommandError while the clock is not set."""
        # A simulator heats nothing, so it may trust a clock that there is no systemd to vouch for.
        is_simulated = self._config().helper.kind == "sim"
        if not (is_simulated if self._clock_is_set is None else self._clock_is_set):
            self._ask_now.set()
            raise CommandError(_NOT_SET)
        time.tzset()  # the user may just have put the time zone right
        now_s = self._unix_clock()
        start_s = next_time_s(at.hour, at.minute, now_s)
        when = self._in_words(start_s)
        if time.localtime(start_s)[3:5] != (at.hour, at.minute):
            when += f", as the clocks skip {at.hour:02}:{at.minute:02}"
        return commands.After(start_s - now_s, at.command, when)

    def follow_clock(self, oven: Oven) -> None:
        """If the clock is stepped, a wait keeps its length, and the user is told its new date.

        To follow the step instead would let a wrong clock start the heat at once.
        """
        now_s = self._unix_clock()
        lead_s = now_s - time.monotonic()
        if abs(lead_s - self._lead_s) >= _LEAST_STEP_S:
            self._lead_s = lead_s
            oven.redate_start(lambda left_s: self._in_words(now_s + left_s))

    def _in_words(self, unix_s: float) -> str:
        local = time.localtime(round(unix_s / 60.0) * 60)
        words = time.strftime(f"%A {local.tm_mday} %B at %H:%M %Z", local)
        helper = self._config().helper
        # A simulator waits in its own seconds, as it does everything else.
        return words + " in simulated time" * (helper.kind == "sim" and helper.speed != 1.0)

    def _ask_until_set(self) -> None:
        """Asking can take seconds, and a start must not be overtaken by a later command."""
        wait_s = _FIRST_ASK_AGAIN_S
        while True:
            self._clock_is_set = self._ask_if_set()
            if self._clock_is_set:
                return
            time.sleep(_FIRST_ASK_AGAIN_S)
            self._ask_now.wait(wait_s)
            self._ask_now.clear()
            wait_s = min(4.0 * wait_s, _LAST_ASK_AGAIN_S)


def next_time_s(hour: int, minute: int, now_s: float) -> float:
    """Return when the local clock next shows this. A time that it skips comes that much later."""
    now = datetime.fromtimestamp(now_s)
    today = now.replace(hour=hour, minute=minute, second=0, microsecond=0, fold=0)
    first_s, again_s = today.timestamp(), today.replace(fold=1).timestamp()
    if today > now and first_s > now_s:
        return first_s
    if again_s > max(first_s, now_s):  # the hour that comes twice
        return again_s
    return (today + timedelta(days=1)).timestamp()
