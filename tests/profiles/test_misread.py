"""Files that were once refused, or accepted and misread."""

import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import ovend
from ovend.cli.main import cli
from ovend.errors import FileError
from ovend.profiles.formats import read_profile
from tests.profiles.alike import outline
from tests.support.daemon import write_config

FOLDER = Path(__file__).parent / "misread"
# The steps, the minutes from a kiln at 21 °C, and what is said of the file.
RIGHT = {
    "afap.yaml": ("F: full>1490 hold 10", 10, None),
    "bare-350.yaml": ("C: 300/h>350 hold 60", 126, None),
    "dph.csv": ("F: 100/h>220 300/h>1100 full>1490", 266, None),
    "f-then-bare.yaml": ("F: 300/h>1000 full>1652 hold 60", 246, "meant (482 °C)"),
    "glass-afap.csv": (
        "F: 400/h>1225 hold 45 600/h>1490 hold 10 cool>900 hold 60 100/h>700",
        435,
        None,
    ),
    "h-mm-low.csv": ("C: 1min~90 2min~90 3min~40", 6, "`time (h:mm)` or `time (mm:ss)`"),
    "hh-dot-mm.csv": ("C: 90min~100 315min~1000 30min~1000", 435, None),
    "hold-zero.yaml": ("F: 300/h>1490", 284, None),
    "kelvin.csv": ("K: 1.5min~423 2min~518", 3.5, None),
    "rate-segments.json": ("F: 300/h>1900 hold 10", 376, "is read as minutes"),
    "rate-temp-soak.csv": ("C: 100/h>600 150/h>1100 hold 10 60/h>1220 hold 30", 707, None),
    "time-m.csv": ("C: 30min~90 60min~90 90min~40", 180, None),
    "unit-f-degrees.yaml": ("F: 300/h>1000 hold 60", 246, None),
}
KILN = {
    "helper": {"kind": "sim", "chip": "max31856"},
    "limits": {"max_setpoint": 1300, "max_temp": 1330},
}


@pytest.mark.parametrize("name", RIGHT)
def test_it_is_read_as_it_was_meant(name):
    steps, minutes, said = RIGHT[name]
    profile = read_profile(FOLDER / name, "test", None)
    assert outline(profile) == steps
    assert profile.duration_s(21.0) / 60 == pytest.approx(minutes, abs=0.5)
    remarks = " ".join(profile.notes + profile.warnings)
    assert said in remarks if said else not remarks


def test_a_dot_that_may_mark_thousands_is_named():
    with pytest.raises(FileError, match=r":4: ramp: the dot in 1\.220 is ambiguous: write 1220"):
        read_profile(FOLDER / "thousands-dot.yaml", "test", None)


@pytest.mark.parametrize("name", ["kelvin.csv", "dph.csv", "unit-f-degrees.yaml", "time-m.csv"])
@pytest.mark.parametrize("unit", ["C", "F"])
def test_no_option_overrides_the_unit_in_a_file(name, unit):
    assert outline(read_profile(FOLDER / name, "test", unit, unit_is_chosen=True)) == RIGHT[name][0]


def test_bare_numbers_follow_the_option_of_simulate(tmp_path):
    (tmp_path / "bare.yaml").write_text("steps:\n  - ramp: 1652\n")
    words = ["simulate", str(tmp_path / "bare.yaml"), "--rig", "toaster", "--unit", "f"]
    result = CliRunner().invoke(cli, [*words, "--config", str(write_config(tmp_path))])
    assert "goes to 900 °C" in result.output  # too hot for it, so nothing is simulated
    chosen = read_profile(FOLDER / "bare-350.yaml", "test", "F", unit_is_chosen=True)
    assert (outline(chosen), chosen.warnings) == ("F: 300/h>350 hold 60", ())


@pytest.mark.parametrize(
    ("name", "peak", "warning"),
    [
        ("bare-350.yaml", "up to 350 °C", "though profiles.unit is F"),
        ("f-then-bare.yaml", "up to 900 °C (1652 °F)", "though the file uses °F elsewhere"),
        ("h-mm-low.csv", "up to 90 °C", "may be hours and minutes"),
    ],
)
def test_a_stored_file_keeps_its_meaning_and_is_warned_of(tmp_path, name, peak, warning):
    (tmp_path / "profiles").mkdir()
    shutil.copy(FOLDER / name, tmp_path / "profiles")
    path = write_config(tmp_path, **KILN, profiles={"unit": "F"})
    checked = CliRunner().invoke(cli, ["check", "--config", str(path), "--strict"])
    assert checked.exit_code == 1
    oven = ovend.Oven(ovend.load_config(path))
    oven.step(0.0, 21.0)
    for said in checked.output, oven.command(f"RUN {Path(name).stem}"):
        assert peak in said
        assert warning in said
