"""`ovend check`."""

import logging
from collections.abc import Iterator
from pathlib import Path

import click

from ovend.cli.options import config_option
from ovend.config.loader import Config, load_config
from ovend.core.runs.briefing import LIMIT_SLACK_CELSIUS, Briefing, ProfileSetup
from ovend.daemon.alerts.destinations import find_mistakes
from ovend.daemon.named_files import unusable_files
from ovend.daemon.storage.reading_change import pending_notice
from ovend.daemon.storage.state_file import StateFile
from ovend.errors import StateError
from ovend.interfaces.summary import printable
from ovend.state import State


@click.command()
@config_option
@click.option("--strict", is_flag=True, help="Fail on a warning too.")
def command(config_path: Path, strict: bool) -> None:
    """Check the config, the files that it names and the profiles, without touching the hardware.

    It says how each profile is understood. Once the oven is tuned, it also says what a profile
    asks that the oven cannot do.
    """
    logging.disable(logging.WARNING)  # the loader's warnings are printed below, with the rest
    try:
        config = load_config(config_path)
    finally:
        logging.disable(logging.NOTSET)
    state, state_warnings = _saved_state(config)
    setup = ProfileSetup(config, state.oven, state.cone_offsets)
    briefings = {name: setup.brief(each, None) for name, each in config.library.profiles.items()}
    warnings = [
        *config.warnings,
        *(f"the daemon may not start: {problem}" for problem in unusable_files(config)),
        *(f"alerts will not work: {problem}" for problem in find_mistakes(config.alerts)),
        *config.library.problems.values(),
        *state_warnings,
        *_profile_warnings(briefings, config.limits.max_setpoint),
    ]
    for warning in warnings:
        click.echo(printable(f"Warning: {warning}"))
    if notice := pending_notice(config):
        click.echo(f"Note: {notice}")
    names = ", ".join(config.library.profiles) or "none"
    click.echo(
        printable(
            f"{config.path}: OK. Helper {config.helper.kind}, law {config.control.law}, "
            f"targets up to {config.limits.max_setpoint:g} °C.\n"
            f"State in {config.state_dir}.\n"
            f"Profiles in {config.profiles_dir}: {names}."
        )
    )
    for name, briefing in briefings.items():
        notes = "".join(f"\n    Note: {note}" for note in briefing.notes)
        click.echo(printable(f"  {name}: {briefing.summary}{notes}"))
    if strict and warnings:
        raise click.exceptions.Exit(1)


def _saved_state(config: Config) -> tuple[State, list[str]]:
    """Return it with its warnings."""
    try:
        loaded = StateFile(config.state_dir, simulated=config.helper.kind == "sim").load()
        state = State.from_dict(loaded.state) if loaded.state else State()
    except StateError as error:
        return State(), [str(error)]
    return state, [f"the daemon will start in a fault: {loaded.damage}"] if loaded.damage else []


def _profile_warnings(briefings: dict[str, Briefing], limit_celsius: float) -> Iterator[str]:
    for name, briefing in briefings.items():
        warnings = briefing.warnings
        if (peak_celsius := briefing.profile.peak_celsius) > limit_celsius + LIMIT_SLACK_CELSIUS:
            yield (
                f"{name}: cannot be run: it reaches {peak_celsius:g} °C, and "
                f"limits.max_setpoint is {limit_celsius:g} °C"
            )
            warnings = briefing.profile.warnings
        yield from (f"{name}: {warning}" for warning in warnings)
