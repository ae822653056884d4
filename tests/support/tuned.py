"""What TUNE learns of each simulated rig, worked out once in each test process."""

import json
from functools import cache

from rt_helper.sim.catalog import SPECS
from tests.support.loop import Loop


def tuned_state(rig="toaster", command=None):
    """Return a fresh copy of the state after `command`; by default, TUNE as the rig's owner does.

    `rig` is a name or a spec, and is tuned empty. The first call costs 0.5 s to a few seconds.
    """
    return json.loads(_tuned(rig, command))


@cache
def _tuned(rig, command):
    spec = SPECS[rig] if isinstance(rig, str) else rig
    loop = Loop(spec.emptied())
    loop.command(command or f"TUNE {spec.tune_celsius}")
    loop.run_while("tuning")
    assert loop.status()["last_run"]["outcome"] == "done", loop.status()["last_run"]
    return json.dumps(loop.oven.state())
