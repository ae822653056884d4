"""A preview does what the profile's messages ask of the door."""

import pytest

from ovend import Oven
from ovend.analysis.preview import ModelledOven, Preview
from ovend.profiles.segments import asks_for_door
from ovend.state import State
from rt_helper.sim.catalog import SPECS, make_oven
from tests.support.loop import make_config


def preview(steps, rig=None):
    """Return the log, and whether the door was open at each of its lines."""
    config = make_config({"job.yaml": f"steps: [{steps}]"})
    oven = Oven(config)
    oven.command("PLANT 400 12 300")
    state = State.from_dict(oven.state())
    own = ModelledOven(state.oven.tuning.thermal, 120)
    physics = make_oven(SPECS[rig], start_celsius=120) if rig else own
    begun = Preview(config, state, physics, "test", config.library.find("job"))
    log, doors = zip(*((it, physics.door_open) for it in begun.log_lines(min)), strict=True)
    return "".join(log), doors


@pytest.mark.parametrize("rig", [None, "toaster"])
def test_it_cools_with_the_door_open_if_the_step_asks(rig):
    _, shut = preview("{cool: 90 C, message: Do not open the door}", rig)
    log, opened = preview("{cool: 90 C, message: Open the door}", rig)
    assert not any(shut)
    assert len(opened) < len(shut) / 2
    assert "The door is opened" in log
    assert ("a guess" in log) == (rig is None)


def test_the_door_is_shut_before_it_heats_again():
    _, doors = preview("{cool: 110 C, message: Open the door}, {ramp: 110 C, time: 5 s}")
    assert (any(doors), doors[-1]) == (True, False)


def test_only_a_plain_call_is_taken_for_one():
    assert all(map(asks_for_door, ["Open the door", "OPEN DOOR!", "Open the lid, gently."]))
    others = [None, "Never open the door", "Open the door at 150 °C", "Open the door and unload"]
    assert not any(map(asks_for_door, others))
