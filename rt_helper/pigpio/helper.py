"""The `pigpio` helper. It has no timer of its own: each fresh decision queues one wave."""

import logging
import math
import time
from typing import Protocol

from rt_helper.detector import mismatch
from rt_helper.helper import SAMPLE_PERIOD_S, Helper, HelperStatus, Sample, Trouble
from rt_helper.pigpio.limits import ProbeLimit
from rt_helper.pigpio.link import Link
from rt_helper.pigpio.probes import Probe
from rt_helper.pigpio.session import Session
from rt_helper.pigpio.wave_speed import TOO_SLOW
from rt_helper.pigpio.wiring import Wiring
from rt_helper.thermocouple import Reading

_WATCH_PERIOD_S = 0.05
_CONVERSION_MARGIN_S = 0.01
# Catching up from later than this would bring a decision before the last one's wave has begun.
_CATCH_UP_S = 0.06
_GRACE_S = 3.0  # to close the contactor, lock to the mains behind it, and time a first wave

_NO_MAINS = Trouble(
    "no_mains",
    "the zero-cross detector gives no steady 50 or 60 Hz: check the mains, the detector, "
    "helper.zero_cross_pin and helper.detector_active, or use `firing.mode: window` if there is "
    "no detector",
)
NO_WAVES = Trouble(
    "wave_timing",
    "pigpiod's waves do not play on time: check that analogue audio is off (dtparam=audio=off), "
    "that no other program uses pigpiod, that the Pi is not overloaded, and that nothing is wired "
    "to helper.marker_pin, if there is one",
)
_OVER_LIMIT = Trouble(
    "helper_limit",
    "the helper cut the heat by itself, because a probe stayed above its max_temp: "
    "look for a switch that is stuck on",
)

log = logging.getLogger(__name__)


class Clock(Protocol):
    def monotonic(self) -> float: ...
    def sleep(self, seconds: float, /) -> None: ...


class PigpioHelper(Helper):
    def __init__(self, wiring: Wiring, clock: Clock | None = None) -> None:
        self._wiring = wiring
        self._clock: Clock = clock or time
        self._link = Link(wiring, self._clock.sleep)
        self._probes = [
            Probe(device, wiring.chip, wiring.mains_filter_hz) for device in wiring.spi_devices
        ]
        self._limits = {0: ProbeLimit(math.inf)}  # by probe, for those that have one
        self._due_s = 0.0
        self._readings: list[Reading] = []
        self._unanswered_us: int | None = None  # the tick of a sample that no decision has used
        self._waiting_to_fire_since_s: float | None = None
        self._too_hot = False
        self._failures_reported = 0

    def start(self) -> None:
        try:
            self._link.open()
            # The other modes time every wave on the marker pin.
            if not self._wiring.follows_mains and (slowness := self.wave_slowness()) > TOO_SLOW:
                log.warning("%s", describe_slow_waves(slowness))
            for probe in self._probes:
                probe.open()
        except BaseException:
            self.close()
            raise
        self._due_s = self._clock.monotonic() + SAMPLE_PERIOD_S

    def next_sample(self, timeout_s: float) -> Sample | None:
        give_up_s = self._clock.monotonic() + timeout_s
        while (now_s := self._clock.monotonic()) < self._due_s:
            if now_s >= give_up_s:
                return None
            self._clock.sleep(min(self._due_s - now_s, give_up_s - now_s, _WATCH_PERIOD_S))
            self._link.use(Session.watch)
        self._unanswered_us = None
        self._link.use(self._begin_step)
        return self._read()

    def drive(self, power: float, armed: bool) -> None:
        decided_us, self._unanswered_us = self._unanswered_us, None
        limits = self._limits.values()
        now_s = self._clock.monotonic()
        may_fire = all(limit.may_fire for limit in limits)
        if not (may_fire and power >= self._wiring.firing.min_output):  # NaN ends up here too
            power = 0.0
        self._too_hot = armed and any(limit.too_hot for limit in limits)
        if not armed or any(limit.cut_off for limit in limits):
            self._link.use(Session.release)
            self._waiting_to_fire_since_s = None
        elif decided_us is not None:
            self._link.use(lambda session: session.fire(min(power, 1.0), decided_us))
            session = self._link.session
            if power == 0.0 or session is None or session.applied_power > 0.0:
                self._waiting_to_fire_since_s = None
            elif self._waiting_to_fire_since_s is None:
                self._waiting_to_fire_since_s = now_s

    def limit_temperature(self, celsius: float, extras: tuple[float | None, ...] = ()) -> None:
        before, self._limits = self._limits, {}
        for index, limit in enumerate((celsius, *extras)[: len(self._probes)]):
            if index in before and before[index].celsius == limit:
                self._limits[index] = before[index]
            elif limit is not None:  # what was well under the old limit may not be under this one
                self._limits[index] = ProbeLimit(limit)
                if self._readings:
                    self._limits[index].take(self._readings[index])

    def trouble(self) -> Trouble | None:
        link = self._link
        if link.failure and (link.session is None or self._failures_reported < link.failures):
            self._failures_reported = link.failures
            return Trouble("helper_lost", link.failure)
        if self._too_hot:
            return _OVER_LIMIT
        session, since_s, wiring = link.session, self._waiting_to_fire_since_s, self._wiring
        if session and session.keeps_slipping:
            return NO_WAVES
        if session is None or since_s is None or self._clock.monotonic() - since_s < _GRACE_S:
            return None
        if not wiring.follows_mains or session.offset_us is not None:
            return NO_WAVES
        pulse = session.forecast and session.mains.pulse
        return mismatch(pulse, wiring.firing, wiring.detector_active_high) if pulse else _NO_MAINS

    def status(self) -> HelperStatus:
        session, has_contactor = self._link.session, self._wiring.contactor_pin is not None
        forecast = session.forecast if session else None
        pulse = session.mains.pulse if session and forecast else None
        return HelperStatus(
            connected=session is not None,
            applied_power=session.applied_power if session else 0.0,
            mains_hz=round(5e5 / forecast.half_cycle_us, 2) if forecast else None,
            detector_pulse_us=pulse.width_us if pulse else None,
            link_errors=self._link.failures,
            version=session.version if session else None,
            contactor=(session is not None and session.leased) if has_contactor else None,
            detector_once_per_cycle=bool(pulse and pulse.once_per_cycle),
        )

    def close(self) -> None:
        self._link.close()
        for probe in self._probes:
            probe.close()

    def waves_keep_time(self) -> bool:
        """For `ovend doctor`. Neither the gate nor the contactor moves."""
        results: list[bool] = []
        self._link.use(lambda session: results.append(session.rehearse()))
        return results == [True]

    def wave_slowness(self) -> float:
        """Return how many times too long a wave takes. Neither the gate nor the contactor moves."""
        results = [1.0]
        self._link.use(lambda session: results.append(session.time_waves()))
        return results[-1]

    def _begin_step(self, session: Session) -> None:
        self._unanswered_us = session.begin_step()

    def _read(self) -> Sample:
        self._readings = [probe.read() for probe in self._probes]
        now_s = self._clock.monotonic()
        converted_s = now_s + self._wiring.chip.conversion_s + _CONVERSION_MARGIN_S
        on_time = now_s - self._due_s < _CATCH_UP_S
        self._due_s = max((self._due_s if on_time else now_s) + SAMPLE_PERIOD_S, converted_s)
        for index, limit in self._limits.items():
            limit.take(self._readings[index])
        return Sample(now_s, self._readings[0], tuple(self._readings[1:]))


def describe_slow_waves(slowness: float) -> str:
    return f"a wave took {slowness:.2f} times as long as it should. {NO_WAVES.message}"
