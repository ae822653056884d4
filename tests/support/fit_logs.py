"""A heater's log from a known plant, worked out from the closed-form step response."""

import math

import numpy as np
import pytest

from ovend.analysis.fit.formats import read_log
from ovend.analysis.fit.log import Hints
from ovend.analysis.fit.recording import select

TRUTH = {"K": 300.0, "tau1": 400.0, "tau2": 30.0, "theta": 12.0}
STEPS = ((20.0, 0.8), (200.0, 0.0), (320.0, 0.4))  # (from when, power)


def step_response(times_s, gain, tau1_s, tau2_s, theta_s):
    since = np.maximum(times_s - theta_s, 0.0)
    if tau1_s == tau2_s:
        return gain * (1 - (1 + since / tau1_s) * np.exp(-since / tau1_s))
    fast = tau2_s * np.exp(-since / tau2_s) if tau2_s else 0.0
    return gain * (1 - (tau1_s * np.exp(-since / tau1_s) - fast) / (tau1_s - tau2_s))


def known_run(truth=TRUTH, steps=STEPS, seconds=600, step_s=2.0, noise=0.0):
    """Return times, temperatures and powers."""
    times = np.arange(0.0, seconds + step_s / 2, step_s)
    celsius = 22.0 + np.random.default_rng(1).normal(0, noise, len(times))
    powers, last = np.zeros(len(times)), 0.0
    for at_s, power in steps:
        celsius += (power - last) * step_response(times - at_s, *truth.values())
        powers[times >= at_s], last = power, power
    return times, celsius, powers


def read_as_file(folder, text, from_s=0.0, to_s=math.inf, part=None, encoding="utf-8", **hints):
    (folder / "run.log").write_bytes(text.encode(encoding))
    return select(read_log(folder / "run.log", Hints(**hints)), from_s, to_s, part)


def power_at(recording, times_s):
    return recording.powers[np.searchsorted(recording.power_times_s, np.add(times_s, 0.01)) - 1]


def assert_is_run(recording, run):
    times, celsius, powers = run
    assert recording.times_s == pytest.approx(times)
    assert recording.celsius == pytest.approx(celsius, abs=0.051)
    assert power_at(recording, times[:-1]) == pytest.approx(powers[:-1])


def as_text(row, head="", **run):
    """`row` formats one line from its time, temperature and power."""
    lines = (row(*values) for values in zip(*known_run(**run), strict=True))
    return head + "\n".join(lines) + "\n"


def plain_csv(**run):
    return as_text(lambda t, c, p: f"{t:g},{c:.3f},{p:g}", "time (s),temp (C),power\n", **run)
