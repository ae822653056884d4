"""What is said of a profile before it runs."""

import pytest

from ovend.interfaces import summary
from tests.support.daemon import TOASTER_PLANT
from tests.support.loop import Loop
from tests.support.tuned import tuned_state

TAKES = ", and the time that it takes to "


@pytest.mark.parametrize(
    ("steps", "length"),
    [
        ("{ramp: 82 C, time: 10 min}, {hold: 5 min}", "15 min"),
        ("{ramp: 82 C, time: 10 min}, {ramp: 120 C, rate: max}", f"10 min{TAKES}heat up"),
        ("{ramp: 82 C, time: 10 min}, {cool: 40 C}", f"10 min{TAKES}cool"),
        (
            "{ramp: 82 C, rate: max}, {hold: 5 min}, {cool: 40 C}",
            f"5 min{TAKES}heat up and to cool",
        ),
    ],
)
def test_an_unknown_oven_says_what_the_length_leaves_out(steps, length):
    loop = Loop(profiles={"job.yaml": f"steps: [{steps}]"})
    assert loop.command("RUN job").startswith(f"Running job: about {length}. ")


def test_a_warm_up_is_untimed_only_until_the_oven_is_known():
    loop = Loop()
    assert f"about 15 min{TAKES}heat up." in loop.command("HOLD 150 15min")
    assert summary.activity(loop.status()).endswith(", at least 15 min left")
    assert TAKES not in loop.command("OFF", TOASTER_PLANT, "HOLD 150 15min")
    assert "at least" not in summary.activity(loop.status())
    assert loop.status()["profile"]["time_left_s"] > 16 * 60


@pytest.mark.parametrize(
    ("start_celsius", "peak_celsius", "told"), [(40, 280, True), (22, 280, False), (40, 100, False)]
)
def test_a_warm_start_says_so_when_there_was_something_to_learn(start_celsius, peak_celsius, told):
    limits = {"max_setpoint": 290, "max_temp": 320}
    loop = Loop(state=tuned_state(), start_celsius=start_celsius, limits=limits)
    loop.run(3)
    assert ("learn nothing from this run" in loop.command(f"HOLD {peak_celsius} 5min")) == told
