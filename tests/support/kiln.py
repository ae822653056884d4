"""The brick kiln, tuned empty at 250 °C, and then fired full."""

from dataclasses import replace

from rt_helper.sim.catalog import SPECS
from tests.support.broken_oven import WatchedLoop
from tests.support.tuned import tuned_state

KILN = SPECS["brick_kiln"]
FIRINGS = {"burst": replace(KILN, window_s=0.0), "window": KILN}


def fire_with_failing_reads(firing, celsius_per_minute, start_celsius=None, plant=None):
    """Ramp to 1020 °C. Above 950 °C, 15 % of the reads fail while the element conducts.

    A `plant` command takes the place of tuning, which is slow.
    """
    state = None if plant else tuned_state("brick_kiln")
    loop = WatchedLoop(FIRINGS[firing], state, start_celsius=start_celsius)
    if plant:
        loop.command(plant)
    loop.command(f"RAMP 1020 {celsius_per_minute}")
    while loop.oven.mode == "profile":
        assert loop.rig.time_s < 86400
        loop.rig.failing_reads = 0.15 if loop.rig.probe_celsius > 950 else 0.0
        loop.tick()
    return loop


def assert_fired_under_a_warning(loop):
    assert loop.status()["fault"] is None
    assert loop.status()["last_run"]["outcome"] == "done"
    assert abs(loop.rig.probe_celsius - 1020) < 10
    assert "failed_reads" in [event.data.get("guard") for event in loop.told("warning")]
