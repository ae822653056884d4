"""What the guard suspects outlives commands, reloads and restarts, and ends on evidence."""

from dataclasses import replace

import pytest

import ovend
from rt_helper.sim.catalog import SPECS
from tests.support.broken_oven import WatchedLoop, holding
from tests.support.tuned import tuned_state

MAX_TEMP = 230
LIMITS = {"max_setpoint": 200, "max_temp": MAX_TEMP}


def slipped(tune="TUNE 180"):
    """Return a toaster that was holding 190 °C when its probe slipped, a minute ago."""
    loop = holding(tune=tune)
    loop.rig.probe_contact = 0.55
    loop.run(60)
    return loop


def frozen_at_65(state):
    loop = WatchedLoop(state=state, start_celsius=65, limits=LIMITS)
    loop.sense = lambda: 65.0
    loop.run(3)
    return loop


def doubts(loop):
    return loop.status()["guard"]["possible_temperature"] is not None


def assert_holds_freely(loop, celsius):
    status = loop.status()
    assert (status["mode"], status["guard"]["state"]) == ("heat", "trusted")
    assert not doubts(loop)
    assert loop.rig.chamber_celsius == pytest.approx(celsius, abs=5)


def carry_on(loop):
    pass


def recalibrate(loop):
    loop.reload(offset_celsius=0.25)


def rest(loop):
    loop.command("OFF")
    loop.run(310)
    loop.command("ON")


def restart(loop):
    loop.restart()
    loop.command("ON")


def begin_to_tune(loop):
    loop.command("OFF", "TUNE QUICK")
    loop.run(3)
    loop.command("OFF", "ON")


@pytest.mark.parametrize(
    ("tune", "meddle"),
    [
        ("TUNE QUICK", carry_on),
        *[("TUNE 180", each) for each in (carry_on, recalibrate, rest, restart, begin_to_tune)],
    ],
)
def test_a_slipped_probe_stays_suspect(tune, meddle):
    loop = slipped(tune)
    meddle(loop)
    loop.run(900)
    assert loop.peak_celsius < MAX_TEMP
    assert doubts(loop)


@pytest.mark.parametrize("lines", [("SET 190", "ON"), ("TUNE 190",)])
def test_a_frozen_reading_is_stopped_even_while_tuning(lines):
    loop = frozen_at_65(tuned_state("toaster", "TUNE 180"))
    loop.command(*lines)
    loop.run_while(loop.oven.mode, longest_s=1800)
    loop.run(60)
    assert loop.status()["fault"] == "probe_frozen"
    assert loop.peak_celsius < MAX_TEMP


def test_a_frozen_reading_is_stopped_with_no_model():
    loop = frozen_at_65(None)
    loop.command("POWER 75")
    loop.run_while("manual", longest_s=1800)
    loop.run(60)
    assert loop.status()["fault"] in ("no_heat", "probe_frozen")
    assert loop.peak_celsius < MAX_TEMP + 100


def test_a_model_found_in_doubt_is_not_adopted():
    loop = slipped()
    model = loop.oven.state()["model"]
    loop.command("OFF", "TUNE 150")
    loop.run_while("tuning")
    last_run = loop.status()["last_run"]
    assert last_run["outcome"] == "failed"
    assert "is not kept" in last_run["reason"]
    assert loop.oven.state()["model"] == model
    assert loop.peak_celsius < MAX_TEMP


@pytest.mark.parametrize("meddle", [carry_on, restart])
def test_the_doubt_ends_when_the_probe_is_put_back(meddle):
    loop = slipped()
    meddle(loop)
    loop.run(10)
    assert doubts(loop)
    loop.rig.probe_contact = 1.0
    loop.run(300)
    assert_holds_freely(loop, 190)


def test_the_doubt_ends_when_the_door_is_shut():
    loop = holding()
    loop.rig.door_open = True
    loop.run(90)
    assert doubts(loop)
    loop.rig.door_open = False
    loop.run(500)
    assert_holds_freely(loop, 190)


def test_the_doubt_ends_when_the_oven_has_cooled():
    loop = slipped()
    loop.command("OFF")
    loop.run(600)
    assert doubts(loop)
    while doubts(loop):
        assert loop.rig.time_s < 7200
        loop.run(10)
    assert loop.rig.chamber_celsius < 40


def test_an_oven_that_cooled_while_ovend_was_stopped_heats_again():
    before = slipped()
    assert doubts(before)
    loop = WatchedLoop(state=before.oven.state(), limits=LIMITS)
    loop.command("ON")
    loop.run(500)
    assert_holds_freely(loop, 190)


def test_reset_waits_for_the_first_samples_after_a_start():
    loop = holding()
    loop.rig.broken.add("probe_open")
    loop.run(5)
    loop.restart()
    with pytest.raises(ovend.CommandError, match="not been read yet"):
        loop.command("RESET")
    for _ in range(20):
        loop.tick()
        with pytest.raises(ovend.CommandError, match="Not reset"):
            loop.command("RESET")
    assert loop.status()["fault"] == "probe_failed"
    loop.rig.broken.clear()
    loop.run(5)
    loop.command("RESET")
    assert loop.oven.mode == "off"


@pytest.mark.parametrize("restarts", [False, True])
def test_reset_waits_for_a_frozen_reading_to_change(restarts):
    loop = holding()
    loop.rig.broken.add("probe_frozen")
    loop.run_while("heat", longest_s=1800)
    assert loop.status()["fault"] == "probe_frozen"
    if restarts:
        loop.restart()
    loop.run(30)
    with pytest.raises(ovend.CommandError, match="has not changed"):
        loop.command("RESET")
    loop.rig.broken.clear()
    loop.run(10)
    loop.command("RESET")
    assert loop.oven.mode == "off"


def test_passing_max_temp_during_another_fault_is_announced_once():
    loop = holding()
    loop.oven.trip("no_samples", "The helper went quiet.")
    loop.oven.take_events()
    loop.sense = lambda: MAX_TEMP + 10.0
    loop.run(10)
    names = [event.data["name"] for event in loop.told("fault")]
    assert names.count("over_temperature") == 1
    assert "above limits.max_temp" in loop.status()["fault_message"]
    assert "The helper went quiet." in loop.status()["fault_message"]
    with pytest.raises(ovend.CommandError, match="has not gone"):
        loop.command("RESET")


@pytest.fixture(scope="module")
def doubting():
    return slipped()


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("guard", "trusted"),
        ("guard.doubt", []),
        ("guard.doubt", {}),
        ("guard.doubt.possible_celsius", float("nan")),
        ("guard.doubt.possible_celsius", "hot"),
        ("guard.doubt.room_celsius", -300),
        ("guard.doubt.loss_per_s", -1),
        ("guard.doubt.fallen_share", -0.5),
        ("guard.doubt.fan_on", 1),
        ("guard.response", None),
        ("guard.response.rate_celsius_per_s", 0),
        ("guard.response.wall_lag_s", 0),
        ("guard.response.delay_s", -1),
    ],
)
def test_a_damaged_guard_section_is_refused(doubting, path, value):
    section = state = doubting.oven.state()
    ovend.Oven(doubting.config, state)
    *parents, key = path.split(".")
    for parent in parents:
        section = section[parent]
    assert key in section
    section[key] = value
    with pytest.raises(ovend.StateError):
        ovend.Oven(doubting.config, state)


def test_a_state_with_no_guard_section_loads():
    state = tuned_state("toaster", "TUNE 180")
    del state["guard"]
    loop = WatchedLoop(state=state, limits=LIMITS)
    loop.command("SET 60", "ON")
    loop.run(200)
    assert_holds_freely(loop, 60)


@pytest.mark.parametrize("meanwhile", [carry_on, WatchedLoop.restart])
def test_a_probe_that_is_put_only_half_way_back_is_still_doubted(meanwhile):
    loop = holding()
    loop.suffer("probe_out")
    loop.run(60)
    meanwhile(loop)
    loop.run(5)
    loop.rig.broken.clear()
    loop.suffer(0.5)
    loop.run(30)
    loop.command("RESET", "ON")
    loop.run(400)
    assert doubts(loop) and loop.peak_celsius < MAX_TEMP


def test_a_power_test_does_not_excuse_a_slip_in_an_oven_that_is_lighter_than_its_model():
    full = replace(SPECS["toaster"], chamber_j_per_k=1200)
    loop = WatchedLoop(state=tuned_state(full, "TUNE 180"), limits=LIMITS)
    loop.command("SET 190", "ON")
    loop.run(500)
    restart(loop)
    loop.run(500)
    loop.suffer(0.6)
    loop.run(900)
    assert doubts(loop) and loop.peak_celsius < MAX_TEMP + 10


@pytest.mark.parametrize("breakage", ["probe_out", 0.6])
def test_a_restart_during_the_first_run_does_not_blind_the_guard(breakage):
    loop = WatchedLoop(limits=LIMITS)
    loop.command("SET 190", "ON")
    loop.run(330)
    assert loop.oven.state()["model"] is None
    restart(loop)
    loop.run(5)
    loop.suffer(breakage)
    loop.run(500)
    assert doubts(loop) and loop.peak_celsius < MAX_TEMP
