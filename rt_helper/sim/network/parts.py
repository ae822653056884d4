"""What the kinds of oven are made from: dice, walls and schedules."""

import math
import random
from itertools import pairwise
from typing import TypeVar

from rt_helper.sim.network.spec import Job, Link

_Option = TypeVar("_Option")
_LAYER_SHARES = (0.02, 0.05, 0.11, 0.2, 0.28, 0.34)
_OUTSIDE_W_PER_M2_K = 12.0


class Dice:
    """With no seed, every throw gives the middle value, or the first option."""

    def __init__(self, seed: str | None) -> None:
        self._random = None if seed is None else random.Random(seed)

    def about(self, value: float, spread: float = 1.3) -> float:
        return value * math.pow(spread, self._random.uniform(-1.0, 1.0) if self._random else 0.0)

    def between(self, low: float, high: float) -> float:
        return self.about(math.sqrt(low * high), math.sqrt(high / low))

    def choice(self, *options: _Option) -> _Option:
        return self._random.choice(options) if self._random else options[0]


def wall(
    m2: float, metres: float, w_per_m_k: float, j_per_m3_k: float, growth_per_k: float
) -> tuple[dict[str, float], list[Link]]:
    """Return the masses and links of six layers, from a thin inner `face` out to the room."""
    names = ["face", *(f"wall{index}" for index in range(1, len(_LAYER_SHARES)))]
    layers_m = {name: metres * share for name, share in zip(names, _LAYER_SHARES, strict=True)}
    links = [
        Link(a, b, m2 * w_per_m_k * 2.0 / (layers_m[a] + layers_m[b]), growth_per_k=growth_per_k)
        for a, b in pairwise(names)
    ]
    outside_m2_k_per_w = layers_m[names[-1]] / 2.0 / w_per_m_k + 1.0 / _OUTSIDE_W_PER_M2_K
    links.append(Link(names[-1], "room", m2 / outside_m2_k_per_w, growth_per_k=growth_per_k))
    return {name: m2 * thick_m * j_per_m3_k for name, thick_m in layers_m.items()}, links


def schedule(*segments: tuple[float, float, float]) -> Job:
    """Return the waypoints for (°C an hour, °C, minutes of hold), starting from 25 °C."""
    points = [(0.0, 25.0)]
    for per_hour, celsius, minutes in segments:
        time_s, before = points[-1]
        time_s += abs(celsius - before) / per_hour * 3600.0
        points.append((time_s, celsius))
        if minutes:
            points.append((time_s + minutes * 60.0, celsius))
    return tuple(points)
