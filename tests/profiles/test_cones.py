"""Cones, and the steps that fire to them, on ovens that do just what they are told."""

import json

import pytest

from ovend.profiles.cones import CONES, parse_cone
from ovend.profiles.heat_work import HeatWork
from ovend.profiles.profile import Profile
from ovend.profiles.runner import ProfileRun
from ovend.profiles.segments import Cool, Hold, Ramp, cone_ramp

STEP_S = 10.0
# Orton's figures at 15, 60 and 150 °C/h.
CHART = {
    "018": (686, 715, 734),
    "012": (843, 861, 882),
    "06": (981, 998, 1013),
    "04": (1046, 1063, 1077),
    "6": (1185, 1222, 1243),
    "10": (1251, 1285, 1305),
}


class Kiln:
    """It follows the target, but climbs no faster than this."""

    def __init__(self, name, per_h=60, *after, most_per_h=9999, offsets=None, most_celsius=9999):
        self.celsius = CONES[name].usual_celsius - 200.0
        self.peak_celsius, self.most_per_h, self.most_celsius = 0.0, most_per_h, most_celsius
        step = cone_ramp(CONES[name], per_h / 3600)
        after = [Hold(step.celsius, each) if isinstance(each, int) else each for each in after]
        self.profile, self.offsets = Profile("test", (step, *after)), offsets
        self.run = self.new_run()

    def new_run(self):
        work = HeatWork(self.offsets)
        return ProfileRun(self.profile, self.celsius, heat_work=work, cone_offsets=self.offsets)

    def fire(self, until=lambda kiln: False):
        for _ in range(100_000):
            if self.run.outcome or until(self):
                return self
            wanted = self.run.celsius if self.run.heats else self.celsius - 5.0
            most = min(self.celsius + self.most_per_h * STEP_S / 3600, self.most_celsius)
            self.celsius = min(wanted, most)
            self.peak_celsius = max(self.peak_celsius, self.celsius)
            self.run.advance(STEP_S, self.celsius)
        raise AssertionError("the firing never ended")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        *[(text, "06") for text in ("06", "cone 06", "Cone06", "^06", "Δ06", "O6", "\uff10\uff16")],
        *[(text, "6") for text in ("6", " CONE 6 ", "^6")],
        *[(text, "05.5") for text in ("05.5", "05,5", "05 1/2", "05½")],
        ("010", "010"),
        ("10", "10"),
    ],
)
def test_a_cone_is_read_as_it_was_typed(text, name):
    assert parse_cone(text).name == name


@pytest.mark.parametrize("text", ["", "0", "006", "6.0", "13", "023", "-6", "6 06", "six"])
def test_anything_else_is_no_cone(text):
    with pytest.raises(ValueError, match="06 and 6 are different"):
        parse_cone(text)


@pytest.mark.parametrize("name", CHART)
@pytest.mark.parametrize(("column", "per_h"), [(0, 15), (1, 60), (2, 150)])
def test_a_slow_kiln_stops_where_the_chart_says_for_its_rate(name, column, per_h):
    kiln = Kiln(name, 200, most_per_h=per_h).fire()
    assert (kiln.run.outcome, kiln.run.heat_work.reached) == ("done", name)
    assert kiln.peak_celsius == pytest.approx(CHART[name][column], abs=2.5)


@pytest.mark.parametrize("name", CONES)
@pytest.mark.parametrize("offset", [-30, 0, 30])
def test_no_rate_aims_past_the_charts_hottest_figure_and_the_offset(name, offset):
    for per_s in (0.0, 1.0, 150 / 3600):
        profile = Profile("test", (cone_ramp(CONES[name], per_s),)).aimed({name: offset})
        assert profile.peak_celsius < CONES[name].fast_celsius + offset


def test_a_climb_too_fast_for_the_chart_soaks_until_the_work_is_done():
    kiln = Kiln("6", 600).fire()
    assert kiln.peak_celsius <= 1243
    assert kiln.run.heat_work.share("6") == pytest.approx(1.0, abs=0.03)


def test_an_offset_moves_its_own_cone_and_no_other():
    assert Kiln("6", offsets={"6": -12}).fire().peak_celsius == pytest.approx(1210, abs=1)
    assert Kiln("6", offsets={"06": -12}).fire().peak_celsius == pytest.approx(1222, abs=1)
    assert Kiln("6", offsets={"6": 25}).fire().run.heat_work.reached == "6"


@pytest.mark.parametrize("most_per_h", [60, 25])
def test_a_hold_is_part_of_the_work(most_per_h):
    plain = Kiln("06", most_per_h=most_per_h).fire()
    held = Kiln("06", 60, 1200, most_per_h=most_per_h).fire()
    assert 4 < plain.peak_celsius - held.peak_celsius < 15  # Orton: about 10 °C at 60 °C/h
    assert held.run.outcome == "done"
    assert held.run.heat_work.share("06") == pytest.approx(1.0, abs=0.03)


@pytest.mark.parametrize("name", ["018", "06", "04", "6", "10"])
@pytest.mark.parametrize(("minutes", "worth_celsius"), [(20, 10), (60, 20), (120, 30)])
def test_a_hold_is_worth_what_orton_says(name, minutes, worth_celsius):
    peak_celsius = Kiln(name, 60, minutes * 60).fire().peak_celsius
    assert CHART[name][1] - peak_celsius == pytest.approx(worth_celsius, abs=4)


def test_a_pause_near_the_top_ends_when_the_cone_is_down():
    kiln = Kiln("6", 60, Cool(1000)).fire(until=lambda kiln: kiln.celsius > 1200)
    kiln.run.pause()
    kiln.fire()
    assert (kiln.run.outcome, kiln.run.heat_work.reached) == ("done", "6")
    assert kiln.peak_celsius < 1202


def test_a_resume_remembers_the_work_that_was_done():
    kiln = Kiln("6").fire(until=lambda kiln: kiln.celsius > 1200)
    kiln.run.pause()
    kiln.fire(until=lambda kiln: kiln.run.heat_work.share("6") > 0.9)
    kiln.run.resume()
    position = json.loads(json.dumps(kiln.run.position()))
    kiln.run = kiln.new_run()
    kiln.run.restore(position)
    assert kiln.fire().peak_celsius < 1210


def test_a_kiln_that_stalls_just_short_soaks_to_the_cone():
    kiln = Kiln("6", most_celsius=1195).fire()
    assert (kiln.run.outcome, kiln.run.heat_work.reached) == ("done", "6")


def test_a_kiln_that_stalls_far_short_fails_and_says_how_far_it_got():
    kiln = Kiln("6", most_celsius=1100).fire()
    assert kiln.run.outcome == "failed"
    assert "the oven is at 1100 °C" in kiln.run.reason
    assert kiln.run.heat_work.reached in ("01", "1", "2", "3")


@pytest.mark.parametrize(("celsius", "cone"), [(545, None), (560, "below 022"), (1002, "06")])
def test_any_hot_run_has_a_cone(celsius, cone):
    run = ProfileRun(Profile("test", (Ramp(celsius, 60 / 3600),)), 400.0)
    while not run.outcome:
        run.advance(STEP_S, run.celsius)
    assert run.heat_work.reached == cone
