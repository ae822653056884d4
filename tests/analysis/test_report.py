import math

import numpy as np
import pytest

from ovend.analysis.report.data import load_run
from ovend.analysis.report.picture import spectrum, steady_error
from tests.support.run_logs import row, write_run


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
