"""`ovend check`."""

import logging
from collections.abc import Iterator
from pathlib import Path

import click

from ovend.cli.options import config_option
from ovend.config.loader import Config, load_config
from ovend.daemon.storage.reading_change import pending_notice
from ovend.daemon.storage.state_file import StateFile
from ovend.errors import StateError
from ovend.interfaces.summary import printable
from ovend.profiles.feasibility import warnings_for
from ovend.state import State

_ROOM_CELSIUS = 22.0


@click.command()
@config_option
@click.option("--strict", is_flag=True, help="Fail on a warning too.")
def command(config_path: Path, strict: bool) -> None:
    """Check the config file and the profiles, without touching the hardware.

    Once the oven is tuned, it also says what a profile asks that the oven cannot do.
    """
    logging.disable(logging.WARNING)  # the loader's warnings are printed below, with the rest
    try:
        config = load_config(config_path)
    finally:
        logging.disable(logging.NOTSET)
    warnings = list(_warnings(config))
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
    if strict and warnings:
        raise click.exceptions.Exit(1)


def _warnings(config: Config) -> Iterator[str]:
    yield from config.warnings
    yield from config.library.problems.values()
    known = None
    try:
        loaded = StateFile(config.state_dir, simulated=config.helper.kind == "sim").load()
        known = State.from_dict(loaded.state).oven if loaded.state else None
        if loaded.damage:
            yield f"the daemon will start in a fault: {loaded.damage}"
    except StateError as error:
        yield str(error)
    for name, profile in config.library.profiles.items():
        if profile.peak_celsius > config.limits.max_setpoint:
            yield (
                f"{name}: cannot be run: it reaches {profile.peak_celsius:g} °C, and "
                f"limits.max_setpoint is {config.limits.max_setpoint:g} °C"
            )
        elif known:
            model, max_power = known.tuning.thermal, config.limits.max_power
            for warning in warnings_for(profile, model, _ROOM_CELSIUS, max_power):
                yield f"{name}: {warning}"
