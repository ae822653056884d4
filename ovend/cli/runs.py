"""`ovend runs`."""

import json
import os
from dataclasses import asdict
from pathlib import Path

import click

from ovend.analysis.report.scale import Scale, scale_of
from ovend.cli.options import config_option
from ovend.config.locations import find_state_dir, written_setting
from ovend.files.run_log_format import RunSummary, list_runs, runs_folder
from ovend.units import format_duration

_NEWEST = 20
_HEADINGS = ("Run", "Started", "What", "Took", "Peak", "Outcome")


@click.command()
@config_option
@click.option("--all", "show_all", is_flag=True, help=f"List all, not only the newest {_NEWEST}.")
@click.option("--json", "json_output", is_flag=True, help="Print JSON.")
def command(config_path: Path, show_all: bool, json_output: bool) -> None:
    """List the logged runs, the newest last."""
    state_dir = find_state_dir(config_path)
    runs = list_runs(state_dir, None if show_all else _NEWEST)[::-1]
    if json_output:
        click.echo(json.dumps([asdict(run) for run in runs], indent=2))
    elif not runs:
        hint = "" if os.path.lexists(config_path) else f" There is no {config_path}: use --config."
        click.echo(f"There are no runs in {runs_folder(state_dir)}.{hint}")
    else:
        scale = scale_of(written_setting(config_path, "display_unit"))
        rows = [_HEADINGS, *(_row(run, scale) for run in runs)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            click.echo("  ".join(map(str.ljust, row, widths)).rstrip())
        click.echo(f"\nThe logs are in {runs_folder(state_dir)}.")


def _row(run: RunSummary, scale: Scale) -> tuple[str, ...]:
    peak_celsius = run.peak_celsius
    kind = "before the fault" if run.kind == "fault" else run.kind
    return (
        str(run.number),
        run.started[:16].replace("T", " "),
        f"{kind} {run.name or ''}".strip(),
        format_duration(run.duration_s),
        "" if peak_celsius is None else f"{scale.temperature(peak_celsius):.0f} {scale.symbol}",
        run.outcome + (f": {scale.sentence(run.reason)}" if run.reason else ""),
    )
