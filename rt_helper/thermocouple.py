"""Thermocouple converter chips, and the meaning of their raw frames."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from rt_helper import its90

# Type B is left out: it gives no reading in a cold oven, so no run could start.
ThermocoupleType = Literal["K", "J", "N", "R", "S", "T", "E"]

# The two newer chips count further, but the thermocouple ends here.
_TOP_CELSIUS = {"K": 1372, "J": 1200, "N": 1300, "R": 1768, "S": 1768, "T": 400, "E": 1000}
# In the order of their codes in a MAX31856's second register.
TYPE_CODES = {letter: code for code, letter in enumerate("BEJKNRST")}
# A MAX6675 does not tell its own temperature. From 15 to 45 °C, this guess costs under 0.4 °C.
USUAL_COLD_CELSIUS = 25.0

_NO_ANSWER = "the converter does not answer ({}): check its power and its SPI wires"
_BAD_FRAME = "the converter sent an impossible frame: check its SPI wires and the chip type"
_OPEN = "the thermocouple is open: check its plug and its wires"
_BELOW_RANGE = "the reading is below the converter's range: check the polarity"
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
    full_scale_celsius: float  # in the chip's own terms; `top_celsius` is the true one
    _decode_bits: Callable[[int], Reading]
    _zero_problem: str = _ALL_ZEROS
    _slope_mv: float | None = None  # per °C, for a chip that takes the thermocouple as linear
    thermocouple: ThermocoupleType = "K"

    @property
    def is_linear(self) -> bool:
        """The chip's own figure is not the true temperature."""
        return self._slope_mv is not None

    @property
    def top_celsius(self) -> float:
        """The true temperature from which a reading is off the scale."""
        return self.true_celsius(self.full_scale_celsius)

    def decode(self, frame: int) -> Reading:
        """Return the true temperature in a frame, which is given as a big-endian integer."""
        # A dead bus would otherwise pass for 0 °C, and call for full power.
        if frame == 0:
            return Reading(None, self._zero_problem)
        if frame == (1 << 8 * self.frame_bytes) - 1:
            return Reading(None, _NO_ANSWER.format("all ones"))
        reading = self._decode_bits(frame)
        if reading.celsius is None:
            return reading
        celsius = self.true_celsius(reading.celsius, self.cold_celsius(frame))
        if max(reading.celsius, celsius) >= self.full_scale_celsius:
            return Reading(None, OFF_SCALE)
        if celsius <= its90.COLDEST_CELSIUS:
            return Reading(None, _BELOW_RANGE)
        return Reading(round(celsius, 2) if self.is_linear else celsius)

    def cold_celsius(self, frame: int) -> float:
        """Return the chip's own temperature, as far as a good frame tells it."""
        if self._decode_bits is _max31855:
            return _signed(frame >> 4 & 0xFFF, 12) / 16
        return USUAL_COLD_CELSIUS

    def true_celsius(self, raw_celsius: float, cold_celsius: float = USUAL_COLD_CELSIUS) -> float:
        if self._slope_mv is None:
            return raw_celsius
        return its90.true_celsius(raw_celsius, cold_celsius, self._slope_mv)

    def raw_celsius(self, celsius: float, cold_celsius: float = USUAL_COLD_CELSIUS) -> float:
        """Return the chip's own figure for a true temperature."""
        if self._slope_mv is None:
            return celsius
        return its90.linear_celsius(celsius, cold_celsius, self._slope_mv)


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


def _max31856(top_celsius: float, frame: int) -> Reading:
    """The frame is registers 0x0C to 0x0F: three bytes of temperature, then the faults."""
    if frame & 0x01:
        return Reading(None, _OPEN)
    celsius = _signed(frame >> 13, 19) / 128
    # One flag, 0x40, serves both ends of the range. No lesser fault may hide the top one.
    if frame & 0x08 or (frame & 0x40 and celsius >= 0) or celsius >= top_celsius:
        return Reading(None, OFF_SCALE)
    if frame & 0x02:
        return Reading(None, "the thermocouple has a stray voltage on it: check its insulation")
    if frame & 0xB0:
        return Reading(None, "the converter's own temperature is out of range: keep it from heat")
    if frame & 0x44:
        return Reading(None, _BELOW_RANGE)
    return Reading(celsius)


_K_TOP = float(_TOP_CELSIUS["K"])
MAX6675 = Chip("max6675", 2, 0, 4_300_000, 0.22, 1023.75, _max6675, _COLD_OR_DEAD, 0.041)
MAX31855 = Chip("max31855", 4, 0, 5_000_000, 0.1, _K_TOP, _max31855, _ALL_ZEROS, 0.041276)
MAX31856 = Chip("max31856", 4, 1, 5_000_000, 0.185, _K_TOP, partial(_max31856, _K_TOP))
CHIPS = {chip.name: chip for chip in (MAX6675, MAX31855, MAX31856)}


def chip_for(name: str, thermocouple: ThermocoupleType = "K") -> Chip:
    """Return the chip as set for this thermocouple. Raises ValueError if it cannot read one."""
    chip = CHIPS[name]
    if thermocouple == chip.thermocouple:
        return chip
    if chip is not MAX31856:
        raise ValueError(f"ovend reads only type {chip.thermocouple} on a {name.upper()}")
    top = float(_TOP_CELSIUS[thermocouple])
    return replace(
        chip,
        thermocouple=thermocouple,
        full_scale_celsius=top,
        _decode_bits=partial(_max31856, top),
    )
