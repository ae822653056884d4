"""A tuned oven that breaks while it holds, and an owner who will try anything."""

import contextlib
import copy
from functools import cache
from typing import get_args

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

import ovend
from ovend.config.sections.control import LawName
from rt_helper.sim.catalog import SPECS
from tests.support.loop import STEP_S, Loop
from tests.support.tuned import tuned_state

LAWS = get_args(LawName)
COOLED_CELSIUS = 10.0  # above the room
REACTION_S = 3.0  # for several reads to agree, and a relay to let go


class WatchedLoop(Loop):
    """Keeps the peak of the chamber."""

    peak_celsius = 0.0

    def tick(self):
        super().tick()
        self.peak_celsius = max(self.peak_celsius, self.rig.chamber_celsius)

    def suffer(self, breakage):
        """A number is the share of the rise that a slipped probe still shows."""
        if isinstance(breakage, str):
            self.rig.broken.add(breakage)
        else:
            self.rig.probe_contact = breakage

    def offer(self, *lines):
        """Send commands that may be refused."""
        for line in lines:
            with contextlib.suppress(ovend.CommandError):
                self.command(line)

    def reload(self, law=None, offset_celsius=0.0):
        config = self.config
        control = config.control.model_copy(update={"law": law or config.control.law})
        probe = config.probe.model_copy(update={"offset_celsius": offset_celsius})
        self.config = config.model_copy(update={"control": control, "probe": probe})
        self.oven.reconfigure(self.config)

    def told(self, kind):
        """Take the events, and return those of this kind."""
        return [event for event in self.oven.take_events() if event.kind == kind]


def holding(rig="toaster", celsius=190, tune="TUNE 180", seconds=1500):
    """Return a fresh copy of an oven that is holding. The toaster has the default limits."""
    return copy.deepcopy(_holding(rig, celsius, tune, seconds))


@cache
def _holding(rig, celsius, tune, seconds):
    limits = {"max_setpoint": 200, "max_temp": 230} if rig == "toaster" else {}
    loop = WatchedLoop(rig, tuned_state(rig, tune), limits=limits)
    loop.command(f"SET {celsius}", "ON")
    loop.run(seconds)
    assert loop.status()["guard"]["state"] == "trusted"
    assert abs(loop.rig.probe_celsius - celsius) < 3
    loop.oven.take_events()
    loop.peak_celsius = 0.0
    return loop


def coasted_celsius(loop):
    """Return the peak after full power that is cut just after a sound probe passes max_temp."""
    rig, max_celsius = copy.deepcopy(loop.rig), loop.config.limits.max_temp
    while rig.probe_celsius < max_celsius and rig.time_s < 86400:
        rig.advance(1.0, STEP_S)
    rig.advance(1.0, REACTION_S)
    peak_celsius = max_celsius
    for _ in range(600):
        rig.advance(0.0, 1.0)
        peak_celsius = max(peak_celsius, rig.chamber_celsius)
    return peak_celsius


def assert_bounded(breakage, history, **oven):
    """`history` has commands, waits in seconds, "restart", and "break" for when it happens."""
    loop = holding(**oven)
    bound_celsius = coasted_celsius(loop)
    for item in history:
        if item == "break":
            loop.suffer(breakage)
        elif item == "restart":
            loop.restart()
        elif isinstance(item, str):
            loop.offer(item)
        else:
            loop.run(item)
    assert loop.peak_celsius < bound_celsius, f"{loop.peak_celsius:.0f} °C, for {bound_celsius:.0f}"


def check_heat_is_bounded(examples, steps, pace=1, **oven):
    """`oven` is for `holding`. A slower oven needs a `pace` above 1, which stretches the waits."""
    rig = oven.get("rig", "toaster")
    limits = holding(**oven).config.limits
    bound_celsius = coasted_celsius(holding(**oven))
    top = limits.max_setpoint
    starts = ["ON", "POWER 100", "POWER 40", f"TUNE {top}", "TUNE QUICK", f"RAMP {top} 60"]
    others = [
        *("OFF", "RESET", f"SET {top}", f"SET {top / 2}", "POWER 0", "FAN ON", "FAN OFF"),
        *("LAMBDA 1", "LAMBDA 5", "PLANT 600 20 300", "PLANT 0.001 600", "PLANT 20 1"),
    ]
    waits_s = st.sampled_from([0, 0.25, 1, 3, 10 * pace, 40 * pace, 150 * pace])

    class BrokenOven(RuleBasedStateMachine):
        @initialize(
            breakage=st.sampled_from([0.75, 0.55, 0.3, "probe_out", "probe_frozen", "stuck_on"]),
            seconds=waits_s,
        )
        def break_it(self, breakage, seconds):
            self.loop, self.cooled = holding(**oven), False
            self.loop.suffer(breakage)
            self.wait(seconds)

        @rule(line=st.sampled_from(starts + others), seconds=waits_s)
        def send(self, line, seconds):
            self.loop.offer(line)
            self.wait(seconds)

        @rule(line=st.sampled_from(starts), seconds=waits_s)
        def start_afresh(self, line, seconds):
            self.loop.offer("OFF", "RESET", line)
            self.wait(seconds)

        @rule(seconds=waits_s)
        def restart(self, seconds):
            self.loop.restart()
            self.wait(seconds)

        @rule(law=st.sampled_from(LAWS), offset_celsius=st.sampled_from([0, 0.25, -1, 1]))
        def reload(self, law, offset_celsius):
            self.loop.reload(law, offset_celsius)

        @rule()
        def insist(self):
            self.loop.offer("RESET", f"SET {top}", "ON")
            self.wait(200 * pace)

        def wait(self, seconds):
            chamber, room_celsius = self.loop.rig, SPECS[rig].room_celsius
            for _ in range(round(seconds / STEP_S)):
                self.cooled |= chamber.chamber_celsius < room_celsius + COOLED_CELSIUS
                if self.cooled:
                    return
                self.loop.tick()
                assert chamber.chamber_celsius < bound_celsius

    run_state_machine_as_test(
        BrokenOven,
        settings=settings(
            derandomize=True,
            deadline=None,
            database=None,
            max_examples=examples,
            stateful_step_count=steps,
            suppress_health_check=[HealthCheck.too_slow],
        ),
    )
