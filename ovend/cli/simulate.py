"""`ovend simulate`."""

import os
from pathlib import Path
from typing import Any, get_args

import click
from click.core import ParameterSource
from rich.console import Console
from rich.progress import Progress

from ovend import units
from ovend.analysis import preview
from ovend.analysis.report.data import parse_run
from ovend.analysis.simulation import Physics
from ovend.cli import report_output as output
from ovend.cli.options import config_option
from ovend.config.loader import Config, load_config
from ovend.config.sections.control import LawName
from ovend.config.settings import Settings
from ovend.daemon.storage.state_file import StateFile
from ovend.errors import FileError, OvendError
from ovend.interfaces.summary import printable
from ovend.profiles.formats import Unit, read_profile
from ovend.profiles.library import Library, examples_folder, load_library
from ovend.profiles.profile import Profile
from ovend.state import State
from rt_helper.sim.catalog import SPECS, make_oven


@click.command()
@click.argument("profile_name", metavar="PROFILE", required=False)
@config_option
@click.option(
    "--rig",
    type=click.Choice(list(SPECS), case_sensitive=False),
    help="A simulated oven, which is tuned first. Default: this oven's own model.",
)
@click.option("--law", type=click.Choice(get_args(LawName)), help="In place of control.law.")
@click.option(
    "--unit",
    type=click.Choice(["C", "F"], case_sensitive=False),
    help="In place of profiles.unit, for a file that does not state its unit.",
)
@click.option(
    "--start",
    "start_celsius",
    type=output.quantity(units.parse_celsius, 1.0, 1500.0),
    help="The oven's temperature at the start. Default: the room's.",
)
@click.option("--log", "log_path", type=click.Path(path_type=Path), help="Keep the run's log.")
@output.band_option
@output.plot_option
@output.json_option
def command(
    profile_name: str | None,
    config_path: Path,
    rig: str | None,
    law: str | None,
    unit: Unit | None,
    start_celsius: float | None,
    log_path: Path | None,
    band_celsius: float,
    plot: str | None,
    json_output: bool,
) -> None:
    """Preview a profile, faster than real time. No heater is touched.

    PROFILE is a file, a name in profiles_dir, or one of the profiles that come with ovend. The exit
    status is 1 unless the run ends as done.
    """
    profile_name, plot = output.untangle(profile_name, plot)
    if not profile_name:
        raise click.UsageError("Missing argument 'PROFILE'.")
    if log_path and os.path.lexists(log_path):
        raise FileError(f"{log_path}: is already there: give --log another name")
    shown = output.Output(band_celsius, json_output, plot)
    config = _config(config_path, rig, law)
    profile = _find_profile(profile_name, config, unit or config.profiles.unit)

    state = State() if rig else _saved_state(config)
    if state.oven:
        physics: Physics = preview.ModelledOven(state.oven.tuning.thermal, start_celsius)
    else:
        if rig:
            config = preview.for_rig(config, SPECS[rig])
        elif config.helper.kind == "sim":
            rig = config.helper.rig
        else:
            raise OvendError("this oven has no model yet: run TUNE first, or choose a --rig")
        if profile.peak_celsius > (limit := config.limits.max_setpoint):
            raise OvendError(
                f"{profile.name} goes to {profile.peak_celsius:.4g} °C, and the simulated {rig} "
                f"is limited to {limit:g} °C"
            )
        click.echo(f"Tuning the simulated {rig}.", err=True)
        state = preview.tune_rig(config, SPECS[rig])
        physics = make_oven(SPECS[rig], seed=1, start_celsius=start_celsius)

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("Simulating", total=1.0)

        def tell_progress(share: float) -> None:
            progress.update(task, completed=share)

        label = rig or "own model"
        result = preview.run_profile(config, state, physics, profile, label, tell_progress)
    click.echo(printable(result.reply) + "\n", err=True)
    if log_path:
        _write_log(log_path, result.log_text)
    run = parse_run(Path(f"{profile.name}.csv"), result.log_text)
    shown.show(run)
    if run.summary.outcome != "done":
        raise click.exceptions.Exit(1)


def _config(path: Path, rig: str | None, law: str | None) -> Config:
    source = click.get_current_context().get_parameter_source("config_path")
    if source == ParameterSource.DEFAULT and not os.access(path, os.R_OK):
        if rig is None:
            raise OvendError(f"{path} cannot be read: choose a --rig, or give a --config")
        defaults: dict[str, Any] = dict(Settings.model_validate({"helper": {"kind": "sim"}}))
        defaults["profiles_dir"] = examples_folder()
        config = Config.model_construct(path=path, library=Library(), **defaults)
    else:
        config = load_config(path)
    control = config.control.model_copy(update={"law": law or config.control.law})
    return preview.without_attachments(config.model_copy(update={"control": control}))


def _find_profile(name: str, config: Config, unit: Unit | None) -> Profile:
    path = Path(name)
    if os.sep in name or os.path.isfile(name):  # noqa: PTH113 - Path raises on a long name
        return read_profile(path, printable(path.stem), unit)
    own = (
        config.library if unit == config.profiles.unit else load_library(config.profiles_dir, unit)
    )
    examples = load_library(examples_folder(), None).profiles.items()
    others = {key: profile for key, profile in examples if key not in own.problems}
    return Library({**others, **own.profiles}, own.problems).find(name)


def _saved_state(config: Config) -> State:
    saved = StateFile(config.state_dir, simulated=config.helper.kind == "sim").load().state
    return State.from_dict(saved) if saved else State()


def _write_log(path: Path, text: str) -> None:
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise FileError(f"{path}: cannot be written: {error.strerror}") from None
