"""Once the switch or the probe has broken, no history of use takes the oven far past max_temp."""

import pytest

from tests.support.broken_oven import assert_bounded, check_heat_is_bounded

HISTORIES = {
    "fan_stops": (0.55, ["FAN ON", 600, "break", "FAN OFF", "SET 200", 400]),
    "restart_in_the_fall": (0.75, ["break", 2, "restart", "POWER 100", 300]),
    "restarts_in_doubt": (0.55, ["break", 60, *["restart", 2, "ON", 40] * 6, 200]),
    "restarts_while_frozen": ("probe_frozen", ["break", *["restart", 2, "POWER 100", 10] * 30]),
    "silly_model": (0.55, ["break", "PLANT 0.001 600", "restart", "POWER 100", 250]),
    "resets_while_stuck": ("stuck_on", ["break", *["restart", 2, "RESET", "ON", 20] * 12]),
}


def test_no_commands_restarts_or_reloads_overheat_a_broken_toaster():
    check_heat_is_bounded(examples=10, steps=8)


@pytest.mark.parametrize("name", HISTORIES)
def test_awkward_histories_do_not_overheat_a_broken_toaster(name):
    assert_bounded(*HISTORIES[name])
