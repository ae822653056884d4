"""The converters, behind a fake spidev that checks the SPI mode and the conversion time."""

import itertools
import random
import sys

import pytest

from rt_helper.helper import HelperError
from rt_helper.sim.physics import SimulatedOven
from rt_helper.sim.rigs import RIGS

CHIPS = ["max6675", "max31855", "max31856"]
CARRIED_S = 3 * 0.25 + 0.45  # three failed reads, and the last one's wave


def hot(celsius):
    return SimulatedOven(RIGS["toaster"], start_celsius=celsius)


@pytest.mark.parametrize("chip", CHIPS)
def test_a_ramp_is_tracked_by_an_impatient_caller_on_a_stalling_machine(bench, chip):
    oven = bench(chip=chip, extra_probes=2)
    dice = random.Random(2)
    oven.rig.stall_s = lambda: dice.uniform(0, 0.12) if dice.random() < 0.05 else 0.0
    oven.rig.oven.broken.add("stuck_on")
    samples = []
    while oven.now_s < 25:
        if sample := oven.helper.next_sample(dice.choice([0.0, 0.01, 0.1])):
            samples.append(sample)
            oven.helper.drive(0.0, armed=True)
        oven.helper.status()
        oven.rig.sleep(0.001)
    assert samples[0].probe.celsius == pytest.approx(21, abs=1)
    assert samples[-1].probe.celsius == pytest.approx(oven.rig.oven.probe_celsius, abs=1)
    assert samples[-1].probe.celsius > 25
    assert [extra.celsius for extra in samples[-1].extras] == pytest.approx([21, 21], abs=1)
    assert [chip.abuses for chip in oven.rig.chips] == [[], [], []]
    assert len(samples) > 85  # of 100, less what the stalls cost


def test_samples_keep_to_four_a_second(bench):
    times_s = [sample.time_s for sample in bench().run(5)]
    periods_s = [later - earlier for earlier, later in itertools.pairwise(times_s)]
    assert periods_s == pytest.approx([0.25] * len(periods_s), abs=0.001)


@pytest.mark.parametrize("chip", CHIPS)
def test_the_fake_chip_objects_to_a_wrong_mode_or_clock(bench, chip):
    fake = bench(chip=chip).rig.chips[0]
    fake.transfer(10**6, 2, 500_000, [0, 0])
    fake.transfer(2 * 10**6, 1 if chip == "max31856" else 0, 6_000_000, [0, 0])
    assert len(fake.abuses) == 2


@pytest.mark.parametrize(
    ("frame", "celsius"), [(0x0C80, 99.49), (0x0C81, 99.49), (0x0C82, None), (0x8C80, None)]
)
def test_max6675_frames(bench, frame, celsius):
    oven = bench()
    oven.rig.chips[0].frame = frame
    assert oven.helper.next_sample(1).probe.celsius == celsius


@pytest.mark.parametrize("from_the_start", [True, False])
@pytest.mark.parametrize("byte", [0x00, 0xFF])
@pytest.mark.parametrize("chip", CHIPS)
def test_a_dead_bus_is_no_temperature_and_no_heat(bench, chip, byte, from_the_start):
    oven = bench(chip=chip, mode="window", oven=hot(180), start=False)
    oven.rig.chips[0].stuck_at = byte if from_the_start else None
    oven.helper.start()
    oven.run(0 if from_the_start else 1.5, 1.0)
    oven.rig.chips[0].stuck_at, failed_s = byte, oven.now_s
    readings = {sample.probe for sample in oven.run(2.5, 1.0)}
    assert [(r.celsius, "SPI wires" in r.problem) for r in readings] == [(None, True)]
    assert (oven.rig.last_gate_s() or 0) < failed_s + (0 if from_the_start else CARRIED_S)
    assert not oven.rig.contactor_closed()


@pytest.mark.parametrize("chip", CHIPS)
def test_an_open_thermocouple_is_named(bench, chip):
    oven = bench(chip=chip)
    oven.rig.oven.broken.add("probe_open")
    assert "is open" in oven.helper.next_sample(1).probe.problem


def test_one_failed_read_is_ridden_out_and_endless_ones_stop_the_heat(bench):
    oven = bench(oven=hot(150))
    oven.run(2, 1.0)
    oven.rig.chips[0].bus_errors = 1
    failed, *rest = oven.run(1.5, 1.0)
    assert failed.probe.problem == "cannot read /dev/spidev0.0: Input/output error"
    assert all(sample.probe.celsius > 140 for sample in rest)
    assert oven.helper.trouble() is None
    assert len(oven.rig.board.contactor_edges) == 1
    assert oven.rig.delivered_power(oven.now_s - 0.5) > 0.99

    oven.rig.chips[0].bus_errors, failed_s = 1000, oven.now_s
    oven.run(2, 1.0)
    assert oven.rig.last_gate_s() < failed_s + CARRIED_S


def test_one_spike_is_ridden_out_and_staying_above_the_limit_is_named(bench):
    oven = bench(oven=hot(150))
    oven.helper.limit_temperature(200)
    oven.run(2, 1.0)
    for frame, seconds in ((900 << 3, 0.1), (None, 1)):
        oven.rig.chips[0].frame = frame
        oven.run(seconds, 1.0)
        assert (oven.helper.trouble(), oven.rig.contactor_closed()) == (None, True)
    oven.helper.limit_temperature(140)
    oven.run(1.5, 1.0)
    assert (oven.helper.trouble().name, oven.rig.contactor_closed()) == ("helper_limit", False)


@pytest.mark.parametrize(("hz", "control"), [(50, 0x91), (60, 0x90)])
def test_a_max31856_that_lost_its_settings_is_not_believed_and_is_set_up_again(bench, hz, control):
    oven = bench({"mains_filter_hz": hz}, chip="max31856", oven=hot(150))
    oven.run(1)
    oven.rig.chips[0].brown_out()
    stale, fresh = oven.helper.next_sample(1), oven.helper.next_sample(1)
    assert "does not keep its settings" in stale.probe.problem
    assert fresh.probe.celsius == pytest.approx(150, abs=2)
    assert oven.rig.chips[0].registers[0] == control
    assert oven.rig.chips[0].abuses == []


@pytest.mark.parametrize(("register", "value"), [(3, 0x00), (5, 0x00), (8, 0x01), (9, 0x80)])
def test_a_stray_write_to_a_max31856_is_undone(bench, register, value):
    oven = bench(chip="max31856", oven=hot(150))
    oven.run(1)
    oven.rig.chips[0].registers[register] = value
    spoilt, fresh = oven.helper.next_sample(1), oven.helper.next_sample(1)
    assert spoilt.probe.celsius is None and fresh.probe.celsius == pytest.approx(150, abs=2)
    assert oven.rig.chips[0].registers[3:10] == [0x7F, 0xC0, 0x7F, 0xFF, 0x80, 0, 0]


@pytest.mark.parametrize(
    ("device", "advice"), [("/dev/spidev0.1", "dtparam=spi=on"), ("/dev/spidev1.2", "spi1-3cs")]
)
def test_a_missing_spi_device_says_how_to_enable_it(bench, device, advice):
    with pytest.raises(HelperError, match=advice):
        bench({"spi": device})


def test_a_missing_spidev_module_names_the_extra(bench, monkeypatch):
    oven = bench(start=False)
    monkeypatch.setitem(sys.modules, "spidev", None)
    with pytest.raises(HelperError, match="`pi` extra"):
        oven.helper.start()
