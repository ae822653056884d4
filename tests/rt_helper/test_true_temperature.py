"""Readings and limits are true temperatures, whatever the chip makes of the thermocouple."""

from contextlib import closing

import pytest

from rt_helper.esp32.messages import Flag
from rt_helper.firing import Firing
from rt_helper.sim.frames import encode_frame
from rt_helper.sim.physics import SimulatedOven
from rt_helper.sim.rigs import RIGS
from rt_helper.thermocouple import MAX6675, MAX31855, MAX31856, OFF_SCALE, chip_for
from tests.support.detectors import answer
from tests.support.esp32_rig import Esp32Rig
from tests.support.esp32_script import Script

# From NIST's table for type K, and not from the library that the product uses.
NIST_MV = {
    -100: -3.554,
    -20: -0.778,
    0: 0.0,
    15: 0.597,
    25: 1.0,
    45: 1.817,
    70: 2.851,
    100: 4.096,
    200: 8.138,
    250: 10.153,
    300: 12.209,
    400: 16.397,
    500: 20.644,
    600: 24.905,
    700: 29.129,
    800: 33.275,
    900: 37.326,
    1000: 41.276,
    1100: 45.119,
    1200: 48.838,
    1300: 52.41,
    1370: 54.819,
}


def max31855_frame(celsius, cold_celsius):
    quarters = round(4 * (cold_celsius + (NIST_MV[celsius] - NIST_MV[cold_celsius]) / 0.041276))
    return (quarters & 0x3FFF) << 18 | (16 * cold_celsius & 0xFFF) << 4


def max6675_frame(celsius, cold_celsius):
    return round(4 * (cold_celsius + (NIST_MV[celsius] - NIST_MV[cold_celsius]) / 0.041)) << 3


@pytest.mark.parametrize("cold_celsius", [-20, 15, 25, 70])
def test_a_max31855_is_within_half_a_degree_of_nist(cold_celsius):
    read = [MAX31855.decode(max31855_frame(celsius, cold_celsius)).celsius for celsius in NIST_MV]
    assert read == pytest.approx(list(NIST_MV), abs=0.5)


@pytest.mark.parametrize("cold_celsius", [15, 25, 45])
def test_a_max6675_is_within_half_a_degree_of_nist(cold_celsius):
    truths = [celsius for celsius in NIST_MV if 0 < celsius <= 1000]
    read = [MAX6675.decode(max6675_frame(celsius, cold_celsius)).celsius for celsius in truths]
    assert read == pytest.approx(truths, abs=0.5)


def test_what_the_chip_calls_cone_6_is_past_cone_7():
    assert MAX31855.decode(1222 * 4 << 18 | 25 * 16 << 4).celsius == pytest.approx(1243, abs=0.5)


@pytest.mark.parametrize("celsius", [250, 800, 1000])
def test_the_simulated_chips_are_as_wrong_as_the_real_ones(celsius):
    assert abs(encode_frame(MAX31855, celsius, 25) - max31855_frame(celsius, 25)) <= 1 << 18
    assert abs(encode_frame(MAX6675, celsius, 25) - max6675_frame(celsius, 25)) <= 1 << 3
    assert encode_frame(MAX31856, celsius) >> 13 == 128 * celsius


@pytest.mark.parametrize(
    ("chip", "top_celsius"),
    [
        (MAX6675, 1017.3),
        (MAX31855, 1372),
        (chip_for("max31856", "S"), 1768),
        (chip_for("max31856", "T"), 400),
    ],
)
def test_the_scale_ends_at_its_true_top(chip, top_celsius):
    assert chip.top_celsius == pytest.approx(top_celsius, abs=0.1)
    assert chip.decode(encode_frame(chip, top_celsius - 1)).problem is None
    assert chip.decode(encode_frame(chip, top_celsius + 1)).problem == OFF_SCALE


@pytest.mark.parametrize(
    ("chip", "limit", "cold_celsius"), [(MAX31855, 1300, -20), (MAX6675, 800, 25)]
)
def test_the_firmware_s_own_limit_trips_at_the_true_temperature(chip, limit, cold_celsius):
    with Esp32Rig("window", chip=chip.name, speed=200) as rig, closing(rig.make_helper()) as helper:
        helper.limit_temperature(limit)
        helper.start()
        for celsius in (limit - 0.5, limit + 0.5):
            rig.frames[0] = encode_frame(chip, celsius, cold_celsius)
            answer(helper, 0.5, 12)
            assert bool(helper.report.flags & Flag.OVER_LIMIT) == (celsius > limit)


@pytest.mark.parametrize(("hz", "control"), [(50, 0x91), (60, 0x90)])
def test_the_firmware_sets_a_max31856_up_and_again_after_a_brown_out(hz, control):
    chip = chip_for("max31856", "S")
    with Script() as board:
        board.measure(1500, chip=chip)
        board.configure(chip, Firing("window"), mains_filter_hz=hz)
        assert chip.decode(board.report.frames[0]).celsius == 1500
        board.drive(1.0, 0.5, limits=[1600])
        assert board.drive(1.0, limits=[1600]) > 0.99
        board.tell("brown_out 0")
        board.measure(1600.1, chip=chip)
        board.drive(1.0, limits=[1600])
        assert "does not answer" in chip.decode(board.report.frames[0]).problem
        board.drive(1.0, limits=[1600])
        assert chip.decode(board.report.frames[0]).celsius == pytest.approx(1600.1, abs=0.01)
        assert board.report.applied_power == 0
        assert (board.state.control_register, board.state.aborted_conversions) == (control, 0)


@pytest.mark.parametrize(("register", "value"), [(3, 0x00), (5, 0x00), (8, 0x01), (9, 0x80)])
def test_the_firmware_undoes_a_stray_write_to_a_max31856(register, value):
    with Script() as board:
        board.measure(150, chip=MAX31856)
        board.configure(MAX31856, Firing("window"))
        board.tell(f"register 0 {register} {value}")
        readings = []
        for _ in range(2):
            board.drive(0.0)
            readings.append(MAX31856.decode(board.report.frames[0]).celsius)
    assert readings == [None, 150]


def test_both_helpers_tell_a_max31856_the_thermocouple_s_type(bench):
    def kiln():
        return SimulatedOven(RIGS["toaster"], start_celsius=1500)

    oven = bench({"thermocouple": "S"}, chip="max31856", oven=kiln())
    oven.rig.chips[0].thermocouple = "S"
    assert oven.helper.next_sample(1).probe.celsius > 1400
    with Esp32Rig("window", chip="max31856", speed=200) as rig:
        rig.chip = chip_for("max31856", "S")
        rig.frames[0] = encode_frame(rig.chip, 1500)
        with closing(rig.make_helper(thermocouple="S")) as helper:
            helper.start()
            assert answer(helper, 0.0, 4).probe.celsius == 1500
