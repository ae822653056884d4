import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ovend.errors import FileError
from ovend.profiles.formats import read_profile
from ovend.profiles.segments import Cool, Hold, Ramp

POINTS = [(0, 25), (90, 150.5), (210, 245), (300, 50)]
STEPS = "rate,temp C,hold\n100,600,10\n"
CSV = "time (s),temperature (C)\n0,25\n90,150.5\n210,245\n300,50\n"


@pytest.fixture
def read(tmp_path):
    def read(suffix, content, unit=None):
        path = tmp_path / f"test.{suffix}"
        text = json.dumps(content) if isinstance(content, dict) else content
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_profile(path, "test", unit)

    return read


def test_native_steps(read):
    profile = read(
        "yaml",
        """
        description: Everything
        band: 2
        liquidus: 183
        steps:
          - {ramp: 100 °C, rate: 6 °C/min}
          - {hold: 1h 30min, band: ±1, timeout: 10 min}
          - fan: on
          - {ramp: 302 F, time: 90 s}
          - {hold: 5 min, at: 160, fan: off}
          - {cool: 120, rate: 360 °C/h}
          - fan: auto
          - cool: 40
        """,
    )
    assert profile.segments == (
        Ramp(100, 0.1, band_celsius=2),
        Hold(100, 5400, band_celsius=1, timeout_s=600),
        Ramp(150, None, 90, band_celsius=2, fan=True),
        Hold(160, 300, band_celsius=2, fan=False),
        Ramp(120, 0.1, band_celsius=2, fan=True),
        Cool(40, band_celsius=2),
    )
    assert (profile.peak_celsius, profile.liquidus_celsius) == (160, 183)
    assert profile.duration_s(40.0) == pytest.approx(600 + 5400 + 90 + 300 + 400)


def test_a_native_file_has_its_own_unit_and_ignores_the_setting(read):
    steps = "steps:\n- {ramp: 212, rate: 9/s, band: 9}"
    assert read("yaml", f"unit: F\n{steps}", "C").segments == (Ramp(100, 5, band_celsius=5),)
    assert read("yaml", steps, "F").segments == (Ramp(212, 9, band_celsius=9),)


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ("- ramp: 100\n  rate: 5", r":3: rate: '5' needs its unit"),
        ("- ramp: 100\n  rate: 0 C/min", "at least"),
        ("- ramp: 100\n- hold: 20", r":3: hold: '20' is not a duration"),
        ("- ramp: 100\n- hold: 1:30", "is not a duration"),
        ("- hold: 20 min", "needs a temperature"),
        ("- ramp: 100\n  hold: 5 min", "as a new step"),
        ("- ramp: 100\n  rte: 5 C/min", "did you mean rate"),
        ("- rmp: 100", "did you mean ramp"),
        ("- ramp:", "needs one value"),
        ("- ramp: .nan", "is not a temperature"),
        ("- ramp: 5000", "outside -50 to 1800"),
        ("- {ramp: 100, rate: 1 C/s, time: 1 min}", "not both"),
        ("- ramp: 100\n- cool: 150", "cannot cool"),
        ("- ramp: 100\n- fan: on", "acts on the steps after it"),
        ("- {hold: 20 days, at: 50}\n- hold: 20 days", "limit of 30 days"),
        ("- ramp 100", "a step looks like"),
        ("- {}\n- ramp: 100", "a step looks like"),
        ("", "needs `steps:`"),
    ],
)
def test_native_mistakes(read, steps, message):
    with pytest.raises(FileError, match=message):
        read("yaml", f"steps:\n{steps}")


@pytest.mark.parametrize(
    ("extra", "setting", "peak"),
    [
        ({"temp_units": "f"}, "C", 100),
        ({"units": "F", "tags": []}, None, 100),
        ({"temp_units": "c"}, "F", 212),
        ({}, "F", 100),
        ({}, "C", 212),
    ],
)
def test_the_unit_of_a_json_file_beats_the_setting(read, extra, setting, peak):
    assert read("json", {"data": [[0, 68], [60, 212]]} | extra, setting).peak_celsius == peak


def test_ez_make_is_always_celsius(read):
    profile = read("json", {"profile": POINTS, "melting_point": 217, "stages": {}}, "F")
    assert (profile.waypoints(20), profile.liquidus_celsius) == (POINTS, 217)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"data": POINTS}, "°C or °F.*temp_units.*profiles.unit"),
        ({"data": POINTS, "units": "K"}, 'write "c" or "f"'),
        ({"data": POINTS, "units": "F", "temp_units": "c"}, "disagree"),
        ({"data": [[0, 20], [60, 50], [30, 90]], "units": "C"}, "point 3: the time goes back"),
        ({"data": [[0, 20], [60, float("nan")]], "units": "C"}, "point 2: 'nan' is not a number"),
        ({"data": [[0, 20], [60, True]], "units": "C"}, "point 2"),
        ({"data": [[0, 20], [60]], "units": "C"}, "point 2: should be"),
        ({"data": [[0, 20]], "units": "C"}, "at least two waypoints"),
        ({"data": [[n, n % 2] for n in range(2001)], "units": "C"}, "limit of 2000"),
        ({"name": "x"}, 'no "data"'),
        ('{"units": "C", "units": "F"}', "twice"),
        ('{"data":\n[[0, 1],]}', r"test.json:2: not valid JSON"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        pytest.param(" " * 300_000, "limit of 256 KiB", id="large"),
    ],
)
def test_json_mistakes(read, content, message):
    with pytest.raises(FileError, match=message):
        read("json", content)


def test_pidkiln(read):
    profile = read("txt", "# Slump\r\n95:30:20\r\n\r\n600 : 90 : 0 # no dwell, 1:2:3\r\n", "F")
    assert profile.segments == (Ramp(95, None, 1800), Hold(95, 1200), Ramp(600, None, 5400))
    assert profile.description == "Slump"


@pytest.mark.parametrize("line", ["600:90", "600:x:0", "600:-5:0", "9000:5:0"])
def test_pidkiln_mistakes_name_the_line(read, line):
    with pytest.raises(FileError, match=r"test\.txt:2: "):
        read("txt", f"95:30:20\n{line}\n")


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.encode("utf-8-sig"),
        CSV.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CSV.replace(",", ";").replace(".", ",").replace("(C)", "(°C)").encode("cp1252"),
        f"Lead free, second try,\n,,\n{CSV},,\n",
        "Zeit;Temperatur [°C]\n00:00;25\n01:30;150,5\n03:30;245\n05:00;50\n",
        "stage,Temp °C,Minutes\na,25,0\nb,150.5,1.5\nc,245,3.5\nd,50,5\n",
        "time,temp\nmin,C\n0,25\n1.5,150.5\n3.5,245\n5,50\n",
        "Reflow in °C\n0,25\n90,150.5\n210,245\n300,50\n",
        "t,T\n0,25 °C\n90,150.5 °C\n210,245 °C\n300,50 °C\n",
        "time,degF\n0,77\n90,302.9\n210,473\n300,122\n",
        "time,temp C\n23:59:00,25\n00:00:30,150.5\n00:02:30,245\n00:04:00,50\n",
        "runtime,temperature,target (C)\n0,1,25\n90,1,150.5\n210,1,245\n300,1,50\n",
    ],
)
def test_csv_as_people_save_it(read, content):
    points = read("csv", content).waypoints(20)
    assert [(seconds, round(celsius, 6)) for seconds, celsius in points] == POINTS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,temperature\n0,25\n90,150\n", "°C or °F.*profiles.unit"),
        (CSV.replace("150.5", "150,5"), r":3: has 3 cells where 2 are expected"),
        (CSV.replace("245", "24S"), r":4: column 2: '24S' is not a number"),
        (CSV.replace("0,25", "0,"), r":2: column 2: the cell is empty"),
        (CSV.replace("210", "21"), r":4: the time goes back"),
        ("time,temp C,target C\n0,20,n/a\n90,99,100\n", ":2: column 3: 'n/a' is not a number"),
        ("0,25,1\n90,150,2\n", "cannot tell which columns"),
        ("time,temp C\n0,25\n1.5,150\n5,50\n", "does not give the unit of time"),
        ("time,temp C\n0:00,25\n2:30,600\n8:00,1000\n", r"time \(h:mm\)"),
        ("time (mm:ss),temp C\n00:00:00,25\n01:30:00,150\n", "has saved hours"),
        ("duration (min),temp C\n10,100\n20,150\n30,200\n", "a figure for each step"),
        ("", "is empty"),
    ],
)
def test_csv_mistakes(read, content, message):
    with pytest.raises(FileError, match=message):
        read("csv", content)


def test_rows_on_one_line_make_one_segment(read):
    rows = "".join(f"{second},{min(20 + second, 100)}\n" for second in range(200))
    assert read("csv", rows, "C").waypoints(0) == [(0, 20), (80, 100), (199, 100)]


PIECES = [*"0123456789,;\t\n\"':.-# {}[]", "time", "temp C", "1e999", "steps:", "- ramp: ", "1,234"]
PIECES += ["rate", "hold", "cone ", " to ", "AFAP", " C/h", " min", "(", ")", "|", "RA1 ", "/"]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    suffix=st.sampled_from(["csv", "yaml", "json"]),
    start=st.sampled_from(["", CSV, "0:00;20\n1:30;30\n", "steps:\n- ramp: 50\n", STEPS]),
    pieces=st.lists(st.sampled_from(PIECES), max_size=30),
)
def test_any_text_gives_a_sound_profile_or_a_message(tmp_path_factory, suffix, start, pieces):
    path = tmp_path_factory.getbasetemp() / f"any.{suffix}"
    path.write_text(start + "".join(pieces))
    try:
        profile = read_profile(path, "any", "C")
    except FileError as error:
        assert str(error).startswith(str(path))
    else:
        assert -50 <= profile.peak_celsius <= 1800
        assert 0 <= profile.duration_s(20.0) < 1e8
