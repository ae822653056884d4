"""Thermocouple converters on the Pi's SPI bus."""

import re
from contextlib import suppress
from typing import Any

from rt_helper.helper import HelperError
from rt_helper.thermocouple import MAX31856, TYPE_CODES, Chip, Reading

_SPI_HZ = 500_000  # far below what the chips allow, for the sake of long wires

# The MAX31856's registers.
_WRITE = 0x80
_CONVERT_CONTINUOUSLY = 0x80
_DETECT_OPEN = 0x10
_REJECT_50_HZ = 0x01
_THRESHOLDS_AT = 0x03
# Four alarm thresholds, all wide open, and no offset for the cold junction: as at power-on.
_THRESHOLDS = [0x7F, 0xC0, 0x7F, 0xFF, 0x80, 0x00, 0x00]
_FRAME_AT = 0x0C
_REGISTERS = 16
_NOT_SET_UP = "the converter does not keep its settings: check its power and its SPI wires"


class Probe:
    """One converter. The caller spaces the reads: an early one aborts a MAX6675's conversion."""

    def __init__(self, device: str, chip: Chip, mains_filter_hz: int) -> None:
        self._device = device
        self._chip = chip
        self._filter = _REJECT_50_HZ if mains_filter_hz == 50 else 0
        self._type = TYPE_CODES[chip.thermocouple]
        self._spi: Any = None

    def open(self) -> None:
        """Open the device and start a conversion. Raises HelperError."""
        try:
            import spidev
        except ImportError:
            raise HelperError(
                "the Python module spidev is missing: install ovend with its `pi` extra"
            ) from None
        bus, select = map(int, re.findall(r"\d+", self._device))
        try:
            self._spi = spidev.SpiDev()
            self._spi.open(bus, select)
            self._spi.mode = self._chip.spi_mode
            self._spi.max_speed_hz = min(_SPI_HZ, self._chip.max_spi_hz)
        except FileNotFoundError:
            setting = "dtparam=spi=on" if bus == 0 else f"dtoverlay=spi{bus}-{select + 1}cs"
            raise HelperError(
                f"there is no {self._device}: add `{setting}` to /boot/firmware/config.txt, "
                "and reboot"
            ) from None
        except PermissionError:
            raise HelperError(
                f"no permission to use {self._device}: add the user to the group `spi`"
            ) from None
        except OSError as error:
            raise HelperError(f"cannot open {self._device}: {error.strerror or error}") from None
        self.read()  # the first frame is of unknown age

    def read(self) -> Reading:
        try:
            if self._chip.name == MAX31856.name:
                return self._read_registers()
            return self._decode(self._spi.xfer2([0] * self._chip.frame_bytes))
        except OSError as error:
            return Reading(None, f"cannot read {self._device}: {error.strerror or error}")

    def close(self) -> None:
        spi, self._spi = self._spi, None
        if spi is not None:
            with suppress(OSError):
                spi.close()

    def _read_registers(self) -> Reading:
        # After a brown-out the chip stops converting, and its last result would stand for ever.
        settings = [_CONVERT_CONTINUOUSLY | _DETECT_OPEN | self._filter, self._type]
        registers = self._spi.xfer2([0] * (1 + _REGISTERS))[1:]
        # A stray write to these would shift every reading, or raise a fault, until a power cut.
        thresholds = registers[_THRESHOLDS_AT:][: len(_THRESHOLDS)]
        if registers[: len(settings)] == settings and thresholds == _THRESHOLDS:
            return self._decode(registers[_FRAME_AT:])
        # The filter may only change while the chip is not converting.
        self._spi.xfer2([_WRITE, registers[0] & _REJECT_50_HZ])
        self._spi.xfer2([_WRITE, self._filter, self._type])
        self._spi.xfer2([_WRITE | _THRESHOLDS_AT, *_THRESHOLDS])
        self._spi.xfer2([_WRITE, *settings])
        return Reading(None, _NOT_SET_UP)

    def _decode(self, frame: list[int]) -> Reading:
        return self._chip.decode(int.from_bytes(bytes(frame), "big"))
