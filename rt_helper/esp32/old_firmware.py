"""What the daemon does for firmware before 1.2, which knows only `Configure` and a fixed offset."""

from dataclasses import fields, replace

from rt_helper.detector import MOST_OFFSET_US, Pulse, offset_to_fire_by
from rt_helper.esp32.messages import CHIP_CODES, MODE_CODES, Configure, Hello
from rt_helper.firing import EARLY_PULSE_ENDS_US, Firing
from rt_helper.helper import HelperError

_BURST_PULSE_STARTS_US = 300
_GOOD_ENOUGH_US = 100  # 2.6 % of power at most
_REPORTS_TO_RETIME = 3  # a new session opens the contactor, so a dip of the mains gets none


def is_old(hello: Hello) -> bool:
    return (hello.major, hello.minor) < (1, 2)


def for_old_firmware(settings: Configure, path: str) -> Configure:
    """Return the nearest settings that it takes. Raises HelperError if there are none."""
    if settings.chip == CHIP_CODES["max31856"]:
        raise HelperError(
            f"the firmware on {path} is too old for a MAX31856: run `make flash PORT={path}`"
        )
    plain = Configure(*(getattr(settings, field.name) for field in fields(Configure)))
    if plain.mode != MODE_CODES["burst"]:
        return plain
    # It does not stretch an early gate pulse by itself, and in `burst` every pulse is early.
    stretched_us = EARLY_PULSE_ENDS_US - _BURST_PULSE_STARTS_US
    return replace(plain, gate_pulse_us=max(plain.gate_pulse_us, stretched_us))


class OffsetKeeper:
    """It fires by whatever offset it was given. So heat is held back until that one is right."""

    def __init__(self, firing: Firing) -> None:
        self.may_fire = firing.mode == "window" or firing.detector_timing == "fixed"
        self._firing = firing
        self._wanted_us: int | None = None
        self._wrong_reports = 0

    def watch(self, pulse: Pulse, session_offset_us: int) -> None:
        if self._firing.mode == "window" or self._firing.detector_timing == "fixed":
            return
        wanted_us = offset_to_fire_by(pulse, self._firing, self._wanted_us is not None)
        # It ignores settings with a larger offset, and so could never be connected to again.
        if wanted_us is None or abs(pulse.offset_us) > MOST_OFFSET_US + _GOOD_ENOUGH_US:
            self._wanted_us = None
        else:
            self._wanted_us = min(max(wanted_us, -MOST_OFFSET_US), MOST_OFFSET_US)
        refused = self._wanted_us is None
        near = abs(session_offset_us - pulse.offset_us) <= _GOOD_ENOUGH_US
        self.may_fire = near and not refused
        self._wrong_reports = 0 if near or refused else self._wrong_reports + 1

    def take_new_offset_us(self) -> int | None:
        """Return the offset to begin a new session with, if it is time for one."""
        if self._wrong_reports < _REPORTS_TO_RETIME:
            return None
        self._wrong_reports = 0
        return self._wanted_us
