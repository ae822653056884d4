from dataclasses import replace

import pytest

from rt_helper.sim.network.kinds import KINDS, draw
from rt_helper.sim.network.oven import NetworkOven
from rt_helper.sim.network.relay import WindowRelay
from rt_helper.sim.network.spec import Load
from rt_helper.sim.rigs import RIGS


def steady(kind, **changes):
    return NetworkOven(replace(draw(kind), **{"mains_wander": 0.0} | changes))


def test_a_seed_names_an_oven():
    assert not set(KINDS) & set(RIGS)
    for kind in KINDS:
        assert draw(kind, 1) == draw(kind, 1) != draw(kind, 2)


@pytest.mark.parametrize("kind", ["mini_oven", "fan_oven", "knife_oven"])
def test_a_sealed_oven_keeps_every_joule(kind):
    links = tuple(link for link in draw(kind).links if link.b != "room")
    oven = steady(kind, links=links, stirring_w=0.0, load=Load(100, 10))
    oven.other_heat_w = 500.0
    for seconds in (0.1, 299.9, 0.0, 300.0):
        oven.advance(0.0, seconds)
    masses = (*oven.spec.masses_j_per_k, ("skin", 20), ("core", 80))
    joules = sum(j_per_k * (oven.celsius_of(name) - 21) for name, j_per_k in masses)
    assert joules == pytest.approx(500 * 600)


def test_the_steady_state_is_what_the_conductances_give():
    oven = steady("smoker", load=Load(1, 1))
    oven.advance(0.4, 20_000)
    w_per_k = 1.2 + 1 / (1 / 14 + 1 / 2.5)
    assert oven.celsius_of("air") - 21 == pytest.approx(300 / w_per_k, rel=0.02)
    assert oven.probe_celsius == pytest.approx(oven.chamber_celsius, abs=0.01)


def test_a_pot_stays_at_its_boiling_point_until_it_is_dry():
    oven = steady("brew_pot", boiling_celsius=95.0)
    oven.advance(1.0, 4000)
    water_kg = oven.water_kg
    oven.advance(1.0, 3600)
    assert oven.probe_celsius == pytest.approx(95, abs=0.2)
    assert water_kg - oven.water_kg == pytest.approx((3000 - 6 * 71) * 3600 / 2.26e6, rel=0.02)
    oven.advance(1.0, 20_000)
    assert (oven.water_kg, oven.probe_celsius > 150) == (0, True)


def test_a_wet_load_lags_a_dry_one():
    wet, dry = (steady("smoker", load=Load(2000, 100, water_kg=kg)) for kg in (0.5, 0.0))
    for oven in (wet, dry):
        oven.advance(1.0, 6000)
    assert wet.celsius_of("core") < 101 < dry.celsius_of("core")


def test_a_ptc_heater_limits_itself():
    oven = steady("ptc_plate")
    oven.advance(1.0, 2000)
    assert 220 < oven.chamber_celsius < 270


@pytest.mark.parametrize("opening", ["door_open", "fan_on"])
def test_the_door_and_the_fan_cool(opening):
    shut, opened = steady("fan_oven"), steady("fan_oven")
    setattr(opened, opening, True)
    for oven in (shut, opened):
        oven.advance(1.0, 900)
    assert opened.chamber_celsius < shut.chamber_celsius - 3


@pytest.mark.parametrize("power", [0.03, 0.5, 0.97])
def test_a_relay_gives_the_power_on_average(power):
    relay = WindowRelay(20.0, 2.0)
    assert sum(relay.switch(power, 0.25) for _ in range(8000)) / 8000 == pytest.approx(power, 0.05)
