"""The monitors that compare the oven with its model, or with a sketch of one."""

import math
from concurrent.futures import Future
from dataclasses import replace

import pytest

import ovend
from rt_helper.sim.rigs import RIGS
from tests.support.broken_oven import LAWS
from tests.support.loop import Loop, make_config
from tests.support.tuned import tuned_state

TIGHT = {"max_setpoint": 230, "max_temp": 260}


def holding(celsius=150, rig="toaster", **sections):
    loop = Loop(rig, tuned_state(), **sections)
    loop.command(f"SET {celsius}", "ON")
    loop.run(450)
    return loop


def until_fault(loop, longest_s=2000):
    """Return the fault, the seconds to it, and the chamber's peak with the contactor opened."""
    start_s, peak = loop.rig.time_s, 0.0
    while loop.oven.mode != "fault" and loop.rig.time_s - start_s < longest_s:
        loop.tick()
        peak = max(peak, loop.rig.chamber_celsius)
    seconds, loop.rig.has_contactor = loop.rig.time_s - start_s, True
    for _ in range(240):
        loop.tick()
        peak = max(peak, loop.rig.chamber_celsius)
    return loop.status()["fault"], seconds, peak


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(
    ("breakage", "fault", "within_s"),
    [
        ("dead_element", "no_heat", 300),
        ("probe_out", "probe_out", 20),
        ("probe_shorted", "probe_jump", 2),
        ("probe_reversed", "probe_jump", 2),
    ],
)
def test_a_breakage_while_holding(law, breakage, fault, within_s):
    loop = holding(control={"law": law})
    loop.rig.broken.add(breakage)
    found, seconds, peak = until_fault(loop)
    assert found == fault
    assert seconds < within_s
    assert peak < 185


@pytest.mark.parametrize("law", LAWS)
def test_a_stuck_switch_is_cut_off_at_once_and_latches_when_that_is_proven(law):
    loop = holding(control={"law": law})
    loop.rig.broken.add("stuck_on")
    loop.run(40)
    assert (loop.oven.armed, loop.status()["guard"]["reason"]) == (False, "extra_heat")
    fault, seconds, peak = until_fault(loop)
    assert (fault, seconds < 400, peak < 185) == ("heat_without_command", True, True)


@pytest.mark.parametrize(
    ("breakage", "fault"),
    [
        ("dead_element", "no_heat"),
        ("probe_out", "no_heat"),
        ("probe_frozen", "probe_frozen"),
        ("probe_reversed", "probe_reversed"),
    ],
)
def test_repeated_commands_do_not_postpone_a_fault_from_cold(breakage, fault):
    loop = Loop(state=tuned_state())
    loop.rig.broken.add(breakage)
    while loop.oven.mode != "fault" and loop.rig.time_s < 40:
        loop.command("OFF", "SET 150", "ON")
        loop.run(3)
    assert loop.status()["fault"] == fault


@pytest.mark.parametrize("start", ["TUNE 150", "TUNE QUICK", "POWER 60"])
@pytest.mark.parametrize("breakage", ["dead_element", "probe_reversed", "probe_frozen"])
def test_an_oven_with_no_model_is_watched_too(start, breakage):
    loop = Loop()
    loop.rig.broken.add(breakage)
    loop.command(start)
    fault, seconds, _ = until_fault(loop)
    assert fault == ("probe_reversed" if breakage == "probe_reversed" else "no_heat")
    assert seconds < 700


@pytest.mark.parametrize("breakage", ["probe_out", "probe_frozen"])
def test_the_first_response_is_model_enough_to_catch_a_lying_probe(breakage):
    loop = Loop()
    loop.command("POWER 100")
    loop.run(60)
    loop.rig.broken.add(breakage)
    fault, seconds, _ = until_fault(loop)
    assert (fault, seconds < 20) == (breakage, True)


@pytest.mark.parametrize("state", [None, "TUNE QUICK", "TUNE 150"])
def test_a_shorted_triac_is_noticed_while_off(state):
    loop = Loop(state=state and tuned_state(command=state))
    loop.run(400)
    loop.rig.has_contactor = False
    loop.rig.broken.add("stuck_on")
    fault, _, peak = until_fault(loop)
    assert (fault, peak < 120) == ("heat_without_command", True)


def test_a_shorted_triac_is_told_on_top_of_another_fault():
    loop = holding()
    loop.oven.trip("helper_reset", "The helper was reset.")
    loop.rig.has_contactor = False
    loop.rig.broken.add("stuck_on")
    loop.run(60)
    assert loop.status()["fault"] == "heat_without_command"
    assert "The helper was reset." in loop.status()["fault_message"]


@pytest.mark.parametrize("decay_s", [0.01, 20, 200, 600])
def test_a_probe_that_lies_more_and_more_cannot_take_the_oven_past_max_temp(decay_s):
    loop = holding(230, limits=TIGHT)
    start_s = loop.rig.time_s
    loop.sense = lambda: (
        25 + (loop.rig.read() - 25) * math.exp((start_s - loop.rig.time_s) / decay_s)
    )
    fault, _, peak = until_fault(loop)
    assert peak < 260
    assert fault in ("probe_jump", "probe_out", "unexplained_fall", "no_heat")


def slip(loop):
    """From now the probe shows only 60 % of the rise, as if half out of its hole."""
    start_s = loop.rig.time_s
    loop.sense = lambda: (
        21 + (loop.rig.read() - 21) * (0.6 + 0.4 * math.exp((start_s - loop.rig.time_s) / 5))
    )


@pytest.mark.parametrize(
    ("celsius", "before", "after"),
    [(190, "FAN ON", "FAN OFF"), (190, "ON", "FAN ON"), (190, "OFF", "ON"), (100, "ON", "SET 190")],
)
def test_commands_do_not_let_a_slipped_probe_past_max_temp(celsius, before, after):
    loop = holding(celsius, limits={"max_setpoint": 200, "max_temp": 230})
    loop.command(before)
    loop.run(10)
    slip(loop)
    loop.run(20)
    loop.command(after)
    fault, _, peak = until_fault(loop, 4000)
    assert (fault is not None, peak < 230) == (True, True)
    loop.command("RESET", "ON")
    assert until_fault(loop, 500)[2] < 230


def test_a_probe_knocked_out_through_the_open_door_is_caught():
    loop = holding(200)
    loop.oven.set_door(True)
    loop.rig.broken.add("probe_out")
    loop.run(15)
    loop.oven.set_door(False)
    fault, seconds, peak = until_fault(loop)
    assert (fault is not None, seconds < 60, peak < 220) == (True, True, True)


@pytest.mark.parametrize("offset", [5, -15])
def test_a_new_calibration_is_not_a_fault(offset):
    loop = holding()
    loop.oven.reconfigure(make_config(probe={"offset": offset}))
    assert loop.run(400)[-1] == pytest.approx(150 - offset, abs=1)
    assert loop.status()["fault"] is None


@pytest.mark.parametrize("heated_s", [30, 50, 80])
def test_an_element_that_dies_in_a_climb_is_not_taken_for_a_growing_loss(heated_s):
    loop = Loop(state=tuned_state())
    loop.command("SET 150", "ON")
    loop.run(heated_s)
    loop.rig.broken.add("dead_element")
    fault, seconds, _ = until_fault(loop)
    assert (fault, seconds < 300) == ("no_heat", True)


def test_a_door_left_open_limits_the_heat_says_so_and_then_faults():
    loop = holding(230, limits=TIGHT)
    loop.rig.door_open = True
    loop.run(100)
    assert "door" in loop.status()["warning"]
    assert loop.power < 0.6
    fault, seconds, _ = until_fault(loop)
    assert (fault, seconds < 600) == ("unexplained_fall", True)


def test_a_target_out_of_reach_is_a_fault():
    loop = Loop(state=tuned_state(), limits={"max_power": 10})
    loop.command("SET 200", "ON")
    assert until_fault(loop, 9000)[0] == "target_unreachable"


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("noise_celsius", [0.0, 0.4])
def test_ordinary_use_raises_no_alarm(law, noise_celsius):
    spec = replace(RIGS["toaster"], noise_celsius=noise_celsius)
    loop = holding(200, spec, control={"law": law}, limits={"max_setpoint": 200, "max_temp": 230})
    loop.rig.put_load(spec.chamber_j_per_k, soak_s=120)
    loop.rig.door_open = True
    loop.run(60)
    loop.rig.door_open = False
    loop.run(600)
    loop.rig.mains_ratio = 0.9
    loop.run(300)
    loop.command("SET 80")
    loop.run(200)
    loop.command("SET 180")
    loop.run(40)
    loop.restart()  # at full power, so it coasts with no record of why
    loop.run(60)
    loop.command("ON")
    assert loop.run(700)[-1] == pytest.approx(180, abs=3)
    assert loop.status()["fault"] is None


def test_a_probe_that_leaves_a_barely_warm_bath_is_caught_before_it_overheats():
    loop = Loop("water_bath", tuned_state("water_bath"))
    loop.command("SET 60", "ON")
    loop.run(400)
    loop.rig.broken.add("probe_out")
    fault, _, peak = until_fault(loop)
    assert (fault, peak < 60) == ("no_heat", True)


class SlowRunner:
    """Each fit comes back this much oven time later, as from a child process."""

    def __init__(self, rig, delay_s):
        self.rig, self.delay_s, self.pending = rig, delay_s, None

    def submit(self, fit, request):
        future = Future()
        self.pending = self.rig.time_s + self.delay_s, future, fit(request)
        return future

    def deliver(self):
        if self.pending and self.rig.time_s > self.pending[0]:
            (_, future, result), self.pending = self.pending, None
            future.set_result(result)


@pytest.mark.parametrize("fit_s", [60, 100, 1000])
def test_heating_straight_after_tuning_is_not_held_back(fit_s):
    loop = Loop(limits={"max_setpoint": 200, "max_temp": 230})
    runner = SlowRunner(loop.rig, fit_s)
    loop.oven = ovend.Oven(loop.config, fit_runner=runner)
    loop.run(3)
    loop.command("TUNE 150")
    while loop.oven.mode == "tuning":
        loop.tick()
        runner.deliver()
    loop.run(20)
    loop.command("SET 150", "ON")
    for _ in range(30):
        loop.run(10)
        assert loop.status()["warning"] is None
    assert loop.rig.probe_celsius == pytest.approx(150, abs=1)


def test_hot_water_poured_into_an_idle_bath_is_not_a_runaway():
    loop = Loop("water_bath", tuned_state("water_bath"))
    loop.run(300)
    for _ in range(30):
        loop.rig.chamber_celsius += 1.0
        loop.run(1)
    loop.run(600)
    assert loop.status()["fault"] is None
