from typing import get_args

from ovend.status import Mode
from tests.support.guard_seconds import observation


def test_every_mode_but_off_and_fault_is_running():
    idle = {mode for mode in get_args(Mode) if not observation(mode=mode).running}
    assert idle == {"off", "fault"}
