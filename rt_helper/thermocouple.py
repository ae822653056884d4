"""Thermocouple converter chips, and the meaning of their raw frames."""

from collections.abc import Callable
from dataclasses import dataclass

_TYPE_K_TOP_CELSIUS = 1372.0  # the two newer chips count further, but the thermocouple ends here

_NO_ANSWER = "the converter does not answer ({}): check its power and its SPI wires"
_BAD_FRAME = "the converter sent an impossible frame: check its SPI wires and the chip type"
_OPEN = "the thermocouple is open: check its plug and its wires"
_ALL_ZEROS = _NO_ANSWER.format("all zeros")
_COLD_OR_DEAD = (
    "the MAX6675 sends all zeros: if the probe is cold, warm it above 0 °C or use a MAX31855; "
    "if not, check the converter's power and its SPI wires"
)
# Only for what may be too hot to read: unlike other failed reads, it is never carried over.
OFF_SCALE = (
    "the reading is at the top of the converter's range: "
    "unless it is really that hot, check the thermocouple"
)


@dataclass(frozen=True, slots=True)
class Reading:
    """A temperature, or why there is none."""

    celsius: float | None
    problem: str | None = None


@dataclass(frozen=True)
class Chip:
    name: str
    frame_bytes: int
    spi_mode: int
    max_spi_hz: int
    conversion_s: float
    full_scale_celsius: float
    _decode_bits: Callable[[int], Reading]
    _zero_problem: str = _ALL_ZEROS

    def decode(self, frame: int) -> Reading:
        """Decode a frame, given as a big-endian integer."""
        # A dead bus would otherwise pass for 0 °C, and call for full power.
        if frame == 0:
            return Reading(None, self._zero_problem)
        if frame == (1 << 8 * self.frame_bytes) - 1:
            return Reading(None, _NO_ANSWER.format("all ones"))
        reading = self._decode_bits(frame)
        if reading.celsius is not None and reading.celsius >= self.full_scale_celsius:
            return Reading(None, OFF_SCALE)
        return reading


def _signed(value: int, bits: int) -> int:
    return value - (1 << bits) if value >> (bits - 1) else value


def _max6675(frame: int) -> Reading:
    if frame & 0x8002:
        return Reading(None, _BAD_FRAME)
    if frame & 0x0004:
        return Reading(None, _OPEN)
    if frame >> 3 == 0:  # D0 floats, so a dead bus can also read 0x0001
        return Reading(None, _COLD_OR_DEAD)
    return Reading((frame >> 3) * 0.25)


def _max31855(frame: int) -> Reading:
    if frame & 0x0002_0008:
        return Reading(None, _BAD_FRAME)
    # A fault can drive the temperature's bits to full scale, so they say nothing of the heat.
    if frame & 0x1:
        return Reading(None, _OPEN)
    if frame & 0x6:
        rail = "ground" if frame & 0x2 else "the supply"
        return Reading(None, f"the thermocouple is shorted to {rail}: check its insulation")
    if frame & 0x0001_0000:
        return Reading(None, _BAD_FRAME)
    return Reading(_signed(frame >> 18, 14) * 0.25)


def _max31856(frame: int) -> Reading:
    """The frame is registers 0x0C to 0x0F: three bytes of temperature, then the faults."""
    if frame & 0x01:
        return Reading(None, _OPEN)
    celsius = _signed(frame >> 13, 19) / 128
    # One flag, 0x40, serves both ends of the range. No lesser fault may hide the top one.
    if frame & 0x08 or (frame & 0x40 and celsius >= 0) or celsius >= _TYPE_K_TOP_CELSIUS:
        return Reading(None, OFF_SCALE)
    if frame & 0x02:
        return Reading(None, "the thermocouple has a stray voltage on it: check its insulation")
    if frame & 0xB0:
        return Reading(None, "the converter's own temperature is out of range: keep it from heat")
    if frame & 0x44:
        return Reading(None, "the reading is below the converter's range: check the polarity")
    return Reading(celsius)


MAX6675 = Chip("max6675", 2, 0, 4_300_000, 0.22, 1023.75, _max6675, _COLD_OR_DEAD)
MAX31855 = Chip("max31855", 4, 0, 5_000_000, 0.1, _TYPE_K_TOP_CELSIUS, _max31855)
MAX31856 = Chip("max31856", 4, 1, 5_000_000, 0.185, _TYPE_K_TOP_CELSIUS, _max31856)
CHIPS = {chip.name: chip for chip in (MAX6675, MAX31855, MAX31856)}
