from dataclasses import replace

import pytest

from ovend.control.thermal import ThermalModel, Twin
from ovend.profiles.estimate import Ability, free_cooling_s
from ovend.profiles.feasibility import warnings_for
from ovend.profiles.profile import Profile, legs_through
from ovend.profiles.segments import Cool, Hold, Ramp

MODEL = ThermalModel(1.0, 1.0, 1.0, 1.0, loss_per_s=0.002, room_celsius=20.0)
HEAVY_WALLS = replace(MODEL, wall_per_s=0.01, wall_lag_s=300.0)


def warnings(*segments, model=MODEL, max_power=1.0):
    return warnings_for(Profile("test", segments).spans(20.0), Ability(model, max_power))


def test_a_possible_schedule_has_no_warning():
    assert warnings(Ramp(220, 0.5), Hold(220, 60), Ramp(120, 0.1), Cool(40), Ramp(90)) == []


@pytest.mark.parametrize(
    ("segments", "figures"),
    [
        ([Ramp(220, 0.7)], "42 °C/min is asked, but near 220 °C this oven can heat at about 36 °C"),
        ([Hold(220, 1), Ramp(120, 0.5)], "near 170 °C this oven can cool at about 18"),
        ([Hold(600, 60)], "is hotter than this oven is likely to get"),
        ([Hold(100, 1), Cool(10)], "below the temperature of the room"),
        (legs_through([(0, 20), (0, 120), (60, 120)]), "a jump is asked"),
    ],
)
def test_a_warning_gives_the_figure(segments, figures):
    [warning] = warnings(*segments)
    assert figures in warning


def test_the_power_ceiling_counts():
    assert (
        "near 120 °C this oven can heat at about 18" in warnings(Ramp(220, 0.5), max_power=0.5)[0]
    )


def test_heavy_walls_slow_a_long_ramp_as_they_do_the_model():
    twin, seconds = Twin(HEAVY_WALLS, 20.0), 0
    while twin.probe_celsius < 300.0:
        twin.advance(1.0, 1.0)
        seconds += 1
    assert warnings(Ramp(300, None, 0.9 * seconds), model=HEAVY_WALLS)
    assert not warnings(Ramp(300, None, 2.0 * seconds), model=HEAVY_WALLS)


def test_the_estimate_of_a_free_cool_is_near_the_models_own():
    twin, seconds = Twin(HEAVY_WALLS, 300.0), 0
    while twin.probe_celsius > 60.0:
        twin.advance(0.0, 1.0)
        seconds += 1
    assert free_cooling_s(HEAVY_WALLS, 300.0, 60.0) == pytest.approx(seconds, rel=0.15)


def test_a_model_without_losses_says_nothing_of_cooling():
    assert warnings(Hold(200, 1), Ramp(50, 1.0), model=replace(MODEL, loss_per_s=0.0)) == []


def test_many_warnings_are_cut_short():
    found = warnings(*[Ramp(200, 5.0), Ramp(50, 5.0)] * 10)
    assert found[5:] == ["and more like these, from step 6 on"]


def test_a_curve_of_many_small_steps_gets_one_warning():
    curve = legs_through([(second, 20 + 1.5 * second + 1e-4 * second**2) for second in range(101)])
    [warning] = warnings(*curve)
    assert warning.startswith("steps 1 to 100: 91 °C/min is asked")


def test_cold_walls_help_a_quick_oven_to_cool():
    quick, soaked = Ramp(120, 1.0), Ramp(120, 0.001)
    fall = Ramp(110, 0.3)
    assert not any("cool" in text for text in warnings(quick, fall, model=HEAVY_WALLS))
    assert any("cool" in text for text in warnings(soaked, fall, model=HEAVY_WALLS))
