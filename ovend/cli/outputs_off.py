"""`ovend outputs-off`, which systemd runs after the daemon has ended, however it ended."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import click

from ovend.cli.options import config_option
from ovend.config.locations import find_state_dir
from ovend.config.settings import Settings
from ovend.daemon import panel
from ovend.daemon.mailbox import NOT_SAVED
from ovend.daemon.wiring import WIRING_NAME, read_wiring
from ovend.errors import OvendError
from ovend.interfaces.socket_client import SocketClient, UnreachableError
from ovend.interfaces.summary import printable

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
    saved, written = read_wiring(state_dir / WIRING_NAME), read_wiring(config_path)
    wirings = [wiring for wiring in (saved, written if written != saved else None) if wiring]
    if not wirings:
        raise OvendError(
            f"nothing was switched off: the wiring can be read neither from {config_path} nor "
            f"from {state_dir / WIRING_NAME}. If the oven may be on, cut its mains"
        )
    if problems := [problem for wiring in wirings for problem in _force_off(wiring)]:
        raise OvendError("not every output could be switched off:\n" + "\n".join(problems))
    click.echo("The outputs are off.")


def _force_off(wiring: Settings) -> list[str]:
    """Try every output, whatever goes wrong with another. The heater is first."""
    switches: list[Callable[[], None]] = [lambda: panel.force_off(wiring)]
    if wiring.helper.kind != "sim":
        switches.insert(0, wiring.helper.force_off)
    problems = []
    for switch_off in switches:
        try:
            switch_off()
        except Exception as error:
            problems.append(str(error) or repr(error))
    return problems
