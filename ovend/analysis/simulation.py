"""An `Oven` wired to a simulated one. Previews, benchmarks and tests all step it this way."""

from collections.abc import Sequence
from typing import Generic, Protocol, TypeVar

from ovend.oven import Oven
from rt_helper.helper import SAMPLE_PERIOD_S


class Physics(Protocol):
    time_s: float
    fan_on: bool
    door_open: bool
    contactor_closed: bool

    def read(self) -> float | None: ...

    def advance(self, power: float, seconds: float) -> None: ...


_Rig = TypeVar("_Rig", bound=Physics)


class Simulation(Generic[_Rig]):
    """Either side may be replaced between steps, as by a restart or another day."""

    def __init__(self, oven: Oven, rig: _Rig) -> None:
        self.oven, self.rig = oven, rig
        self.power = 0.0

    def sense(self) -> float | None:
        return self.rig.read()

    def sense_extras(self) -> Sequence[float | None]:
        return ()

    def tick(self, seconds: float = SAMPLE_PERIOD_S) -> None:
        oven, rig = self.oven, self.rig
        self.power = oven.step(rig.time_s, self.sense(), extras=self.sense_extras())
        rig.fan_on, rig.contactor_closed = oven.fan_on, oven.armed
        rig.advance(self.power, seconds)
