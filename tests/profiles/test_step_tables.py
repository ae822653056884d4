"""Schedules as potters, glass workers and knife makers write them. → stands for a tab."""

import json
import re
from pathlib import Path

import pytest

from ovend.errors import FileError
from ovend.profiles.formats import parse_profile
from tests.profiles.alike import outline

C = "Rate (°C/h),Temp (°C),Hold (min)\n"
FUSE = "F: 300/h>1100 hold 30 full>1480 hold 10 cool>950 hold 90"
FUSES = {
    "csv": "Seg,Rate (°F/hr),Temp (°F),Hold (min)\n1,300,1100,30\n2,AFAP,1480,10\n3,9999,950,90",
    "any order": "Soak (h:mm);Target °F;DPH\n0:30;1100;300\n0:10;1480;FULL\n1:30;950;FULL",
    "lost label": "Seg,Rate F/h,Temp,Hold\n#REF!,300,1100,30\n2,max,1480,10\n3,max,950,90",
    "controller's holds": "Ramp,Temp F,Hold\n300,1100,00.30\n9999,1480,00.10\n9999,950,01.30",
    "saved hh.mm": "Rate,Temp F,Hold (hh.mm)\n300,1100,0.3\nAFAP,1480,0.1\nAFAP,950,1.3",
    "row of units": "Rate,Temp,Hold\n°F/h,°F,min\n300,1100,30\nmax,1480,10\nmax,950,90\n0,0,0",
    "web page": """Full fuse (6 mm)
        Segment→Rate (DPH*)→Temperature→Hold
        1→300°F (167°C)→1100°F (593°C)→:30
        2→AFAP**→1480°F (804°C)→:10
        3→AFAP**→950°F (510°C)→1:30
        * DPH = degrees per hour
        ** AFAP = 9999 on most controllers""",
    "both units": """Rate (°F/hr),Rate (°C/hr),Temp (°F),Temp (°C),Hold (min)
        300,167,1100,593,30
        AFAP,AFAP,1480,804,10
        AFAP,AFAP,950,510,90""",
    "markdown": """| Seg | Rate | Temp °F | Hold |
        |---|---|---|---|
        | 1 | 300 | 1100 | 30 min |
        | 2 | **Full** | 1,480 | 10 min |
        | 3 | off | 950 | 1 hr 30 min |""",
    "across": ",1,2,3\nRate (F/hr),300,AFAP,AFAP\nTemp (F),1100,1480,950\nHold,30,10,90",
    "aligned": """Rate   Temp   Hold
        300    1100   30
        AFAP   1480   10
        AFAP   950    90
        All temperatures in Fahrenheit, holds in minutes""",
    "spaces": "Rate Temp Hold\n300°F 1100°F 30 min\nFull 1480°F 10 min\nFull 950°F 1 hr 30 min",
    "with sums": """Seg,Start (F),End Temp (F),Rate (F/hr),Hold (min),Total time (hrs)
        1,70,1100,300,30,3.93
        2,1100,1480,9999,10,4.1
        Annealing,,,,,
        3,1480,950,9999,90,5.6
        Total,,,,130,5.6""",
    "sentences": """Fuse to 1480°F
        1. 300°F per hour to 1100°F, hold for 30 minutes
        2. Ramp as fast as possible to 1,480°F and hold 10 minutes.
        3. Cool naturally to 950°F
        Hold at 950F for 1.5 hours
        Total: 6 hours""",
    "shorthand": "300 dph to 1100F hold 30\n9999 - 1480 F - 10 min\nAFAP to 950F, 90 min soak\nOff",
    "labelled": """Seg 1  Rate 300  Temp 1100F  Hold 30
        Seg 2  Rate: AFAP, Temp: 1480 F, Hold: 10 min
        Seg 3  Rate 9999  Temp 950F  Hold 1:30""",
    "one line": "300 F/h to 1100 F hold 30 min, then AFAP to 1480 F for 10 min. "
    "Cool to 950 F, hold 90",
    "review": "SEGS 3\nRA1 300\nF1 1100\nHLD1 00.30\nRA2 9999\nF2 1480\nHLD2 00.10\n"
    "RA3 9999\nF3 950\nHLD3 01.30\nALRM 9999",
    "json": json.dumps(
        {
            "tempScale": "Fahrenheit",
            "segments": [
                {"rampRate": 300, "targetTemp": 1100, "holdMinutes": 30},
                {"rampRate": "AFAP", "targetTemp": 1480, "holdMinutes": 10},
                {"rampRate": None, "targetTemp": 950, "holdMinutes": 90},
            ],
        }
    ),
    "yaml rows": """- {rate: 300 F/h, temp: 1100 F, hold: 30 min}
        - {rate: full, temp: 1480 F, hold: 10 min}
        - {rate: full, temp: 950 F, hold: 1 h 30 min}""",
}


def tidy(text):
    return re.sub(r"\n {8}", "\n", text).replace("→", "\t") + "\n"


def read(text, unit=None, name="pasted"):
    return parse_profile(tidy(text).encode(), name, unit=unit)


@pytest.mark.parametrize("text", FUSES.values(), ids=FUSES)
def test_one_schedule_in_many_hands(text):
    profile = read(text, unit="C")
    assert (outline(profile), profile.warnings) == (FUSE, ())


@pytest.mark.parametrize("text", FUSES.values(), ids=FUSES)
def test_encoding_line_ending_and_letter_case_change_nothing(text):
    text = tidy(text)
    saved = [text.encode(each) for each in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")]
    saved += [text.replace("\n", each).encode() for each in ("\r\n", "\r", "\n\n", " \n")]
    saved += [each.encode() for each in (text.lower(), text.upper().replace("NULL", "null"))]
    saved += [text.replace("°", each).encode() for each in ("º", "˚")]
    saved += [text.replace(" ", "\u00a0").encode(), text.replace("°F", "℉").encode()]
    saved.append(f"```text\n{text}```\n".encode())
    for data in saved:
        assert outline(parse_profile(data, "pasted")) == FUSE, data


@pytest.mark.parametrize(
    ("text", "steps"),
    [
        (
            "Brennkurve;;\nAufheizrate (K/h);Temperatur (°C);Haltezeit (min)\n"
            "62,5;200;30\nSKIP;1.050;0",
            "C: 62.5/h>200 hold 30 full>1050",
        ),
        ("Stufe 1: 100 °C/h bis 600 °C, 20 min halten", "C: 100/h>600 hold 20"),
        (
            "Ramp (°C/min),Setpoint (°C),Dwell (h)\n5,900,0.5\n-3,400,0",
            "C: 300/h>900 hold 30 180/h>400",
        ),
        (
            "Time to temp (h:mm),Temp °C,Soak\n6:00,600,\n3:30,999,20",
            "C: 360min>600 210min>999 hold 20",
        ),
        ("Ramp to 600°C in 6 hours\nTo 999°C over 3 h 30 min", "C: 360min>600 210min>999"),
        ("Step,Temp (°C),Rest (min)\nBeta,63,40\nOut,76,10", "C: full>63 hold 40 full>76 hold 10"),
        ("#,°C/h,Setpoint\n1,100,600\n2,off,room temp", "C: 100/h>600 cool>21"),
        ("Vitesse (°C/h);Température;Palier (min)\n100;600;20", "C: 100/h>600 hold 20"),
        ("Velocidad;Temperatura (°C);Meseta\n100;600;20", "C: 100/h>600 hold 20"),
        ("Preheat: 1500°F for 10 minutes", "F: full>1500 hold 10"),
        ("60c p/h to 600c\n150 degrees an hour to 999 C soak 10m", "C: 60/h>600 150/h>999 hold 10"),
        ("300°F (167°C) per hour to 1100°F (593°C)", "F: 300/h>1100"),
        ("100 C/h to 30 C\nCool to -20 C", "C: 100/h>30 cool>-20"),
        ("Fire to cone 6\n- 100°C/h to 600°C\n- 60°C/h to cone 6", "C: 100/h>600 60/h>^6"),
        (C + "100,600,0\n,,30\n50,600,10", "C: 100/h>600 hold 30 hold 10"),
    ],
)
def test_other_schedules(text, steps):
    profile = read(text)
    assert (outline(profile), profile.warnings) == (steps, ())


@pytest.mark.parametrize("cone", ["06", "6", "010", "10", "05.5"])
@pytest.mark.parametrize(
    "form",
    [
        C + "60,cone {},0",
        C + "60,^{},0",
        C + "60,∆{},0",
        C + "60,c/{},0",
        "Rate (C/h),Temp (C),Cone\n60,,{}",
        "Rate (C/h),Temp or cone,Hold\n60,{},0",
        "60 C/h to Cone {}",
        "steps:\n  - cone: {}",
        "steps:\n  - ramp: cone {}",
        "steps:\n  - {{rate: 60 C/h, cone: {}, hold: 0}}",
        '[{{"rate": "60 C/h", "cone": "{}"}}]',
    ],
)
def test_a_cone_keeps_its_zero(form, cone):
    assert outline(read(form.format(cone))) == f"C: 60/h>^{cone}"


def test_the_examples_in_the_manual():
    page = (Path(__file__).parents[2] / "docs" / "schedule-files.md").read_text("utf-8")
    profiles = [read(block) for block in re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)]
    assert [outline(each) for each in profiles] == [
        "F: 400/h>1225 hold 45 600/h>1490 hold 10 cool>900 hold 60 100/h>700",
        "F: 300/h>1900 hold 10",
        "F: 200/h>220 hold 30 350/h>2000 108/h>^6 hold 10 cool>2100 hold 30",
        "C: 1.5min~150 2min~245 1.5min~50",
    ]
    assert not any(each.warnings for each in profiles)


def test_titles_and_notes_are_kept():
    profile = read("Glaze,,\nRate,Temp C,Notes\n100,600,\n60,1204,Top, check cones\n")
    assert profile.description == "Glaze"
    assert [each.message for each in profile.segments] == [None, "Top, check cones"]
    assert read("Harden: 815 °C for 5 min (oil ready)").segments[0].message == "Harden. oil ready"


def test_what_is_assumed_is_said():
    notes = " ".join(read("Rate,Temp F,Hold\n300,1100,30\nAFAP,70,0").notes)
    for each in "degrees per hour", "read as minutes", "may end at 50 °C":
        assert each in notes


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Rate (C/h),Cone\n60,6", "saves the far cooler 06 as 6"),
        ("Cone 06 bisque\n" + C + "60,cone 6,0", "names cone 06, which is near 998 °C"),
        ("description: To cone 04\nsteps:\n  - cone: 4", "names cone 04"),
        ("Rate (C/h),Temp (C),Cone\n60,1222,06", "names cone 06"),
        ("steps:\n  - ramp: 06", "for the cone, write `cone: 06`"),
        ("Fuse at 804°C\nRate,Temp,Hold\n300,1480,10", "names 804 °C, and no step goes there"),
        ("Dry for 2 hours at 90C\n100C/h to 999C", "names 90 °C"),
        ("Preheat 8 hours\n" + C + "100,600,0", "line 1, 'Preheat 8 hours', is not read"),
        (C + "100,600,0\nThen cool at 50/h to 400", "line 3, .* is not read as a step"),
        (C + "100,600,0\nHold overnight\n100,900,0", "line 3, .* is not read as a step"),
        ("100 C/h to 600 C\nHold overnight", "line 2, .* is not read as a step"),
        (C + "100,600,0\nslowly,cold,", "line 3, 'slowly cold', is not read as a step"),
        ("Seg," + C + "1,100,600,0\n2,,,soak all night", "line 3, .* is not read as a step"),
        ("Temper: 400°F for 2 hours (twice)", "is run once"),
        ("Rate (C/h),Temp (C),Hold (hours)\n100,600,1.30", r"1 h 18 min.*\(hh.mm\)"),
        ("Time (h),Temp (C)\n0,20\n1.30,100\n6.45,999", r"1 h 18 min.*\(hh.mm\)"),
        ("Rate (C/h),Temp (C),Hold (min),Cycles\n100,200,60,2", "'Cycles' is not understood"),
        ('{"unit": "C", "preheat": 4, "steps": [{"rate": 99, "temp": 600}]}', "'preheat' is not"),
        ("Time (h:mm),Temp (C)\n0,20\n1.5,100", "read as decimals.*write it as 1:30"),
        ("Time (h),Temp (C),Rate,Hold\n0,20,,\n6,600,97,0", "'Rate' is not used"),
        ("Step,Temp (F),Time (min)\nPreheat,1400,15\nHarden,1950,30", "`ramp time` or `hold`"),
    ],
)
def test_a_doubt_is_a_warning(text, warning):
    assert re.search(warning, " ".join(read(text).warnings))


@pytest.mark.parametrize(
    "text",
    [
        "Bisque for cone 6 clay\n" + C + "60,cone 04,0",
        "Cone 06-04 bisque, 1060°C\n" + C + "60,cone 04,0",
        "Rate (C/h),Temp (C),Hold (decimal hours)\n100,600,1.30",
        "Time (h),Temp (C)\n0,20\n1.25,100\n6.5,999",
        "Heat treat of 1084 at 815 °C\n" + C + "300,815,10\nHold times are in minutes",
    ],
)
def test_a_clear_file_has_no_warning(text):
    assert read(text).warnings == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Rate,Temp,Hold\n100,600,0", "°C or °F.*profiles.unit"),
        ("1222°C or 2232°F\nRate,Temp,Hold\n100,600,0", "needs its unit, since the file has both"),
        (C + "100,600 F,0", ":2: the unit of '600 F' is not the one in"),
        (C + "60,06,0", ":2: '06' may be a cone: write `cone 06`"),
        ("60 C/h to 6", "'6' may be a cone"),
        (C + "60,Cone 6 (999°C),0", "disagree, since cone 6 is near 1222 °C"),
        ('[{"rate": 60, "cone": 06}]', 'a cone such as "06" unquoted'),
        (C + "100,600,0\n3OO,900,0", ":3: '3OO' is not a rate"),
        (C + "100,600,0\n,900,0", ":3: the rate is missing"),
        (C + "100,600,0\n-100,900,0", ":3: the rate is below 0, and the temperature rises"),
        (C + "100,600-620,0", "is not a temperature"),
        (C + "100,600,10-15", "'10-15' is not a number"),
        (C + "100,600,0:30", r"\(h:mm\) or \(mm:ss\)"),
        ("Rate→→Temp F→Hold\n300→1100→30", ":2: has a figure under no heading"),
        (C + "#DIV/0!,600,0\n100,900,0", ":2: '#DIV/0!' is not a rate"),
        ("time (s),temp (C)\n0,25\n#REF!,99\n90,150", ":3: column 1: '#REF!' is not a number"),
        (C + "100,600,0,5", "has 4 cells where 3 are expected"),
        (C + "100,600,0\n0,0,0\n100,1240,0", ":4: follows a row of zeros"),
        (C + "100,600,0\nEND,,\n100,1240,0", ":3: 'END' is not a step"),
        (C + "100,600,0\n\n" + C + "100,900,0", "one schedule in each file"),
        (C + "100,600,0\n" * 201, "limit of 200 steps"),
        ("Rate,Temp C,Hold\n100,600,1.30", r"needs a unit: add \(min\)"),
        ("Rate,Temp C,Hold\n2,150,60", "per hour, minute or second"),
        ("Rate (min/°C),Temp (C)\n30,600", "the unit in .* is not understood"),
        ("Rate (%),Temp (C)\n100,600", "the unit in .* is not understood"),
        ("Rate (C/h),Temp (°R)\n100,600", "the unit in .* is not understood"),
        ("Rate (C/h),Temp (C),Time (min)\n100,600,20\n100,900,30", "may be its hold or its ramp"),
        (C[:-1] + ",Time (min)\n100,600,0,348\n,600,,30", ":3: .* may be its hold or its ramp"),
        (C[:-1] + ",Cool rate (°C/h)\n100,600,0,50", "both .* give the rate"),
        ('{"unit": "C", "data": [{"time": 0, "temp": 25}]}', '"data": '),
        ("1. 100 C/h to 600 C\n2. AFAP to 900 C\n1. 50 C/h to 90 C", "segment 1 follows segment 2"),
        ("100 C/h to 600 C, 150 C/h to 999 C", ":1: .* is not understood: write it as"),
        ("100-150 C/h to 600 C", "is not understood"),
        ("100 C/h to 600 C hold 1 1/2 hours", "is not understood"),
        ("100 C/h to 600 C\nCone 06", ":2: 'Cone 06' is not understood"),
        ("Temper at 400°F for 2 x 2 hours", "is not understood"),
        ("Normalize 1650°F for 10 min in air\nHarden 1500°F for 20 min in air", ":1: .* not under"),
        ("Rate\nTemp\n300\n1100", "each step on a line of its own"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_mistake_is_refused_with_its_cause(text, message):
    with pytest.raises(FileError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "Soak: 150C for 60 s\nPeak: 245C for 20 s\ntime (s),temp (C)\n0,25\n90,150\n210,245",
        "oven,time (s),temp (C)\noven,0,25\noven,90,150\noven,210,245",
        "Time at end (s);Hold temp (C);Hold\n0;25;no\n90;150;yes\n210;245;no",
        "Ramp at 2 C/s\nstage,t,°C\nPreheat,0,25\nSoak,90,150\nReflow,210,245",
        "seconds→°C→cone→duration\n0→25→→0\n90→150→→90\n210→245→→120",
        "Ramp at 2 C/s to 150 °C\n0 25\n90 150\n210 245",
        "stage,time (s),temp (C)\nstart,0,25\nhold 60 s,90,150\nramp 2 C/s,210,245",
        "time (s),temp (C),rate (C/s)\n0,25,\n90,150,1.39\n210,245,0.79",
    ],
)
def test_waypoints_stay_waypoints_beside_words_of_steps(text):
    assert outline(read(text)) == "C: 1.5min~150 2min~245"
