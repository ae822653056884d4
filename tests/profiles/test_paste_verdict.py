import numpy as np
import pytest

from ovend.profiles.paste_verdict import PasteMeter
from ovend.profiles.solder_paste import Paste, Window
from tests.support.loop import Loop

WINDOWS = {
    "ramp": Window(1, 3),
    "soak": Window(60, 120),
    "above_liquidus": Window(40, 80),
    "peak": Window(235, 255),
    "cooling": Window(1, 5),
}
PASTE = Paste(WINDOWS, 220.0, Window(150, 200))
GOOD = [(0, 25), (50, 150), (150, 200), (200, 250), (300, 50)]


def verdict_of(corners):
    meter, times_s = PasteMeter(PASTE), np.arange(0, corners[-1][0], 0.25)
    for time_s, celsius in zip(
        times_s, np.interp(times_s, *zip(*corners, strict=True)), strict=True
    ):
        meter.add(time_s, celsius)
    return meter.verdict


def test_each_figure_of_a_known_curve_and_the_worst_index():
    verdict = verdict_of(GOOD)
    values = [check.value for check in verdict.checks]
    assert values == pytest.approx([2.5, 100, 45, 250, 2], rel=0.01)
    assert [check.index for check in verdict.checks] == pytest.approx([50, 33, 75, 50, 50], abs=2)
    assert str(verdict) == "Inside the paste's window (Process Window Index 73)."


@pytest.mark.parametrize(
    ("corners", "misses"),
    [
        ([(0, 25), (25, 150), (125, 200), (175, 250), (275, 50)], "ramp too fast"),
        ([(0, 25), (50, 150), (90, 200), (140, 250), (240, 50)], "soak too short"),
        ([*GOOD[:4], (250, 250), (350, 50)], "time above liquidus too long"),
        ([*GOOD[:3], (210, 260), (310, 60)], "peak too high"),
        ([*GOOD[:3], (160, 210), (240, 50)], "time above liquidus too short, peak too low"),
        ([*GOOD[:4], (240, 220), (300, 190)], "cooling too slow"),
    ],
)
def test_a_miss_is_named(corners, misses):
    verdict = verdict_of(corners)
    assert (verdict.passed, verdict.index > 100) == (False, True)
    assert str(verdict).endswith(f"): {misses}.")


def test_a_run_that_ends_while_molten_has_no_verdict():
    verdict = verdict_of(GOOD[:4])
    assert (verdict.passed, verdict.index) == (None, None)
    assert str(verdict).endswith("before it showed its time above liquidus and cooling.")


@pytest.mark.parametrize("is_resumed", [False, True])
def test_only_a_run_that_was_seen_whole_is_judged(is_resumed):
    profile = "paste: {peak: 235 to 245}\nsteps:\n- {ramp: 240, rate: 1 C/s}\n"
    loop = Loop(profiles={"a.yaml": profile}, profile_settings={"resume": True})
    loop.command("PLANT 400 12 300", "RUN a")
    loop.run(2)
    if is_resumed:
        loop.restart()
        loop.run(3)
        loop.oven.resume_interrupted(5.0)
        loop.run(2)
    loop.command("OFF")
    end = loop.status()["last_run"]
    assert end["outcome"] == "stopped"
    assert end["verdict"] is None if is_resumed else end["verdict"].endswith("peak too low.")
