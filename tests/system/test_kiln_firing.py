"""Whole firings of a kiln that was tuned empty, far below their heat."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.broken_oven import WatchedLoop
from tests.support.kiln import FIRINGS, KILN, assert_fired_under_a_warning, fire_with_failing_reads
from tests.support.tuned import tuned_state

WORN = 0.65  # of the elements' power, which about halves the rate of the last ramp


def test_a_kiln_tuned_at_250_fires_to_cone_5():
    job = "".join(f"{seconds},{celsius}\n" for seconds, celsius in KILN.job)
    assert KILN.tune_celsius == 250
    state = tuned_state("brick_kiln")
    loop = WatchedLoop(KILN, state, profiles={"cone5.csv": "time_s,celsius\n" + job})
    loop.command("RUN cone5")
    loop.run_while("profile")
    assert loop.status()["last_run"]["outcome"] == "done", loop.status()["fault_message"]
    assert loop.peak_celsius == pytest.approx(1186, abs=10)


@pytest.mark.parametrize(
    ("line", "chart_celsius", "strength", "per_h"),
    [
        ("CONE 04 FAST BISQUE", (1046, 1063, 1077), 1.0, (55, 65)),
        ("CONE 6 SLOW GLAZE", (1185, 1222, 1243), WORN, (22, 42)),
    ],
)
def test_a_cone_firing_ends_on_ortons_chart(line, chart_celsius, strength, per_h):
    loop = WatchedLoop(replace(KILN, watts=KILN.watts * strength), tuned_state("brick_kiln"))
    assert "Warning" not in loop.command(line)
    minutes = []
    while loop.oven.mode == "profile":
        minutes.append(max(loop.run(60)))
    end = loop.status()["last_run"]
    assert (end["outcome"], end["cone"]) == ("done", line.split()[1]), end
    peak_celsius = max(minutes)
    rate_per_h = 100 * 60 / sum(celsius > peak_celsius - 100 for celsius in minutes)
    assert per_h[0] < rate_per_h < per_h[1]
    wanted_celsius = np.interp(np.log(rate_per_h), np.log([15, 60, 150]), chart_celsius)
    assert peak_celsius == pytest.approx(wanted_celsius, abs=5)


@pytest.mark.parametrize("firing", FIRINGS)
def test_a_firing_from_cold_goes_on_through_failed_reads(firing):
    assert_fired_under_a_warning(fire_with_failing_reads(firing, celsius_per_minute=3))
