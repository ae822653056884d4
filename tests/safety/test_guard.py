"""The guards that need no model."""

import pytest

import ovend
from tests.support.loop import Loop, make_config
from tests.support.tuned import tuned_state


def heating(*lines, **sections):
    loop = Loop(state=tuned_state(), **sections)
    loop.command(*(lines or ("SET 150", "ON")))
    loop.run(20)
    return loop


def powers_while_reading(loop, reading, steps):
    loop.sense = lambda: reading
    powers = [(loop.tick(), loop.power)[1] for _ in range(steps)]
    loop.sense = loop.rig.read
    return powers


def test_the_last_power_is_carried_over_three_failed_reads_and_no_more():
    loop = heating("POWER 40")
    loop.command("POWER 90")
    assert powers_while_reading(loop, None, 5) == [0.4, 0.4, 0.4, 0, 0]
    loop.run(2)
    assert (loop.power, loop.oven.mode) == (0.9, "manual")


@pytest.mark.parametrize("reading", [1023.75, 5000.0, float("inf")])
def test_no_power_is_carried_over_a_reading_off_the_top_of_the_scale(reading):
    assert powers_while_reading(heating("POWER 40"), reading, 1) == [0]


def test_no_power_is_carried_over_a_failed_read_near_max_temp():
    loop = heating("POWER 40", limits={"max_setpoint": 90, "max_temp": 100})
    while loop.rig.probe_celsius < 94:
        loop.run(1)
    assert loop.power == 0.4
    assert powers_while_reading(loop, None, 1) == [0]


@pytest.mark.parametrize("reading", [None, float("nan"), float("inf"), -999.0, 1023.75])
@pytest.mark.parametrize("start", ["ON", "POWER 50", "TUNE 150", "TUNE QUICK", "RAMP 99 9", "OFF"])
def test_failed_reads_latch_in_every_mode(start, reading):
    loop = heating(start)
    loop.sense = lambda: reading
    loop.run(1.5)
    status = loop.status()
    assert (status["fault"], status["temperature"], loop.power) == ("probe_failed", None, 0)


@pytest.mark.parametrize("pattern", [[1, 1, 1, 1, 0], [1, 0]])
def test_a_filter_does_not_hide_frequent_failures(pattern):
    loop = heating()
    fails = iter(pattern * 100)
    loop.sense = lambda: None if next(fails) else loop.rig.read()
    assert loop.run_while("heat") < 30
    assert loop.status()["fault"] == "probe_unreliable"


def test_a_spike_above_max_temp_cuts_one_step_and_a_real_excess_latches():
    loop = heating("POWER 100", limits={"max_setpoint": 90, "max_temp": 100})
    assert loop.oven.step(loop.rig.time_s, 400.0) == 0
    loop.run_while("manual")
    assert loop.status()["fault"] == "over_temperature"
    assert 100 < loop.rig.probe_celsius < 102


def test_a_fault_outlasts_a_restart_and_resets_only_when_its_cause_has_gone():
    loop = heating()
    loop.rig.broken.add("probe_open")
    loop.run(2)
    loop.restart()
    loop.run(2)
    for line, why in [("ON", "RESET"), ("POWER 5", "RESET"), ("RESET", "has not gone")]:
        with pytest.raises(ovend.CommandError, match=why):
            loop.command(line)
    loop.rig.broken.clear()
    loop.run(2)
    loop.command("OFF")
    assert loop.status()["fault"] == "probe_failed"
    loop.command("RESET")
    loop.run(60)
    assert loop.oven.mode == "off"


def test_a_hazard_blocks_reset_until_its_source_clears_it():
    loop = heating()
    loop.oven.set_hazard("stop", "emergency_stop", "The stop is pressed.")
    assert not loop.oven.armed
    with pytest.raises(ovend.CommandError, match="pressed"):
        loop.command("RESET")
    loop.oven.clear_hazard("stop")
    loop.command("RESET")
    assert loop.oven.mode == "off"


def test_a_gap_in_the_samples_ends_a_run():
    loop = heating()
    assert loop.oven.step(loop.rig.time_s + 60, loop.rig.read()) == 0
    assert loop.status()["fault"] == "no_samples"


@pytest.mark.parametrize(
    ("extras", "fault"),
    [((70.0, None), None), ((90.0, 20.0), "over_temperature"), ((None, 20.0), "probe_failed")],
)
def test_an_extra_probe_guards_only_if_it_has_a_limit(extras, fault):
    probes = [{"name": "case", "max_temp": 80}, {"name": "load"}]
    oven = ovend.Oven(make_config(extra_probes=probes))
    oven.command("POWER 20")
    powers = {oven.step(tick / 4, 25.0, extras=extras) for tick in range(8)}
    assert (oven.status()["fault"], powers) == (fault, {0 if fault else 0.2})
    assert oven.status()["extra_probes"] == dict(zip(["case", "load"], extras, strict=True))


@pytest.mark.parametrize(
    ("key", "fault", "again"),
    [
        ("max_run_time", "max_run_time", ("SET 80", "OFF", "RESET", "ON")),
        ("max_manual_time", "manual_timeout", ("OFF", "POWER 10")),
        ("max_mqtt_loss", "mqtt_lost", ("OFF", "ON")),
    ],
)
def test_commands_do_not_postpone_a_time_limit(key, fault, again):
    loop = Loop(state=tuned_state(), safety={key: 120})
    loop.oven.set_link(False)
    for _ in range(11):
        loop.command(*again)
        loop.run(11)
    assert loop.status()["fault"] == fault
    loop.command("RESET", again[-1])
    loop.run(60)
    assert loop.status()["fault"] is None


def test_a_profile_may_run_for_its_own_length():
    loop = Loop(state=tuned_state(), safety={"max_run_time": 120})
    loop.command("HOLD 60 10 min")
    loop.run_while("profile")
    assert loop.status()["last_run"]["outcome"] == "done"
