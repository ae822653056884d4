import numpy as np
import pytest
from pydantic import ValidationError

from ovend.config.sections.control import Control
from ovend.control.law import Moment, Steady
from ovend.control.pid import Pid
from ovend.control.plant import Plant
from tests.support.bare_law import BareLaw, tuning_for


def by_hand(kc=0.02, ti=0, td=0, **settings):
    return BareLaw(Pid(), pid={"gains": {"kc": kc, "ti": ti, "td": td}, **settings})


def test_needs_gains_or_a_model():
    assert by_hand().law.ready
    assert BareLaw(Pid(), tuning_for(Plant(1, 10))).law.ready
    untuned = BareLaw(Pid())
    assert not untuned.law.ready
    assert untuned.step(20, 100) == 0.0


def test_the_integral_is_trapezoidal_on_the_measured_interval():
    rig = by_hand(ti=50, setpoint_weight=1)
    assert rig.step(90, 100) == pytest.approx(0.2)
    assert rig.step(94, 100, dt_s=2) == pytest.approx(0.02 * (6 + 16 / 50))
    assert rig.step(96, 100, dt_s=0.5) == pytest.approx(0.02 * (4 + 18.5 / 50))


@pytest.mark.parametrize("weight", [0.0, 0.3, 1.0])
def test_matches_the_textbook_form_while_nothing_saturates(weight):
    times = np.cumsum(np.random.default_rng(2).uniform(0.2, 0.4, 300))
    celsius = 100 - 0.02 * times + 0.2 * np.sin(times / 5 + 2)
    error = 110 - celsius
    rig = by_hand(ti=60, td=8, setpoint_weight=weight, slope_window=6)
    steps = np.diff(times, prepend=0)
    power = [rig.step(c, 110, dt_s=dt_s) for c, dt_s in zip(celsius, steps, strict=True)][-1]

    recent = times >= times[-1] - 6
    slope = np.polyfit(times[recent], celsius[recent], 1)[0]
    integral = np.sum((error[1:] + error[:-1]) / 2 * steps[1:])
    proportional = weight * error[-1] - (1 - weight) * (celsius[-1] - celsius[0])
    assert 0.1 < power < 0.9
    assert power == pytest.approx(0.02 * (proportional + integral / 60 - 8 * slope))


@pytest.mark.parametrize(("weight", "kick"), [(1, 0.2), (0.5, 0.1), (0, 0)])
def test_a_new_target_kicks_by_the_weight_and_never_through_the_derivative(weight, kick):
    rig = by_hand(ti=1e6, td=60, setpoint_weight=weight)
    for _ in range(200):
        rig.step(100, 100)
    assert rig.step(100, 110) == pytest.approx(kick, abs=1e-6)


@pytest.mark.parametrize(
    ("rule", "kc"),
    [("simc_pi", 1 / (0.5 * 39.8)), ("skogestad", 1 / (0.5 * 40)), ("ziegler_nichols", 0.12)],
)
def test_gains_by_rule(rule, kc):
    rig = BareLaw(Pid(), tuning_for(Plant(0.5, 20)), pid={"rule": rule, "setpoint_weight": 1})
    assert rig.step(98, 100) == pytest.approx(2 * kc)


def test_the_slope_comes_from_the_raw_readings_and_skips_failed_ones():
    law, target = by_hand(kc=0.01, td=20).law, Steady(150)
    for second in range(30):
        raw = None if second % 5 == 4 else 100 + 0.5 * second
        moment = Moment(second, 1.0, raw, 100.0, 0.0, 1.0)
        law.observe(moment)
    law.engage(moment, target, bumpless=False)
    assert law.propose(moment, target) == pytest.approx(0.01 * (50 - 20 * 0.5))


def test_gains_by_hand_beat_the_rule():
    rig = BareLaw(Pid(), tuning_for(Plant(0.5, 20)), pid={"gains": {"kc": 0.01, "ti": 100}})
    assert rig.step(90, 100) == pytest.approx(0.1)


def test_the_default_is_skogestads_rule_at_a_weight_of_four_fifths():
    rig = BareLaw(Pid(), tuning_for(Plant(500, 10, 600, 20)))
    assert rig.step(90, 100) == pytest.approx(0.8 * 0.075 * 10)


def test_the_fan_brings_in_its_gains_without_a_bump():
    rig = by_hand(fan_gains={"kc": 0.05})
    assert rig.step(90, 100) == pytest.approx(0.2)
    powers = [rig.step(90, 100, fan_on=True) for _ in range(400)]
    assert powers[0] == pytest.approx(0.2)
    assert np.abs(np.diff(powers)).max() < 0.01
    assert powers[-1] == pytest.approx(0.5)


@pytest.mark.parametrize(("rate", "extra_s"), [(0.05, 0.8 * 10), (2.0, 2 / 2.0)])
def test_a_hand_over_fades_in_ten_seconds_or_within_two_degrees(rate, extra_s):
    rig = BareLaw(Pid(), tuning_for(Plant(rate, 5)), pid={"gains": {"kc": 0.02}})
    for _ in range(400):
        rig.watch(90)
    rig.watch(90, power=1.0)
    powers = np.array([rig.step(90, 100, dt_s=0.05, bumpless=True) for _ in range(2000)])
    assert powers[0] == 1.0
    assert np.sum(powers - 0.2) * 0.05 == pytest.approx(extra_s, rel=0.03)


def test_the_sum_stops_where_the_power_meets_the_ceiling():
    rig = by_hand(ti=10, setpoint_weight=1)
    for _ in range(400):
        rig.step(90, 100, ceiling=0.6)
    assert (rig.power, rig.law.sum) == pytest.approx((0.6, 0.4))
    for _ in range(400):
        assert rig.step(90, 100, ceiling=0.0) == 0.0  # an open door neither winds it nor empties it
    assert rig.law.sum == pytest.approx(0.4)


def test_the_sum_is_clamped_on_measurement():
    rig = by_hand(kc=0.1, ti=1e6, setpoint_weight=0)
    powers = [rig.step(celsius, 100) for celsius in (100, 50, 53, 90, 89)]
    assert powers == pytest.approx([0, 1, 0.7, 0, 0.1], abs=1e-4)


def test_weighting_with_no_integral_is_refused():
    with pytest.raises(ValidationError, match="needs an integral"):
        Control.model_validate({"pid": {"gains": {"kc": 0.1}, "setpoint_weight": 0.5}})
