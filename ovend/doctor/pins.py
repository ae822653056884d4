"""Whether the Pi's pins can be reached through the kernel. No pin is claimed, and none moves."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ovend.config.loader import Config
from ovend.daemon.hardware.panel_pins import open_factory
from ovend.doctor.finding import Finding, failed, passed, warning
from ovend.errors import OvendError
from rt_helper.header_pins import find_header_chip
from rt_helper.helper import HelperError


def check_pins(config: Config, daemon_runs: bool = False) -> Iterator[Finding]:
    """A daemon that runs has reached its panel, even if this user may not."""
    tries_panel = bool(config.panel.pins()) and not daemon_runs
    with _in_a_writable_folder():
        findings = [_check_lgpio()] if config.helper.kind == "pigpio" else []
        findings += [_check_panel(config.panel.pin_factory)] if tries_panel else []
    yield from findings


@contextmanager
def _in_a_writable_folder() -> Iterator[None]:
    """lgpio makes a pipe in the working folder, and the daemon's is not the user's."""
    before = Path("/")
    with suppress(OSError):  # it has been deleted
        before = Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            yield
        finally:
            try:
                os.chdir(before)
            except OSError:  # under `sudo -u`, it can be a home that this user may not enter
                os.chdir("/")


def _check_lgpio() -> Finding:
    try:
        return passed("lgpio", f"it reaches the header, on gpiochip{find_header_chip()}")
    except HelperError as error:
        risk = "if pigpiod dies, the gate and the contactor cannot be set low"
        return warning("lgpio", f"{risk}, because {error}")


def _check_panel(factory_name: str) -> Finding:
    try:
        open_factory(factory_name).close()
    except OvendError as error:
        return failed("panel", str(error))
    return passed("panel", f"its pins can be reached through {factory_name}")
