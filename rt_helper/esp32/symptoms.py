"""Notices, from the firmware's reports, that the heat which is asked for cannot be given."""

from rt_helper.esp32.messages import Flag, Report
from rt_helper.helper import SAMPLE_PERIOD_S, Trouble

# Long enough for a contactor to close and the mains behind it to be found, or for a dip to pass.
_GRACE_SAMPLES = round(2.0 / SAMPLE_PERIOD_S)
_FORGIVEN_PER_SAMPLE = 0.25  # so that a fault which comes and goes still adds up

_NO_EDGES = Trouble(
    "no_mains",
    "the zero-cross detector gives no pulses: check that the oven has mains and is switched on, "
    "and the detector's wires; with no detector, set helper.firing.mode to window",
)
_NO_LOCK = Trouble(
    "no_mains",
    "the zero-cross detector's pulses are not a steady 45 to 65 Hz: check its pull-up and its "
    "wires for noise, and try the other helper.detector_active; `ovend doctor` tells more",
)
_NOT_HEARD = Trouble(
    "helper_lost",
    "power commands do not reach the ESP32 in time: check its cable, and the load on this computer",
)
_OVER_LIMIT = Trouble(
    "helper_limit",
    "the ESP32 cut the heat by itself, because a probe stayed above its max_temp: "
    "look for a switch that is stuck on",
)


class Symptoms:
    def __init__(self, needs_mains: bool) -> None:
        self._needs_mains = needs_mains
        self._unlocked = self._unleased = self._mismatched = 0.0
        self._mismatch: Trouble | None = None
        self._detector_changes: int | None = None
        self.trouble: Trouble | None = None

    def clear(self) -> None:
        self._unlocked = self._unleased = self._mismatched = 0.0
        self.trouble = None

    def watch(self, report: Report, heat_wanted: bool, mismatch: Trouble | None = None) -> None:
        """Take a report that came while a run was on, and what is wrong with its detector."""
        flags = Flag(report.flags)
        moved = self._detector_changes not in (None, report.detector_changes)
        self._detector_changes = report.detector_changes
        unlocked = self._needs_mains and Flag.MAINS_LOCKED not in flags
        if heat_wanted or not unlocked:
            self._unlocked = _tally(self._unlocked, unlocked)
        if heat_wanted or not mismatch:
            self._mismatched = _tally(self._mismatched, mismatch is not None)
        self._mismatch = mismatch or self._mismatch
        self._unleased = _tally(self._unleased, Flag.LEASED not in flags)
        if Flag.OVER_LIMIT in flags:
            self.trouble = _OVER_LIMIT
        elif self._unleased >= _GRACE_SAMPLES:
            self.trouble = _NOT_HEARD
        elif self._mismatched >= _GRACE_SAMPLES:
            self.trouble = self._mismatch
        elif self._unlocked >= _GRACE_SAMPLES:
            self.trouble = _NO_LOCK if moved else _NO_EDGES
        else:
            self.trouble = None


def _tally(so_far: float, bad: bool) -> float:
    return min(so_far + 1, _GRACE_SAMPLES) if bad else max(so_far - _FORGIVEN_PER_SAMPLE, 0.0)
