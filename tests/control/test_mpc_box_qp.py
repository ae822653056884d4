import numpy as np
import pytest
from scipy.optimize import lsq_linear

from ovend.control.mpc.box_qp import minimise


@pytest.mark.parametrize("highest", [1.0, 0.05])
def test_it_agrees_with_scipy_from_any_start(highest):
    random = np.random.default_rng(1)
    for _ in range(150):
        effects = np.cumsum(random.normal(0.3, 1.0, (20, 9)), axis=0)
        wanted = effects @ random.uniform(-0.3 * highest, 1.3 * highest, 9)
        start = np.clip(random.uniform(-1.0, 2.0, 9), 0.0, 1.0) * highest
        found = minimise(effects.T @ effects, effects.T @ wanted, start, highest)
        expected = lsq_linear(effects, wanted, (0.0, highest), method="bvls", tol=1e-13).x
        assert found == pytest.approx(expected, abs=1e-5)


def test_a_problem_that_is_not_a_number_raises():
    with pytest.raises(ArithmeticError):
        minimise(np.eye(3), np.array([np.nan, 1.0, np.nan]), np.zeros(3), 1.0)


@pytest.mark.parametrize("changes", [1, 2, 4])
def test_a_search_that_is_cut_short_gives_a_better_point_within_the_bounds(monkeypatch, changes):
    monkeypatch.setattr("ovend.control.mpc.box_qp._MOST_CHANGES", changes)
    random = np.random.default_rng(2)
    effects = np.cumsum(random.normal(0.3, 1.0, (20, 9)), axis=0)
    wanted, start = effects @ np.tile([-2.0, 3.0, 3.0], 3), np.full(9, 0.5)
    found = minimise(effects.T @ effects, effects.T @ wanted, start, 1.0)
    best = lsq_linear(effects, wanted, (0.0, 1.0), method="bvls").x
    at_best, at_found, at_start = (
        np.linalg.norm(effects @ point - wanted) for point in (best, found, start)
    )
    assert at_best < at_found < at_start
    assert found.min() >= 0.0 and found.max() <= 1.0
