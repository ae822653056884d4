"""Healthy ovens that surprise the guard go on working, and broken ones like them are stopped."""

from dataclasses import replace
from statistics import mean

import pytest

import ovend
from rt_helper.sim.catalog import SPECS
from rt_helper.sim.frames import encode_frame
from rt_helper.thermocouple import MAX6675
from tests.support.broken_oven import WatchedLoop, holding
from tests.support.kiln import FIRINGS, assert_fired_under_a_warning, fire_with_failing_reads
from tests.support.loop import STEP_S
from tests.support.tuned import tuned_state


@pytest.mark.parametrize("firing", FIRINGS)
def test_a_glowing_kiln_fires_on_through_failed_reads(firing):
    loop = fire_with_failing_reads(firing, 10, start_celsius=940, plant="PLANT 1500 20 6000")
    assert_fired_under_a_warning(loop)


def test_four_failed_reads_in_five_still_latch():
    loop = holding()
    for _ in range(48):
        for celsius in (None, None, None, None, 190.0):
            loop.sense = lambda celsius=celsius: celsius
            loop.tick()
    assert loop.status()["fault"] == "probe_unreliable"


def feed_frames(loop, frame):
    """Return the powers of five seconds in which a MAX6675 sends this."""
    reading = MAX6675.decode(frame)
    times_s = [loop.rig.time_s + STEP_S * step for step in range(20)]
    return [loop.oven.step(s, reading.celsius, problem=reading.problem) for s in times_s]


def test_a_freezing_room_is_named_as_a_cause():
    loop = WatchedLoop(state=tuned_state("toaster", "TUNE 180"), start_celsius=1)
    assert not any(feed_frames(loop, encode_frame(MAX6675, -4)))
    with pytest.raises(ovend.CommandError, match="cold, warm it above 0 °C"):
        loop.command("ON")


@pytest.mark.parametrize("frame", [0x0000, 0xFFFF])
@pytest.mark.parametrize("hot", [False, True])
def test_a_missing_converter_still_latches(hot, frame):
    loop = holding() if hot else WatchedLoop(state=tuned_state("toaster", "TUNE 180"))
    loop.command("ON")
    powers = feed_frames(loop, frame)
    assert max(powers) <= loop.power
    assert not any(powers[3:])
    assert loop.status()["fault"] == "probe_failed"


def pot_near_the_boil(may_boil):
    spec = replace(SPECS["brew_pot"], boiling_celsius=95.0)
    safety = {"may_boil": may_boil, "max_manual_time": "2h"}
    return WatchedLoop(spec, tuned_state("brew_pot"), start_celsius=90, safety=safety)


@pytest.mark.parametrize("lines", [("POWER 70",), ("SET 100", "ON")])
def test_a_pot_boils_for_an_hour_and_faults_when_it_is_dry(lines):
    loop = pot_near_the_boil(may_boil=True)
    loop.command(*lines)
    loop.run(420)
    assert loop.rig.probe_celsius > 94
    for _ in range(60):
        powers = []
        for _ in range(round(60 / STEP_S)):
            loop.tick()
            powers.append(loop.power)
        assert mean(powers) >= 0.67
    loop.rig.water_kg = 0.3
    loop.run_while(loop.oven.mode, longest_s=1800)
    assert loop.oven.mode == "fault"


def test_a_boil_that_was_not_allowed_names_the_setting():
    loop = pot_near_the_boil(may_boil=False)
    loop.command("SET 100", "ON")
    loop.run_while("heat", longest_s=3600)
    assert "safety.may_boil" in loop.status()["fault_message"]


def test_an_oven_that_takes_three_minutes_to_show_its_first_degree_heats_without_a_full_tune():
    loop = WatchedLoop(replace(SPECS["annealer"], delay_s=100, noise_celsius=0.25))
    loop.command("PLANT 0.041 200", "SET 70", "ON")
    loop.run(600)
    assert (loop.oven.mode, loop.status()["warning"]) == ("heat", None)
    assert [event.data["guard"] for event in loop.told("warning")] == ["no_answer"]
    assert loop.rig.probe_celsius > 30


def smoker():
    return holding("smoker", 110, tune=None, seconds=2400)


def test_wood_that_catches_brings_a_warning_and_the_cook_goes_on():
    loop = smoker()
    loop.rig.other_heat_w = 300
    loop.run(720)
    assert "extra_heat" in [event.data.get("guard") for event in loop.told("warning")]
    loop.rig.other_heat_w = 0
    loop.run(900)
    status = loop.status()
    assert (status["mode"], status["warning"]) == ("heat", None)
    assert loop.rig.probe_celsius == pytest.approx(110, abs=2)


@pytest.mark.parametrize(
    ("oven", "breakage", "has_contactor"),
    [
        (smoker, "stuck_on", True),
        (holding, "stuck_on", True),
        (holding, "relay_welded", True),
        (holding, "relay_inverted", True),
        (smoker, "stuck_on", False),
        (holding, "stuck_on", False),
    ],
)
def test_a_broken_switch_latches_before_max_temp(oven, breakage, has_contactor):
    loop = oven()
    loop.rig.has_contactor = has_contactor
    loop.rig.broken.add(breakage)
    loop.run_while("heat", longest_s=1800)
    assert loop.status()["fault"] == "heat_without_command"
    assert not loop.oven.armed
    if has_contactor:
        loop.run(60)
    assert loop.peak_celsius < loop.config.limits.max_temp
