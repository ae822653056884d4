import time

import pytest

from ovend import CommandError, ConfigError, load_config
from ovend.daemon import reload
from ovend.daemon.commands.command_queue import MAX_WAITING_PER_SOURCE, QueuedCommand
from ovend.daemon.reload import Reloader, merge
from tests.support.daemon import eventually, write_config


def merged(folder, before, after):
    running = load_config(write_config(folder, **before))
    return merge(running, load_config(write_config(folder, **after)))


def test_limits_law_and_simulator_speed_change_at_once(tmp_path):
    after = {"limits": {"max_temp": 210}, "control": {"law": "pid"}, "speed": 50}
    result = merged(tmp_path, {}, after)
    assert result.restart_needed == ()
    config = result.config
    assert (config.limits.max_temp, config.control.law, config.helper.speed) == (210, "pid", 50)


def test_keys_that_need_a_restart_are_named_and_keep_their_values(tmp_path):
    after = {
        "name": "kiln",
        "state_dir": "elsewhere",
        "helper": {"kind": "sim", "rig": "kiln"},
        "mqtt": {"state_interval": "2 s", "username": "u", "password": "new"},
        "web": {"port": 0},
        "extra_probes": [{"name": "shell"}],
        "limits": {"max_temp": 210},
    }
    result = merged(tmp_path, {"mqtt": {"username": "u", "password": "old"}}, after)
    assert set(result.restart_needed) == {
        *("name", "state_dir", "helper.rig", "web", "extra_probes"),
        *("mqtt.state_interval", "mqtt.password"),
    }
    config = result.config
    assert (config.name, config.helper.rig, config.web) == ("oven", "toaster", None)
    assert (config.state_dir, config.extra_probes) == (tmp_path / "state", ())
    assert config.limits.max_temp == 210


@pytest.mark.parametrize("limit", [1020, 1200])
def test_a_limit_that_only_the_new_chip_can_measure_is_refused(tmp_path, limit):
    after = {"helper": {"kind": "sim", "chip": "max31856"}, "limits": {"max_temp": limit}}
    with pytest.raises(ConfigError, match=r"restart, for helper\.chip.*MAX6675 reads no higher"):
        merged(tmp_path, {}, after)


def test_a_reader_that_breaks_down_fails_the_reload_and_not_the_run(tmp_path, monkeypatch):
    monkeypatch.setattr(reload, "load_config", lambda _: 1 / 0)
    reloader = Reloader()
    reloader.start(load_config(write_config(tmp_path)))
    result = eventually(reloader.take_result, "the result")
    assert isinstance(result, ConfigError)
    assert "ZeroDivisionError" in str(result)


def reloaded(running):
    reloader = Reloader()
    reloader.start(running)
    return eventually(reloader.take_result, "the result")


def test_the_reply_names_keys_and_profiles_and_no_secret(tmp_path):
    def write_profiles(**peaks):
        for name, celsius in peaks.items():
            (folder / f"{name}.yaml").write_text(f"steps:\n- {{ramp: {celsius}, rate: 1 C/min}}\n")

    (folder := tmp_path / "profiles").mkdir()
    write_profiles(same=50, edited=60, deleted=70, torn=80)
    running = load_config(write_config(tmp_path, web={"password": "old secret"}))
    assert reloaded(running).describe() == "Reloaded. Nothing has changed."

    write_profiles(edited=61, new=90, torn="[")
    (folder / "deleted.yaml").unlink()
    mqtt = {"username": "u", "password_file": "nope"}
    write_config(tmp_path, web={"password": "new secret"}, limits={"max_temp": 210}, mqtt=mqtt)
    *lines, no_file, torn = reloaded(running).describe().splitlines()
    assert lines == [
        "Reloaded.",
        "Changed: limits.max_temp.",
        "Profiles added: new.",
        "Profiles changed: edited.",
        "Profiles gone: deleted, torn.",
        "These wait for a restart of ovend: mqtt, web.password.",
    ]
    assert no_file.startswith("Warning: mqtt.password_file: ")
    assert torn.startswith(f"Warning: {folder / 'torn.yaml'}")


def asker(line):
    return QueuedCommand(line, "test", print, time.monotonic(), is_off=False)


def test_who_asks_during_a_reading_gets_the_next_one(tmp_path):
    reloader, early, late = Reloader(), asker("early"), asker("late")
    reloader.ask(early)
    reloader.start(load_config(write_config(tmp_path)))
    reloader.ask(late)
    eventually(reloader.take_result, "the result")
    assert (reloader.take_askers(), reloader.is_wanted) == ([early], True)
    assert (reloader.take_overdue(3600.0), reloader.take_overdue(0.0)) == ([], [late])


def test_a_flood_of_reloads_is_bounded():
    reloader = Reloader()
    for _ in range(MAX_WAITING_PER_SOURCE):
        reloader.ask(asker("RELOAD"))
    with pytest.raises(CommandError, match="busy"):
        reloader.ask(asker("RELOAD"))


def test_reading_the_profiles_alone_leaves_a_half_edited_config_alone(tmp_path):
    running = load_config(write_config(tmp_path))
    running.path.write_text("limits: [")
    (tmp_path / "profiles").mkdir()
    (tmp_path / "profiles/new.yaml").write_text("steps:\n- ramp: 50 °C\n")

    def result(*only_profiles, signalled=False):
        reloader = Reloader()
        for each in only_profiles:
            reloader.ask(asker("RELOAD"), each)
        reloader.start(running, signalled)
        return eventually(reloader.take_result, "the result")

    assert result(True, True).changes == ("Profiles added: new.",)
    for whole in (result(True, False), result(False, True), result(True, signalled=True)):
        assert isinstance(whole, ConfigError)
