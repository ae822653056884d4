"""The heat goes on over a few failed reads, and after the contactor has been tried."""

import random

import pytest

from rt_helper.sim.frames import encode_frame
from rt_helper.thermocouple import MAX6675

MODES = ["phase", "burst", "window"]
GOOD, OPEN, OFF_SCALE = (encode_frame(MAX6675, celsius) for celsius in (100, None, 2000))
NEAR, HOT = (encode_frame(MAX6675, celsius) for celsius in (220.5, 230.5))


@pytest.fixture
def limited(bench):
    """An oven with two probes that read 100 °C, both limited to 230 °C."""

    def make(mode, firing=None, **arguments):
        oven = bench({"firing": firing or {}}, mode=mode, extra_probes=1, **arguments)
        oven.helper.limit_temperature(230, (230,))
        for chip in oven.rig.chips:
            chip.frame = GOOD
        return oven

    return make


def read(oven, frames, index=0, power=1.0):
    """Answer one sample of each frame, with no trouble. Return when each was answered."""
    times_s = []
    for frame in frames:
        oven.rig.chips[index].frame = frame
        oven.run(0.01, power)
        assert oven.helper.trouble() is None
        times_s.append(oven.now_s)
    return times_s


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
def test_what_is_carried_over(limited, mode, index, frames, fired):
    oven = limited(mode)
    oven.run(2, 1.0)
    times_s = read(oven, [*frames, GOOD, GOOD], index)[:-2]
    delivered = [oven.rig.delivered_power(at_s + 0.18, at_s + 0.37) for at_s in times_s]
    assert delivered == pytest.approx(fired, abs=0.01)
    assert len(oven.rig.board.contactor_edges) == 1


@pytest.mark.parametrize("mode", MODES)
def test_off_cuts_at_once_while_carrying(limited, mode):
    oven = limited(mode)
    off_s = read(oven, [GOOD] * 8 + [OPEN] * 2)[-1]
    oven.helper.drive(0.0, armed=False)
    oven.rig.sleep(0.5)
    assert off_s - 0.02 < oven.rig.last_gate_s() < off_s + 0.005
    assert not oven.rig.contactor_closed()


@pytest.mark.parametrize(("limit", "carries"), [(230, True), (105, False)])
def test_a_reload_ends_a_carry_over_only_if_it_moves_the_limit(limited, limit, carries):
    oven = limited("phase")
    read(oven, [GOOD] * 8 + [OPEN])
    oven.helper.limit_temperature(limit, (230,))
    read(oven, [OPEN])
    assert oven.helper.status().applied_power == carries


def test_deciding_again_does_not_use_up_the_carry_over(limited):
    oven = limited("phase")
    read(oven, [GOOD] * 8 + [OPEN])
    for _ in range(3):
        oven.helper.drive(1.0, armed=True)
    read(oven, [OPEN] * 2)
    assert oven.helper.status().applied_power == 1


def test_an_extra_probe_with_no_limit_may_fail(limited):
    oven = limited("phase")
    oven.helper.limit_temperature(230, (None,))
    read(oven, [OFF_SCALE] * 12, index=1)
    assert oven.rig.delivered_power(oven.now_s - 1) > 0.99


@pytest.mark.parametrize("index", [0, 1])
def test_failed_reads_do_not_break_a_window_s_pulse(limited, index):
    oven = limited("window", {"window": 20, "min_pulse": 1})
    read(oven, [GOOD, OPEN, OPEN, OPEN] * 35, index, power=0.4)
    assert [off - on for on, off in oven.rig.gate_pulses()] == pytest.approx([8, 8], abs=0.03)


@pytest.mark.parametrize(
    ("mode", "frame", "power"),
    [(mode, GOOD, 0.6) for mode in MODES] + [(mode, NEAR, 0.6 * 0.85) for mode in MODES],
)
def test_a_firing_goes_on_while_15_percent_of_reads_fail(limited, mode, frame, power):
    oven, dice = limited(mode), random.Random(1)
    frames = [OPEN] * 60 + [frame] * 340
    dice.shuffle(frames)
    read(oven, frames, power=0.6)
    assert oven.rig.delivered_power(0) == pytest.approx(power, abs=0.03)
    assert len(oven.rig.board.contactor_edges) == 1
    assert oven.helper.status().link_errors == 0


def test_near_the_limit_failed_reads_and_a_spike_are_not_a_stuck_switch(limited):
    oven = limited("burst")
    read(oven, [NEAR] * 4 + [OPEN] * 5 + [HOT, NEAR])
    assert len(oven.rig.board.contactor_edges) == 1


@pytest.mark.parametrize("index", [0, 1])
@pytest.mark.parametrize(
    ("frames", "trouble"),
    [([OPEN] * 8, None), ([OFF_SCALE] * 8, None), ([HOT, HOT, OPEN, HOT, HOT], "helper_limit")],
)
def test_the_contactor_opens_on_the_eighth_failed_or_fourth_hot_read(
    limited, index, frames, trouble
):
    oven = limited("burst")
    read(oven, [GOOD] * 4 + frames[:-1], index)
    assert oven.rig.contactor_closed()
    oven.run(0.01, 1.0)
    assert not oven.rig.contactor_closed()
    assert getattr(oven.helper.trouble(), "name", None) == trouble


@pytest.mark.parametrize("open_steps", [1, 20])
@pytest.mark.parametrize("contactor", ["level", "pulses"])
@pytest.mark.parametrize("mode", MODES)
def test_the_contactor_can_be_opened_and_closed_again_in_a_run(
    limited, mode, contactor, open_steps
):
    oven = limited(mode, {"window": 4}, contactor=contactor)
    rig = oven.rig
    read(oven, [GOOD] * 8, power=0.8)
    oven.helper.drive(0.0, armed=False)
    opened_s, rig.board.detector.dead = oven.now_s, True  # it sits behind the contactor
    for _ in range(open_steps):
        oven.run(0.01, armed=False)
    assert not rig.contactor_closed()
    rig.board.detector.dead = False
    read(oven, [GOOD] * 6, power=0.0)
    assert rig.contactor_closed() and rig.last_gate_s() <= opened_s
    asked_s = read(oven, [GOOD] * 18, power=0.5)[0]
    assert rig.delivered_power(asked_s, asked_s + 1) > 0.35
    assert rig.delivered_power(asked_s + 0.15, asked_s + 4.15) == pytest.approx(0.5, abs=0.02)
    assert mode == "window" or not oven.misfires()
    assert oven.helper.status().link_errors == 0
