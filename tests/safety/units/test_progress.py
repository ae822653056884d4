import pytest
from pytest import approx

from ovend.safety import thresholds as t
from ovend.safety.progress import Progress, Stall, boil_advice
from tests.support.guard_seconds import HOT, assert_tells, second

PUSHING = {"target_celsius": 200.0, "flat_out": True}


def made(*readings, dt_s=1000.0):
    progress = Progress()
    return [progress.made(second(HOT + t.MOVED_CELSIUS * each, dt_s=dt_s)) for each in readings]


def test_progress_is_a_move_above_the_last_trough():
    assert made(0, 0.9, 1.1, 2.0, 2.2) == [False, False, True, False, True]
    assert made(0, -5, -4.1, -3.9) == [False, False, False, True]


def test_a_blip_is_no_progress():
    assert not any(made(0, 2, 0, dt_s=1.0))


def stalled(stall, dt_s, celsius=HOT, **changes):
    return stall.check(second(celsius, dt_s=dt_s, **PUSHING | changes), 100.0)


def test_flat_out_with_no_gain_latches_each_time_that_patience_runs_out():
    stall = Stall()
    for _ in range(2):
        assert stalled(stall, 50) is None and stalled(stall, 49.5) is None
        fault = stalled(stall, 0.5)
        assert_tells(fault, "target_unreachable", "100 s", "limits.max_power", "the target")


@pytest.mark.parametrize(
    "changes", [{"flat_out": False}, {"target_celsius": None}, {"target_celsius": HOT}]
)
def test_it_is_no_stall_with_power_to_spare_or_no_target_above(changes):
    assert stalled(Stall(), 1000, **changes) is None


@pytest.mark.parametrize("changes", [{}, {"celsius": HOT, "boiling": True}])
def test_a_gain_or_a_boil_restarts_the_wait(changes):
    stall, changes = Stall(), {"celsius": HOT + 5} | changes
    stalled(stall, 90)
    assert stalled(stall, 500, **changes) is None
    assert stalled(stall, 99.5) is None


@pytest.mark.parametrize(
    ("moves", "heat_missing", "latches"), [(1.1, True, False), (0.9, True, True), (5, False, True)]
)
def test_a_fall_that_a_cold_load_may_explain_restarts_the_wait(moves, heat_missing, latches):
    stall = Stall()
    stalled(stall, 90)
    fallen = second(HOT - moves * t.MOVED_CELSIUS, dt_s=20, **PUSHING)
    assert bool(stall.check(fallen, 100.0, heat_missing)) == latches


def test_switching_off_forgets_a_stall_only_slowly():
    stall = Stall()
    stalled(stall, 90)
    stalled(stall, t.REST_S / 9, wants_heat=False)
    assert stalled(stall, 18.95) is None and stalled(stall, 0.1)


def test_only_a_stall_near_boiling_suggests_may_boil():
    assert_tells(stalled(Stall(), 100, 99.0), "target_unreachable", "safety.may_boil")
    assert boil_advice(second(HOT)) == boil_advice(second(99.0, boiling=True)) == ""


def test_the_smoothed_reading_starts_at_the_first_one():
    progress = Progress()
    progress.made(second(HOT))
    assert progress.celsius == approx(HOT)
