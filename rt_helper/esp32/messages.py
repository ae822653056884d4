"""The messages of the link. docs/link-protocol.md gives their layout and meaning."""

import struct
from dataclasses import dataclass, fields
from enum import IntFlag
from typing import ClassVar

from rt_helper.esp32.framing import frame

LINK_VERSION = 1
MAX_PROBES = 4
FULL_POWER = 10000
NO_LIMIT = 0x7FFF
CHIP_CODES = {"max6675": 0, "max31855": 1, "max31856": 2}
MODE_CODES = {"phase": 0, "burst": 1, "window": 2}
TIMING_CODES = {"checked": 0, "measured": 1, "fixed": 2}


class Flag(IntFlag):
    LEASED = 1
    MAINS_LOCKED = 2
    ONCE_PER_CYCLE = 4
    CONTACTOR = 8
    OVER_LIMIT = 16
    DETECTOR_MISMATCH = 32


class MalformedError(ValueError):
    """A frame passed its checksum, but holds no known message."""


class OtherVersionError(ValueError):
    def __init__(self, version: int) -> None:
        super().__init__(f"link version {version}")
        self.version = version


@dataclass(frozen=True)
class Message:
    TYPE: ClassVar[int]
    LAYOUT: ClassVar[str] = ""
    ENDS_IN_PROBES: ClassVar[bool] = False  # the last field has a number for each probe

    def numbers(self) -> list[int]:
        values = [getattr(self, field.name) for field in fields(self)]
        return [*values[:-1], *values[-1]] if self.ENDS_IN_PROBES else values

    def to_wire(self) -> bytes:
        return frame(struct.pack(f"<BB{self.LAYOUT}", LINK_VERSION, self.TYPE, *self.numbers()))


@dataclass(frozen=True)
class Stop(Message):
    TYPE = 0x01


@dataclass(frozen=True)
class Configure(Message):
    TYPE, LAYOUT = 0x02, "IIBBBBhHHIHB"
    boot_id: int
    session: int
    chip: int
    probe_count: int
    mode: int
    detector_active_low: int
    detector_offset_us: int
    gate_pulse_us: int
    min_output: int
    window_ms: int
    min_pulse_ms: int
    bench_hz: int


@dataclass(frozen=True)
class ConfigureExtended(Configure):
    """For firmware 1.2 and later."""

    TYPE, LAYOUT = 0x05, Configure.LAYOUT + "BBB"
    thermocouple: int
    mains_filter_hz: int
    detector_timing: int


@dataclass(frozen=True)
class Drive(Message):
    TYPE, LAYOUT, ENDS_IN_PROBES = 0x03, "IIIQHB4h", True
    boot_id: int
    session: int
    counter: int
    sample_us: int
    power: int
    armed: int
    limits: tuple[int, ...]  # in quarters of a degree, by the chip's own figure


@dataclass(frozen=True)
class Stall(Message):
    TYPE = 0x04


@dataclass(frozen=True)
class Hello(Message):
    TYPE, LAYOUT = 0x81, "II8B"
    boot_id: int
    session: int
    major: int
    minor: int
    patch: int
    target: int
    reset_cause: int
    probe_count: int
    has_bench: int
    has_contactor: int


@dataclass(frozen=True)
class Report(Message):
    TYPE, LAYOUT, ENDS_IN_PROBES = 0x82, "IIQHB5H4I", True
    boot_id: int
    session: int
    time_us: int
    applied_power: int
    flags: int
    mains_centihz: int
    detector_pulse_us: int
    detector_changes: int
    stray_edges: int
    link_errors: int
    frames: tuple[int, ...]


@dataclass(frozen=True)
class BenchReport(Message):
    TYPE, LAYOUT = 0x83, "QQ3H4IB"
    time_us: int
    last_end_us: int
    half_cycles: int
    pulses: int
    crossings: int
    min_delay_us: int
    max_delay_us: int
    min_width_us: int
    max_width_us: int
    gate_high: int


_KINDS = {
    kind.TYPE: kind
    for kind in (Stop, Configure, ConfigureExtended, Drive, Stall, Hello, Report, BenchReport)
}


def decode(payload: bytes) -> Message:
    if payload[0] != LINK_VERSION:
        raise OtherVersionError(payload[0])
    try:
        kind = _KINDS[payload[1]]
        values = struct.unpack(f"<{kind.LAYOUT}", payload[2:])
    except (LookupError, struct.error):
        raise MalformedError(payload.hex()) from None
    if kind.ENDS_IN_PROBES:
        values = (*values[:-MAX_PROBES], values[-MAX_PROBES:])
    return kind(*values)
