import json
import re
import shutil

import pytest
from click.testing import CliRunner

from ovend import Oven, load_config
from ovend.cli.main import cli
from ovend.profiles.library import examples_folder
from tests.support.daemon import write_config

SLOW_OVEN = {
    "setpoint": 80,
    "lambda": 3,
    "K": 0.043,
    "tau": 0,
    "theta": 165,
    "Kc": 0.03,
    "Ti": 2640,
}


def check(path, *options):
    return CliRunner().invoke(cli, ["check", "--config", str(path), *options])


def test_a_good_config_passes_and_nothing_is_written(tmp_path):
    result = check(write_config(tmp_path), "--strict")
    assert (result.exit_code, "OK" in result.output) == (0, True)
    assert [path.name for path in tmp_path.iterdir()] == ["ovend.yaml"]


def test_a_bad_config_fails_with_its_line(tmp_path):
    (tmp_path / "ovend.yaml").write_text("helper:\n  kind: sim\n  sped: 2\n")
    result = check(tmp_path / "ovend.yaml")
    assert result.exit_code == 1
    assert "ovend.yaml:3" in result.output


def test_a_bad_profile_warns_once_and_fails_only_when_strict(tmp_path):
    (tmp_path / "profiles").mkdir()
    (tmp_path / "profiles" / "torn.json").write_text("{")
    result = check(write_config(tmp_path))
    assert (result.exit_code, result.output.count("torn.json")) == (0, 1)
    assert check(write_config(tmp_path), "--strict").exit_code == 1


def test_profiles_are_held_against_the_limits_and_the_saved_model(tmp_path):
    (tmp_path / "profiles").mkdir()
    shutil.copy(examples_folder() / "reflow-leaded.yaml", tmp_path / "profiles/mine.yaml")
    assert "Warning: mine: cannot be run" in check(write_config(tmp_path)).output
    path = write_config(tmp_path, limits={"max_setpoint": 250, "max_temp": 280})
    assert "Warning" not in check(path).output
    (tmp_path / "state").mkdir()
    (tmp_path / "state" / "state.json").write_text(json.dumps(SLOW_OVEN))
    assert "Warning: mine: step" in check(path).output


def test_an_example_is_warned_of_only_once_it_is_changed_or_selected(tmp_path):
    shutil.copytree(examples_folder(), tmp_path / "profiles")
    (tmp_path / "state").mkdir()
    (tmp_path / "state/state.json").write_text(json.dumps(SLOW_OVEN))
    path = write_config(tmp_path, limits={"max_setpoint": 250, "max_temp": 280})
    result = check(path, "--strict")
    assert result.exit_code == 0
    assert "glass-fuse: an example that cannot be run: it reaches 810 °C" in result.output
    assert "Note: step" in result.output

    oven = Oven(load_config(path), SLOW_OVEN)
    assert "cannot run here: glass-fuse goes to 810 °C" in oven.command("SELECT glass-fuse")
    (tmp_path / "state/state.json").write_text(json.dumps(oven.state()))
    (tmp_path / "profiles/dry-pla.yaml").write_text("steps: [{ramp: 450 C, time: 9 h}]")
    warned = re.findall(r"Warning: (\S+): cannot be run", check(path).output)
    assert warned == ["dry-pla", "glass-fuse"]


TLS = {"tls": True, "username": "u"}


@pytest.mark.parametrize("content", ["absent", "a folder", "", "two\nlines"])
@pytest.mark.parametrize(
    ("section", "key", "others"),
    [
        ("web", "password_file", {}),
        ("mqtt", "password_file", {"username": "u"}),
        ("mqtt", "ca_file", TLS),
        ("mqtt", "cert_file", TLS),
    ],
)
def test_a_named_file_that_cannot_be_used_warns(tmp_path, section, key, others, content):
    if content == "a folder":
        (tmp_path / "nope").mkdir()
    elif content != "absent":
        (tmp_path / "nope").write_text(content)
    result = check(write_config(tmp_path, **{section: others | {key: "nope"}}), "--strict")
    assert result.exit_code == 1
    assert f"Warning: the daemon may not start: {section}.{key}: " in result.output
    assert str(tmp_path / "nope") in result.output


def test_every_absent_file_is_named_at_once_and_fails_only_when_strict(tmp_path):
    files = {key: key for key in ("ca_file", "cert_file", "key_file", "password_file")}
    result = check(write_config(tmp_path, mqtt=TLS | files, web={"password_file": "nope"}))
    assert (result.exit_code, result.output.count("Warning")) == (0, 5)


def test_a_credential_is_tried_only_where_systemd_hands_it_over(tmp_path, monkeypatch):
    monkeypatch.delenv("CREDENTIALS_DIRECTORY", raising=False)
    path = write_config(tmp_path, web={"password_credential": "web-password"})
    assert check(path, "--strict").exit_code == 0
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path))
    assert "web.password_credential" in check(path).output
    (tmp_path / "web-password").write_text("hunter2\n")
    assert check(path, "--strict").exit_code == 0


def test_a_damaged_state_file_is_mentioned_and_left_alone(tmp_path):
    (tmp_path / "state").mkdir()
    (tmp_path / "state" / "state.json").write_text("{")
    assert "will start in a fault" in check(write_config(tmp_path)).output
    assert [path.name for path in (tmp_path / "state").iterdir()] == ["state.json"]
