"""Doors that are opened on purpose, and doors that nobody shut."""

import pytest

from ovend.profiles.library import examples_folder
from tests.support.loop import Loop
from tests.support.tuned import tuned_state

COOL_OFF = {
    "job.yaml": "steps:\n- ramp: 200 °C\n  rate: 1 °C/s\n- cool: 60 °C\n  message: Open the door\n"
}


def heated(celsius, door_open=False, load_j_per_k=0):
    """Return the loop after a run, and the warnings that stood in it."""
    loop, warnings = Loop("toaster", tuned_state()), set()
    loop.rig.door_open = door_open
    if load_j_per_k:
        loop.rig.put_load(load_j_per_k, 20.0)
    loop.command(f"SET {celsius}", "ON")
    for _ in range(60):
        loop.run(10)
        warnings.add(loop.status()["warning_reason"])
    loop.command("OFF")
    loop.run(1)
    return loop, warnings - {None}


def aired(loop):
    loop.rig.door_open = True
    while loop.rig.chamber_celsius > 50:
        loop.run(1)
    loop.rig.door_open = False
    loop.oven.take_events()


def until_the_door_is_asked_for(loop):
    loop.command("RUN job")
    while not any(event.kind == "message" for event in loop.oven.take_events()):
        assert loop.oven.mode == "profile"
        loop.run(1)
    return loop


@pytest.mark.parametrize(("celsius", "warned"), [(170, {"heat_leaking"}), (100, set())])
def test_a_door_that_is_open_from_the_start_teaches_nothing_and_warns_if_it_costs(celsius, warned):
    loop, warnings = heated(celsius, door_open=True)
    assert warnings == warned
    assert loop.oven.state()["model"] == tuned_state()["model"]
    assert any("lost far more heat" in event.message for event in loop.oven.take_events())


def test_a_heavy_load_is_no_leak():
    loop, warnings = heated(170, load_j_per_k=1500)
    assert not warnings
    assert not any("lost far more heat" in event.message for event in loop.oven.take_events())


def test_a_door_that_a_cooling_step_asks_for_is_no_warning_though_the_doubt_is_kept():
    loop = until_the_door_is_asked_for(Loop("toaster", tuned_state(), profiles=COOL_OFF))
    loop.rig.door_open = True
    loop.run(60)
    status = loop.status()
    assert (status["mode"], status["warning"]) == ("profile", None)
    assert status["guard"]["possible_temperature"] > status["temperature"] + 30
    assert "warning" not in [event.kind for event in loop.oven.take_events()]
    loop.command("OFF", "SET 200", "ON")
    loop.run(2)
    assert loop.status()["warning_reason"] == "heat_missing"


@pytest.mark.parametrize("name", ["reflow-leaded", "reflow-lead-free"])
def test_an_example_reflow_passes_if_the_door_opens_when_it_asks_and_so_does_the_next_board(name):
    profiles = {"job.yaml": (examples_folder() / f"{name}.yaml").read_text()}
    limits = {"max_setpoint": 250, "max_temp": 280}
    loop = Loop("toaster", tuned_state(), profiles=profiles, limits=limits)
    for _ in range(2):
        until_the_door_is_asked_for(loop)
        assert loop.status()["guard"]["state"] == "trusted"
        loop.run(5)
        aired(loop)
        assert loop.status()["last_run"]["verdict"].startswith("Inside")


def test_a_probe_that_slips_while_the_oven_is_aired_is_still_doubted_in_the_next_run():
    loop = until_the_door_is_asked_for(Loop("toaster", tuned_state(), profiles=COOL_OFF))
    loop.rig.probe_contact = 0.65
    aired(loop)
    loop.command("SET 200", "ON")
    for _ in range(60):
        loop.run(10)
        assert loop.rig.chamber_celsius < loop.config.limits.max_temp
    assert loop.status()["guard"]["state"] == "suspect"
