import random

import pytest
from pytest import approx

from ovend.safety import thresholds as t
from ovend.safety.one_second_average import Averager, follow, near_boiling
from tests.support.guard_seconds import HOT, observation, second, settings

PLAIN = settings()


def averaged(*seen, config=PLAIN, guard_ceiling=1.0):
    averager = Averager()
    return [averager.add(each, config, guard_ceiling) for each in seen]


def test_a_second_is_the_mean_of_its_reads_and_of_its_power():
    reads = [(100, 1.0), (101, 0.0), (102, 0.0), (105, 0.0), *[(110, 0.5)] * 4]
    found = averaged(*(observation(read, power=power, dt_s=0.3) for read, power in reads))
    assert found[:3] == found[4:7] == [None] * 3
    got = [(each.dt_s, each.celsius, each.rise_celsius, each.power) for each in found[3::4]]
    assert got == [approx((1.2, 102, 0, 0.25)), approx((1.2, 110, 8, 0.5))]


def test_a_second_with_only_failures_and_spikes_waits_for_a_read():
    *waiting, last = averaged(
        observation(None), observation(900, screened_celsius=None), observation()
    )
    assert waiting == [None, None]
    assert (last.dt_s, last.celsius) == (3.0, HOT)


def test_unchanged_means_that_no_read_differed_from_the_one_before():
    reads = [100, 100, 100.25, 100.25, 100.25, 100.25, 100.25, 100]
    found = averaged(*(observation(read, dt_s=0.5) for read in reads))
    assert [each.unchanged for each in found[1::2]] == [True, False, True, False]


def test_a_new_calibration_is_no_step():
    averager, offset = Averager(), settings(probe={"offset": 7.1}, limits={"max_temp": 300})
    averager.add(observation(121.3), PLAIN, 1.0)
    got = averager.add(observation(121.3 + 7.1, target_celsius=157.1), offset, 1.0)
    assert got.unchanged and got.rise_celsius == 0.0
    assert (got.target_celsius, got.max_celsius) == approx((150.0, 292.9))


@pytest.mark.parametrize(
    ("fields", "guard_ceiling", "wanted"),
    [
        ({"power": 0.1}, 1.0, True),
        ({}, 1.0, False),
        ({}, 0.0, True),  # it is the guard that holds the power at nothing
        ({"mode": "profile"}, 0.0, False),  # a cooling step
        ({"target_celsius": HOT - 0.9 * t.SHORT_CELSIUS}, 1.0, True),
        ({"target_celsius": HOT - 1.1 * t.SHORT_CELSIUS, "power": 1.0}, 1.0, False),
        ({"target_celsius": 200, "door_open": True}, 1.0, False),
        ({"target_celsius": 200, "mode": "off"}, 1.0, False),
    ],
)
def test_when_heat_is_wanted(fields, guard_ceiling, wanted):
    assert averaged(observation(**fields), guard_ceiling=guard_ceiling)[0].wants_heat is wanted


@pytest.mark.parametrize(("power", "flat_out"), [(0.5, True), (0.47, True), (0.4, False)])
def test_flat_out_is_judged_by_the_users_ceiling(power, flat_out):
    assert averaged(observation(power=power, ceiling=0.5))[0].flat_out is flat_out


@pytest.mark.parametrize(
    ("may_boil", "celsius", "boiling"), [(True, 99, True), (False, 99, False), (True, HOT, False)]
)
def test_a_boil_needs_the_setting_and_the_temperature(may_boil, celsius, boiling):
    config = settings(safety={"may_boil": may_boil})
    assert averaged(observation(celsius), config=config)[0].boiling is boiling


def test_the_range_of_boiling():
    low, high = t.BOILING_CELSIUS
    found = [near_boiling(each) for each in (low - 0.1, low + 0.1, high - 0.1, high + 0.1)]
    assert found == [False, True, True, False]


def test_the_mode_and_the_fan_are_passed_on():
    found = averaged(observation(mode="tuning", fan_on=True), observation(mode="off"))
    got = [(each.running, each.tuning, each.fan_on) for each in found]
    assert got == [(True, True, True), (False, False, False)]


@pytest.mark.parametrize("deviation", [0.0, 0.3])
def test_the_noise_is_the_readings_standard_deviation_whatever_its_slope(deviation):
    noise = random.Random(1)
    found = averaged(*(observation(n + noise.gauss(0, deviation), dt_s=2.0) for n in range(300)))
    mean = sum(each.noise_celsius for each in found[150:]) / 150
    assert mean == approx(deviation, rel=0.2, abs=0.005)


def test_a_probe_is_taken_to_be_a_little_noisy_and_a_jump_does_not_make_it_more_so():
    first, jump = averaged(observation(100), observation(200))
    assert t.LIVELY_CELSIUS < first.noise_celsius < 0.2
    assert first.noise_celsius < jump.noise_celsius < 1.1 * first.noise_celsius


def test_a_noisy_probe_must_move_further():
    assert second(noise_celsius=0.5).moved_celsius == approx(t.MOVED_CELSIUS + t.NOISES / 2)


def test_short_means_well_under_a_target_that_heat_is_wanted_for():
    assert second(target_celsius=HOT + 1.1 * t.SHORT_CELSIUS).short and second().short
    assert not second(target_celsius=HOT + 0.9 * t.SHORT_CELSIUS).short
    assert not second(wants_heat=False).short


def test_a_lag_never_overshoots_however_long_the_step():
    assert follow(10, 20, 3, 3) == 15
    assert 19.9 < follow(10, 20, 1e6, 3) < 20
