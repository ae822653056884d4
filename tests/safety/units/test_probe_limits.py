import pytest

from ovend.safety import thresholds as t
from ovend.safety.limits import ImpossibleReading, ProbeLimits
from rt_helper.thermocouple import OFF_SCALE, Reading
from tests.support.guard_seconds import MAX, assert_tells

GOOD, HIGH, FAILED = Reading(100.0), Reading(MAX + 0.5), Reading(None, "the circuit is open")
MAJORITY = t.VOTING_READS // 2 + 1


@pytest.fixture
def probe():
    return ProbeLimits("The oven", "limits.max_temp")


def read(probe, *readings):
    return [probe.check(reading, MAX) for reading in readings][-1]


def test_an_unread_probe_allows_no_heat_and_has_nothing_to_tell(probe):
    assert (probe.may_fire, probe.good_in_a_row) == (False, 0)
    assert (probe.unread, probe.too_hot, probe.concern) == (None, None, None)


def test_one_high_read_stops_the_heat_at_once(probe):
    assert read(probe, GOOD) == [] and probe.may_fire
    assert read(probe, HIGH) == [] and not probe.may_fire


@pytest.mark.parametrize(
    ("before", "names"), [(MAX - 1, ["probe_failed", "over_temperature"]), (100, ["probe_failed"])]
)
def test_off_the_top_of_the_scale_is_too_hot_unless_no_oven_could_jump_there(probe, before, names):
    faults = read(probe, Reading(before), *[Reading(None, OFF_SCALE)] * t.FAILED_IN_A_ROW_READS)
    assert [fault.name for fault in faults] == names
    assert all("top of the" in fault.message for fault in faults)


def test_over_temperature_takes_most_of_the_recent_reads(probe):
    assert read(probe, *[HIGH] * (MAJORITY - 1), GOOD) == []
    (fault,) = read(probe, HIGH)
    assert_tells(fault, "over_temperature", "The oven reads 220.5 °C", "limits.max_temp (220 °C)")


def test_the_limit_itself_and_scattered_spikes_are_not_too_hot(probe):
    for reading in [Reading(MAX)] * t.VOTING_READS + [HIGH, *[GOOD] * t.VOTING_READS] * 5:
        assert read(probe, reading) == []


def test_over_temperature_stands_until_most_reads_are_under_the_limit(probe):
    (fault,) = read(probe, *[HIGH] * t.VOTING_READS)
    assert read(probe, FAILED, *[Reading(MAX)] * (MAJORITY - 1)) == [fault]
    assert read(probe, GOOD) == [] and probe.too_hot is None


def test_a_probe_has_failed_after_enough_failures_in_a_row(probe):
    nearly = [FAILED] * (t.FAILED_IN_A_ROW_READS - 1)
    assert read(probe, *nearly) == []
    assert read(probe, GOOD, *nearly) == []
    (fault,) = read(probe, FAILED)
    assert_tells(fault, "probe_failed", "The oven", FAILED.problem)


def test_a_failed_probe_recovers_after_enough_good_reads_in_a_row(probe):
    assert read(probe, *[FAILED] * t.FAILED_IN_A_ROW_READS, *[GOOD] * (t.RECOVERED_READS - 1))
    assert read(probe, GOOD) == []


def test_scattered_failures_warn_and_then_latch(probe):
    for failures in range(1, t.UNRELIABLE_READS):
        assert read(probe, GOOD, FAILED) == []
        assert (probe.concern is not None) == (failures >= t.FLAKY_READS)
    assert_tells(probe.concern, "failed_reads", "The oven", "loose wire", FAILED.problem)
    (fault,) = read(probe, GOOD, FAILED)
    count = f"{t.UNRELIABLE_READS} of its last {t.RECENT_READS}"
    assert_tells(fault, "probe_unreliable", count, "loose wire", FAILED.problem)


def test_the_warning_stands_until_the_last_failure_is_no_longer_recent(probe):
    read(probe, *[GOOD, FAILED] * t.FLAKY_READS, *[GOOD] * (t.RECENT_READS - 1))
    assert probe.concern
    read(probe, GOOD)
    assert probe.concern is None


def test_forgotten_failures_are_counted_from_nothing(probe):
    read(probe, *[GOOD, FAILED] * (t.RECENT_READS // 2))
    probe.forget_failures()
    read(probe, *[GOOD, FAILED] * (t.FLAKY_READS - 1))
    assert probe.concern is None
    read(probe, FAILED)
    assert probe.concern


def first_fault(*reads, dt_s=0.25, idle_at=None):
    monitor = ImpossibleReading()
    faults = (monitor.check(each, dt_s, index != idle_at) for index, each in enumerate(reads))
    return next(filter(None, faults), None)


def steady(celsius):
    return [celsius] * t.VOTING_READS


@pytest.mark.parametrize(("celsius", "sign"), [(20.0, 1), (1000.0, 1), (1000.0, -1)])
@pytest.mark.parametrize("missed", [0, 3])
def test_a_probe_may_step_further_when_hot_and_over_missed_reads(celsius, sign, missed):
    most = t.JUMP_CELSIUS + t.JUMP_SHARE_PER_S * celsius * 0.25 * (missed + 1)
    before = steady(celsius) + [None] * missed
    assert first_fault(*before, *steady(celsius + sign * 0.98 * most)) is None
    fault = first_fault(*before, *steady(celsius + sign * 1.02 * most))
    assert_tells(fault, "probe_jump", f"{sign * 1.02 * most:+.0f} °C", "short or a loose joint")


def test_a_missed_read_long_ago_excuses_no_jump():
    assert first_fault(*[None] * 40, *steady(100.0) * 2, *steady(120.0)).name == "probe_jump"


@pytest.mark.parametrize("spike", [-100.0, 900.0])
def test_a_minority_of_spikes_is_no_jump(spike):
    assert first_fault(*steady(100.0), *[spike] * (MAJORITY - 1), *steady(100.0)) is None


def test_a_probe_may_be_swapped_while_the_heat_is_off():
    assert first_fault(*steady(100.0), 100.0, *steady(20.0) * 2, idle_at=t.VOTING_READS) is None


def test_a_reading_colder_than_any_workshop_is_a_reversed_probe():
    assert first_fault(*steady(t.REVERSED_CELSIUS)) is None
    fault = first_fault(*steady(t.REVERSED_CELSIUS - 1))
    assert_tells(fault, "probe_reversed", f"{t.REVERSED_CELSIUS - 1:.0f} °C", "wires are swapped")
