"""The bound on a broken oven's heat, with more histories and on more ovens."""

import pytest

from tests.support.broken_oven import assert_bounded, check_heat_is_bounded

OVENS = {
    "toaster": {},
    "mini_oven": {"rig": "mini_oven", "celsius": 250, "tune": None, "seconds": 2000},
    "hot_plate": {"rig": "hot_plate", "celsius": 270, "tune": None},
    "dryer": {"rig": "dryer", "celsius": 130, "tune": None, "seconds": 5000},
    "vented_dryer": {"rig": "vented_dryer", "celsius": 70, "tune": None, "seconds": 5000},
}
SILLY_MODEL = "PLANT 0.001 600"
HISTORIES = {
    "off_at_the_slip": ("dryer", 0.75, ["break", "OFF", 240, "SET 140", "ON", 2000]),
    "lower_target": ("dryer", 0.75, ["break", "SET 65", 240, "SET 140", 2000]),
    "fan_starts": ("mini_oven", 0.75, ["break", "FAN ON", "POWER 100", 500]),
    "silly_model": ("hot_plate", 0.55, [SILLY_MODEL, "POWER 100", 10, "break", 500]),
    "late_restart": ("vented_dryer", 0.55, ["break", 400, "restart", "SET 93", "ON", 2000]),
}


@pytest.mark.parametrize(
    ("name", "examples", "pace"),
    [("toaster", 150, 1), ("mini_oven", 50, 1), ("hot_plate", 50, 1), ("dryer", 25, 4)],
)
def test_no_commands_restarts_or_reloads_overheat_a_broken_oven(name, examples, pace):
    check_heat_is_bounded(examples, steps=12, pace=pace, **OVENS[name])


@pytest.mark.parametrize("name", HISTORIES)
def test_awkward_histories_do_not_overheat_a_broken_oven(name):
    oven, breakage, history = HISTORIES[name]
    assert_bounded(breakage, history, **OVENS[oven])
