"""`ovend run`."""

import logging
import os
import sys
from pathlib import Path

import click

from ovend.cli.options import config_option
from ovend.daemon.systemd.journal import fields, logging_in_background
from ovend.daemon.systemd.signals import Signals
from ovend.errors import FileError, OvendError, StateError

log = logging.getLogger(__name__)


@click.command()
@config_option
def command(config_path: Path) -> None:
    """Run the daemon, until SIGTERM or Ctrl-C. SIGHUP reloads the config."""
    signals = Signals()  # before the slow imports, during which a SIGHUP would kill the process
    with logging_in_background():
        from ovend.config.loader import load_config
        from ovend.daemon.service import serve

        try:
            status = serve(load_config(config_path), signals)
        except OvendError as error:
            log.error("%s", error, extra=fields(event="start_failed"))
            # Starting again cannot mend a file, and systemd is told so by this status.
            status = os.EX_CONFIG if isinstance(error, FileError | StateError) else 1
    sys.exit(status)
