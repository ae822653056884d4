"""`ovend report`."""

import os
from pathlib import Path

import click

from ovend import units
from ovend.analysis.report.data import load_run
from ovend.analysis.report.scale import scale_of
from ovend.cli import report_output as output
from ovend.cli.options import config_option
from ovend.config.locations import find_state_dir, written_setting
from ovend.files.run_log_format import find_run


@click.command()
@click.argument("run", required=False)
@config_option
@output.band_option
@click.option(
    "--watts",
    type=output.quantity(units.parse_watts, 1.0, 1e6),
    help="The heater's rating, if the log does not have it.",
)
@click.option(
    "--price",
    type=output.quantity(units.parse_number, 0.0, 1e6),
    help="The price of a kWh, if the log does not have it.",
)
@output.plot_option
@output.json_option
def command(
    run: str | None,
    config_path: Path,
    band_celsius: float,
    watts: float | None,
    price: float | None,
    plot: str | None,
    json_output: bool,
) -> None:
    """Say how well a run went.

    RUN is a number from `ovend runs`, `last` (the default), or the path of a log.
    """
    run, plot = output.untangle(run, plot)
    shown = output.Output(json_output, plot)
    run = run or "last"
    is_path = os.sep in run or (run.lower().endswith(".csv") and os.path.lexists(run))
    path = Path(run) if is_path else find_run(find_state_dir(config_path), run)
    scale = scale_of(written_setting(config_path, "display_unit"))
    shown.show(load_run(path, band_celsius).rated(watts, price), scale)
