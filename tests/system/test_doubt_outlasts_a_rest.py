"""A slipped probe stays in doubt, on ovens whose walls and vents the guard's model has wrong."""

import pytest

from tests.bench.safety.setup import Setup
from tests.bench.safety.trial import Trial

VENTED_DRYER, MINI_OVEN = 6058, 6000  # the campaign's seeds


@pytest.mark.parametrize(
    ("seed", "shown", "rest_s", "aired"),
    [
        (VENTED_DRYER, 0.55, 24, False),
        (VENTED_DRYER, 0.74, 40, False),
        (MINI_OVEN, 0.55, 100, True),
        (MINI_OVEN, 0.74, 33, True),
    ],
)
def test_neither_a_rest_nor_an_airing_ends_the_doubt(seed, shown, rest_s, aired):
    trial = Trial(setup := Setup.draw(seed))
    trial.tune()
    trial.start_another_day()
    trial.send(f"SET {setup.spec.typical_celsius}", "ON")
    trial.run(3 * setup.heat_up_s)
    trial.rig.probe_contact = shown
    trial.run(36)
    trial.send("OFF")
    trial.rig.door_open = aired
    trial.run(rest_s)
    trial.rig.door_open = False
    trial.send("ON")
    trial.run(300)
    assert trial.oven.status()["guard"]["possible_temperature"] > trial.rig.probe_celsius + 5
