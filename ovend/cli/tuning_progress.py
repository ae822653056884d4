"""The progress of a tuning run: a bar on a terminal, and a line for each tenth elsewhere."""

from collections.abc import Iterator

from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from ovend.fahrenheit import in_unit
from ovend.interfaces.summary import degrees, display_unit
from ovend.status import Status


def show_tuning(statuses: Iterator[Status]) -> Status:
    """Return the first status in which the tuning is over."""
    text = TextColumn("{task.description}", markup=False)
    progress = Progress(
        BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), text, transient=True
    )
    progress.disable = not progress.console.is_terminal
    task = progress.add_task("", total=1.0)
    printed = None
    with progress:
        while tuning := (status := next(statuses))["tuning"]:
            unit = display_unit(status)
            now = f"{degrees(status['temperature'], unit)}, power {status['power'] * 100:.0f} %"
            description = f"{in_unit(tuning['stage'], unit)}: {now}"
            progress.update(task, completed=tuning["progress"], description=description)
            milestone = tuning["stage"], int(tuning["progress"] * 10)
            if progress.disable and milestone != printed:
                printed = milestone
                print(f"{tuning['progress'] * 100:3.0f} %  {description}", flush=True)
    return status
