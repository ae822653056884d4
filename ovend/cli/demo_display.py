"""The demo's live picture of the oven. Off a terminal, a line every two seconds stands in."""

import math
import time
from collections import deque
from typing import Self

from rich.console import Console, Group
from rich.live import Live
from rich.panel import Panel
from rich.text import Text

from ovend.interfaces import summary
from ovend.status import Status

_ROWS = 10
_AXIS_COLUMNS = 12  # the labels, and the panel's border
_COLUMN_S = 20.0  # of the oven's time
_LINE_INTERVAL_S = 2.0
_EIGHTHS = " ▁▂▃▄▅▆▇█"


class DemoDisplay:
    def __init__(self, dashboard_url: str) -> None:
        self._console = Console(markup=False, highlight=False, emoji=False)
        self._live = Live(console=self._console, auto_refresh=False, transient=True)
        self._dashboard_url = dashboard_url
        self._columns: deque[Status] = deque(maxlen=300)
        self._printed_s = -math.inf

    def __enter__(self) -> Self:
        self.say(f"Dashboard: {self._dashboard_url}")
        if self._console.is_terminal:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._live.stop()

    def say(self, text: str) -> None:
        self._console.print(text, soft_wrap=True)

    def show(self, status: Status) -> None:
        if self._columns and _column_of(self._columns[-1]) == _column_of(status):
            self._columns.pop()
        self._columns.append(status)
        if self._console.is_terminal:
            self._live.update(self._picture(status), refresh=True)
        elif time.monotonic() - self._printed_s >= _LINE_INTERVAL_S:
            self._printed_s = time.monotonic()
            self.say(f"  {summary.headline(status)}")

    def _picture(self, status: Status) -> Panel:
        shown = list(self._columns)[-max(self._console.width - _AXIS_COLUMNS, 1) :]
        hottest = max(max(each["temperature"] or 0.0, each["setpoint"]) for each in shown)
        row_celsius = math.ceil(1.1 * hottest / _ROWS / 5.0) * 5.0
        rows = [_chart_row(shown, row * row_celsius, row_celsius) for row in range(_ROWS)]
        power = "".join(_block(each["power"]) for each in shown)
        return Panel(
            Group(
                Text(summary.headline(status), "bold red" if status["fault"] else "bold"),
                *reversed(rows),
                Text.assemble(("  power ", "dim"), (power, "yellow")),
            ),
            title=f"simulated toaster oven, minute {status['time_s'] // 60:.0f}",
            subtitle=Text(self._dashboard_url, "cyan"),
        )


def _column_of(status: Status) -> float:
    return float(status["time_s"]) // _COLUMN_S


def _chart_row(statuses: list[Status], bottom_celsius: float, height_celsius: float) -> Text:
    row = Text.assemble((f"{bottom_celsius + height_celsius:4.0f} °C ", "dim"))
    for status in statuses:
        block = _block(((status["temperature"] or 0.0) - bottom_celsius) / height_celsius)
        if block == " " and 0.0 < status["setpoint"] - bottom_celsius <= height_celsius:
            row.append("┄", "green")
        else:
            row.append(block, "red")
    return row


def _block(share: float) -> str:
    return _EIGHTHS[round(8 * min(max(share, 0.0), 1.0))]
