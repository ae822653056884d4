"""Healthy days on ovens that lag their models when they glow, so that a short test hardly shows."""

import pytest

from tests.bench.safety.ordinary_use import live_a_day
from tests.bench.safety.setup import Setup
from tests.support.loop import Loop
from tests.support.tuned import tuned_state


@pytest.mark.timeout(300)
@pytest.mark.parametrize(("seed", "rig"), [(5076, "knife_oven"), (6439, "brick_kiln")])
def test_the_power_test_does_not_condemn_a_glowing_oven(seed, rig):
    day = live_a_day(Setup.draw(seed))
    assert (day.setup.rig_name, day.false_alarm) == (rig, None)


def test_an_oven_that_has_cooled_from_a_glow_is_not_expected_to_answer_as_fast_as_it_did():
    state = tuned_state("knife_oven")
    hot = state["guard"]["response"]
    loop = Loop("knife_oven", state, start_celsius=180)
    warm = loop.oven.state()["guard"]["response"]
    assert warm["element_lag_s"] > 2 * hot["element_lag_s"]
