"""`ovend outputs-off`, which systemd runs after the daemon has ended, however it ended."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import click

from ovend.cli.options import config_option
from ovend.config.locations import find_state_dir
from ovend.daemon.hardware.outputs import Outputs
from ovend.daemon.hardware.wiring import WIRING_NAME, may_differ, read_saved_outputs, read_wiring
from ovend.daemon.storage.unsaved_mark import NOT_SAVED
from ovend.errors import OvendError
from ovend.interfaces.socket_client import SocketClient, UnreachableError
from ovend.printable import printable

_DAEMON_TIMEOUT_S = 1.0


@click.command()
@config_option
def command(config_path: Path) -> None:
    """Force the heater and the panel's outputs off, even if the config is broken."""
    state_dir = find_state_dir(config_path)
    # A live daemon holds the hardware, and would switch it on again.
    with suppress(UnreachableError), SocketClient(state_dir, _DAEMON_TIMEOUT_S) as daemon:
        answer = daemon.command("OFF")
        click.echo("The daemon is running, and has switched the heat off.")
        if NOT_SAVED in answer:
            click.echo(printable(f"It answered: {answer}"))
        return
    saved_path, tried, problems = state_dir / WIRING_NAME, [], []
    for outputs in _known_outputs(config_path, saved_path):
        if outputs not in tried:
            tried.append(outputs)
            problems += outputs.force_off()
    if not tried:
        raise OvendError(
            f"nothing was switched off: the wiring can be read neither from {config_path} nor "
            f"from {saved_path}. If the oven may be on, cut its mains"
        )
    if problems:
        raise OvendError("not every output could be switched off:\n" + "\n".join(problems))
    click.echo("The outputs are off.")


def _known_outputs(config_path: Path, saved_path: Path) -> Iterator[Outputs]:
    """Checking a config takes seconds on a small Pi, so that comes last, and only if needed."""
    if saved := read_saved_outputs(saved_path):
        yield saved
        slow_paths = [config_path] if may_differ(config_path, saved_path) else []
    else:
        slow_paths = [saved_path, config_path]
    yield from map(Outputs.of, filter(None, map(read_wiring, slow_paths)))
