from itertools import groupby

import pytest
from pytest import approx

from ovend.safety import thresholds as t
from ovend.safety.power_test import PowerTest
from tests.support.guard_seconds import HOLD, LAG, LOSS, RATE, TinyOven, response, second

STEP_S = 0.5
HEAT_S = t.TEST_MOVES * t.MOVED_CELSIUS / RATE  # of full power


def run(power=HOLD, oven=None, noise_celsius=0.0, after_unclear=False, **changes):
    """Return each ceiling with how long it stood, and the answer."""
    start = second(noise_celsius=noise_celsius)
    test = PowerTest(response(**changes), LOSS, power, start, after_unclear=after_unclear)
    oven, ceilings, answer = oven or TinyOven(), [], None
    while answer is None:
        ceilings.append(test.ceiling)
        answer = test.add(oven.step(test.ceiling, STEP_S))
    return [(ceiling, len(list(steps)) * STEP_S) for ceiling, steps in groupby(ceilings)], answer


def test_the_power_is_cut_given_and_cut_again_with_time_for_the_last_cut_to_show():
    phases, answer = run(oven=TinyOven(shown=0.6))
    assert phases == [(0.0, LAG), (1.0, LAG), (0.0, 1.5 * LAG)]
    assert answer.shown_share == approx(0.6, abs=0.02)


@pytest.mark.parametrize(
    ("changes", "phase_s"),
    [
        ({"power": 0.1}, HEAT_S / 0.2),
        ({"power": 0.0}, HEAT_S / (2 * t.IDLE_POWER)),
        ({"power": 1.0, "noise_celsius": 2 * t.MOVED_CELSIUS / t.NOISES}, 3 * HEAT_S),
        ({"delay_s": 40.0}, 40.0),
        ({"fitted": False}, t.GUESSED_PATIENCE * LAG),
        ({"after_unclear": True}, t.GUESSED_PATIENCE * LAG),
        ({"cold_lag_s": 1.5 * LAG}, 1.5 * LAG),
        ({"cold_lag_s": 10 * LAG}, t.HOT_LAG_S),
    ],
)
def test_a_phase_is_long_enough_to_show(changes, phase_s):
    assert run(**changes)[0][1] == (1.0, approx(phase_s, abs=2 * STEP_S))
