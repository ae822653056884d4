import json

import numpy as np
import pytest

from ovend.control.thermal import ThermalModel
from ovend.profiles.estimate import Ability
from ovend.profiles.profile import Profile, hold_profile, legs_through, ramp_profile
from ovend.profiles.runner import ProfileRun
from ovend.profiles.segments import Cool, Hold, Ramp

REFLOW = [(0, 25), (90, 150), (180, 175), (240, 245), (270, 217), (330, 25)]
DROP_AND_HOLD = [(0, 25), (1000, 1200), (1100, 1000), (2000, 1000)]


def steps(*segments, start=20.0, **options):
    return ProfileRun(Profile("test", segments), start, **options)


def waypoints(points, start=25.0, **options):
    return steps(*legs_through(points), start=start, **options)


def run_for(run, seconds, oven):
    """`oven` is a temperature, or a function of the run that gives one."""
    for _ in range(seconds):
        run.advance(1.0, oven(run) if callable(oven) else oven)


def finish(run, oven, longest_s=100_000):
    for second in range(1, longest_s):
        run_for(run, 1, oven)
        if run.outcome:
            return second
    raise AssertionError("the run never ended")


def perfect(run):
    return run.celsius


def limited(rise, fall, celsius=25.0):
    def oven(run):
        nonlocal celsius
        celsius += min(max(run.celsius - celsius, -fall), rise)
        return celsius

    return oven


def ahead(run, *offsets_s):
    return run.ahead(np.array(offsets_s, dtype=float)).tolist()


def test_a_ramp_starts_from_the_oven_and_keeps_its_rate():
    run = ProfileRun(ramp_profile(100, 0.5), 60.0)
    assert ahead(run, 0, 40, 80, 500) == [60, 80, 100, 100]
    assert finish(run, perfect) == 80
    assert (run.outcome, run.celsius) == ("done", 100)


@pytest.mark.parametrize(("start", "lagging"), [(20.0, 90.0), (200.0, 110.0)])
def test_a_ramp_either_way_waits_for_the_oven_to_arrive(start, lagging):
    run = steps(Ramp(100, None, 10), start=start)
    run_for(run, 100, lagging)
    assert run.outcome is None
    assert run.status()["waiting"]
    assert finish(run, 100.0) == 1


def test_a_soak_counts_only_time_inside_the_band():
    run = ProfileRun(hold_profile(100, 60), 20.0)
    for celsius, seconds in [(90, 200), (99, 30), (105, 100), (80, 100), (101, 29)]:
        run_for(run, seconds, celsius)
    assert (run.outcome, run.status()["time_left_s"]) == (None, 1)
    run_for(run, 1, 100)
    assert (run.outcome, run.heats) == ("done", False)


def test_an_oven_that_levels_off_just_short_goes_on():
    run = steps(Ramp(150, 1.0), Hold(150, 60))
    assert finish(run, 148.0) == 190
    assert run.outcome == "done"


def test_an_oven_that_levels_off_far_short_fails_with_the_figures():
    run = steps(Ramp(150, 1.0), Hold(150, 60))
    assert finish(run, 130.0) == pytest.approx(130 + 900, abs=3)
    assert run.outcome == "failed"
    assert "waited for 150 °C, but the oven is at 130 °C and it came no closer" in run.reason


def test_a_slow_climb_is_waited_for_however_long_it_takes():
    run = ProfileRun(hold_profile(225, 60), 25.0)
    assert finish(run, limited(0.01, 0.01)) > 19_000
    assert run.outcome == "done"


def test_recovering_from_an_open_door_counts_as_progress():
    run = ProfileRun(hold_profile(100, 60), 20.0)
    run_for(run, 10, 95.0)
    finish(run, limited(0.02, 0.0, celsius=50.0))
    assert run.outcome == "done"


def test_a_timeout_ends_the_wait_even_while_the_oven_climbs():
    run = steps(Hold(200, 60, timeout_s=100))
    assert finish(run, limited(0.1, 0.1)) == 101
    assert "time limit of 100 s" in run.reason


def test_a_soak_that_keeps_leaving_its_band_fails():
    run = ProfileRun(hold_profile(100, 600), 20.0)
    finish(run, lambda run: 100.0 if run.status()["elapsed_s"] % 100 == 0 else 110.0)
    assert "time limit of 1 h" in run.reason


def test_a_free_cool_has_no_heat_and_ends_at_its_temperature():
    run = steps(Cool(50, fan=True), Ramp(80, 1.0), start=200.0)
    run_for(run, 500, 51.0)
    assert (run.heats, run.fan) == (False, True)
    run_for(run, 1, 50.0)
    assert (run.heats, run.fan, run.celsius) == (True, None, 51)


@pytest.mark.parametrize(("room", "outcome"), [(26.0, "done"), (35.0, "failed")])
def test_a_cool_to_below_the_room_ends(room, outcome):
    run = steps(Cool(25), start=100.0)
    finish(run, room)
    assert run.outcome == outcome


def test_the_future_stops_at_a_soak_until_its_clock_runs():
    run = steps(Ramp(100, 1.0), Hold(100, 60), Ramp(200, 1.0))
    assert ahead(run, 40, 1000) == pytest.approx([60, 100])
    run_for(run, 100, 70.0)
    assert ahead(run, 0, 1000) == [100, 100]
    run_for(run, 10, 100.0)
    assert ahead(run, 50, 51) == [100, 101]


def test_the_future_never_leads_the_oven_out_of_a_soaks_band():
    corners = [(0, 100), (60, 100), (160, 200)]
    for run, highest in [
        (steps(Hold(100, 60, band_celsius=4), Ramp(200, 1.0)), 102),
        (waypoints(corners, band_celsius=4.0), 102),
        (waypoints(corners), 200),
    ]:
        run_for(run, 10, 100.0)
        assert ahead(run, 0, 1000) == [100, highest]


@pytest.mark.parametrize("after", [Hold(150, 60), Cool(40)])
def test_a_soak_is_not_cut_short_for_the_jump_after_it(after):
    run = steps(Hold(100, 60), after)
    run_for(run, 10, 100.0)
    assert ahead(run, 0, 1000) == [100, 100]


def test_a_pause_freezes_the_target_the_future_and_the_time_limit():
    run = steps(Ramp(100, 1.0, timeout_s=5))
    run_for(run, 30, perfect)
    run.pause()
    run_for(run, 5000, 20.0)
    assert (run.outcome, ahead(run, 0, 60)) == (None, [50, 50])
    run.resume()
    assert finish(run, perfect) == 50


def test_after_a_skip_the_next_ramp_starts_from_the_oven():
    run = steps(Hold(150, 60), Ramp(200, 1.0))
    run_for(run, 10, 130.0)
    run.skip()
    assert ahead(run, 0, 10) == [130, 140]
    finish(run, perfect)
    assert (run.outcome, run.reason) == ("done", "skipped step 1")


def test_waypoints_run_by_the_clock_even_in_long_steps():
    run = waypoints(REFLOW)
    run.advance(210.0, 25.0)
    assert run.celsius == 210
    assert run.status()["segment"] == "heat to 245 °C in 60 s"
    assert run.status()["time_left_s"] == 120


def test_a_reflow_whose_cool_down_lags_is_done_and_says_so():
    run = waypoints(REFLOW)
    assert finish(run, limited(2.0, 0.5)) == 330
    assert (run.outcome, run.reason) == ("done", "the oven is still at 200 °C")


@pytest.mark.parametrize(
    ("points", "oven", "reason"),
    [
        (REFLOW, 25.0, "asks for 245 °C, and the oven came no nearer than 25 °C"),
        (REFLOW, limited(0.7, 0.5), "step 3 asks for 245 °C"),
        ([(0, 25), (600, 100)], 200.0, "no nearer than 200 °C"),
        ([(0, 500), (600, 100)], 25.0, "step 1 asks for 500 °C"),
        (DROP_AND_HOLD, limited(2.0, 0.2), "step 3 (stay at 1000 °C for 15 min)"),
        ([(0, 25), (60, 100), (600, 100)], limited(0.15, 0.1), "(stay at 100 °C for 9 min)"),
        ([(0, 25), (200, 200), (300, 100), (500, 200)], limited(2, 0.1), "step 2 asks for 100"),
    ],
)
def test_waypoints_that_the_oven_did_not_follow_fail(points, oven, reason):
    run = waypoints(points)
    assert finish(run, oven) == points[-1][0]
    assert run.outcome == "failed"
    assert reason in run.reason


def test_a_drop_that_the_oven_soon_catches_up_with_is_done():
    run = waypoints(DROP_AND_HOLD)
    finish(run, limited(2.0, 0.6))
    assert run.outcome == "done"
    assert "within 15 °C for only 11 min" in run.reason


def test_a_cold_lead_in_and_tail_are_not_soaks():
    run = waypoints([(0, 22), (120, 22), (400, 200), (500, 30), (700, 30)])
    finish(run, limited(2.0, 0.01, celsius=40.0))
    assert run.outcome == "done"


def test_with_a_band_the_clock_waits_for_a_slow_oven():
    run = waypoints(REFLOW, band_celsius=5.0)
    assert finish(run, limited(0.3, 0.5)) > 900
    assert run.outcome == "done"


def test_with_a_band_a_warm_room_does_not_hold_up_the_start_or_the_end():
    run = waypoints([(0, 15), (100, 215), (200, 15)], band_celsius=5.0)
    assert finish(run, lambda run: max(run.celsius, 35.0)) == 200


@pytest.mark.parametrize(
    ("celsius", "target", "left_s"), [(10, 20, 460), (60, 60, 360), (150, 100, 320)]
)
def test_starting_from_the_present_skips_the_climb_but_never_a_soak(celsius, target, left_s):
    points = [(0, 20), (60, 20), (140, 100), (360, 100), (460, 200)]
    run = waypoints(points, start=celsius, from_present=True)
    assert (run.celsius, run.status()["time_left_s"]) == (target, left_s)


def test_the_time_left_includes_the_models_estimate_of_the_climb_and_of_a_free_cool():
    model = ThermalModel(1.0, 1.0, 1.0, 1.0, loss_per_s=0.001, room_celsius=20.0)
    run = steps(Hold(120, 100), Cool(70), ability=Ability(model))
    status, climb_s = run.status(), -1000 * np.log(0.9)
    assert status["heating_left_s"] == pytest.approx(climb_s + 100, rel=0.03)
    assert status["time_left_s"] - status["heating_left_s"] == pytest.approx(693, rel=0.01)


@pytest.mark.parametrize(
    "segments", [legs_through(REFLOW), (Ramp(100, 1.0), Hold(100, 300), Ramp(40, 1.0))]
)
def test_a_restored_run_ends_as_the_first_would_have(segments):
    first, second = steps(*segments), steps(*segments, start=90.0)
    run_for(first, 300, perfect)
    second.restore(json.loads(json.dumps(first.position())))
    for run in (first, second):
        run_for(run, 1, perfect)
    assert second.status() == first.status()
    assert finish(second, perfect) == finish(first, perfect)
    assert second.outcome == first.outcome == "done"


def test_a_position_in_another_schedule_is_refused():
    with pytest.raises(ValueError, match="has changed"):
        steps(Hold(100, 61)).restore(steps(Hold(100, 60)).position())


@pytest.mark.parametrize(
    "damage", [{"index": 7}, {"index": -1}, {"clock_s": float("nan")}, {"plan": None}]
)
def test_a_damaged_position_is_refused(damage):
    run = steps(Hold(100, 60))
    with pytest.raises(ValueError, match="damaged"):
        run.restore(run.position() | damage)
