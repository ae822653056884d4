"""Tells the owner of an oven that ran on uncorrected readings by how much they have changed."""

from contextlib import suppress

from ovend.config.loader import Config
from ovend.daemon.storage.state_file import STATE_NAME

MARK_NAME = "readings-corrected"

_LANDMARKS_CELSIUS = (100, 250, 600, 800, 1000, 1200)


def pending_notice(config: Config) -> str | None:
    """Return the notice, unless it has been given or there is nothing to tell."""
    folder, chip = config.state_dir, config.helper.converter()
    if config.helper.kind == "sim" or not chip.is_linear:
        return None
    try:
        if (folder / MARK_NAME).exists() or not (folder / STATE_NAME).exists():
            return None
    except OSError:
        return None
    highest = config.limits.max_setpoint
    targets = [*(celsius for celsius in _LANDMARKS_CELSIUS if celsius < highest), highest]
    # The heater used to stop where the chip's own figure met the target.
    changes = [(target, round(target - chip.true_celsius(target))) for target in targets]
    listed = ", ".join(
        f"{abs(change)} °C {'hotter' if change > 0 else 'cooler'} at {target:g}"
        for target, change in changes
        if change
    )
    listed = listed or "within half a degree of before"
    offset = config.probe.offset_celsius
    suspects = f"probe.offset ({offset:+g} °C) or a profile" if offset else "a profile"
    return (
        f"the {chip.name.upper()}'s readings are now corrected to true temperatures. For the same "
        f"target, the oven will run {listed}. If {suspects} made up for the old error, change it "
        "back: see Upgrade in docs/install.md"
    )


def mark_as_told(config: Config) -> None:
    with suppress(OSError):  # it is then told again
        (config.state_dir / MARK_NAME).touch()
