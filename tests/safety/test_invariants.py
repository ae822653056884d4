"""Whatever is sent, read, skipped or restarted, the gate holds."""

import contextlib
import json
import math

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

import ovend
from tests.support.broken_oven import LAWS
from tests.support.loop import Loop
from tests.support.tuned import tuned_state

MAX_TEMP, MAX_POWER = 120, 0.8
LINES = [
    *["ON", "POWER 100", "RESET"] * 3,
    *["OFF", "SET 110", "SET 20", "SET 500", "TUNE 100", "TUNE QUICK", "LAMBDA 1", "FAN ON"],
    *["PLANT 0.00001 3600", "PLANT 100 0", "PLANT 50 0 1 0.001", "PLANT 600 20 300"],
    *["RAMP 100 600", "HOLD 60 5s", "AFTER 1s ON", "PAUSE", "RESUME", "SKIP"],
]


class AnyHistory(RuleBasedStateMachine):
    @initialize(law=st.sampled_from(LAWS), tuned=st.booleans())
    def start(self, law, tuned):
        limits = {"max_setpoint": 110, "max_temp": MAX_TEMP, "max_power": MAX_POWER * 100}
        state = tuned_state() if tuned else None
        self.loop = Loop(state=state, limits=limits, control={"law": law})
        self.latched = False
        self.skew_s = self.power = self.failures = 0

    @rule(line=st.sampled_from(LINES))
    def send(self, line):
        with contextlib.suppress(ovend.CommandError):
            self.loop.command(line)
            self.latched &= line != "RESET"
        self.read_truly(2)

    @rule(steps=st.integers(1, 80))
    def read_truly(self, steps):
        for _ in range(steps):
            self.step(self.loop.rig.read())

    @rule(celsius=st.none() | st.floats() | st.floats(0, 200), steps=st.integers(1, 6))
    def read_anything(self, celsius, steps):
        for _ in range(steps):
            self.step(celsius)

    @rule(seconds=st.sampled_from([-1e6, -0.25, 1e-9, 3.0, 9.0, 3600.0, 1e9]))
    def skip_time(self, seconds):
        self.skew_s += seconds
        self.read_truly(1)

    @rule(is_open=st.booleans())
    def move_door(self, is_open):
        self.loop.oven.set_door(is_open)

    @rule()
    def restart(self):
        self.loop.restart()
        assert self.loop.oven.mode in ("off", "fault")

    def step(self, celsius):
        oven, rig = self.loop.oven, self.loop.rig
        power = oven.step(rig.time_s + self.skew_s, celsius)
        rig.advance(power, 0.25)
        assert type(power) is float
        assert 0.0 <= power <= MAX_POWER
        failed = celsius is None or math.isnan(celsius) or celsius < -200
        self.failures = self.failures + 1 if failed else 0
        assert not failed or power <= self.power
        unsafe, self.power = self.failures > 3 or (not failed and celsius > MAX_TEMP), power
        if unsafe or oven.mode in ("off", "fault") or not oven.armed:
            assert power == 0.0

    @invariant()
    def a_fault_clears_only_by_reset(self):
        status = self.loop.status()
        json.dumps([status, self.loop.oven.state()], allow_nan=False)
        assert (status["mode"] == "fault") == (status["fault"] is not None)
        assert status["fault"] or not self.latched
        self.latched = status["fault"] is not None


TestAnyHistory = AnyHistory.TestCase
TestAnyHistory.settings = settings(
    derandomize=True, deadline=None, database=None, max_examples=80, stateful_step_count=30
)
