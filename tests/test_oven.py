import json

import pytest

import ovend
from ovend.control.pid import Pid
from tests.support.loop import Loop, make_config
from tests.support.tuned import tuned_state


@pytest.fixture
def loop():
    return Loop(state=tuned_state())


@pytest.mark.parametrize("control", [{"law": "pid"}, {"learn": False}])
def test_on_without_the_model_that_it_needs_says_what_to_do(control):
    loop = Loop(control=control)
    with pytest.raises(ovend.CommandError, match="Run TUNE"):
        loop.command("ON")
    assert loop.status()["mode"] == "off"


def test_set_does_not_heat_and_on_does(loop):
    loop.command("SET 150")
    loop.run(5)
    assert (loop.power, loop.oven.armed) == (0, False)
    loop.command("ON")
    assert loop.run(400)[-1] == pytest.approx(150, abs=0.5)
    loop.command("OFF")
    assert (loop.status()["power"], loop.oven.armed) == (0, False)


@pytest.mark.parametrize("line", ["SET 271", "SET 19", "TUNE 300", "RUN x", "PAUSE", "HOLD 300 1h"])
def test_a_refused_command_changes_nothing(loop, line):
    loop.command("SET 100", "ON")
    before = loop.status(), loop.oven.state()
    with pytest.raises(ovend.CommandError):
        loop.command(line)
    assert (loop.status(), loop.oven.state()) == before


def test_a_limit_that_comes_back_from_fahrenheit_is_accepted(loop):
    loop.command("SET 270.00000000000006")
    assert loop.status()["setpoint"] == 270


def test_the_same_calls_give_the_same_results():
    def history():
        loop = Loop(state=tuned_state())
        loop.command("SET 80", "ON")
        return loop.run(60), json.dumps(loop.status(), allow_nan=False), loop.oven.state()

    assert history() == history()


def test_plant_and_lambda_give_the_reference_gains():
    oven = ovend.Oven(make_config())
    assert "no model" in oven.command("PLANT")
    oven.command("PLANT 0.043061 165.5")
    assert "Kc = 0.070512, Ti = 1317.38" in oven.command("PLANT")
    oven.command("LAMBDA 1")
    assert oven.state()["Ti"] == pytest.approx(4 * 165.5 * 1.33)


def test_the_probe_offset_is_added():
    oven = ovend.Oven(make_config(probe={"offset": -2.5}))
    oven.step(0.0, 30.0)
    assert oven.status()["temperature"] == 27.5


def test_tuning_is_not_disturbed_by_other_starts(loop):
    loop.command("TUNE 100")
    for line in ("ON", "POWER 10", "TUNE", "FAN ON"):
        with pytest.raises(ovend.CommandError, match="OFF first"):
            loop.command(line)
    assert loop.status()["tuning"]["progress"] == 0


def test_tuning_gives_up_at_its_time_limit_and_keeps_the_old_model():
    loop = Loop(state=tuned_state(), tuning={"time_limit": 60})
    loop.command("TUNE 150")
    assert loop.run_while("tuning") == pytest.approx(60, abs=1)
    assert "tuning.time_limit" in loop.status()["last_run"]["reason"]
    assert loop.oven.state()["model"] == tuned_state()["model"]


def test_a_model_found_with_the_fan_on_is_used_only_with_the_fan(loop):
    still = loop.status()["model"]
    loop.command("FAN ON", "PLANT 400 20 250")
    loop.restart()
    assert loop.status()["model"] == still
    loop.command("FAN ON")
    assert loop.status()["model"]["K"] == 400


def test_a_restart_is_off_and_reports_the_interrupted_run(loop):
    loop.command("SET 100", "ON")
    loop.run(10)
    loop.restart()
    status = loop.status()
    assert (status["mode"], status["last_run"]["outcome"]) == ("off", "interrupted")
    assert "interrupted" in loop.oven.take_events()[0].message


def test_energy_is_counted_and_saved_when_the_run_ends():
    loop = Loop(heater={"watts": "1.8 kW"})
    loop.command("POWER 50")
    revision = loop.oven.state_revision
    loop.run(100)
    assert loop.oven.state_revision == revision
    loop.command("OFF")
    loop.run(1)
    assert loop.oven.state()["energy_kwh"] == pytest.approx(0.025, abs=2e-4)  # but the last step


def test_a_delayed_start_waits_and_off_cancels_it(loop):
    loop.command("AFTER 1 min ON")
    assert loop.run_while("off") == pytest.approx(60)
    loop.command("OFF", "AFTER 1 min ON", "OFF")
    loop.run(90)
    assert (loop.oven.mode, loop.status()["start_in_s"]) == ("off", None)


def test_a_ramp_goes_on_holding_and_a_hold_switches_off(loop):
    loop.command("RAMP 81 20")
    assert loop.run_while("profile") == pytest.approx(180, abs=3)
    assert (loop.oven.mode, loop.status()["setpoint"]) == ("heat", 81)
    loop.command("HOLD 81 2 min")
    assert loop.run_while("profile") == pytest.approx(120, abs=3)
    assert (loop.oven.mode, loop.status()["last_run"]["outcome"]) == ("off", "done")


def test_an_open_door_cuts_the_heat_and_pauses_a_profile(loop):
    loop.command("RAMP 150 20")
    loop.run(200)
    loop.oven.set_door(True)
    loop.rig.door_open = True
    paused_at = loop.status()["setpoint"]
    loop.run(60)
    assert (loop.power, loop.oven.armed, loop.status()["setpoint"]) == (0, False, paused_at)
    loop.oven.set_door(False)
    loop.rig.door_open = False
    assert max(loop.run(500)) == pytest.approx(150, abs=1)


def test_a_door_opened_to_cool_does_not_pause_the_fall():
    loop = Loop(state=tuned_state(), start_celsius=150)
    loop.command("RAMP 50 60")
    loop.oven.set_door(True)
    loop.run(30)
    assert loop.status()["setpoint"] == pytest.approx(120, abs=1)


def test_a_reload_that_lowers_the_limits_ends_a_run_beyond_them(loop):
    loop.command("RAMP 250 10")
    loop.oven.reconfigure(make_config())
    assert (loop.oven.mode, loop.status()["last_run"]["outcome"]) == ("off", "failed")


def test_a_law_that_gives_nan_is_a_fault(monkeypatch):
    loop = Loop(state=tuned_state(), control={"law": "pid"})
    monkeypatch.setattr(Pid, "propose", lambda *_: float("nan"))
    loop.command("ON")
    loop.tick()
    assert (loop.power, loop.status()["fault"]) == (0, "control_failed")


def test_power_keeps_under_its_ceiling_and_its_rolling_cap():
    limits = {"max_power": 80, "max_average_power": 25, "average_window": 60}
    loop = Loop(limits=limits)
    loop.command("POWER 100")
    powers = [loop.tick() or loop.power for _ in range(1200)]
    averages = [sum(powers[i : i + 240]) / 240 for i in range(960)]
    assert max(powers) == 0.8
    assert 0.23 < min(averages) <= max(averages) <= 0.25 + 1e-9
