"""What an interface may do with the running oven."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from ovend.config.loader import Config
from ovend.core.runs.briefing import ProfileSetup
from ovend.status import Outlook, Status


@dataclass(frozen=True)
class Reply:
    command: str
    ok: bool
    message: str


class OvenPort(Protocol):
    """Safe from any thread. No call blocks, and nothing returned is changed afterwards."""

    @property
    def config(self) -> Config:
        """The config in force; a reload makes it a new object."""

    def status(self) -> Status:
        """Return the latest `Oven.status()`, with the daemon's own entries added."""

    def outlook(self) -> Outlook:
        """Return the latest outlook. It is kept fresh only while somebody asks for it."""

    def profile_setup(self) -> ProfileSetup:
        """Return what a profile would be run with now."""

    def submit(self, line: str, source: str, on_reply: Callable[[Reply], None]) -> None:
        """Queue a command. `on_reply` is called once, on any thread, and must not block."""
