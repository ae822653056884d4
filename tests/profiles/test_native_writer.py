from dataclasses import replace

import pytest

from ovend.errors import FileError
from ovend.profiles.formats import parse_profile, write_native
from ovend.profiles.library import examples_folder
from ovend.profiles.profile import Profile
from ovend.profiles.segments import Ramp
from tests.profiles.alike import rounded

EVERYTHING = """
description: "Glaze: cone 6 # not 06, at 2232 °F\\nA second line"
paste:
  liquidus: 217 °C
  ramp: 1 to 3 °C/s
  soak_zone: 150 to 200 °C
  soak: 60 to 120 s
  above_liquidus: 60 to 90 s
  peak: 235 to 245 °C
  cooling: up to 6 °C/s
steps:
  - {hold: 2 h 5 min, at: 93 °C, band: 7 °C, fan: off, message: "no"}
  - {ramp: 600 °C, time: 90.5 s, timeout: 1 h, message: "Close: the # lid, 'now'"}
  - {ramp: 700 °C}
  - {cone: 06, rate: AFAP}
  - {cone: 6, rate: 108 F/h, fan: on}
  - {hold: 10 min}
  - {hold: 0 s, message: "06"}
  - {ramp: 900 °C, rate: 1.125 °C/s}
  - {cool: 50 °C}
"""
TEXTS = {
    "everything": EVERYTHING,
    "waypoints": "time (s),temp (C)\n0,25\n90,150.5\n90,200\n210,245\n300,50\n",
    "only a liquidus": "paste:\n  liquidus: 183 C\nsteps:\n  - ramp: 200 C\n",
    **{path.stem: path.read_text("utf-8") for path in examples_folder().glob("*.yaml")},
}


@pytest.mark.parametrize("unit", ["C", "F", "K"])
@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_what_is_written_reads_back_the_same(text, unit):
    profile = replace(parse_profile(text.encode(), "pasted"), unit=unit, notes=(), warnings=())
    again = parse_profile(write_native(profile).encode(), "pasted.yaml", unit="F")
    assert rounded(again) == rounded(profile)


def test_it_is_written_as_a_person_would():
    table = "Slump\nrate (°F/h),temp (°F),hold (min)\n300,1225,90\n"
    assert write_native(parse_profile(table.encode(), "slump.csv")) == (
        "description: Slump\nunit: F\nsteps:\n"
        "  - ramp: 1225 °F\n    rate: 300 °F/h\n  - hold: 1 h 30 min\n"
    )


def test_what_could_not_be_read_back_is_not_written():
    with pytest.raises(FileError, match="at most 200 steps"):
        write_native(Profile("long", tuple(Ramp(100.0 + each) for each in range(201))))
