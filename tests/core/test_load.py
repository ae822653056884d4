"""Control on a probe in the load."""

import numpy as np
import pytest

import ovend
from ovend.analysis.report.data import parse_run
from ovend.files import run_log_lines as lines
from tests.support.loop import Loop, make_config
from tests.support.tuned import tuned_state

PART = {"name": "part", "role": "load"}


def loaded(state=None, margin=15, **sections):
    probes = [{"name": "shell"}, PART | {"air_margin": margin}]
    loop = Loop("toaster", state or tuned_state(), extra_probes=probes, **sections)
    loop.rig.put_load(150, 150)
    loop.sense_extras = lambda: [None, loop.rig.read_load()]
    loop.run(1)
    return loop


def follow(loop, seconds):
    """Return the air and the load, once a second."""
    return np.array([(loop.run(1)[-1], loop.rig.load_celsius) for _ in range(seconds)]).T


def test_the_load_arrives_sooner_than_in_air_at_the_target_and_does_not_overshoot():
    loop, plain = loaded(), Loop("toaster", tuned_state())
    plain.rig.put_load(150, 150)
    for each in (loop, plain):
        each.command("SET 120", "ON")
    air, load = follow(loop, 700)
    assert 128 < air.max() <= 135
    assert load.max() < 120.5
    assert load[-1] == pytest.approx(120, abs=0.5)
    assert follow(plain, int(np.argmax(load > 119)))[1][-1] < 116
    status = loop.status()
    assert status["load"]["temperature"] == pytest.approx(120, abs=0.5)
    assert (status["setpoint"], status["warning"]) == (120, None)


def test_the_air_is_not_aimed_above_max_setpoint():
    loop = loaded(margin=40, limits={"max_setpoint": 125})
    loop.command("SET 120", "ON")
    assert follow(loop, 300)[0].max() == pytest.approx(125, abs=0.6)


def test_a_hold_is_timed_from_when_the_load_is_hot():
    loop = loaded()
    loop.command("HOLD 120 1 min")
    _, load = follow(loop, 700)
    assert loop.status()["last_run"]["outcome"] == "done"
    assert np.count_nonzero(load > 117) >= 59


def test_the_load_keeps_up_with_a_ramp():
    loop = loaded()
    loop.command("RAMP 70 4")
    _, load = follow(loop, 900)
    assert load[600] == pytest.approx(21 + 40, abs=2)  # in air on the ramp, it would trail by 10
    assert load.max() < 71


@pytest.mark.parametrize("problem", ["unread", "not_closing"])
def test_a_lost_probe_stops_the_clock_and_the_boost_until_it_is_back(problem):
    loop = loaded()
    loop.command("HOLD 120 5 min")
    loop.run(520)
    sound = loop.sense_extras
    loop.sense_extras = lambda: [None, None if problem == "unread" else 21.0]
    loop.run(10)
    left_s = loop.status()["profile"]["time_left_s"]
    air, _ = follow(loop, 200)
    status = loop.status()
    assert 0 < left_s == status["profile"]["time_left_s"] < 300
    assert air.max() < 123
    assert status["load"] | {"temperature": 0} == {
        "name": "part",
        "temperature": 0,
        "air_target": 120,
        "problem": problem,
    }
    told = [event.message for event in loop.oven.take_events() if event.kind == "warning"]
    assert told == [status["warning"]]
    loop.sense_extras = sound
    assert follow(loop, 330)[1].max() < 121
    assert loop.status()["last_run"]["outcome"] == "done"


def test_a_probe_left_on_the_bench_is_found_out_and_the_hold_gives_up():
    steps = "steps:\n  - {hold: 5 min, at: 100 °C, timeout: 15 min}\n"
    loop = loaded(profiles={"cure.yaml": steps})
    loop.rig.load_probe_out = True
    loop.command("RUN cure")
    air, _ = follow(loop, 890)
    assert air.max() <= 115
    assert air[-1] == pytest.approx(100, abs=1)
    loop.run(20)
    assert "the probe in the load was lost" in loop.status()["last_run"]["reason"]


def test_a_new_oven_brings_its_load_to_the_target():
    loop = loaded(state=ovend.Oven(make_config()).state())
    loop.command("SET 80", "ON")
    air, load = follow(loop, 1000)
    assert air.max() <= 95
    assert load.max() == pytest.approx(80, abs=1)


def test_the_report_measures_the_load(tmp_path):
    loop = loaded()
    loop.command("SET 120", "ON")
    text = lines.head_lines(lines.run_facts(loop.config, "heat", None, None), ["shell", "part"])
    for step in range(2400):
        loop.tick()
        text += lines.sample_line(step / 4, loop.oven.record(), 2)
    figures = parse_run(tmp_path / "run.csv", text.splitlines(True)).figures
    assert figures.overshoot_celsius < 0.5
    assert figures.settling_s > 300


@pytest.mark.parametrize(
    ("probes", "advice"),
    [
        ([PART, PART | {"name": "other"}], "only one can be"),
        ([{"name": "part", "air_margin": 30}], "add `role: load`"),
        ([PART | {"air_margin": -1}], "air_margin"),
    ],
)
def test_a_config_that_makes_no_sense_is_refused(probes, advice):
    with pytest.raises(ovend.ConfigError, match=advice):
        make_config(extra_probes=probes)
