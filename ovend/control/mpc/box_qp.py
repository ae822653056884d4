"""A small quadratic program with bounds, by the primal active-set method."""

import math
from bisect import insort

import numpy as np

from ovend.control.law import Floats

_MOST_CHANGES = 60
_AT_BOUND = 1e-9


def minimise(hessian: Floats, linear: Floats, start: Floats, highest: float) -> Floats:
    """Minimise x·Hx/2 - linear·x for 0 <= x <= highest, from a `start` within those bounds.

    A start near the answer takes one linear solve. Rounding can make the search go round in
    circles. No move leaves the bounds or raises the cost, so it then returns where it has got to.
    Raises ArithmeticError or LinAlgError.
    """
    point: list[float] = start.tolist()
    size = len(point)
    free = [i for i in range(size) if _AT_BOUND < point[i] < highest - _AT_BOUND]
    descent = linear - hessian.dot(start)
    if not math.isfinite(descent.sum()):
        raise ArithmeticError("the problem is not a number")
    for _ in range(_MOST_CHANGES):
        blocked = None
        if free:
            face = hessian if len(free) == size else hessian.take(free, 0).take(free, 1)
            moves = np.linalg.solve(face, descent.take(free)).tolist()
            share = 1.0
            for i, move in zip(free, moves, strict=True):
                room = highest - point[i] if move > 0.0 else point[i]
                if abs(move) * share > room:
                    share, blocked = room / abs(move), i
            for i, move in zip(free, moves, strict=True):
                point[i] = min(max(point[i] + share * move, 0.0), highest)
            if blocked is None and len(free) == size:
                return np.array(point)
            descent = linear - hessian.dot(point)
        if blocked is not None:
            free.remove(blocked)
            continue
        # The move that each bound holds back, were that variable alone set free.
        wishes = (descent / hessian.diagonal()).tolist()
        held_back = [
            (wishes[i] if point[i] < highest / 2.0 else -wishes[i], i)
            for i in range(size)
            if i not in free
        ]
        wish, index = max(held_back)
        if wish < 1e-7:
            return np.array(point)
        insort(free, index)
    return np.array(point)
