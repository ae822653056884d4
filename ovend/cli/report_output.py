"""The options and the output that `ovend report` and `ovend simulate` share."""

import importlib.util
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from ovend import units
from ovend.analysis.report.data import USUAL_BAND_CELSIUS, RunData
from ovend.analysis.report.fields import report_fields
from ovend.analysis.report.scale import Scale
from ovend.analysis.report.text import as_text
from ovend.errors import OvendError

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def quantity(parse: Callable[[str], float], low: float, high: float) -> Callable[[Any], float]:
    """Return an option's type: a value with an optional unit, within a range."""

    def number(value: Any) -> float:
        try:
            parsed = parse(str(value))
        except ValueError as error:
            raise click.BadParameter(str(error)) from None
        if not low <= parsed <= high:
            raise click.BadParameter(f"must be from {low:g} to {high:g}")
        return parsed

    return number


band_option = click.option(
    "--band",
    "band_celsius",
    type=quantity(units.parse_celsius_difference, 0.01, 100.0),
    default=USUAL_BAND_CELSIUS,
    show_default=True,
    help="How near the target counts as settled, and as in band.",
)
json_option = click.option("--json", "json_output", is_flag=True, help="Print JSON.")
plot_option = click.option(
    "--plot",
    is_flag=False,
    flag_value="",
    metavar="[FILE]",
    help="Draw the run, to a .png, .svg or .pdf. Default: a .png named after it, in this folder.",
)


@dataclass(frozen=True)
class Output:
    json_output: bool
    plot: str | None  # empty for the default name

    def __post_init__(self) -> None:
        if self.plot and not self.plot.lower().endswith(PICTURE_SUFFIXES):
            raise OvendError(f"--plot {self.plot}: the name must end in .png, .svg or .pdf")
        if self.plot is not None and importlib.util.find_spec("matplotlib") is None:
            raise OvendError("--plot needs matplotlib: install ovend with its `plot` extra")

    def show(self, run: RunData, scale: Scale, **more_fields: Any) -> None:
        if self.json_output:
            click.echo(json.dumps(report_fields(run) | more_fields, indent=2))
        else:
            click.echo(as_text(run, scale))
        if self.plot is not None:
            from ovend.analysis.report.picture import save_plot

            path = Path(self.plot or f"{Path(run.summary.file).stem}.png")
            save_plot(run, scale, path)
            click.echo(f"\nThe plot is in {path}.", err=self.json_output)


def untangle(argument: str | None, plot: str | None) -> tuple[str | None, str | None]:
    """In `--plot 12`, what follows the option is the command's argument, not the picture."""
    if argument is None and plot and not plot.lower().endswith(PICTURE_SUFFIXES):
        return plot, ""
    return argument, plot
