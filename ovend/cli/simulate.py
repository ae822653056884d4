"""`ovend simulate`."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import click
from click.core import ParameterSource

from ovend import command_parser, commands, units
from ovend.analysis import preview
from ovend.analysis.report.data import parse_run
from ovend.analysis.report.scale import Scale, scale_of
from ovend.analysis.simulation import Physics
from ovend.cli import report_output as output
from ovend.cli.options import config_option
from ovend.cli.simulate_progress import progress_shown
from ovend.config.loader import Config, load_config
from ovend.config.sections.control import LawName
from ovend.config.settings import Settings
from ovend.core.runs.briefing import LIMIT_SLACK_CELSIUS, peak_in_words
from ovend.daemon.storage.state_file import StateFile
from ovend.errors import FileError, OvendError
from ovend.printable import printable
from ovend.profiles.formats import SUFFIXES, Unit, read_profile
from ovend.profiles.library import Library, examples_folder, load_library
from ovend.profiles.profile import Profile
from ovend.state import State
from rt_helper.sim.catalog import SPECS, make_oven

_TYPED = re.compile(r"\s*(cone|profile)(?![a-z_-])", re.IGNORECASE)
_MOST_RIGS_NAMED = 3


@click.command()
@click.argument("words", metavar="PROFILE", nargs=-1)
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
    help="In place of profiles.unit, and for the bare numbers of a YAML profile too.",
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
    words: tuple[str, ...],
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

    PROFILE is a file, a name in profiles_dir, one of the profiles that come with ovend, or a
    program such as "CONE 04 SLOW BISQUE". The exit status is 1 unless the run ends as done.
    """
    profile_name, plot = output.untangle(" ".join(words) or None, plot)
    if not profile_name:
        raise click.UsageError("Missing argument 'PROFILE'.")
    if log_path and os.path.lexists(log_path):
        raise FileError(f"{log_path}: is already there: give --log another name")
    shown = output.Output(json_output, plot)
    has_config = _has_config(config_path)
    config = _config(config_path, has_config, law)
    profile, from_here = _find_profile(profile_name, config, unit)
    if not (has_config or rig):
        raise OvendError(f"{config_path} cannot be read: give a --config, or {_rigs_for(profile)}")

    state = State() if rig else _saved_state(config)
    if rig:
        config = preview.for_rig(config, SPECS[rig])
    _require_within_limit(profile.aimed(state.cone_offsets), config, rig)
    if state.oven:
        physics: Physics = preview.ModelledOven(state.oven.tuning.thermal, start_celsius)
    else:
        rig = rig or _configured_rig(config, profile)
        click.echo(f"Tuning the simulated {rig}.", err=True)
        state = replace(preview.tune_rig(config, SPECS[rig]), cone_offsets=state.cone_offsets)
        physics = make_oven(SPECS[rig], seed=1, start_celsius=start_celsius)

    begun = preview.Preview(config, state, physics, rig or "own model", profile, from_here)
    scale = scale_of(config.display_unit)
    click.echo("This is a preview, and nothing heats. A real start would answer:", err=True)
    click.echo(_reply_in(scale, begun.reply, profile) + "\n", err=True)
    with progress_shown() as tell_progress:
        lines = begun.log_lines(tell_progress)
        lines = _copied_to(log_path, lines) if log_path else lines
        run = parse_run(Path(f"{profile.name}.csv"), lines, band_celsius)
    shown.show(run, scale, briefing=begun.briefing_fields())
    if run.summary.outcome != "done":
        raise click.exceptions.Exit(1)


def _reply_in(scale: Scale, reply: str, profile: Profile) -> str:
    """What is said of the file itself quotes the file's figures, so it stays as it is."""
    of_the_file = (*profile.notes, *profile.warnings)
    lines = reply.splitlines()
    said = (line if line.endswith(of_the_file) else scale.sentence(line) for line in lines)
    return printable("\n".join(said))


def _has_config(path: Path) -> bool:
    source = click.get_current_context().get_parameter_source("config_path")
    return source != ParameterSource.DEFAULT or os.access(path, os.R_OK)


def _config(path: Path, has_config: bool, law: str | None) -> Config:
    if has_config:
        config = load_config(path)
    else:
        defaults: dict[str, Any] = dict(Settings.model_validate({"helper": {"kind": "sim"}}))
        defaults["profiles_dir"] = examples_folder()
        config = Config.model_construct(path=path, library=Library(), **defaults)
    control = config.control.model_copy(update={"law": law or config.control.law})
    return preview.without_attachments(config.model_copy(update={"control": control}))


def _find_profile(name: str, config: Config, unit: Unit | None) -> tuple[Profile, bool]:
    """Return it, and whether a warm oven is to join it. A file or a name wins over a program."""
    is_typed = _TYPED.match(name)
    if (os.sep in name and not is_typed) or os.path.isfile(name):  # noqa: PTH113 - never raises
        path, scale = Path(name), unit or config.profiles.unit
        return read_profile(path, printable(path.stem), scale, unit_is_chosen=bool(unit)), False
    own = load_library(config.profiles_dir, unit, unit_is_chosen=True) if unit else config.library
    examples = load_library(examples_folder(), None).profiles.items()
    others = {key: profile for key, profile in examples if key not in own.problems}
    library = Library({**others, **own.profiles}, own.problems)
    if library.has(name) or Path(name).suffix.lower() in SUFFIXES:
        return library.find(name), False
    match command_parser.parse(name if is_typed else f"RUN {name}", library.has):
        case commands.RunTyped(profile, _, from_here):
            return profile, from_here
        case commands.Run(str(named), from_here):
            return library.find(named), from_here
    raise OvendError(f"{name[:80]!r} is no schedule: give a profile, or one like CONE 04 BISQUE")


def _configured_rig(config: Config, profile: Profile) -> str:
    if config.helper.kind != "sim":
        raise OvendError(f"this oven has no model yet: run TUNE first, or {_rigs_for(profile)}")
    name = config.helper.rig
    if profile.peak_celsius > SPECS[name].max_celsius:
        raise _too_hot(profile, f"which is too hot for the simulated {name} (helper.rig):")
    return name


def _require_within_limit(profile: Profile, config: Config, rig: str | None) -> None:
    if profile.peak_celsius > (limit := config.limits.max_setpoint) + LIMIT_SLACK_CELSIUS:
        cause = (
            f"and the simulated {rig} is limited to {limit:g} °C:"
            if rig
            else f"above limits.max_setpoint ({limit:g} °C): raise that if the oven can take it, or"
        )
        raise _too_hot(profile, cause)


def _too_hot(profile: Profile, cause: str) -> OvendError:
    """The file's warnings go with it: a misread unit is the likeliest reason."""
    text = f"{profile.name} goes to {peak_in_words(profile)}, {cause} {_rigs_for(profile)}"
    warnings = "".join(f"\nWarning: {warning}" for warning in profile.warnings)
    return OvendError(printable(text + warnings))


def _rigs_for(profile: Profile) -> str:
    """Name the coolest rigs that may go as hot as the profile does."""
    limits = sorted((rig.max_setpoint_celsius, name) for name, rig in SPECS.items())
    names = [name for celsius, name in limits if celsius >= profile.peak_celsius]
    if not names:
        return f"check the profile's unit, as no --rig goes above {limits[-1][0]:g} °C"
    return "choose a --rig, such as " + " or ".join(f"--rig {n}" for n in names[:_MOST_RIGS_NAMED])


def _saved_state(config: Config) -> State:
    saved = StateFile(config.state_dir, simulated=config.helper.kind == "sim").load().state
    return State.from_dict(saved) if saved else State()


def _copied_to(path: Path, lines: Iterator[str]) -> Iterator[str]:
    try:
        with path.open("x", encoding="utf-8") as file:
            for line in lines:
                file.write(line)
                yield line
    except OSError as error:
        raise FileError(f"{path}: cannot be written: {error.strerror}") from None
