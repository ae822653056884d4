import pytest
from click.testing import CliRunner

from ovend import load_config
from ovend.cli import init as init_module
from ovend.cli.init_oven import KINDS
from ovend.cli.main import cli
from ovend.config import locations
from rt_helper.sim.catalog import SPECS


@pytest.fixture
def path(tmp_path):
    return tmp_path / "new/ovend.yaml"


@pytest.fixture
def init(path, tmp_path, monkeypatch):
    monkeypatch.setattr(init_module, "SERIAL_PORTS", tmp_path / "by-id")

    def invoke(*flags, answers=(), config=path):
        typed = "".join(f"{answer}\n" for answer in answers)
        return CliRunner().invoke(cli, ["init", "--config", str(config), *flags], input=typed)

    return invoke


def test_the_answers_become_the_config(init, path):
    password = " p#ss: \"w'rd\\ ü"
    result = init(answers=["ESP32", "/dev/ttyUSB1", "phase", "nas.local:1884", "ann", password])
    assert password not in result.output
    config = load_config(path)
    assert (config.helper.port, config.helper.firing.mode) == ("/dev/ttyUSB1", "phase")
    assert (config.mqtt.host, config.mqtt.port, config.mqtt.username) == ("nas.local", 1884, "ann")
    assert config.mqtt.password.get_secret_value() == password
    assert path.stat().st_mode & 0o777 == 0o640


def test_a_potter_gets_limits_a_chip_that_reads_them_and_a_guarded_page(init, path):
    oven = ["Kiln", "2350", "f", "max6675", "MAX31856", "j", "s"]
    page = ["network", " ", " ", "fire: #1", "fire: #1"]
    result = init(answers=["esp32", "/dev/ttyUSB0", "window", "", *oven, *page])
    assert result.exit_code == 0, result.output
    config = load_config(path)
    assert (config.limits.max_setpoint, config.limits.max_temp) == (1288, 1318)
    assert (config.helper.chip, config.helper.thermocouple) == ("max31856", "S")
    assert (config.web.host, config.web.password.get_secret_value()) == ("0.0.0.0", "fire: #1")
    assert "fire: #1" not in result.output
    for said in ("MAX6675 with a type K reads up to", "type J reads up to", "1288 °C (2350 °F)"):
        assert said in result.output
    for hint in ("ovend doctor", "ovend run", ":8080/", "shelves and posts only"):
        assert hint in result.output


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_s_usual_answers_give_a_config_with_no_warning(init, path, kind):
    assert init(answers=["sim", "", kind, "", "", ""]).exit_code == 0
    config = load_config(path)
    assert (config.warnings, config.web) == ((), None)
    assert config.limits.max_setpoint == KINDS[kind].usual_top_celsius
    assert config.limits.max_temp <= SPECS[config.helper.rig].max_celsius
    assert config.safety.may_boil == (kind == "water-bath")


def test_flags_give_the_oven_and_the_page(init, path, tmp_path):
    page = ["--page", "network", "--page-password-file", str(tmp_path / "my secret")]
    assert init("--helper", "sim", "--oven", "kiln", "--top", "1000", *page).exit_code == 0
    config = load_config(path)
    assert (config.limits.max_setpoint, config.limits.max_temp, config.warnings) == (1000, 1016, ())
    assert config.web.password_file == tmp_path / "my secret"


def test_answers_that_end_halfway_write_nothing(init, path):
    assert init(answers=["sim", "", "kiln"]).exit_code == 1
    assert not path.exists()


def test_enter_alone_takes_the_board_that_is_plugged_in(init, path, tmp_path):
    board = tmp_path / "by-id/usb-CP2102-if00"
    board.parent.mkdir()
    board.touch()
    init(answers=[""] * 4)
    config = load_config(path)
    assert (config.helper.port, config.mqtt) == (str(board), None)


def test_pigpio_asks_only_for_the_pins_that_its_mode_needs(init, path):
    init(answers=["pigpio", "window", "GPIO17", ""])
    helper = load_config(path).helper
    assert (helper.gate_pin, helper.zero_cross_pin) == (17, None)


def test_with_flags_nothing_is_asked(init, path):
    pins = ["--gate-pin", "17", "--zero-cross-pin", "27", "--marker-pin", "22"]
    assert init("--helper", "pigpio", *pins, "--name", "null", "--broker", "[::1]:9").exit_code == 0
    config = load_config(path)
    assert (config.name, config.helper.marker_pin) == ("null", 22)
    assert (config.mqtt.host, config.mqtt.port) == ("::1", 9)


def test_a_template_instance_is_named_after_its_unit(init, path, monkeypatch):
    monkeypatch.setattr(locations, "SYSTEM_CONFIG", path)
    kiln = path.with_name("ovend@kiln.yaml")
    assert "systemctl enable --now ovend@kiln" in init("--helper", "sim", config=kiln).output
    assert load_config(kiln).name == "kiln"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--helper esp32", "helper.port: is missing"),
        ("--helper pigpio --gate-pin 17", "helper.zero_cross_pin"),
        ("--helper sim --port /dev/ttyUSB0", "--port is for esp32 only"),
        ("--helper sim --name a/b", "name: is part of MQTT topics"),
        ("--helper sim --broker host:0", "mqtt.port: is out of range"),
        ("--helper sim --broker mqtts://host", "mqtt.host"),
        ("--helper sim --username ann", "needs --broker"),
        ("--helper sim --oven kiln", "Fit a MAX31855 or a MAX31856"),
        ("--helper sim --top 1010 --chip max6675", "reads up to 1017 °C (1863 °F)"),
        ("--helper sim --top 1400 --chip max31856", "type R or S"),
        ("--helper sim --top 2300", "no chip reads higher"),
        ("--helper sim --top hot", "is not a temperature"),
        ("--helper sim --top 60F", "must be above 20 °C"),
        ("--helper sim --oven water-bath --top 180", "water boils"),
        ("--helper sim --thermocouple S", "needs a MAX31856"),
        ("--helper sim --page network", "needs --page-password-file"),
        ("--helper sim --page-password-file x", "needs --page"),
    ],
)
def test_bad_flags_write_nothing(init, path, flags, message):
    result = init(*flags.split())
    assert result.exit_code != 0
    assert message in result.output
    assert not path.parent.exists()


def test_only_the_untouched_config_is_replaced_unasked(init, path):
    init("--helper", "sim")
    assert init("--helper", "sim", "--name", "mine").exit_code == 0
    assert "--force" in init("--helper", "sim").output
    assert init(answers=["n"]).exit_code == 1
    assert load_config(path).name == "mine"
    assert list(path.parent.iterdir()) == [path]


def test_every_replaced_config_is_kept(init, path):
    for name in ("first", "second", "third"):
        init("--helper", "sim", "--name", name, "--force")
    names = [load_config(each).name for each in sorted(path.parent.iterdir())]
    assert names == ["third", "first", "second"]


def test_a_path_that_cannot_be_a_file_gets_a_message(init, tmp_path):
    assert "Is a directory" in init("--helper", "sim", config=tmp_path).output
