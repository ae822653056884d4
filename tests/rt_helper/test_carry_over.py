import math

import pytest

from rt_helper.carry_over import CarryOver
from rt_helper.thermocouple import OFF_SCALE, Reading

FAILED, OFF_THE_TOP = Reading(None, "the thermocouple is shorted"), Reading(None, OFF_SCALE)


def verdicts(readings, limit_celsius=230):
    rule = CarryOver()
    readings = [each if isinstance(each, Reading) else Reading(each) for each in readings]
    return [rule.may_fire(reading, limit_celsius) for reading in readings]


@pytest.mark.parametrize("limit_celsius", [230, math.inf])
def test_each_good_reading_earns_three_failed_reads_and_no_more(limit_celsius):
    run = [100, 100] + [FAILED] * 6
    assert verdicts(run * 2, limit_celsius) == ([True] * 5 + [False] * 3) * 2


def test_nothing_is_carried_before_a_good_reading():
    assert verdicts([FAILED, 100, FAILED]) == [False, True, True]


@pytest.mark.parametrize(
    ("celsius", "fires", "carries"),
    [(220, True, True), (220.25, True, False), (230, True, False), (230.25, False, False)],
)
def test_nothing_is_carried_near_the_limit(celsius, fires, carries):
    assert verdicts([100, celsius, FAILED]) == [True, fires, carries]


def test_a_reading_off_the_scale_cuts_until_the_next_good_one():
    assert verdicts([100, OFF_THE_TOP, FAILED, 100, FAILED]) == [True, False, False, True, True]


def test_a_reading_that_is_no_number_neither_fires_nor_carries():
    assert verdicts([100, math.nan, FAILED]) == [True, False, False]
