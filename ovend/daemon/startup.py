"""What is read and recorded once, before control begins."""

import json
import logging

from ovend.config.loader import Config
from ovend.daemon.hardware.wiring import save_wiring
from ovend.daemon.storage.reading_change import mark_as_told, pending_notice
from ovend.daemon.storage.state_file import StateFile
from ovend.daemon.systemd.journal import fields
from ovend.errors import FileError
from ovend.oven import Oven
from ovend.tuning.experiment import FitRunner

_UNSAVED_FAULT = (
    "This fault was latched before the restart, while the disk refused writes, so only its name "
    "was kept. The log may have the rest. Check the oven, then RESET."
)

log = logging.getLogger(__name__)


def log_config(config: Config) -> None:
    """Log every value in force, defaults too. Secrets are typed so that they come out as stars."""
    left_out = {"library", "warnings"}
    values = config.model_dump(mode="json", by_alias=True, exclude=left_out, exclude_none=True)
    lines = (f"  {key}: {json.dumps(value, ensure_ascii=False)}" for key, value in values.items())
    log.info("the config in force (°C, seconds, and power from 0 to 1):\n%s", "\n".join(lines))


def record_wiring(config: Config) -> None:
    try:
        save_wiring(config)
    except (OSError, FileError) as error:
        log.warning("the wiring cannot be saved, so outputs-off will need the config: %s", error)


def tell_of_changed_readings(config: Config) -> None:
    """Before the state is first saved, since a saved state is the sign of an earlier release."""
    if notice := pending_notice(config):
        log.warning("%s", notice, extra=fields(event="readings_corrected"))
    mark_as_told(config)


def restore_oven(config: Config, state_file: StateFile, fit_runner: FitRunner) -> Oven:
    loaded = state_file.load()
    oven = Oven(config, loaded.state, fit_runner=fit_runner)
    if loaded.notice:
        log.warning("%s", loaded.notice)
    if loaded.out_of_date and oven.may_resume:
        log.warning("Not resumed: the disk refused writes, so the run may have been stopped.")
        oven.command("OFF")
    if loaded.unsaved_fault:
        oven.trip(loaded.unsaved_fault, _UNSAVED_FAULT)
    if loaded.damage:
        if oven.mode == "fault":  # that one stands, so this would go unsaid
            log.error("%s", loaded.damage)
        oven.trip("state_damaged", loaded.damage)
    return oven
