"""What the probes and the door's switch say, from the readings so far."""

import math
from collections.abc import Sequence

from ovend.config.settings import Settings
from ovend.control.filter import SpikeScreen, TemperatureFilter
from ovend.status import SensorKeys, rounded
from rt_helper.thermocouple import MAX6675, OFF_SCALE

_PLAUSIBLE_CELSIUS = (-200.0, 2000.0)
_FAILURES_UNTIL_UNKNOWN = 2
_FAILURES_UNTIL_FORGOTTEN = 8


class Sensors:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.raw_celsius: float | None = None  # calibrated; None after a failed read
        self.screened_celsius: float | None = None  # the same, but None for a spike too
        self.filtered_celsius: float | None = None  # the last there was, however old
        self.problem: str | None = None
        self.extras: tuple[float | None, ...] = ()
        self.door_open = False
        self._filter = TemperatureFilter()
        self._screen = SpikeScreen()
        self._failures = 0

    @property
    def celsius(self) -> float | None:
        """The filtered temperature, while it is fresh."""
        return self.filtered_celsius if self._failures < _FAILURES_UNTIL_UNKNOWN else None

    def read(
        self, celsius: float | None, problem: str | None, extras: Sequence[float | None]
    ) -> None:
        self.extras = tuple(
            float(v) if v is not None and math.isfinite(v) else None for v in extras
        )
        if celsius is None or (problem := self._objection(celsius)):
            self.problem = problem or "the probe gave no reading: check its plug and its wires"
            self.raw_celsius = self.screened_celsius = None
            self._failures += 1
            return
        if self._failures >= _FAILURES_UNTIL_FORGOTTEN:
            self._filter, self._screen = TemperatureFilter(), SpikeScreen()
        self.problem, self._failures = None, 0
        self.raw_celsius = raw = float(celsius) + self.settings.probe.offset_celsius
        self.screened_celsius = raw if self._screen.passes(raw) else None
        self.filtered_celsius = self._filter.add(raw)

    def lose_track(self) -> None:
        """Samples have stopped, so what was known is stale."""
        self.raw_celsius = self.screened_celsius = None
        self.extras = (None,) * len(self.extras)
        self._failures = _FAILURES_UNTIL_FORGOTTEN

    def status(self) -> SensorKeys:
        probes = self.settings.extra_probes
        extras = (*self.extras, *[None] * len(probes))
        return {
            "temperature": rounded(self.celsius, 3),
            "raw_temperature": self.raw_celsius,
            "extra_probes": {probe.name: extras[index] for index, probe in enumerate(probes)},
            "door_open": self.door_open,
        }

    def _objection(self, celsius: float) -> str | None:
        low, high = _PLAUSIBLE_CELSIUS
        if math.isnan(celsius) or celsius < low:
            return "the reading is not a possible temperature: check the probe"
        # Helpers drop their own chip's full scale. This is for programs that decode for themselves.
        full_scale = celsius == MAX6675.full_scale_celsius > self.settings.limits.max_temp
        return OFF_SCALE if full_scale or celsius > high else None
