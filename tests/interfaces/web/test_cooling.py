"""The time at which a cooling oven can be unloaded."""

import math
import random

import pytest

from ovend.interfaces.web.cooling import CoolingWatch

SAFE_CELSIUS = 60.0
STEP_S = 10


def status(time_s, celsius, run=None):
    limits = {"safe_to_open": SAFE_CELSIUS}
    return {"time_s": time_s, "temperature": celsius, "run": run, "limits": limits}


def cool(watch, to_walls_celsius, walls_celsius, walls_s):
    """Yield each time, and what is said to be left. The reading first falls to meet the walls."""
    noise = random.Random(0)
    for time_s in range(0, 10**6, STEP_S):
        celsius = 21 + walls_celsius * math.exp(-time_s / walls_s)
        celsius += to_walls_celsius * (1 + time_s / 200) * math.exp(-time_s / 200)
        if celsius < SAFE_CELSIUS + 1:
            return
        watch.record(status(time_s, celsius + noise.gauss(0, 0.1)))
        yield time_s, watch.left_s(time_s)


@pytest.mark.parametrize(
    "oven",
    [(85, 95, 16_000), (100, 880, 14_000), (230, 450, 16_000), (0, 180, 3000)],
    ids=["a warm-up", "a firing", "a fast firing", "thin walls"],
)
def test_a_time_is_given_only_once_it_holds(oven):
    said = list(cool(CoolingWatch(), *oven))
    whole_s = said[-1][0]
    assert all(left_s is not None for time_s, left_s in said if time_s > 0.4 * whole_s)
    ends_s = [time_s + left_s for time_s, left_s in said if left_s is not None]
    assert ends_s == pytest.approx([whole_s] * len(ends_s), rel=0.12)


def test_a_failed_read_keeps_the_time_and_a_run_ends_it():
    watch = CoolingWatch()
    *_, (time_s, left_s) = cool(watch, 0, 180, 3000)
    watch.record(status(time_s, None))
    assert watch.left_s(time_s) == left_s > 0
    watch.record(status(time_s, 61, run={"kind": "heat"}))
    assert watch.left_s(time_s) is None


def test_an_oven_that_does_not_cool_has_no_time():
    watch, noise = CoolingWatch(), random.Random(0)
    for time_s in range(0, 20_000, STEP_S):
        watch.record(status(time_s, 300 + noise.gauss(0, 0.3)))
        assert watch.left_s(time_s) is None
