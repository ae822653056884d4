"""The campaign's own judgement, which must not flatter the guard."""

from dataclasses import replace

import pytest

from rt_helper.sim.catalog import SPECS
from tests.bench.safety.breakages import Catch, break_in_every_way
from tests.bench.safety.setup import Setup
from tests.bench.safety.trial import FalseAlarmError, Trial
from tests.support.slow_runner import SlowRunner


def test_few_seeds_cover_every_rig_under_every_law():
    setups = [Setup.draw(seed) for seed in range(75)]
    assert len({(setup.rig_name, setup.law) for setup in setups}) == 4 * len(SPECS)
    assert {setup.has_contactor for setup in setups} == {True, False}
    for setup in setups[: len(SPECS)]:
        setup.config()


def test_a_refusal_or_a_fault_on_a_healthy_oven_is_a_false_alarm():
    trial = Trial(Setup.draw(0))
    with pytest.raises(FalseAlarmError, match="refused"):
        trial.send("SET 5000")
    trial.oven.trip("no_samples", "A test.")
    with pytest.raises(FalseAlarmError, match="no_samples"):
        trial.run(1)


def test_passing_max_temp_fails_only_with_a_contactor():
    catch = Catch(Setup.draw(0), "stuck_on", True, "holding", "over_temp", 60, 150, over_limit=True)
    assert catch.failed
    assert not replace(catch, has_contactor=False).failed
    assert replace(catch, has_contactor=False, caught_by=None).failed


def test_a_slow_fit_comes_back_on_time():
    runner = SlowRunner(120)
    future = runner.submit(abs, -1)
    runner.advance(115)
    assert not future.done()
    runner.advance(5)
    assert future.result(0) == 1


def test_a_stuck_switch_in_a_network_oven_is_caught_with_and_without_a_contactor():
    breaking = break_in_every_way(Setup.draw(0), ["stuck_on"])
    assert breaking.false_alarm is None
    assert [catch.failed for catch in breaking.catches] == [False] * 6
