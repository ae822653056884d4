"""What the owner of a config and a state from before the corrected readings is told."""

import pytest
from click.testing import CliRunner

from ovend import ConfigError, load_config
from ovend.cli.main import cli
from ovend.daemon.startup import tell_of_changed_readings
from ovend.doctor.probes import check_calibration
from tests.support.daemon import write_config

KILN = {"max_setpoint": 1000, "max_temp": 1010}


def oven(folder, chip="max6675", has_run=True, thermocouple="K", **sections):
    (folder / "state").mkdir(exist_ok=True)
    if has_run:
        (folder / "state/state.json").write_text("{}")
    helper = {"kind": "esp32", "port": "/nonexistent", "chip": chip, "thermocouple": thermocouple}
    return load_config(write_config(folder, helper=helper, **sections))


@pytest.mark.parametrize(
    ("chip", "top", "words"),
    [
        (
            "max6675",
            1000,
            ["2 °C cooler at 250", "12 °C hotter at 800", "8 °C hotter at 1000"],
        ),
        ("max31855", 1222, ["21 °C cooler at 1222"]),
    ],
)
def test_the_first_start_says_by_how_much_and_the_next_does_not(tmp_path, caplog, chip, top, words):
    limits = {"max_setpoint": top, "max_temp": top + 10}
    config = oven(tmp_path, chip, limits=limits, probe={"offset": -7})
    checked = CliRunner().invoke(cli, ["check", "--config", str(config.path)]).output
    (found,) = check_calibration(config)
    tell_of_changed_readings(config)
    for text in (caplog.text, checked, found.text):
        assert all(part in text for part in (*words, "probe.offset (-7 °C)")), text
    caplog.clear()
    tell_of_changed_readings(config)
    assert caplog.text == ""
    assert "remove it" in next(check_calibration(config)).text


@pytest.mark.parametrize(("chip", "has_run"), [("max6675", False), ("max31856", True)])
def test_an_oven_whose_readings_never_changed_is_never_told(tmp_path, caplog, chip, has_run):
    tell_of_changed_readings(oven(tmp_path, chip, has_run))
    tell_of_changed_readings(oven(tmp_path, chip))
    assert caplog.text == ""


@pytest.mark.parametrize(
    ("limits", "offset", "in_force"),
    [
        ({"max_setpoint": 1000, "max_temp": 1023}, 0, (1000, 1017)),
        ({"max_setpoint": 1020, "max_temp": 1023}, 0, (1014, 1017)),
        ({"max_setpoint": 1000, "max_temp": 1012}, -10, (1000, 1007)),
        ({"max_setpoint": 1000, "max_temp": 1017}, 5, (1000, 1017)),
    ],
)
def test_a_limit_above_the_true_top_is_lowered(tmp_path, caplog, limits, offset, in_force):
    config = oven(tmp_path, limits=limits, probe={"offset": offset})
    assert (config.limits.max_setpoint, config.limits.max_temp) == in_force
    lowered = f"limits.max_temp is lowered from {limits['max_temp']} to {in_force[1]} °C"
    assert (lowered in caplog.text) == (limits["max_temp"] != in_force[1])


def test_an_extra_probe_s_limit_is_lowered_too_and_check_says_so(tmp_path):
    config = oven(tmp_path, extra_probes=[{"name": "a"}, {"name": "b", "max_temp": 1020}])
    assert [probe.max_temp for probe in config.extra_probes] == [None, 1017]
    checked = CliRunner().invoke(cli, ["check", "--config", str(config.path)])
    assert "Warning: extra_probes.1.max_temp is lowered" in checked.output


@pytest.mark.parametrize("written", ["S", "s", "type S", "S-type"])
def test_the_thermocouple_s_type_sets_the_highest_limit(tmp_path, written):
    limits = {"max_setpoint": 1600, "max_temp": 1700}
    assert oven(tmp_path, "max31856", thermocouple=written, limits=limits).warnings == ()


@pytest.mark.parametrize(
    ("chip", "thermocouple", "words"),
    [
        ("max31855", "S", "type S needs `chip: max31856`"),
        ("max31856", "B", "no reading in a cold oven"),
        ("max31856", "T", "no higher than 400 °C with a type T"),
        ("max31856", "PT100", "K, J, N"),
    ],
)
def test_a_type_that_cannot_be_read_is_refused(tmp_path, chip, thermocouple, words):
    with pytest.raises(ConfigError, match=words):
        oven(tmp_path, chip, thermocouple=thermocouple, limits=KILN)
