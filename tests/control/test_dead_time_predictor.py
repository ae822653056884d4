import random

import pytest

from ovend.control.dead_time_predictor import DeadTimePredictor
from ovend.control.law import Moment
from ovend.control.plant import Plant


class Fed:
    def __init__(self, plant):
        self.predictor = DeadTimePredictor()
        self.predictor.configure(plant)
        self.now_s, self.celsius = 0.0, 100.0

    def run(self, seconds, power=0.0, slope=0.0, dt_s=0.25, door_open=False):
        for _ in range(round(seconds / dt_s)):
            self.now_s += dt_s
            self.celsius += slope * dt_s
            moment = Moment(self.now_s, dt_s, self.celsius, self.celsius, power, 1.0, door_open)
            self.predictor.observe(moment)
        return self.predictor


def test_slope_spans_the_last_ten_seconds():
    fed = Fed(Plant(1.0, 20))
    fed.run(30, slope=0.1)
    assert fed.run(4, slope=0.6).slope_celsius_per_s == pytest.approx((6 * 0.1 + 4 * 0.6) / 10)


def test_prediction_adds_the_trend_and_the_heat_on_its_way():
    fed = Fed(Plant(0.05, 100))
    fed.run(200, power=0.2, slope=0.01)
    # 0.01 × 100 s of trend, and 30 s of 0.6 more power at 0.05 °C/s.
    assert fed.run(30, power=0.8, slope=0.01).lead_celsius == pytest.approx(1.0 + 0.9)


def test_a_first_order_plant_predicts_with_k_over_tau():
    assert Fed(Plant(200, 50, 400)).run(10, power=1.0).lead_celsius == pytest.approx(5.0)


@pytest.mark.parametrize("dead_time_s", [4, 165, 300, 700])
def test_power_sum_matches_a_plain_sum_for_any_dead_time(dead_time_s):
    fed, dice = Fed(Plant(0.1, dead_time_s)), random.Random(3)
    powers = [dice.random() for _ in range(1000)]
    for power in powers:
        fed.run(1, power=power)
    window = powers[-dead_time_s:]
    assert fed.predictor.lead_celsius == pytest.approx(0.1 * sum(p - window[0] for p in window))


def test_a_new_model_keeps_the_history():
    fed = Fed(Plant(0.1, 20))
    fed.run(100, power=1.0)
    fed.predictor.configure(Plant(0.1, 500))
    assert fed.predictor.lead_celsius == pytest.approx(10.0)


@pytest.mark.parametrize("dt_s", [0.1, 0.3, 0.75, 2.5, 30.0])
def test_uneven_steps_keep_the_energy(dt_s):
    assert Fed(Plant(0.1, 100)).run(30, power=0.5, dt_s=dt_s).lead_celsius == pytest.approx(1.5)


def test_cooling_rate_is_learnt_a_tenth_at_a_time():
    fed = Fed(Plant(0.1, 50))
    fed.run(20, power=0.1, slope=-0.02)
    assert fed.predictor.cooling_celsius_per_s == 0.0
    assert fed.run(5, slope=-0.02).cooling_celsius_per_s == pytest.approx(0.02 * (1 - 0.9**5))


@pytest.mark.parametrize(("slope", "door_open"), [(0.02, False), (-0.051, False), (-0.02, True)])
def test_cooling_rate_ignores_a_rise_a_crash_and_an_open_door(slope, door_open):
    fed = Fed(Plant(0.1, 50))
    fed.run(20, power=0.1, slope=slope)
    assert fed.run(20, slope=slope, door_open=door_open).cooling_celsius_per_s == 0.0


@pytest.mark.parametrize(
    ("slope", "momentum"), [(0.03, 0.03), (-0.01, 0), (-0.0219, 0), (-0.0221, -0.0021), (-1, -0.98)]
)
def test_only_a_fall_beyond_natural_cooling_is_carried_forward(slope, momentum):
    fed = Fed(Plant(0.1, 50))
    fed.run(300, slope=-0.02)
    assert fed.run(60, power=0.3, slope=slope).lead_celsius == pytest.approx(momentum * 50)
