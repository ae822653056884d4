"""Every simulated oven, of either family, by name."""

from rt_helper.sim.base import BaseOven
from rt_helper.sim.network.kinds import KINDS, draw
from rt_helper.sim.network.spec import NetworkSpec
from rt_helper.sim.physics import SimulatedOven
from rt_helper.sim.rigs import RIGS, RigSpec

Spec = RigSpec | NetworkSpec

SPECS: dict[str, Spec] = {**RIGS, **{kind: draw(kind) for kind in KINDS}}


def make_oven(spec: Spec, seed: int = 0, start_celsius: float | None = None) -> BaseOven:
    if isinstance(spec, RigSpec):
        return SimulatedOven(spec, seed, start_celsius)
    # Only a running network needs numpy.
    from rt_helper.sim.network.oven import NetworkOven

    return NetworkOven(spec, seed, start_celsius)
