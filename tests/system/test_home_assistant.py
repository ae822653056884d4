"""Real Home Assistant, real mosquitto and the real daemon, with a simulated oven."""

import json
import re
import signal
from pathlib import Path

import pytest
import yaml

from ovend.interfaces.mqtt_topics import Topics
from tests.support.daemon import TOASTER_PLANT, Daemon, eventually, write_config
from tests.support.esp32_rig import Esp32Rig
from tests.support.home_assistant import run_home_assistant

MANUAL = (Path(__file__).parents[2] / "docs/home-assistant.md").read_text()
_, CARD, AUTOMATIONS = re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)
PROFILE = "steps:\n  - ramp: 90 °C\n    rate: 20 °C/min\n  - {hold: 6 min, message: Open <it>}\n"
PROFILE += "paste: {ramp: up to 3 °C/s}\n"
AWKWARD_NAME = "Pâte {{ 7 * 7 }} 'à' {% x"
PANEL = {"contactor_pin": 23, "contactor_drive": "level", "button_pin": 13, "led_pin": 24}
RELAY_AND_LOAD = ("_heater_switchings", "_air_target", "_load_probe_problem")
OF_A_KILN = ("_cone_reached", "_cone_offsets")
HEATING_S = 180

pytestmark = pytest.mark.timeout(900)


def write_profiles(folder, *names):
    (folder / "profiles").mkdir(exist_ok=True)
    for name in names:
        (folder / f"profiles/{name}.yaml").write_text(PROFILE)


def is_known(entity):
    return entity["state"] != "unknown"


def wait_near(home, entity_id, degrees, within):
    def is_near(entity):
        return entity["current_temperature"] == pytest.approx(degrees, abs=within)

    return home.wait_for(entity_id, is_near, timeout_s=HEATING_S)


def told(home, words):
    return [message for message in home.ask("notifications") if words in message]


def wait_until_told(home, words):
    return eventually(lambda: told(home, words), f"a notification with {words!r}")


@pytest.fixture(scope="module")
def metric(tmp_path_factory):
    folder = tmp_path_factory.mktemp("metric")
    write_profiles(folder, "bake", "None", AWKWARD_NAME)
    with run_home_assistant(folder, "metric") as (broker, home):
        settings = {
            "speed": 60,
            "mqtt": {"host": broker.host, "port": broker.port},
            "heater": {"watts": 1600, "price_per_kwh": 0.3, "currency": "€"},
            "extra_probes": [{"name": "Außen wand"}],
            "panel": {"pin_factory": "mock"} | PANEL,
        }
        with Daemon(write_config(folder, **settings)) as daemon:
            home.ask("add_mqtt")
            home.wait_for("climate.oven", "off")
            home.ask("add_automations", yaml.safe_load(AUTOMATIONS.replace("for: 60", "for: 1")))
            yield home, daemon, settings, broker


@pytest.fixture
def home(metric):
    home, daemon, *_ = metric
    daemon.command("OFF")
    home.wait_for("sensor.oven_mode", "off")
    yield home
    assert home.ask("complaints") == []


@pytest.fixture
def daemon(metric):
    return metric[1]


def test_one_device_has_every_entity_that_the_manual_names(home):
    for entity_id in re.findall(r"\b(?:\w*sensor|button|select|number|event)\.oven\w+", MANUAL):
        if not entity_id.endswith(("_door", "_emergency_stop", *RELAY_AND_LOAD, *OF_A_KILN)):
            home.wait_for(entity_id)
    assert home.ask("devices") == ["oven"]
    assert yaml.safe_load(CARD)["cards"][0]["entity"] == "climate.oven"
    climate = home.wait_for("climate.oven")
    assert (climate["min_temp"], climate["max_temp"]) == (20, 200)
    assert climate["hvac_modes"] == ["off", "heat"]
    home.wait_for("sensor.oven_aussen_wand", lambda probe: probe["state"] != "unknown")


def test_the_guard_of_an_idle_oven_is_calm(home):
    home.wait_for("sensor.oven_guard", "trusted")
    assert float(home.wait_for("sensor.oven_guard_ratio", is_known)["state"]) < 1
    limit = home.wait_for("sensor.oven_guard_power_limit", is_known)
    assert (float(limit["state"]), limit["unit_of_measurement"]) == (100, "%")


def test_tuning_shows_progress_and_can_be_stopped(home):
    home.call("climate.set_temperature", "climate.oven", temperature=150)
    home.call("button.press", "button.oven_tune")
    home.wait_for("sensor.oven_tuning_progress", lambda it: it["state"] != "unknown")
    home.call("button.press", "button.oven_stop")
    home.wait_for("sensor.oven_last_run", "stopped")


def test_a_refusal_says_why(home):
    home.call("button.press", "button.oven_pause_profile")
    home.wait_for("sensor.oven_last_reply", lambda reply: "profile" in reply["state"])


def test_the_oven_reaches_a_temperature(home, daemon):
    daemon.command(TOASTER_PLANT)
    home.wait_for("sensor.oven_model_gain", "1.3")
    home.call("number.set_value", "number.oven_lambda", value=1.5)
    home.call("climate.set_temperature", "climate.oven", temperature=150, hvac_mode="heat")
    home.wait_for("climate.oven", lambda climate: climate["hvac_action"] == "heating")
    home.wait_for("binary_sensor.oven_contactor", "on")
    assert wait_near(home, "climate.oven", 150, 1)["temperature"] == 150
    assert float(home.wait_for("sensor.oven_energy")["state"]) > 0.02
    assert float(home.wait_for("sensor.oven_heater_hours")["state"]) > 0.01
    home.wait_for("sensor.oven_contactor_switchings", lambda count: float(count["state"]) >= 1)
    home.wait_for("binary_sensor.oven_heater_worn", "off")
    assert daemon.status()["lambda"] == 1.5
    home.call("climate.turn_off", "climate.oven")
    home.wait_for("binary_sensor.oven_contactor", "off")
    assert daemon.status()["mode"] == "off"


@pytest.mark.parametrize(("option", "name"), [("./None", "None"), (AWKWARD_NAME, AWKWARD_NAME)])
def test_a_profiles_name_stays_text(home, daemon, option, name):
    home.call("select.select_option", "select.oven_profile", option=option)
    home.wait_for("select.oven_profile", option)
    assert daemon.status()["selected_profile"] == name


def test_the_fan_is_switched(home):
    for mode in ("on", "off"):
        home.call("select.select_option", "select.oven_fan_mode", option=mode)
        home.wait_for("binary_sensor.oven_fan", mode)


def test_a_profile_is_paused_and_completes(home, daemon):
    daemon.command(TOASTER_PLANT)
    home.call("select.select_option", "select.oven_profile", option="bake")
    home.call("button.press", "button.oven_start_profile")
    home.call("button.press", "button.oven_pause_profile")
    home.wait_for("binary_sensor.oven_profile_paused", "on")
    assert "90 °C" in home.wait_for("sensor.oven_segment", lambda s: "°" in s["state"])["state"]
    home.wait_for("sensor.oven_time_left", lambda left: left["state"] not in ("unknown", "0"))
    home.call("button.press", "button.oven_resume_profile")
    home.wait_for("sensor.oven_last_run", "done", timeout_s=HEATING_S)
    wait_until_told(home, "Profile bake is done")


def test_a_run_is_steered_and_priced(home, daemon):
    daemon.command(TOASTER_PLANT, "SELECT bake")
    home.call("button.press", "button.oven_start_profile_from_here")
    home.call("button.press", "button.oven_add_5_minutes")
    home.call("number.set_value", "number.oven_segment_target", value=95)
    home.wait_for("sensor.oven_segment", "hold 95 °C for 11 min", timeout_s=HEATING_S)
    home.wait_for("sensor.oven_message", "Open <it>")
    assert float(home.wait_for("number.oven_segment_target")["state"]) == 95
    home.wait_for("sensor.oven_last_run", "done", timeout_s=HEATING_S)
    home.wait_for("sensor.oven_mode", "off", timeout_s=HEATING_S)
    end = daemon.status()["last_run"]
    home.wait_for("sensor.oven_run_energy", lambda it: it["state"] == str(end["energy_kwh"]))
    assert home.wait_for("sensor.oven_run_cost", str(end["cost"]))["unit_of_measurement"] == "€"
    home.wait_for("sensor.oven_reflow_verdict", end["verdict"])


def test_a_fault_is_shown_told_and_reset(home, daemon):
    daemon.command(TOASTER_PLANT, "ON", "SIM probe_open")
    home.wait_for("binary_sensor.oven_problem", "on")
    home.wait_for("sensor.oven_guard", "fault")
    home.wait_for("sensor.oven_temperature", "unknown")
    status = daemon.status()
    home.wait_for("sensor.oven_fault", status["fault"])
    wait_until_told(home, status["fault_message"])
    alert = home.wait_for("event.oven_alert")
    assert (alert["event_type"], alert["fault"]) == ("fault", status["fault"])
    daemon.command("SIM repair")

    def reset():
        home.call("button.press", "button.oven_reset_fault")
        return daemon.status()["fault"] is None

    eventually(reset, "the reset")
    home.wait_for("binary_sensor.oven_problem", "off")


def test_a_reload_changes_limits_profiles_and_entities(home, daemon, metric):
    folder = daemon.config_path.parent
    write_profiles(folder, "new one")
    write_config(folder, **metric[2] | {"limits": {"max_setpoint": 180}, "heater": {}})
    daemon.send(signal.SIGHUP)
    home.wait_for("climate.oven", lambda climate: climate["max_temp"] == 180)
    home.wait_for("select.oven_profile", lambda select: "new one" in select["options"])
    eventually(lambda: "sensor.oven_energy" not in home.ask("states"), "the entity to go")
    write_config(folder, **metric[2])
    daemon.send(signal.SIGHUP)
    home.wait_for("sensor.oven_energy")


def test_a_power_cut_is_told_and_the_oven_comes_back_without_a_removed_probe(home, daemon, metric):
    home.call("button.press", "button.oven_test_alert")
    wait_until_told(home, "Alerts reach you")
    daemon.command(TOASTER_PLANT, "HOLD 30 10h")
    home.wait_for("sensor.oven_mode", "profile")
    eventually(lambda: daemon.saved_state()["run"], "the run to be saved")
    daemon.stop(signal.SIGKILL)
    home.wait_for("climate.oven", "unavailable")
    wait_until_told(home, "went silent during a run")
    write_config(daemon.config_path.parent, **metric[2] | {"extra_probes": []})
    daemon.start()
    home.wait_for("climate.oven", "off")
    eventually(lambda: "sensor.oven_aussen_wand" not in home.ask("states"), "the entity to go")
    wait_until_told(home, "stopped without warning")
    assert len(told(home, "Alerts reach you")) == 1


def test_an_entity_that_home_assistant_already_has_keeps_its_id(home, metric, tmp_path):
    topics = Topics("shed", "homeassistant")
    entity = {"platform": "sensor", "name": "Mode", "state_topic": topics.state}
    earlier = {
        "device": {"identifiers": [topics.device_id], "name": "Old kiln"},
        "origin": {"name": "ovend"},
        "components": {"mode": entity | {"unique_id": f"{topics.device_id}_mode"}},
    }
    metric[3].client(topics.state).publish(topics.discovery, json.dumps(earlier), retain=True)
    home.wait_for("sensor.old_kiln_mode")
    home.ask("rename_device", "Old kiln", "Pottery")
    with Daemon(write_config(tmp_path, name="shed", mqtt=metric[2]["mqtt"])):
        home.wait_for("sensor.old_kiln_mode", "off")
        home.wait_for("sensor.shed_temperature")  # left to itself, it would say pottery
        assert "sensor.shed_mode" not in home.ask("states")


def test_a_second_oven_with_a_like_name_is_a_device_of_its_own(home, metric, tmp_path):
    # A mock pin has nothing wired to it, which reads as an open door and a pressed stop.
    panel = {"pin_factory": "mock", "door_pin": 5, "emergency_stop_pin": 6}
    with Daemon(write_config(tmp_path, name="Oven", mqtt=metric[2]["mqtt"], panel=panel)):
        home.wait_for("binary_sensor.oven_emergency_stop", "on")
        home.wait_for("binary_sensor.oven_door", "on")
        home.wait_for("binary_sensor.oven_problem_2", "on")
        home.wait_for("binary_sensor.oven_problem", "off")
        assert {"Oven", "oven"} <= set(home.ask("devices"))


def test_a_relay_and_a_probe_in_the_load_bring_entities_of_their_own(home, metric, tmp_path):
    settings = {"mqtt": metric[2]["mqtt"], "extra_probes": [{"name": "part", "role": "load"}]}
    with (
        Esp32Rig("window") as rig,
        Daemon(write_config(tmp_path, name="kiln", helper=rig.helper_config(), **settings)),
    ):
        home.wait_for("sensor.kiln_heater_switchings", lambda it: it["state"] in ("0", "0.0"))
        home.wait_for("sensor.kiln_air_target", "unknown")
        home.wait_for("binary_sensor.kiln_load_probe_problem", is_known)


def test_a_kiln_is_fired_to_a_cone_by_typed_commands(home, metric, tmp_path):
    settings = {
        "helper": {"kind": "sim", "rig": "kiln", "chip": "max31856", "speed": 200},
        "limits": {"max_setpoint": 1250, "max_temp": 1280},
    }
    with Daemon(write_config(tmp_path, name="pots", mqtt=metric[2]["mqtt"], **settings)):
        home.wait_for("sensor.pots_cone_offsets", "no offsets")
        home.call("text.set_value", "text.pots_command", value="CONE 06 OFFSET -5")
        home.wait_for("sensor.pots_cone_offsets", "cone 06: -5 °C")
        home.call("text.set_value", "text.pots_command", value="AFTER 100h CONE 06 GLAZE")
        home.wait_for("sensor.pots_waiting_start", "CONE 06 GLAZE")
        home.call("text.set_value", "text.pots_command", value="PROFILE: SET 640 1")
        home.wait_for("sensor.pots_last_run", "done", timeout_s=HEATING_S)
        home.wait_for("sensor.pots_cone_reached", lambda it: it["state"].startswith("cone 02"))


def test_an_imperial_home_assistant_that_starts_later(tmp_path):
    name, climate = "Küche {{ 1 }} Ofen", "climate.kuche_1_ofen"
    with run_home_assistant(tmp_path, "us_customary") as (broker, home):
        watcher = broker.client("homeassistant/device/#")
        mqtt = {"host": broker.host, "port": broker.port}
        with Daemon(write_config(tmp_path, name=name, speed=60, mqtt=mqtt)) as daemon:
            daemon.command(TOASTER_PLANT)
            # With the retained copy gone, only an answer to the birth message announces the oven.
            watcher.wait_for("homeassistant/device/#")
            watcher.publish(watcher.messages[0].topic, "", retain=True)
            home.ask("add_mqtt")
            entity = home.wait_for(climate, "off")
            assert (entity["min_temp"], entity["max_temp"]) == (68, 392)
            assert home.ask("devices") == [name]
            wait_near(home, climate, 70, 2)

            home.call("climate.set_temperature", climate, temperature=392)
            daemon.wait_for(lambda status: status["setpoint"] == pytest.approx(200))
            home.call("climate.set_temperature", climate, temperature=350, hvac_mode="heat")
            assert wait_near(home, climate, 350, 2)["temperature"] == 350
            assert daemon.status()["setpoint"] == pytest.approx(176.67, abs=0.01)
            assert home.wait_for("sensor.kuche_1_ofen_temperature")["unit_of_measurement"] == "°F"
            assert home.ask("complaints") == []
