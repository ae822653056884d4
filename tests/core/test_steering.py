"""Cone programs, joining, changes on the way, messages and waiting starts, as commands."""

import json
import re

import pytest

import ovend
from ovend.units import parse_seconds
from tests.support.loop import Loop, make_config
from tests.support.tuned import tuned_state

KILN = {
    "helper": {"kind": "sim", "chip": "max31856"},
    "limits": {"max_setpoint": 1300, "max_temp": 1330},
}
PROFILES = {
    "cone-06.yaml": """steps:
- {ramp: 100, rate: 60 C/h}
- {hold: 1 h}
- {ramp: 600, rate: 150 C/h}
- {ramp: 999, rate: 100 C/h}
- {hold: 10 min}
- {cool: 200}
""",
    "low.yaml": "steps: [{ramp: 300}]",
    "bake.yaml": """steps:
- {ramp: 60, rate: 30 C/min}
- {hold: 1 min, message: Put the <tray> in}
- {cool: 58, message: Open the door}
""",
}


def kiln_at(celsius, state=None, **sections):
    """A kiln that is given commands, and no time to act on them."""
    oven = ovend.Oven(make_config(PROFILES, **KILN | sections), state)
    if state is None:
        oven.command("PLANT 2000 30 6000")
    for step in range(12):
        oven.step(step / 4, float(celsius))
    return oven


def toaster(**sections):
    return Loop(state=tuned_state(), profiles=PROFILES, **sections)


def told(loop, kind):
    return [event.message for event in loop.oven.take_events() if event.kind == kind]


@pytest.mark.parametrize(
    ("line", "peak", "hours"),
    [  # The hours are those of Bartlett's programs.
        ("CONE 04 SLOW BISQUE", "1059 °C (1939 °F)", 13.43),
        ("cone 04 fast bisque", "1063 °C (1945 °F)", 10.28),
        ("Cone 6 slow glaze", "1224 °C (2236 °F)", 7.62),
        ("CONE 6 FAST GLAZE", "1236 °C (2257 °F)", 4.6),
        ("CONE 06 GLAZE", "1000 °C (1832 °F)", 6.6),
    ],
)
def test_one_command_fires_a_whole_program(line, peak, hours):
    oven = kiln_at(21)
    assert f"up to {peak}" in oven.command(line)
    assert oven.status()["profile"]["time_left_s"] / 3600 == pytest.approx(hours, abs=0.3)


def test_a_program_takes_a_preheat_a_hold_and_a_slow_cool():
    oven, steps = kiln_at(21), []
    oven.command("CONE 6 GLAZE PREHEAT 2h HOLD 10 min SLOW COOL")
    for _ in range(oven.status()["profile"]["segments"]):
        steps.append(oven.status()["profile"]["segment"])
        oven.command("SKIP")
    assert steps[1] == "hold 93 °C for 2 h"
    assert steps[4].startswith("fire to cone 6 at 66.7 °C/h")
    assert steps[5].endswith("for 10 min")
    assert steps[6:] == ["cool to 1038 °C", "ramp to 760 °C at 83.3 °C/h"]


def test_a_bisque_to_cone_6_asks_whether_06_was_meant():
    assert "if you meant cone 06" in kiln_at(21).command("CONE 6 BISQUE")


def test_a_cone_above_the_limit_is_refused_with_its_offset_counted():
    oven = kiln_at(21, limits={"max_setpoint": 1230, "max_temp": 1260})
    oven.command("CONE 6 OFFSET +10")
    with pytest.raises(ovend.CommandError, match=r"1234 °C, above limits\.max_setpoint"):
        oven.command("CONE 6 GLAZE")


def test_an_offset_is_kept_for_its_own_cone():
    oven = kiln_at(21)
    oven.command("CONE 06 OFFSET -18 F")
    oven = kiln_at(21, json.loads(json.dumps(oven.state())))
    assert oven.status()["cone_offsets"] == {"06": -10}
    assert "988 °C (1810 °F) at 60 °C/h" in oven.command("CONE 06")
    assert "no offset" in oven.command("CONE 6")
    oven.command("CONE 06 OFFSET 0")
    assert oven.status()["cone_offsets"] == {}


@pytest.mark.parametrize(
    ("line", "why"),
    [
        ("CONE 6 OFFSET 31", "from -30 to 30"),
        ("CONE 6 SLOW", "BISQUE and GLAZE"),
        ("CONE 6 SLOW FAST GLAZE", "both"),
        ("CONE 6 GLAZE HOLD 10", "not a duration"),
        ("CONE 6 GLAZE HOLD 7 h", "up to 6 h"),
        ("CONE GLAZE", "needs a cone"),
        ("CONE 6 MEDIUM GLAZE", "not a cone"),
        ("ADD 5 min", "No profile is running"),
    ],
)
def test_a_bad_line_says_why_and_starts_nothing(line, why):
    oven = kiln_at(21)
    with pytest.raises(ovend.CommandError, match=why):
        oven.command(line)
    assert (oven.mode, oven.status()["cone_offsets"]) == ("off", {})


def test_a_hot_kiln_is_not_led_down_in_silence():
    assert "FROM HERE" not in kiln_at(21).command("RUN cone-06")
    assert "leads it down to 100 °C" in kiln_at(400).command("RUN cone-06")
    oven = kiln_at(400)
    reply = oven.command("RUN cone-06 FROM HERE")
    assert ("joins at step 3" in reply, "Warning" in reply) == (True, False)
    assert oven.status()["setpoint"] == pytest.approx(400, abs=0.5)


def test_a_kiln_hotter_than_the_peak_joins_at_the_top():
    oven = kiln_at(1050)
    oven.command("RUN cone-06 FROM HERE")
    assert oven.status()["setpoint"] == 999


@pytest.mark.parametrize("line", ["RUN cone-06", "HOLD 600 1h"])
def test_the_reply_and_the_status_give_one_length(line):
    oven = kiln_at(21)
    said_s = parse_seconds(re.search(r"about ([\d hmin]+)", oven.command(line))[1].strip())
    assert said_s == pytest.approx(oven.status()["profile"]["time_left_s"], abs=60)
    assert said_s > 1.4 * 3600  # with the climb


def test_heating_and_cooling_are_named_apart():
    oven = kiln_at(21)
    assert re.search(r"\(9 h 4\d min of heating, then 2 h \d+ min of", oven.command("RUN cone-06"))
    assert oven.status()["profile"]["heating_left_s"] == pytest.approx(9.8 * 3600, abs=120)


def test_the_cost_is_estimated_and_then_measured():
    loop = toaster(heater={"watts": 1600, "price_per_kwh": 100, "currency": "ct"})
    estimate = float(re.search(r"which costs ([\d.]+) ct", loop.command("HOLD 120 5 min"))[1])
    loop.run_while("profile")
    end = loop.status()["last_run"]
    assert end["cost"] == pytest.approx(100 * end["energy_kwh"], abs=0.01)
    assert end["cost"] == pytest.approx(estimate, rel=0.3)


def test_a_kiln_tuned_cool_is_not_told_that_it_cannot_get_hot():
    state = kiln_at(21).state()
    state["model"]["thermal"]["glow_celsius_per_s"] = 0.2
    assert "hotter than this oven" in kiln_at(21, state).command("CONE 6 GLAZE")
    state["model"]["checked"] = [21, 220]
    reply = kiln_at(21, state).command("CONE 6 GLAZE")
    assert "about 7 h 3" in reply
    assert ("estimates are rough" in reply, "Warning" in reply) == (True, False)


def test_a_name_with_other_digits_is_never_suggested():
    with pytest.raises(ovend.CommandError) as refusal:
        kiln_at(21).command("RUN cone-6")
    assert "did you mean" not in str(refusal.value)
    assert "cone-06 (999 °C)" in str(refusal.value)


def test_an_example_that_is_not_in_the_folder_says_how_to_get_it():
    with pytest.raises(ovend.CommandError, match=r"copy \S+anneal-pla\.yaml to \S+profiles"):
        kiln_at(21).command("RUN anneal-pla")


@pytest.mark.parametrize("line", ["STOP", "abort", "Cancel", "OFF now", "PROFILE: STOP", "stop!"])
def test_every_word_for_stop_switches_off(line):
    oven = kiln_at(21)
    oven.command("RUN cone-06")
    oven.command(line)
    assert (oven.mode, oven.step(3.0, 21.0)) == ("off", 0.0)


@pytest.mark.parametrize(
    ("line", "segment"),
    [
        ("RAMP 1100F 300/h", "ramp to 593 °C at 167 °C/h"),
        ("RAMP 1100F 300 C/h", "ramp to 593 °C at 300 °C/h"),
        ("RAMP 600 300/h", "ramp to 600 °C at 300 °C/h"),
        ("RAMP 356F 2", "ramp to 180 °C at 120 °C/h"),
    ],
)
def test_a_rate_with_no_scale_takes_the_targets(line, segment):
    oven = kiln_at(21)
    oven.command(line)
    assert oven.status()["profile"]["segment"] == segment


def test_the_order_of_two_lags_does_not_matter():
    oven = kiln_at(21)
    assert oven.command("PLANT 700 15 30 500") == oven.command("PLANT 700 15 500 30")


def test_a_profile_can_be_typed_on_one_line():
    oven, steps = kiln_at(21), []
    oven.command("PROFILE: RAMP 90 2 30, SET 50 10")
    for _ in range(3):
        steps.append(oven.status()["profile"]["segment"])
        oven.command("SKIP")
    assert steps == ["ramp to 90 °C at 120 °C/h", "hold 90 °C for 30 min", "hold 50 °C for 10 min"]


def test_a_skip_that_names_its_step_acts_once():
    oven = kiln_at(21)
    oven.command("RUN cone-06")
    oven.command("SKIP 1")
    with pytest.raises(ovend.CommandError, match="step 2 is running"):
        oven.command("SKIP 1")
    assert oven.status()["profile"]["segment_index"] == 2


def test_added_time_and_a_new_target_are_followed_and_told():
    loop = toaster()
    loop.command("RUN bake")
    loop.run(20)
    setpoint, left_s = loop.status()["setpoint"], loop.status()["profile"]["time_left_s"]
    added = loop.command("ADD 3 min")
    assert loop.status()["profile"]["time_left_s"] == pytest.approx(left_s + 180, abs=2)
    moved = loop.command("TARGET 70")
    assert loop.status()["setpoint"] == pytest.approx(setpoint)
    assert {added, moved} <= set(told(loop, "change"))
    trace = []
    while loop.status()["profile"]["segment_index"] < 3:
        trace += loop.run(5)
    assert sum(abs(celsius - 70) < 3.5 for celsius in trace) / 4 == pytest.approx(245, abs=15)


def test_a_change_is_refused_outside_the_limits_or_with_no_hold_left():
    oven = kiln_at(21)
    oven.command("RUN low")
    for line, why in [("TARGET 1301", "max_setpoint"), ("ADD 5 min", "No hold")]:
        with pytest.raises(ovend.CommandError, match=why):
            oven.command(line)
    assert oven.status()["profile"]["peak"] == 300


@pytest.mark.parametrize("start", ["RUN cone-06", "CONE 04 BISQUE PREHEAT 1h"])
def test_changes_survive_a_resume(start):
    resume = {"profile_settings": {"resume": True}}
    oven = kiln_at(21, **resume)
    oven.command(start)
    oven.step(3.0, 21.0)
    oven.command("ADD 30 min")
    oven.command("TARGET 80")
    oven = kiln_at(21, json.loads(json.dumps(oven.state())), **resume)
    oven.resume_interrupted(10.0)
    assert oven.status()["profile"]["segment_target"] == 80
    oven.command("SKIP")
    assert oven.status()["profile"]["segment"] == "hold 80 °C for 1 h 30 min"


def test_a_steps_message_shows_while_it_runs_and_is_told_once():
    loop, shown = toaster(), []
    loop.command("RUN bake")
    while loop.oven.mode == "profile":
        shown.append(loop.status()["profile"]["message"])
        loop.run(1)
    assert list(dict.fromkeys(shown)) == [None, "Put the <tray> in", "Open the door"]
    assert told(loop, "message") == ["Put the <tray> in", "Open the door"]


def test_the_status_names_the_start_that_waits():
    oven = kiln_at(21)
    for line in ("SET 200", "SELECT low", "AFTER 2h RUN cone-06"):
        oven.command(line)
    waiting = oven.status()["delayed_start"]
    assert (waiting["command"], waiting["name"], waiting["peak"]) == ("RUN cone-06", "cone-06", 999)


@pytest.mark.parametrize("start", ["ON", "TUNE"])
def test_a_waiting_start_keeps_the_target_that_it_promised(start):
    loop = toaster()
    loop.command("SET 60", f"AFTER 3s {start}")
    assert "not changed" in loop.command("SET 200")
    assert 40 < max(loop.run(400)) < 62


def test_a_waiting_start_that_a_restart_loses_is_missed():
    oven = kiln_at(21)
    oven.command("AFTER 2h RUN cone-06")
    end = kiln_at(21, oven.state()).status()["last_run"]
    assert (end["name"], end["outcome"]) == ("RUN cone-06", "interrupted")
    assert "missed" in end["reason"]
