"""Judges the mains frequency, and the detector's pulse against the configured offset."""

from collections.abc import Iterator

from ovend.config.loader import Config
from ovend.doctor.finding import Finding, failed, passed, warning
from ovend.status import HelperReport
from rt_helper.detector import Pulse, mismatch, offset_to_fire_by
from rt_helper.firing import Firing

_GRID_TOLERANCE_HZ = 1.0
_NOTICED_US = 100


def check_mains(config: Config, status: HelperReport) -> Iterator[Finding]:
    hz, pulse_us = status["mains_hz"], status["detector_pulse_us"]
    if config.helper.kind == "sim":
        return
    firing = config.helper.firing
    if firing.mode == "window":
        yield passed("mains", "not checked: `window` firing uses no detector")
    elif hz is None:
        yield failed(
            "mains",
            "no steady pulses from the zero-cross detector: check that the oven has mains and is "
            "switched on, the detector's wires, and helper.detector_active. A detector behind the "
            "contactor sees nothing until a run starts. With no detector, use `window` firing",
        )
    else:
        if min(abs(hz - 50), abs(hz - 60)) <= _GRID_TOLERANCE_HZ:
            yield passed("mains", f"{hz:.2f} Hz")
        else:
            yield warning("mains", f"{hz:.2f} Hz: a generator or an inverter, or else noise")
        if pulse_us is not None:
            pulse = Pulse(pulse_us, 5e5 / hz, status.get("detector_once_per_cycle", False))
            yield judge_detector(pulse, firing.to_firing(), config.helper.detector_active == "high")


def judge_detector(pulse: Pulse, firing: Firing, active_high: bool = True) -> Finding:
    offset_us, written_us = offset_to_fire_by(pulse, firing), firing.detector_offset_us
    if offset_us is None:
        return failed("detector", mismatch(pulse, firing, active_high).message)
    seen = f"its pulse lasts {pulse.width_us:.0f} µs"
    if firing.detector_timing == "fixed":
        return passed("detector", f"{seen}; the offset of {written_us} µs is taken on trust")
    if firing.detector_timing == "checked" and abs(written_us - pulse.offset_us) > _NOTICED_US:
        advice = f"set helper.firing.detector_offset to {pulse.offset_us} us, or remove that line"
        return warning("detector", f"{seen}, so {written_us} µs is corrected as it fires: {advice}")
    return passed("detector", f"{seen}, which puts the zero {offset_us} µs after its start")
