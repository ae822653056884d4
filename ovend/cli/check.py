"""`ovend check`."""

import logging
from pathlib import Path

import click

from ovend.cli.options import config_option
from ovend.config.loader import Config, load_config
from ovend.core.runs.briefing import Briefing, ProfileSetup
from ovend.daemon.alerts.destinations import find_mistakes
from ovend.daemon.named_files import unusable_files
from ovend.daemon.storage.reading_change import pending_notice
from ovend.daemon.storage.state_file import StateFile
from ovend.errors import StateError
from ovend.printable import printable
from ovend.profiles.library import Library, examples_folder, load_library
from ovend.state import State


@click.command()
@config_option
@click.option("--strict", is_flag=True, help="Fail on a warning too.")
def command(config_path: Path, strict: bool) -> None:
    """Check the config, the files that it names and the profiles, without touching the hardware.

    It says how each profile is understood. Once the oven is tuned, it also says what a profile
    asks that the oven cannot do. For an example that you have neither changed nor selected, that
    is no warning.
    """
    logging.disable(logging.WARNING)  # the loader's warnings are printed below, with the rest
    try:
        config = load_config(config_path)
    finally:
        logging.disable(logging.NOTSET)
    state, state_warnings = _saved_state(config)
    setup = ProfileSetup(config, state.oven, state.cone_offsets)
    briefings = {name: setup.brief(each, None) for name, each in config.library.profiles.items()}
    doubts = {name: _doubts(setup, briefing) for name, briefing in briefings.items()}
    unchosen = _untouched_examples(config.library) - {state.selected_profile}
    warnings = [
        *config.warnings,
        *(f"the daemon may not start: {problem}" for problem in unusable_files(config)),
        *(f"alerts will not work: {problem}" for problem in find_mistakes(config.alerts)),
        *config.library.problems.values(),
        *state_warnings,
        *(f"{name}: {it}" for name in doubts if name not in unchosen for it in doubts[name]),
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
        notes = [*briefing.notes, *(doubts[name] if name in unchosen else ())]
        lines = [briefing.summary, *(f"    Note: {note}" for note in notes)]
        if name in unchosen and setup.too_hot(briefing.profile):
            lines = [f"an example that {doubts[name][0]}."]
        click.echo(printable(f"  {name}: " + "\n".join(lines)))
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


def _doubts(setup: ProfileSetup, briefing: Briefing) -> tuple[str, ...]:
    if not setup.too_hot(profile := briefing.profile):
        return briefing.warnings
    refusal = (
        f"cannot be run: it reaches {profile.peak_celsius:.4g} °C, and "
        f"limits.max_setpoint is {setup.settings.limits.max_setpoint:g} °C"
    )
    return (refusal, *profile.warnings)


def _untouched_examples(library: Library) -> set[str]:
    """The installer copies them all, whatever the oven."""
    examples = load_library(examples_folder(), None).profiles
    return {
        name
        for name, profile in library.profiles.items()
        if name in examples and profile.fingerprint == examples[name].fingerprint
    }
