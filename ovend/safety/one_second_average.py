"""About a second of samples, averaged. The monitors that weigh heat run at this pace."""

from dataclasses import dataclass

from ovend.config.settings import Settings
from ovend.safety import thresholds as t
from ovend.safety.observation import Observation

_SPAN_S = 0.95
_NOISE_MEMORY_S = 50.0
_SECOND_DIFFERENCE_NOISES = 1.95  # its mean size, for white noise


@dataclass(slots=True)
class Second:
    """Temperatures are without `probe.offset`, so that a new calibration is no step."""

    dt_s: float
    celsius: float
    rise_celsius: float  # since the second before
    power: float
    noise_celsius: float = 0.0
    unchanged: bool = False  # every reading was the same as the one before
    target_celsius: float | None = None
    max_celsius: float = 0.0
    running: bool = True
    wants_heat: bool = True  # so that a reading that is too low would cause too much heat
    flat_out: bool = False  # it has all the power that it may have
    boiling: bool = False
    tuning: bool = False
    fan_on: bool = False

    @property
    def moved_celsius(self) -> float:
        """The least change that is not noise."""
        return t.MOVED_CELSIUS + t.NOISES * self.noise_celsius

    @property
    def short(self) -> bool:
        """Whether the heat is meant to be raising the reading."""
        target = self.target_celsius
        return self.wants_heat and (target is None or self.celsius < target - t.SHORT_CELSIUS)


class Averager:
    def __init__(self) -> None:
        self._dt_s = self._energy_s = self._sum_celsius = 0.0
        self._count = 0
        self._unchanged = True
        self._last_read: float | None = None
        self._last: Second | None = None

    def add(self, seen: Observation, settings: Settings, guard_ceiling: float) -> Second | None:
        offset_celsius = settings.probe.offset_celsius
        self._dt_s += seen.dt_s
        self._energy_s += seen.power * seen.dt_s
        if seen.screened_celsius is not None:
            read = round(seen.screened_celsius - offset_celsius, 6)
            self._unchanged &= self._last_read in (None, read)
            self._last_read = read
            self._sum_celsius += read
            self._count += 1
        if self._dt_s < _SPAN_S or not self._count:
            return None
        celsius, power = self._sum_celsius / self._count, self._energy_s / self._dt_s
        rise_celsius = celsius - self._last.celsius if self._last else 0.0
        target = None if seen.target_celsius is None else seen.target_celsius - offset_celsius
        if target is None:  # a profile with no target is cooling, whatever the guard allows
            wants_heat = power > 0.0 or (guard_ceiling < 1.0 and seen.mode != "profile")
        else:
            wants_heat = celsius < target + t.SHORT_CELSIUS
        self._last = Second(
            self._dt_s,
            celsius,
            rise_celsius,
            power,
            noise_celsius=self._noise_celsius(rise_celsius),
            unchanged=self._unchanged,
            target_celsius=target,
            max_celsius=settings.limits.max_temp - offset_celsius,
            running=seen.running,
            wants_heat=wants_heat and seen.running and not seen.door_open,
            flat_out=power >= 0.9 * seen.ceiling,
            boiling=settings.safety.may_boil and near_boiling(celsius),
            tuning=seen.mode == "tuning",
            fan_on=seen.fan_on,
        )
        self._dt_s = self._energy_s = self._sum_celsius = 0.0
        self._count, self._unchanged = 0, True
        return self._last

    def _noise_celsius(self, rise_celsius: float) -> float:
        if self._last is None:
            return 0.1
        noise = self._last.noise_celsius
        roughness = abs(rise_celsius - self._last.rise_celsius) / _SECOND_DIFFERENCE_NOISES
        without_jumps = min(roughness, 3.0 * noise + 0.05)
        return follow(noise, without_jumps, self._dt_s, _NOISE_MEMORY_S)


def near_boiling(celsius: float) -> bool:
    return t.BOILING_CELSIUS[0] < celsius < t.BOILING_CELSIUS[1]


def follow(average: float, value: float, dt_s: float, lag_s: float) -> float:
    """One step of a first-order lag, stable for any `dt_s`."""
    return average + (value - average) * dt_s / (lag_s + dt_s)
