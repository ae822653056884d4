"""`mpc` on an oven that coasts far, and differs from its model in one way."""

from dataclasses import replace

import pytest

from ovend.control.law import Moment, Steady
from ovend.control.mpc.caution import Caution
from ovend.control.mpc.law import Mpc
from ovend.control.mpc.observer import Observer
from ovend.control.mpc.planner import OVERSHOOT_CELSIUS
from tests.support.loop import STEP_S
from tests.support.twin_oven import BRICK_BOX, TwinOven

TARGET = Steady(200.0)


def started(oven, model=BRICK_BOX):
    law, moment = Mpc(), oven.moment()
    law.use(model)
    law.observe(moment)
    law.engage(moment, TARGET, bumpless=False)
    return law


def errors(law, oven, seconds):
    found = []
    for _ in range(round(seconds / STEP_S)):
        law.observe(moment := oven.moment())
        oven.heat(law.propose(moment, TARGET))
        found.append(oven.twin.probe_celsius - TARGET.celsius)
    return found


@pytest.mark.parametrize(
    "changes",
    [{"loss_per_s": 0.002}, {"delay_s": 1.0}],
    ids=["it loses less than its model", "its heat shows later"],
)
def test_a_warm_start_neither_overshoots_nor_dawdles(changes):
    oven = TwinOven(BRICK_BOX, 175.0)
    found = errors(started(oven, replace(BRICK_BOX, **changes)), oven, 400)
    assert max(found) < 0.9
    assert min(found[round(300 / STEP_S) :]) > -1.0


def margin_celsius(caution, observer, now_s, celsius):
    return caution.margin_celsius(observer, Moment(now_s, STEP_S, None, celsius, 0.0, 1.0), 200.0)


def test_a_loss_that_appears_on_the_way_up_lowers_the_aim_only_while_arriving():
    caution, observer = Caution(), Observer(BRICK_BOX, 1.0, 22.0)
    assert margin_celsius(caution, observer, 0.0, 100.0) == OVERSHOOT_CELSIUS
    observer.drift -= 0.1
    assert margin_celsius(caution, observer, 1.0, 190.0) > 0.5
    assert margin_celsius(caution, observer, BRICK_BOX.lag_s, 199.0) > 0.5
    assert margin_celsius(caution, observer, 5.0 * BRICK_BOX.lag_s, 199.0) == 0.0


def test_a_warm_ovens_usual_loss_is_not_new():
    caution, observer = Caution(), Observer(BRICK_BOX, 1.0, 175.0)
    margin_celsius(caution, observer, 0.0, 175.0)
    observer.drift = 0.0
    assert margin_celsius(caution, observer, 1.0, 180.0) == OVERSHOOT_CELSIUS


def test_the_rebound_after_a_door_is_not_taken_for_late_heat():
    oven = TwinOven(BRICK_BOX, 200.0)
    law = started(oven)
    errors(law, oven, 300)
    for _ in range(20):  # cold air chills the probe, and hardly the bricks
        oven.twin.probe_celsius -= 2.0
        errors(law, oven, 1)
    assert max(errors(law, oven, 300)) < 3.0
