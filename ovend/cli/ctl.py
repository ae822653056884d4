"""`ovend ctl`. It has 300 ms in all, so it imports neither pydantic, numpy nor rich at the top."""

import json
import os
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import click

from ovend.cli.options import config_option
from ovend.config.locations import find_state_dir, unit_of
from ovend.errors import CommandError, OvendError, TuningError
from ovend.fahrenheit import in_unit
from ovend.interfaces import summary
from ovend.interfaces.socket_client import NotRunningError, SocketClient
from ovend.printable import printable
from ovend.status import Status

WATCH_INTERVAL_S = 0.5


# Unknown options pass through as words, so that a negative number is not taken for one.
@click.command(context_settings={"ignore_unknown_options": True})
@config_option
@click.option("--json", "as_json", is_flag=True, help="Print JSON, one object on each line.")
@click.option("--no-wait", is_flag=True, help="Return as soon as TUNE has started.")
@click.argument("words", nargs=-1, type=click.UNPROCESSED)
def command(config_path: Path, as_json: bool, no_wait: bool, words: tuple[str, ...]) -> None:
    """Send the daemon a command, or read its status.

    \b
      ovend ctl status     what the oven is doing
      ovend ctl watch      the same, one line each half second
      ovend ctl HELP       the daemon's commands
      ovend ctl reload     read the config and the profiles again
      ovend ctl SET 150
      ovend ctl OFF

    The exit status is 1 if the command is refused or the daemon cannot be reached.
    """
    line = " ".join(words).strip() or "status"
    with _connect(config_path) as client:
        if line.lower() == "status":
            status = client.status()
            click.echo(json.dumps(status) if as_json else _table(status))
        elif line.lower() == "watch":
            _watch(client, as_json)
        elif as_json:
            _command_as_json(client, line)
        else:
            _command(client, line)
            is_tune = line.split()[0].upper() == "TUNE"
            if is_tune and not no_wait and client.status()["start_in_s"] is None:
                _follow_tuning(client)


def _connect(config_path: Path) -> SocketClient:
    try:
        return SocketClient(find_state_dir(config_path))
    except NotRunningError as error:
        if not os.path.lexists(config_path):
            advice = f"there is no {config_path} either: give the daemon's file with --config"
        elif unit := unit_of(config_path):
            advice = f"see `systemctl status {unit}`, and `ovend check` for a mistake in the config"
        else:
            advice = f"start it with `ovend run --config {config_path}`"
        raise NotRunningError(f"{error}: {advice}") from None


def _table(status: Status) -> str:
    rows = summary.details(status)
    width = max(len(label) for label, _ in rows) + 2
    indented = ((label, text.replace("\n", "\n" + " " * width)) for label, text in rows)
    return printable("\n".join(f"{label:<{width}}{text}" for label, text in indented))


def _statuses(client: SocketClient) -> Iterator[Status]:
    while True:
        yield client.status()
        time.sleep(WATCH_INTERVAL_S - time.monotonic() % WATCH_INTERVAL_S)


def _watch(client: SocketClient, as_json: bool) -> None:
    fault = None
    with suppress(KeyboardInterrupt):
        for status in _statuses(client):
            if as_json:
                click.echo(json.dumps(status))
                continue
            if status["fault"] and status["fault"] != fault:
                click.echo(printable(summary.headline(status)))
            fault = status["fault"]
            click.echo(printable(f"{time.strftime('%H:%M:%S')}  {summary.telemetry(status)}"))


def _command(client: SocketClient, line: str) -> None:
    try:
        click.echo(_for_reader(client, client.command(line)))
    except CommandError as error:
        raise CommandError(_for_reader(client, str(error))) from None


def _for_reader(client: SocketClient, text: str) -> str:
    """The unit is asked for only afterwards, so that nothing comes before an OFF."""
    if "°C" in text:
        with suppress(OvendError):
            text = in_unit(text, summary.display_unit(client.status()))
    return printable(text)


def _command_as_json(client: SocketClient, line: str) -> None:
    try:
        ok, message = True, client.command(line)
    except CommandError as error:
        ok, message = False, str(error)
    click.echo(json.dumps({"command": line, "ok": ok, "message": message}))
    sys.exit(0 if ok else 1)


def _follow_tuning(client: SocketClient) -> None:
    from ovend.cli.tuning_progress import show_tuning

    try:
        status = show_tuning(_statuses(client))
    except KeyboardInterrupt:
        click.echo("The tuning goes on, and so does the heat. `ovend ctl OFF` stops it.", err=True)
        sys.exit(130)
    run = status["last_run"]
    if run is None or run["outcome"] != "done":
        why = status["fault_message"] or (run and run["reason"]) or "it was stopped"
        raise TuningError(_for_reader(client, f"the tuning did not finish: {why}"))
    found = run["reason"] or client.command("PLANT")
    click.echo(_for_reader(client, f"Tuning is done. What it found:\n{found}"))
