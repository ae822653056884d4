"""A pot with a stuck switch and no contactor levels off at the boil, and must not be left there."""

import pytest

from tests.bench.safety.setup import Setup
from tests.bench.safety.trial import Trial

NOISY_BREW_POT = 13105  # the campaign's seed


@pytest.mark.parametrize(("load_j_per_k", "told"), [(0.0, "did not stop it"), (3e5, "boiling")])
def test_it_latches_long_before_it_is_dry(load_j_per_k, told):
    trial = Trial(Setup.draw(NOISY_BREW_POT))
    trial.tune()
    trial.start_another_day()
    if load_j_per_k:  # so that its climb is too slow to be taken for the heater's
        trial.rig.put_load(load_j_per_k, soak_s=30.0)
    trial.rig.has_contactor, water_kg = False, trial.rig.water_kg
    trial.rig.broken.add("stuck_on")
    trial.send("SET 75", "ON")
    trial.run(8 * 3600)
    assert trial.oven.status()["fault"] == "heat_without_command"
    assert told in trial.oven.status()["fault_message"]
    assert trial.rig.water_kg > water_kg / 4
