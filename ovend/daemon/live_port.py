"""The running oven, as the interfaces see it."""

import math
import time
from collections.abc import Callable

from ovend.config.loader import Config
from ovend.core.runs.briefing import ProfileSetup
from ovend.daemon.commands.command_queue import CommandQueue
from ovend.interfaces.port import Reply
from ovend.status import Outlook, Status

_OUTLOOK_WANTED_FOR_S = 10.0


class LivePort:
    """An OvenPort. The control thread replaces each snapshot whole, so readers need no lock."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.queue = CommandQueue()
        self.latest_status: Status  # published before any interface starts
        self.latest_profile_setup: ProfileSetup  # likewise
        self.latest_outlook = Outlook()
        self._outlook_asked_s = -math.inf

    @property
    def outlook_is_wanted(self) -> bool:
        return time.monotonic() - self._outlook_asked_s < _OUTLOOK_WANTED_FOR_S

    def status(self) -> Status:
        return self.latest_status

    def outlook(self) -> Outlook:
        self._outlook_asked_s = time.monotonic()
        return self.latest_outlook

    def profile_setup(self) -> ProfileSetup:
        return self.latest_profile_setup

    def submit(self, line: str, source: str, on_reply: Callable[[Reply], None]) -> None:
        self.queue.post(line, source, on_reply)
