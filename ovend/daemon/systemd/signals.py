"""What other threads and processes ask of the control thread, as flags that it reads each turn."""

import signal
import threading
from types import FrameType
from typing import NamedTuple


class Crash(NamedTuple):
    thread: str
    error: BaseException


class Signals:
    """Takes over the process's handlers. They only set a flag, so they cannot cut into a step."""

    def __init__(self) -> None:
        self.stop = False
        self.reload = False
        self.crash: Crash | None = None
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGQUIT, signal.SIGHUP):
            signal.signal(number, self._on_signal)
        threading.excepthook = self._on_thread_death

    def _on_signal(self, number: int, _frame: FrameType | None) -> None:
        if number == signal.SIGHUP:
            self.reload = True
        else:
            self.stop = True

    def _on_thread_death(self, death: threading.ExceptHookArgs) -> None:
        name = death.thread.name if death.thread else "unknown"
        self.crash = self.crash or Crash(name, death.exc_value or death.exc_type())
