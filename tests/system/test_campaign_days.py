"""Healthy days on ovens that lag their models when they glow, so that a short test hardly shows."""

import pytest

from tests.bench.safety.ordinary_use import live_a_day
from tests.bench.safety.setup import Setup


@pytest.mark.timeout(300)
@pytest.mark.parametrize(("seed", "rig"), [(5076, "knife_oven"), (6439, "brick_kiln")])
def test_the_power_test_does_not_condemn_a_glowing_oven(seed, rig):
    day = live_a_day(Setup.draw(seed))
    assert (day.setup.rig_name, day.false_alarm) == (rig, None)
