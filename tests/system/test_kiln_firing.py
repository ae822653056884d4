"""Whole firings of a kiln that was tuned empty, far below their heat."""

import pytest

from tests.support.broken_oven import WatchedLoop
from tests.support.kiln import FIRINGS, KILN, assert_fired_under_a_warning, fire_with_failing_reads
from tests.support.tuned import tuned_state


def test_a_kiln_tuned_at_250_fires_to_cone_5():
    job = "".join(f"{seconds},{celsius}\n" for seconds, celsius in KILN.job)
    assert KILN.tune_celsius == 250
    state = tuned_state("brick_kiln")
    loop = WatchedLoop(KILN, state, profiles={"cone5.csv": "time_s,celsius\n" + job})
    loop.command("RUN cone5")
    loop.run_while("profile")
    assert loop.status()["last_run"]["outcome"] == "done", loop.status()["fault_message"]
    assert loop.peak_celsius == pytest.approx(1186, abs=10)


@pytest.mark.parametrize("firing", FIRINGS)
def test_a_firing_from_cold_goes_on_through_failed_reads(firing):
    assert_fired_under_a_warning(fire_with_failing_reads(firing, celsius_per_minute=3))
