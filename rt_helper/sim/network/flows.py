"""The heat that flows along a network's links, as matrices."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rt_helper.sim.base import STEFAN_BOLTZMANN, ZERO_CELSIUS_K
from rt_helper.sim.network.spec import Link

Floats = NDArray[np.float64]


class Flows:
    def __init__(self, names: Sequence[str], links: Sequence[Link]) -> None:
        self._links = links
        self._a = np.array([names.index(link.a) for link in links])
        self._b = np.array([names.index(link.b) for link in links])
        unit = np.eye(len(names))
        self._ends = unit[self._a] - unit[self._b]
        self.scale({}, 1.0)

    def scale(self, present: dict[str | None, float], load_size: float) -> None:
        """Scale each link by how much there is of what it `needs`, and by the load's size."""
        scales = [
            present.get(link.needs, 1.0) * (load_size if "skin" in (link.a, link.b) else 1.0)
            for link in self._links
        ]
        terms = [
            (link.w_per_k, link.w_per_k * link.growth_per_k / 2.0, link.convection, link.glow_m2)
            for link in self._links
        ]
        self._linear, self._growth, self._convection, glow_m2 = np.array(terms).T * scales
        self._glow = glow_m2 * STEFAN_BOLTZMANN

    def linearise(self, celsius: Floats) -> Floats:
        """Return G, in W/K: near these temperatures, G @ celsius is what each mass loses."""
        a, b = celsius[self._a], celsius[self._b]
        a_k, b_k = a + ZERO_CELSIUS_K, b + ZERO_CELSIUS_K
        w_per_k = (
            self._linear
            + self._growth * (a + b)
            + self._convection * (abs(a - b) + 0.1) ** 0.25
            + self._glow * (a_k * a_k + b_k * b_k) * (a_k + b_k)
        )
        matrix: Floats = (self._ends.T * w_per_k).dot(self._ends)
        return matrix
