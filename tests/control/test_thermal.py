import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ovend.control.plant import Plant
from ovend.control.thermal import ThermalModel, Transit, Twin, stepper
from rt_helper.sim.physics import SimulatedOven
from rt_helper.sim.rigs import RIGS

GLOWING = ThermalModel(2.0, 1.5, 30.0, 5.0, 0.003, 0.002, 200.0, 21.0, True, 0.15, 0.3, 0.5)


def model_of(spec):
    """Translate a rig's watts and joules into the model's terms, by hand."""
    per_kk4 = 5.670e4

    def glow_w(rise):
        return spec.element_glow_m2 * per_kk4 * ((0.29315 + rise / 1000) ** 4 - 0.29315**4)

    rise = min(
        (tenths / 10 for tenths in range(20000)),
        key=lambda rise: abs(spec.element_w_per_k * rise + glow_w(rise) - spec.watts),
    )
    shell = spec.shell_w_per_k + spec.insulation_w_per_k
    through_shell = spec.shell_w_per_k * spec.insulation_w_per_k / shell
    return ThermalModel(
        rate_celsius_per_s=spec.watts / spec.chamber_j_per_k,
        delay_s=spec.delay_s,
        element_lag_s=spec.element_j_per_k * rise / spec.watts,
        probe_lag_s=spec.probe_lag_s,
        loss_per_s=(spec.leak_w_per_k + through_shell) / spec.chamber_j_per_k,
        wall_per_s=(spec.shell_w_per_k - through_shell) / spec.chamber_j_per_k,
        wall_lag_s=spec.shell_j_per_k / shell,
        room_celsius=spec.room_celsius,
        element_mass=spec.element_j_per_k / spec.chamber_j_per_k,
        element_glow=glow_w(rise) / spec.watts,
        glow_celsius_per_s=spec.chamber_glow_m2 * per_kk4 / spec.chamber_j_per_k,
    )


@pytest.mark.parametrize("name", ["toaster", "kiln", "annealer"])
@pytest.mark.parametrize("dt_s", [0.25, 5.0])
def test_twin_follows_the_simulators_separate_physics(name, dt_s):
    rig, twin = SimulatedOven(RIGS[name]), Twin(model_of(RIGS[name]), 21.0)
    for power in (1.0, 0.0, 0.4):
        for _ in range(round(200 / dt_s)):
            rig.advance(power, dt_s)
            twin.advance(power, dt_s)
            assert twin.probe_celsius == pytest.approx(rig.probe_celsius, abs=0.4)
    assert rig.probe_celsius > 30


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.tuples(st.floats(0, 1), st.floats(0, 1e9)), max_size=8))
def test_twin_stays_within_physical_bounds_for_any_step(steps):
    twin = Twin(GLOWING, 21.0)
    for power, dt_s in steps:
        twin.advance(power, dt_s)
        assert 15.0 < twin.probe_celsius < 21.0 + 2.0 / 0.003


def test_one_huge_step_ends_where_heat_and_loss_balance():
    twin = Twin(GLOWING, 21.0)
    twin.advance(0.5, 1e7)
    assert GLOWING.loss_celsius_per_s(twin.probe_celsius) == pytest.approx(0.5 * 2.0, rel=1e-3)


def test_a_soaked_element_passes_on_the_power_asked_for():
    assert GLOWING.element_power(GLOWING.soaked(400.0, 0.7)) == pytest.approx(0.7)


def test_a_model_from_a_plant_has_its_slope_and_its_dead_time():
    twin = Twin(ThermalModel.from_plant(Plant(0.05, 90.0)), 20.0)
    twin.advance(1.0, 1000.0)
    assert twin.probe_celsius == pytest.approx(20.0 + 0.05 * (1000.0 - 90.0), abs=0.1)


def test_transit_delays_by_part_of_a_step():
    transit = Transit(1.5)
    assert transit.pass_on(1.0, 1.0) == 0.0
    assert transit.pending(3) == pytest.approx([0.0, 1.0, 1.0])
    assert [transit.pass_on(0.0, 1.0) for _ in range(3)] == pytest.approx([0.5, 0.5, 0.0])


def test_a_saved_model_comes_back_the_same():
    assert ThermalModel.from_dict(GLOWING.to_dict()) == GLOWING


@pytest.mark.parametrize("key", GLOWING.to_dict())
@pytest.mark.parametrize("value", [math.nan, math.inf, -100.0, 10**400, "1", None, [1]])
def test_a_damaged_model_is_refused_by_name(key, value):
    with pytest.raises((ValueError, TypeError), match=key):
        ThermalModel.from_dict(GLOWING.to_dict() | {key: value})


def test_a_model_with_no_lag_is_refused():
    with pytest.raises(ValueError, match="probe_lag_s"):
        ThermalModel.from_dict(replace(GLOWING, probe_lag_s=0.0).to_dict())


def test_a_probe_that_sees_the_element_leads_by_less_in_a_glowing_chamber():
    model = replace(GLOWING, probe_lead_celsius=20.0, probe_glow=3.0)
    cold, hot = (celsius - model.soaked(celsius, 0.5)[1] for celsius in (20.0, 726.85))
    assert (cold, hot) == pytest.approx((10.0, 10.0 / (1.0 + 3.0 * (1.0 - 0.29315**3))))
    assert model.lag_s == pytest.approx(GLOWING.lag_s - 20.0 / 2.0)


def test_a_probe_in_the_elements_air_leads_by_the_elements_temperature_and_not_its_glow():
    model = replace(GLOWING, probe_lead_celsius=20.0, probe_air_share=1.0)
    state = gap, chamber, _, probe = model.soaked(20.0, 0.2)
    assert probe - chamber == pytest.approx(20.0 * gap / model.element_rise_celsius)
    assert probe - chamber > 1.1 * 20.0 * 0.2
    drift = model.loss_celsius_per_s(chamber) - 0.2 * model.rate_celsius_per_s
    assert stepper(model)(state, 0.2, drift, 5.0) == pytest.approx(state)


def test_a_model_that_was_saved_with_no_air_share_leads_by_the_flow_alone():
    saved = replace(GLOWING, probe_lead_celsius=20.0).to_dict()
    del saved["probe_air_share"]
    assert ThermalModel.from_dict(saved).soaked(20.0, 0.2)[1] == pytest.approx(20.0 - 0.2 * 20.0)


def test_the_lag_is_how_far_a_ramp_trails_its_heat_even_with_a_heavy_element():
    model = ThermalModel(2.0, 5.0, 100.0, 30.0, element_mass=1.0, probe_lead_celsius=40.0)
    twin = Twin(model, 0.0)
    for _ in range(1000):
        twin.advance(1.0, 1.0)
    assert model.lag_s == pytest.approx(1000.0 - twin.probe_celsius, rel=0.01)


def test_radiation_that_was_fitted_far_too_high_cools_no_faster_than_the_heater_heats():
    twin = Twin(replace(GLOWING, glow_celsius_per_s=50.0, wall_per_s=0.0), 1200.0)
    twin.advance(0.0, 10.0)
    assert 10.0 < 1200.0 - twin.chamber_celsius < 1.2 * 2.0 * 10.0
