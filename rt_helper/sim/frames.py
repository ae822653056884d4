"""The raw frames that a converter chip sends for a temperature, with the real chip's error."""

from rt_helper.thermocouple import MAX6675, MAX31855, Chip


def encode_frame(chip: Chip, celsius: float | None, cold_celsius: float = 24.0) -> int:
    """Return the chip's frame for this true temperature, or for an open thermocouple if None.

    `cold_celsius` is the chip's own temperature.
    """
    raw = None if celsius is None else chip.raw_celsius(celsius, cold_celsius)
    if chip is MAX6675:
        return 0x7FFC if raw is None else min(max(round(raw * 4), 0), 0xFFF) << 3
    if chip is MAX31855:
        cold_bits = (round(cold_celsius * 16) & 0xFFF) << 4
        if raw is None:
            return 0x7FFD_0001 | cold_bits
        counts = min(max(round(raw * 4), -0x2000), 0x1FFF)
        return (counts & 0x3FFF) << 18 | cold_bits
    if raw is None:
        return 0x7FFF_E001
    counts = min(max(round(raw * 128), -0x40000), 0x3FFFF)
    return (counts & 0x7FFFF) << 13
