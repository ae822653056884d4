"""The firmware's C keeps firing over a few failed reads, by the rule of `CarryOver`."""

import math
import random

import pytest

from rt_helper.carry_over import CarryOver
from rt_helper.esp32.messages import Flag
from rt_helper.esp32.symptoms import Symptoms
from rt_helper.firing import Firing
from rt_helper.sim.frames import encode_frame
from rt_helper.thermocouple import MAX6675, MAX31855, MAX31856, Reading
from tests.support.esp32_script import Script

MODES = ["phase", "burst", "window"]
LIMITS = [230, 230]
GOOD, OPEN, OFF_SCALE = (encode_frame(MAX6675, celsius) for celsius in (100, None, 2000))
NEAR, HOT = (encode_frame(MAX6675, celsius) for celsius in (220.5, 230.5))
FAILED_FRAMES = {
    MAX6675: [0, 1, 0xFFFF, 0x0C84, 0x7FFC, 0x0C82, 0x7FFA, 0x8C80],
    MAX31855: [0, 2**32 - 1, 0x7FFD_1901, 0x7FFD_1902, 0x064D_1904, 0x064E_1900, 0x7FFC_1908],
    MAX31856: [0, 2**32 - 1, 0x7FFF_E001, 0x064F_0002, 0xF380_0040, 0x064F_0080, 0x064F_0040],
}


def begin(board, mode, probes=2, **firing):
    for index in range(probes):
        board.measure(frame=GOOD, index=index)
    board.configure(firing=Firing(mode, **firing), extra_probes=probes - 1)


def read(board, frames, index=0, power=1.0):
    """Have each frame read and reported. Return the power of the step before each."""
    delivered = []
    for frame in frames:
        board.measure(frame=frame, index=index)
        delivered.append(board.drive(power, limits=LIMITS))
    return delivered


@pytest.mark.parametrize("index", [0, 1])
@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("frames", "fired"),
    [
        ([OPEN] * 5 + [GOOD], [1, 1, 1, 0, 0, 1]),
        ([NEAR, OPEN, GOOD], [1, 0, 1]),
        ([OFF_SCALE, OPEN, GOOD], [0, 0, 1]),
        ([OPEN, OFF_SCALE, OPEN, GOOD], [1, 0, 0, 1]),
        ([OPEN, HOT, OPEN, GOOD], [1, 0, 0, 1]),
    ],
    ids=["three", "near", "off scale", "off scale while carrying", "hot while carrying"],
)
def test_what_is_carried_over(mode, index, frames, fired):
    with Script() as board:
        begin(board, mode)
        board.drive(1.0, 1, limits=LIMITS)
        assert read(board, [*frames, GOOD], index)[1:] == pytest.approx(fired, abs=0.2)
        assert len(board.contactor_moves) == 1


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    "order",
    [{"armed": False}, {"power": 0.0}, {"limits": [105]}],
    ids=["off", "no power", "a lower limit"],
)
def test_a_command_cuts_at_once_while_carrying(mode, order):
    with Script() as board:
        begin(board, mode)
        assert read(board, [GOOD] * 4 + [OPEN])[-1] > 0.9
        board.send(board.answer(**{"power": 1.0} | order))
        sent_s = board.now_s
        board.run(0.5)
        assert not board.pulses_since(sent_s + 0.02)


def test_neither_an_earlier_session_nor_the_first_frame_earns_a_carry_over():
    with Script() as board:
        begin(board, "window")
        board.run(0.1)
        board.send(board.settings(firing=Firing("window")))
        board.run(0.25)  # the first frame, which may be old, is good
        board.measure(frame=OPEN)
        board.run(0.25)
        assert (board.report.session, board.report.frames[0]) == (2, OPEN)
        assert board.drive(1.0, 1) == 0


@pytest.mark.parametrize("index", [0, 1])
def test_failed_reads_do_not_break_a_window_s_pulse(index):
    with Script() as board:
        begin(board, "window", window_s=20, min_pulse_s=1)
        read(board, [GOOD, OPEN, OPEN, OPEN] * 35, index, power=0.4)
        assert [p.off_s - p.on_s for p in board.pulses] == pytest.approx([8, 8], abs=0.02)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("chip", FAILED_FRAMES, ids=lambda chip: chip.name)
def test_c_and_python_agree_on_random_reads(chip, seed):
    dice = random.Random(seed)
    limits = [dice.uniform(100, 1000), None, dice.randrange(100, 1000)]
    rules = {0: CarryOver(), 2: CarryOver()}

    def any_frame(limit):
        top = chip.top_celsius
        edges = [limit + step / 4 for step in (-41, -40, -39, -1, 0, 1)] + [top - 0.25, top, 2000]
        frames = [encode_frame(chip, celsius) for celsius in (50, dice.choice(edges))]
        return dice.choices([*frames, dice.choice(FAILED_FRAMES[chip])], [3, 2, 5])[0]

    def in_the_chip_s_terms(frame):
        """The firmware's margin of 10 °C is in those, and so differs a little from the daemon's."""
        reading = chip.decode(frame)
        if reading.celsius is None:
            return reading
        raw = chip.raw_celsius(reading.celsius, chip.cold_celsius(frame))
        return Reading(round(raw * 4) / 4 if chip.is_linear else raw)

    raw_limits = {at: math.floor(4 * chip.raw_celsius(limits[at])) / 4 for at in rules}
    verdicts = []
    with Script() as board:
        for index in range(3):
            board.measure(50, index=index, chip=chip)
        board.configure(chip, Firing("window"), extra_probes=2)
        for step in range(600):
            for index, limit in enumerate(limits):
                frame = any_frame(limit or 500) if step % 8 else encode_frame(chip, 50)
                board.measure(frame=frame, index=index, chip=chip)
            board.drive(1.0, limits=limits)
            readings = [in_the_chip_s_terms(frame) for frame in board.report.frames]
            allowed = [rule.may_fire(readings[at], raw_limits[at]) for at, rule in rules.items()]
            verdicts.append(all(allowed))
            assert bool(board.report.applied_power) == verdicts[-1], step
    assert 100 < sum(verdicts) < 500


@pytest.mark.parametrize("mode", MODES)
def test_a_firing_goes_on_while_15_percent_of_four_probes_reads_fail(mode):
    dice, symptoms, delivered = random.Random(1), Symptoms(needs_mains=mode != "window"), []
    with Script(trace=0) as board:
        begin(board, mode, probes=4)
        for _ in range(1600):
            for index in range(4):
                board.measure(frame=OPEN if dice.random() < 0.15 else GOOD, index=index)
            delivered.append(board.drive(0.6, limits=[230] * 4))
            symptoms.watch(board.report, heat_wanted=True)
            assert symptoms.trouble is None
        assert len(board.contactor_moves) == 1
        assert board.report.link_errors == 0
    assert sum(delivered) / len(delivered) == pytest.approx(0.6, abs=0.01)


def test_probes_that_fail_by_turns_are_not_one_dead_probe():
    with Script() as board:
        begin(board, "burst")
        for step in range(20):
            board.measure(frame=GOOD, index=1 - step % 2)
            delivered = read(board, [OPEN], index=step % 2)
        assert delivered[0] > 0.9 and len(board.contactor_moves) == 1


@pytest.mark.parametrize("open_s", [0.25, 30])
@pytest.mark.parametrize("downstream", [0, 1], ids=["detector before", "detector behind"])
@pytest.mark.parametrize("mode", MODES)
def test_the_contactor_can_be_opened_and_closed_again_in_a_run(mode, downstream, open_s):
    with Script(downstream=downstream) as board:
        begin(board, mode, window_s=2)
        board.drive(0.8, 2.5)
        opened_s = board.now_s
        board.drive(0.0, open_s, armed=False)
        assert not board.contactor_closed()
        board.drive(0.0, 1)
        assert board.contactor_closed() and not board.pulses_since(opened_s + 0.001)
        assert board.drive(0.5, 4) == pytest.approx(0.5, abs=0.01)
        assert [conducting for *_, conducting in board.contactor_moves] == [False] * 3
        assert board.report.link_errors == 0 and not board.report.flags & Flag.OVER_LIMIT
