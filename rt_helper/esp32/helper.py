"""The `esp32` helper: probes and gate are the firmware's, at the far end of a serial port."""

import math
import time

from rt_helper.detector import Pulse, mismatch
from rt_helper.esp32.link import Link, end_session
from rt_helper.esp32.messages import (
    CHIP_CODES,
    FULL_POWER,
    MAX_PROBES,
    MODE_CODES,
    NO_LIMIT,
    TIMING_CODES,
    ConfigureExtended,
    Drive,
    Flag,
    Report,
)
from rt_helper.esp32.old_firmware import OffsetKeeper, is_old
from rt_helper.esp32.port import Port
from rt_helper.esp32.symptoms import Symptoms
from rt_helper.esp32.timeline import Timeline
from rt_helper.firing import Firing
from rt_helper.helper import Helper, HelperError, HelperStatus, Sample, Trouble
from rt_helper.thermocouple import TYPE_CODES, USUAL_COLD_CELSIUS, Chip

_OLDEST_SAMPLE_S = 0.4  # the firmware takes no answer to one older than 0.5 s
_FORCE_OFF_S = 2.0
_TARGETS = {0: "host build", 1: "ESP32", 2: "ESP32-C3"}


def link_settings(
    chip: Chip,
    firing: Firing,
    extra_probes: int = 0,
    detector_active_low: bool = False,
    mains_filter_hz: int = 50,
) -> ConfigureExtended:
    """Return the message that sets the firmware up, still without a boot id and a session."""
    window_ms = round(firing.window_s * 1000)
    return ConfigureExtended(
        boot_id=0,
        session=0,
        chip=CHIP_CODES[chip.name],
        probe_count=1 + extra_probes,
        mode=MODE_CODES[firing.mode],
        detector_active_low=int(detector_active_low),
        detector_offset_us=firing.detector_offset_us,
        gate_pulse_us=firing.gate_pulse_us,
        min_output=round(firing.min_output * FULL_POWER),
        window_ms=window_ms,
        min_pulse_ms=min(round(firing.min_pulse_s * 1000), window_ms // 2),
        bench_hz=0,
        thermocouple=TYPE_CODES[chip.thermocouple],
        mains_filter_hz=mains_filter_hz,
        detector_timing=TIMING_CODES[firing.detector_timing],
    )


class Esp32Helper(Helper):
    def __init__(self, port: str, chip: Chip, firing: Firing, settings: ConfigureExtended) -> None:
        self.report: Report | None = None  # the newest, while there is a session
        self._chip = chip
        self._firing = firing
        self._settings = settings
        self._offset_keeper = OffsetKeeper(firing)
        self._link = Link(port, settings)
        self._timeline = Timeline()
        self._symptoms = Symptoms(needs_mains=settings.mode != MODE_CODES["window"])
        self._limits_celsius: tuple[float | None, ...] = (None,) * MAX_PROBES
        self._colds_celsius = [USUAL_COLD_CELSIUS] * MAX_PROBES  # of each converter itself
        self._handed_out: Report | None = None
        self._counter = 0
        self._armed = self._heat_wanted = False
        self._board_errors = 0
        self._last_board_errors: int | None = None

    @property
    def firmware_is_old(self) -> bool:
        return self._link.hello is not None and is_old(self._link.hello)

    def start(self) -> None:
        self._link.connect()

    def next_sample(self, timeout_s: float) -> Sample | None:
        give_up_s = time.monotonic() + timeout_s
        while True:
            reports = self._link.pump(give_up_s - time.monotonic())
            now_s = time.monotonic()
            if not self._link.connected:
                self.report = self._last_board_errors = None
            if reports and (sample := self._accept(reports[-1], now_s)):
                return sample
            if now_s >= give_up_s:
                return None

    def drive(self, power: float, armed: bool) -> None:
        # After a loss, only a caller that has been told of it may heat again.
        self._armed = armed and self._link.loss is None
        level = round(min(power, 1.0) * FULL_POWER) if self._armed and power > 0 else 0
        self._heat_wanted = level > 0
        if not self._armed:
            self._symptoms.clear()
        if self.firmware_is_old and not self._offset_keeper.may_fire:
            level = 0
        # It answers the sample that the caller saw, so a decision that was held up is refused.
        seen = self._handed_out
        if seen and self._link.connected:
            self._counter += 1
            self._link.send(
                Drive(
                    seen.boot_id,
                    seen.session,
                    self._counter,
                    seen.time_us,
                    level,
                    self._armed,
                    tuple(map(self._raw_limit, self._limits_celsius, self._colds_celsius)),
                )
            )
        if (offset_us := self._offset_keeper.take_new_offset_us()) is not None:
            self._link.retime(offset_us)

    def limit_temperature(self, celsius: float, extras: tuple[float | None, ...] = ()) -> None:
        self._limits_celsius = (celsius, *extras, *[None] * MAX_PROBES)[:MAX_PROBES]

    def trouble(self) -> Trouble | None:
        loss, self._link.loss = self._link.loss, None
        if loss:
            return loss
        if self._link.problem:
            return Trouble("helper_lost", self._link.problem)
        return self._symptoms.trouble

    def status(self) -> HelperStatus:
        hello, report = self._link.hello, self.report if self._link.connected else None
        locked = report if report and report.flags & Flag.MAINS_LOCKED else None
        target = _TARGETS.get(hello.target, "unknown chip") if hello else None
        closed = bool(report and report.flags & Flag.CONTACTOR)
        return HelperStatus(
            connected=self._link.connected,
            applied_power=report.applied_power / FULL_POWER if report and self._armed else 0.0,
            mains_hz=locked.mains_centihz / 100 if locked else None,
            detector_pulse_us=locked.detector_pulse_us if locked else None,
            link_errors=self._link.errors + self._board_errors,
            version=f"{hello.major}.{hello.minor}.{hello.patch} ({target})" if hello else None,
            contactor=closed if hello and hello.has_contactor else None,
            detector_once_per_cycle=bool(locked and locked.flags & Flag.ONCE_PER_CYCLE),
        )

    def close(self) -> None:
        self._link.close()

    def _accept(self, report: Report, now_s: float) -> Sample | None:
        time_s, age_s = self._timeline.place(report, now_s)
        if age_s > _OLDEST_SAMPLE_S:
            return None
        if self._last_board_errors is not None:
            self._board_errors += (report.link_errors - self._last_board_errors) % 2**16
        self._last_board_errors = report.link_errors
        self.report = self._handed_out = report
        detector_trouble = self._judge_detector(report)
        if self._armed:
            self._symptoms.watch(report, self._heat_wanted, detector_trouble)
        readings = [self._chip.decode(f) for f in report.frames[: self._settings.probe_count]]
        for index, reading in enumerate(readings):
            if reading.celsius is not None:
                self._colds_celsius[index] = self._chip.cold_celsius(report.frames[index])
        return Sample(time_s, readings[0], tuple(readings[1:]))

    def _judge_detector(self, report: Report) -> Trouble | None:
        if not (report.flags & Flag.MAINS_LOCKED and report.mains_centihz):
            return None
        once_per_cycle = bool(report.flags & Flag.ONCE_PER_CYCLE)
        pulse = Pulse(report.detector_pulse_us, 5e7 / report.mains_centihz, once_per_cycle)
        if self.firmware_is_old:
            self._offset_keeper.watch(pulse, self._link.offset_us)
            refused = not self._offset_keeper.may_fire
        else:
            refused = bool(report.flags & Flag.DETECTOR_MISMATCH)
        active_high = not self._settings.detector_active_low
        return mismatch(pulse, self._firing, active_high) if refused else None

    def _raw_limit(self, celsius: float | None, cold_celsius: float) -> int:
        """The firmware compares the chip's own figure, in quarters of a degree."""
        if celsius is None:
            return NO_LIMIT
        quarters = 4 * self._chip.raw_celsius(celsius, cold_celsius)
        return math.floor(min(max(quarters, -NO_LIMIT), NO_LIMIT - 1))


def force_off(path: str) -> None:
    """Stop the heat at once, with no daemon. Raises HelperError if the firmware does not say so."""
    port = Port(path)
    try:
        stopped = end_session(port, _FORCE_OFF_S)
    finally:
        port.close()
    if not stopped:
        raise HelperError(
            f"the ESP32 on {path} did not confirm the stop; "
            "its firmware stops by itself 1 s after the last power command"
        )
