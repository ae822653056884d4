import math
from dataclasses import replace

import numpy as np
import pytest

from ovend.analysis.report.data import load_run
from ovend.analysis.report.fields import report_fields
from ovend.analysis.report.picture import spectrum, steady_error
from ovend.analysis.report.scale import FAHRENHEIT
from ovend.analysis.report.text import as_text
from ovend.files.run_log_format import note_path
from tests.support.loop import Loop
from tests.support.run_logs import log_run, row, write_run


@pytest.fixture
def run_of(tmp_path):
    def run_of(temperatures, setpoints, seconds, power=0.25):
        """Each curve is a function of time, or the corners of a line."""

        def at(curve, time_s):
            if curve is None or callable(curve):
                return curve and curve(time_s)
            return float(np.interp(time_s, *zip(*curve, strict=True)))

        rows = [row(s, at(temperatures, s), at(setpoints, s), power) for s in range(seconds + 1)]
        return load_run(write_run(tmp_path, rows, heater={"watts": 1800}))

    return run_of


def test_a_step_with_known_figures(run_of):
    figures = run_of([(0, 20), (90, 110), (190, 100)], [(0, 100)], 1000).figures
    assert (figures.peak_celsius, figures.peak_at_s) == (110, 90)
    assert (figures.overshoot_celsius, figures.settling_s) == (10, 170)
    assert (figures.in_band_s, figures.regulated_s) == (835, 1000)
    assert figures.rms_error_celsius == pytest.approx(
        math.sqrt((80**3 / 3 + 10**3 / 3 + 100 * 10**2 / 3) / 1000), rel=0.01
    )
    assert figures.fastest_heating_celsius_per_s == pytest.approx(1.0)
    assert figures.fastest_cooling_celsius_per_s == pytest.approx(0.1)
    assert figures.energy_kwh == pytest.approx(0.125)


def test_an_oven_that_never_arrives_has_not_settled(run_of):
    figures = run_of([(0, 20), (100, 90)], [(0, 100)], 200).figures
    assert (figures.settling_s, figures.overshoot_celsius, figures.in_band_s) == (None, 0, 0)


def test_coming_down_to_a_target_is_not_overshoot(run_of):
    figures = run_of([(0, 150), (51, 99), (60, 101), (70, 100)], [(0, 100)], 200).figures
    assert (figures.overshoot_celsius, figures.settling_s) == (1, 48)


def test_each_hold_has_its_own_figures(run_of):
    target = [(0, 20), (80, 100), (200, 100), (300, 200)]
    oven = [(0, 20), (83, 103), (86, 100), (200, 100), (300, 200)]
    holds = run_of(oven, target, 400).figures.holds
    assert [(h.celsius, h.overshoot_celsius, h.settling_s) for h in holds] == [
        (100, 3, 4),
        (200, 0, 0),
    ]


def test_a_lagging_cool_down_is_set_apart(run_of):
    run = run_of([(0, 21), (200, 221), (300, 200)], [(0, 20), (200, 220), (300, 20)], 300)
    figures = run.figures
    assert figures.rms_error_before_cooling_celsius == pytest.approx(1.0)
    assert figures.rms_error_celsius > 50
    assert figures.overshoot_celsius == 1


def test_a_run_with_no_target_or_no_readings_has_no_such_figures(run_of):
    manual = run_of([(0, 20), (100, 70)], None, 100).figures
    assert (manual.peak_celsius, manual.rms_error_celsius, manual.holds) == (70, None, ())
    blind = run_of(None, [(0, 100)], 100).figures
    assert (blind.peak_celsius, blind.overshoot_celsius, blind.full_power_s) == (None, None, 25)


def test_the_spectrum_finds_a_cycle_behind_a_climb(run_of):
    run = run_of(lambda s: min(20 + s, 100 + math.sin(2 * math.pi * s / 50)), [(0, 100)], 3000)
    _, time_s, error = steady_error(run)
    hertz, amplitude = spectrum(time_s, error)
    assert hertz[amplitude.argmax()] == pytest.approx(1 / 50, rel=0.05)
    assert math.sqrt((amplitude**2).sum() * hertz[0]) == pytest.approx(math.sqrt(0.5), rel=0.05)


def test_a_long_run_keeps_few_rows_and_the_figures_of_all(run_of, monkeypatch):
    course = [(0, 20), (100, 100), (500, 100), (501, 107), (502, 100)], [(0, 100)], 1000
    whole = run_of(*course)
    monkeypatch.setattr("ovend.analysis.report.data.MOST_KEPT_ROWS", 64)
    thinned = run_of(*course)
    assert thinned.time_s.tolist() == [*range(0, 1000, 16), 1000]
    rates = {"fastest_heating_celsius_per_s": None, "fastest_cooling_celsius_per_s": None}
    assert replace(thinned.figures, **rates) == replace(whole.figures, **rates)
    assert thinned.figures.peak_celsius == 107
    assert thinned.figures.fastest_heating_celsius_per_s == pytest.approx(0.8)


# Orton's chart, at 60 °C/h: cone 022 is 586 °C, 06 is 998 °C, and 6 is 1222 °C.
@pytest.mark.parametrize(
    ("peak_celsius", "cone"), [(540, None), (560, "below 022"), (1000, "06"), (1224, "6")]
)
def test_any_hot_run_reports_its_cone_as_an_estimate(tmp_path, peak_celsius, cone):
    rows = [row(60 * minute, peak_celsius - 150 + minute, mode="manual") for minute in range(152)]
    run = load_run(write_run(tmp_path, rows))
    assert report_fields(run)["cone"] == cone
    assert (f"Cone reached    {cone} (an estimate" in as_text(run)) == (cone is not None)


def test_the_users_note_is_in_the_report_as_text(tmp_path):
    log = write_run(tmp_path, [row(minute, 50) for minute in range(3)])
    note_path(log).write_text("Blue ran\x1b[2J\nat 20 °C")
    assert "Your note\n  Blue ran [2J\n  at 20 °C" in as_text(load_run(log), FAHRENHEIT)


def test_a_real_runs_changes_messages_and_cost_are_in_its_report(tmp_path):
    bake = "steps:\n- {ramp: 60, rate: 30 C/min, message: Tin in at 20 °C}\n- hold: 1 min\n"
    heater = {"watts": 3600, "price_per_kwh": 2, "currency": "EUR"}
    loop = Loop(state_dir=str(tmp_path), profiles={"bake.yaml": bake}, heater=heater)
    loop.command("PLANT 400 12 300", "RUN bake")
    run = load_run(log_run(loop, {10: "ADD 3 min", 20: "TARGET 70", 30: "OFF"}))
    fields, text = report_fields(run), as_text(run, FAHRENHEIT)
    assert [(each["time_s"], each["message"][:12]) for each in fields["changes"]] == [
        (10, "Added 3 min."),
        (20, "Changed from"),
    ]
    assert "0:00:20  Changed from 140 °F. Step 1 is now: ramp to 158 °F" in text
    assert "Messages\n  0:00:00  Tin in at 20 °C" in text
    assert fields["cost"] == pytest.approx(2 * fields["full_power_s"] / 1000, rel=0.05)
    assert fields["cost"] == pytest.approx(loop.status()["last_run"]["cost"], abs=0.006)
    assert f"Cost            {fields['cost']:.2f} EUR" in text


def test_in_fahrenheit_a_difference_has_no_32_in_it(run_of):
    run = run_of(
        [(0, 20), (90, 110), (190, 100), (600, 100), (700, 200)],
        [(0, 100), (600, 100), (601, 200)],
        800,
    )
    text = as_text(run, FAHRENHEIT)
    assert "°C" not in text
    for expected in (
        "392.0 °F",
        "Overshoot       18.0 °F",
        "±3.6 °F",
        "108 °F/min",
        "212.0 °F, overshoot 18.0 °F",
    ):
        assert expected in text


def test_a_late_warning_is_not_crowded_out_by_notes(run_of):
    events = [(second, "note: Next.") for second in range(30)] + [(31, "warning: Too slow.")]
    text = as_text(replace(run_of([(0, 20)], None, 40), events=events))
    assert text.endswith("0:00:10  note: Next.\n  0:00:31  warning: Too slow.\n  and 19 more")
