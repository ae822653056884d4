import pytest

from rt_helper.firing import delay_for_power_us, power_at_delay
from rt_helper.sim.frames import encode_frame
from rt_helper.thermocouple import CHIPS, MAX6675, MAX31855, MAX31856, OFF_SCALE


@pytest.mark.parametrize(
    ("chip", "frame", "celsius"),
    [
        (MAX6675, 0x0C80, 99.49),
        (MAX6675, 0x0C81, 99.49),
        (MAX6675, 0x7FF0, 1017.05),
        (MAX31855, 0x064C_1900, 100.74),
        (MAX31855, 0xFFF0_1900, -1.85),
        (MAX31855, 0x0000_1900, -0.8),
        (MAX31856, 0x064F_0000, 100.9375),
        (MAX31856, 0xFFF0_0000, -1.0),
    ],
)
def test_good_frames(chip, frame, celsius):
    assert chip.decode(frame).celsius == celsius


@pytest.mark.parametrize(
    ("chip", "frame", "cause"),
    [
        (MAX6675, 0x0000, "all zeros"),
        (MAX6675, 0x0001, "all zeros"),
        (MAX6675, 0xFFFF, "all ones"),
        (MAX6675, 0x0C82, "impossible"),
        (MAX6675, 0x8C80, "impossible"),
        (MAX6675, 0x0C84, "open"),
        (MAX6675, 0x7FF8, "range"),
        (MAX31855, 0, "all zeros"),
        (MAX31855, 0x064D_1901, "open"),
        (MAX31855, 0x064D_1902, "ground"),
        (MAX31855, 0x064D_1904, "supply"),
        (MAX31855, 0x064E_1900, "impossible"),
        (MAX31855, 0xF060_1900, "polarity"),
        (MAX31856, 0xFFFF_FFFF, "all ones"),
        (MAX31856, 0x064F_0001, "open"),
        (MAX31856, 0x064F_0002, "stray voltage"),
        (MAX31856, 0x064F_0040, "range"),
        (MAX31856, 0xF380_0040, "below"),
        (MAX31856, 0xF380_0004, "below"),
        (MAX31856, 0x064F_0080, "own temperature"),
        (MAX31856, 0x064F_0020, "own temperature"),
        (MAX31856, 0x064F_0010, "own temperature"),
    ],
)
def test_bad_frames_are_never_a_temperature(chip, frame, cause):
    reading = chip.decode(frame)
    assert reading.celsius is None
    assert cause in reading.problem


def test_a_max6675_is_off_the_scale_only_at_its_highest_count():
    off_scale = [frame for frame in range(2**16) if MAX6675.decode(frame).problem == OFF_SCALE]
    assert off_scale == [0x7FF8, 0x7FF9]


@pytest.mark.parametrize(
    ("chip", "celsius", "flags", "off_scale"),
    [
        (MAX31855, 1371.75, 0, False),
        (MAX31855, 1400, 0, True),
        (MAX31855, 1372.25, 0, True),
        (MAX31855, 2047.75, 0, True),
        (MAX31855, -2048, 0, False),
        *[(MAX31855, 2047.75, 0x1_0000 | fault, False) for fault in (1, 2, 4)],
        (MAX31856, 1371.99, 0, False),
        (MAX31856, 1372, 0, True),
        (MAX31856, 1371.99, 0x40, True),
        (MAX31856, 1000, 0x08, True),
        (MAX31856, 1372, 0x42, True),
        (MAX31856, 1372, 0x80, True),
        (MAX31856, 1372, 0x41, False),
        (MAX31856, -200, 0x40, False),
        *[(MAX31856, 1000, fault, False) for fault in (0x02, 0x04, 0x10, 0x20, 0x80)],
    ],
)
def test_only_what_may_be_too_hot_to_read_is_off_the_scale(chip, celsius, flags, off_scale):
    assert (chip.decode(encode_frame(chip, celsius) | flags).problem == OFF_SCALE) == off_scale


@pytest.mark.parametrize("frame", [encode_frame(MAX6675, -4), 0x0001])
def test_a_max6675_that_sends_zero_may_be_cold_or_dead(frame):
    reading = MAX6675.decode(frame)
    assert reading.celsius is None
    for words in ("cold", "warm it above 0 °C", "use a MAX31855", "power", "SPI wires"):
        assert words in reading.problem


@pytest.mark.parametrize(("chip", "frame"), [(MAX6675, 0xFFFF), (MAX31855, 0), (MAX31856, 0)])
def test_no_other_dead_bus_is_blamed_on_the_cold(chip, frame):
    assert chip.decode(frame).problem.startswith("the converter does not answer")
    assert "cold" not in chip.decode(frame).problem


@pytest.mark.parametrize("chip", CHIPS.values(), ids=CHIPS)
def test_the_simulated_chips_speak_the_same_frames(chip):
    assert chip.decode(encode_frame(chip, 231.25)).celsius == pytest.approx(231.25, abs=0.15)
    assert "open" in chip.decode(encode_frame(chip, None)).problem
    assert chip.decode(encode_frame(chip, 3000)).celsius is None


@pytest.mark.parametrize(("share", "power"), [(0, 1), (0.25, 0.90915), (0.5, 0.5), (0.9, 0.00645)])
def test_power_is_true_rms_at_either_mains_frequency(share, power):
    for half_cycle_us in (10_000, 8_333):
        delay_us = share * half_cycle_us
        assert power_at_delay(delay_us, half_cycle_us) == pytest.approx(power, abs=1e-5)
        assert delay_for_power_us(power, half_cycle_us) == pytest.approx(delay_us, abs=1)
