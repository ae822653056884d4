"""`ovend fit`. scipy and matplotlib are imported only when needed, so that `--help` is quick."""

import json
import math
import re
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from ovend import units
from ovend.analysis.fit.log import Hints, Step
from ovend.analysis.report.scale import CELSIUS, scale_of
from ovend.cli.options import config_option
from ovend.config.locations import find_state_dir, written_setting
from ovend.errors import OvendError, TuningError
from ovend.files.run_log_format import find_run
from ovend.interfaces.socket_client import NotRunningError, SocketClient
from ovend.printable import printable

_TIME_UNITS_S = {"s": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0, "d": 86400.0}
_PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def _quantity(parse: Callable[[str], float], low: float, high: float) -> Callable[[object], float]:
    def convert(value: object) -> float:
        number = parse(str(value))
        if not low <= number <= high:
            raise ValueError(f"it must be from {low:g} to {high:g}")
        return number

    return convert


_SECONDS: dict[str, Any] = {"type": _quantity(units.parse_seconds, 0.0, 1e9), "metavar": "SECONDS"}


@click.command()
@click.argument("log", type=click.Path(path_type=Path, readable=False))
@click.option("--time", metavar="COLUMN", help="A header's name, or a number from 1.")
@click.option(
    "--temp",
    "temperature",
    metavar="COLUMN",
    help="The oven's temperature.",
)
@click.option("--power", metavar="COLUMN", help="The heater's power.")
@click.option("--time-unit", type=click.Choice(list(_TIME_UNITS_S), case_sensitive=False))
@click.option("--unit", type=click.Choice(["C", "F"], case_sensitive=False), metavar="[C|F]")
@click.option(
    "--temp-scale",
    "temperature_scale",
    type=_quantity(units.parse_number, 1e-6, 1e3),
    metavar="NUMBER",
    help="Multiply the readings by this: 0.001 for thousandths of a degree.",
)
@click.option(
    "--power-max",
    type=_quantity(units.parse_number, 1e-3, 1e9),
    metavar="NUMBER",
    help="The value that means full power, such as 100 or 255.",
)
@click.option(
    "--power-until",
    "power_until_s",
    **_SECONDS,
    help="For a log with no power column: full power until then, and none after.",
)
@click.option(
    "--power-level",
    # From 1, so that 0.1, meant as a tenth of full power, is refused.
    type=_quantity(lambda text: 100.0 * units.parse_percent(text), 1.0, 100.0),
    metavar="PERCENT",
    help="With --power-until: the power until then, if it was less than full.",
)
@click.option(
    "--part",
    type=click.IntRange(min=1),
    metavar="NUMBER",
    help="Which part to fit, of a log whose clock starts again.",
)
@click.option("--from", "from_s", **_SECONDS, default=0.0, help="Fit from here on.")
@click.option("--to", "to_s", **_SECONDS, help="Fit up to here.")
@click.option(
    "--lambda",
    "aggressiveness",
    type=_quantity(units.parse_number, 1.0, 5.0),
    metavar="1..5",
    default=3.0,
    help="The LAMBDA for the gains that are shown.  [default: 3]",
)
@click.option(
    "--plot",
    "picture",
    type=click.Path(path_type=Path, readable=False),
    help="Save a picture, as .png, .svg or .pdf.",
)
@click.option("--apply", is_flag=True, help="Give the model to the running daemon.")
@click.option("--json", "wants_json", is_flag=True, help="Print JSON.")
@config_option
def command(
    log: Path,
    time_unit: str | None,
    power_until_s: float | None,
    power_level: float | None,
    part: int | None,
    from_s: float,
    to_s: float | None,
    aggressiveness: float,
    picture: Path | None,
    apply: bool,
    wants_json: bool,
    config_path: Path,
    **answers: Any,
) -> None:
    """Fit a model to a heater's log, and show each tuning rule's gains.

    LOG is a run's number, `last`, or a file: from ovend, Home Assistant, Klipper, Kalico or
    kiln-controller, JSON lines, or any table. What the file does not say is asked for. Times count
    from its first row. A COLUMN may also be a JSON key, an entity or one of Klipper's heaters.
    """
    step = None if power_until_s is None else Step(power_until_s, (power_level or 100.0) / 100.0)
    hints = Hints(time_unit_s=_TIME_UNITS_S.get(time_unit or ""), step=step, **answers)
    if step and hints.power:
        raise click.UsageError("give --power or --power-until, not both")
    if step and hints.power_max:
        raise click.UsageError(
            "--power-max is the scale of a power column, and --power-until uses no column. "
            "For a step to less than full power, give its percentage, such as --power-level 10"
        )
    if power_level and not step:
        raise click.UsageError("--power-level needs --power-until, to say when the step ended")
    if to_s is not None and to_s <= from_s:
        raise click.UsageError("--to must be later than --from")
    if re.fullmatch(r"last|\d+", str(log)) and not log.exists():
        log = find_run(find_state_dir(config_path), str(log))
    if picture:
        _check_picture(picture, log)

    from ovend.analysis.fit import formats, models, recording, report, text_plot

    fitted = recording.select(formats.read_log(log, hints), from_s, to_s or math.inf, part)
    found = models.fit_models(fitted)
    result = report.as_json(fitted, found, aggressiveness)
    scale = scale_of(written_setting(config_path, "display_unit"))
    if not wants_json:
        click.echo(report.as_text(result, scale) + "\n")
        click.echo(text_plot.draw(fitted, found.second_order, scale) + "\n")
    if picture:
        from ovend.analysis.fit.picture import save_picture

        save_picture(fitted, found, picture, scale)

    line = result["command"]
    if apply and found.poor:
        raise TuningError(f"the fit is poor, so it is not applied. To insist: ovend ctl {line}")
    reply = _send(line, config_path) if apply else None
    if wants_json:
        click.echo(json.dumps(result | {"applied": reply is not None}, indent=2))
    elif reply is not None:
        click.echo(f"Applied {line}\n{printable(reply)}")
    elif not apply:
        click.echo(f"To use this model, add --apply, or run: ovend ctl {line}")
    if not wants_json and scale != CELSIUS:
        click.echo("PLANT takes its K in °C.")


def _check_picture(picture: Path, log: Path) -> None:
    if picture.suffix.lower() not in _PICTURE_SUFFIXES:
        raise click.UsageError(f"--plot needs a name that ends in {', '.join(_PICTURE_SUFFIXES)}")
    if picture.resolve() == log.resolve():
        raise click.UsageError("--plot would overwrite the log")
    if not find_spec("matplotlib"):
        raise OvendError("--plot needs matplotlib: install ovend with its `plot` extra")


def _send(line: str, config_path: Path) -> str | None:
    """Return the daemon's reply, or None if none runs."""
    try:
        with SocketClient(find_state_dir(config_path)) as client:
            return client.command(line)
    except NotRunningError as error:
        click.echo(f"Not applied: {error}. Once it runs: ovend ctl {line}", err=True)
        return None
