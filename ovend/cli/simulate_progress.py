"""How far `ovend simulate` has got: a bar in a terminal, and a few lines anywhere else."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click
from rich.console import Console
from rich.progress import Progress

from ovend.units import format_duration

_LEAST_BETWEEN_LINES_S = 2 * 3600.0  # of the run, which is some seconds of waiting
_LEAST_BETWEEN_LINES_SHARE = 0.05


@contextmanager
def progress_shown() -> Iterator[Callable[[float, float], None]]:
    """Give a function that takes the run's seconds gone, and its seconds left."""
    console, told_s = Console(stderr=True), 0.0
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Simulating")

        def tell(gone_s: float, left_s: float) -> None:
            nonlocal told_s
            total_s = max(gone_s + left_s, 1.0)
            between_s = max(_LEAST_BETWEEN_LINES_S, _LEAST_BETWEEN_LINES_SHARE * total_s)
            if console.is_terminal:
                bar.update(task, completed=gone_s, total=total_s)
            elif gone_s >= told_s + between_s:
                told_s = gone_s
                gone, total = format_duration(gone_s), format_duration(total_s)
                click.echo(f"Simulated {gone} of about {total}.", err=True)

        yield tell
