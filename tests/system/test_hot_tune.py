"""TUNE to 800 °C, which is too slow for the quick tests."""

import pytest

from ovend.config.sections.control import Control
from ovend.control.thermal import Twin
from ovend.tuning.experiment import InlineRunner
from ovend.tuning.full import FullTune
from tests.support.twin_oven import BRICK_BOX, TwinOven


def test_a_hot_tune_finds_how_a_slow_element_in_still_air_coasts_far_below_it():
    oven, tune = TwinOven(BRICK_BOX, 22.0), FullTune(800.0, InlineRunner(), Control())
    while tune.result is None:
        oven.heat(tune.propose(oven.moment()))

    def coast_celsius(model):
        twin = Twin(model, 22.0)
        while twin.probe_celsius < 160.0:
            twin.advance(1.0, 0.25)
        return max(twin.advance(0.0, 1.0) or twin.probe_celsius for _ in range(200)) - 160.0

    assert coast_celsius(tune.result.thermal) == pytest.approx(coast_celsius(BRICK_BOX), rel=0.05)
    assert tune.result.thermal.probe_air_share == pytest.approx(0.8, abs=0.15)
