"""`ovend doctor`."""

import shutil
import sys
import textwrap
from collections import Counter
from pathlib import Path

import click

from ovend.cli.options import config_option
from ovend.config.loader import load_config
from ovend.doctor.checkup import examine
from ovend.doctor.finding import Finding
from ovend.printable import printable

_COLOURS = {"ok": "green", "warning": "yellow", "FAILED": "red"}
_VERDICT_COLUMNS = 9


@click.command()
@config_option
def command(config_path: Path) -> None:
    """Check the helper, the probes, the mains and the broker, without heating.

    It listens for about five seconds. The exit status is 1 if a check fails.
    """
    verdicts: Counter[str] = Counter()
    config = load_config(config_path)
    for finding in examine(config):
        verdicts[finding.verdict] += 1
        _show(finding)
    if config.helper.kind != "sim":  # no pin can tell this
        click.echo("\nIf a relay is on while ovend is off, it is active low: do not use it.")
    click.echo(f"\n{verdicts['ok']} ok, {verdicts['warning']} to look at, ", nl=False)
    click.echo(f"{verdicts['FAILED']} failed. The heater and its switch were not tested.")
    if verdicts["FAILED"]:
        raise SystemExit(1)


def _show(finding: Finding) -> None:
    text = printable(f"{finding.topic}: {finding.text}")
    if sys.stdout.isatty():
        width = max(shutil.get_terminal_size().columns - _VERDICT_COLUMNS, 20)
        lines = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
        text = f"\n{' ' * _VERDICT_COLUMNS}".join(lines)
    verdict = click.style(finding.verdict.ljust(_VERDICT_COLUMNS), fg=_COLOURS[finding.verdict])
    click.echo(verdict + text)
