"""Whole profiles on tuned rigs, and the daemon's record of them."""

import json
import signal
import subprocess
from pathlib import Path

import pytest

from ovend.errors import CommandError
from ovend.profiles.library import examples_folder
from tests.support.daemon import OVEND, TOASTER_PLANT, Daemon, eventually, write_config
from tests.support.loop import Loop
from tests.support.tuned import tuned_state

REAL_PROFILES = Path(__file__).parents[3] / "shared" / "data" / "profiles"
needs_real_profiles = pytest.mark.skipif(not REAL_PROFILES.is_dir(), reason="no real profiles here")


def run_to_the_end(rig, folder, name, unit=None):
    loop = Loop(rig, tuned_state(rig), profiles_dir=str(folder), profile_settings={"unit": unit})
    loop.command(f"RUN {name}")
    step_s = 1.0 if rig != "toaster" else 0.25  # a firing is long
    peak_celsius = 0.0
    while loop.oven.mode == "profile":
        loop.tick(step_s)
        peak_celsius = max(peak_celsius, loop.rig.probe_celsius)
    return loop.status()["last_run"], peak_celsius


@pytest.mark.parametrize(
    ("name", "rig", "peak_celsius"),
    [
        ("anneal-pla", "annealer", 90),
        ("dry-pla", "dryer", 45),
        ("dry-petg", "dryer", 60),
        ("powder-coat", "toaster", 190),
        ("reflow-leaded", "toaster", 215),
        ("reflow-lead-free", "toaster", 243),
        ("bisque-cone-04", "kiln", 1063),
        ("glaze-cone-6", "kiln", 1217),
        ("glass-fuse", "kiln", 810),
        ("steel-harden", "kiln", 815),
        ("steel-temper", "kiln", 200),
        ("mash", "water_bath", 76),
    ],
)
def test_a_shipped_profile_runs_to_done(name, rig, peak_celsius):
    end, reached_celsius = run_to_the_end(rig, examples_folder(), name)
    assert end["outcome"] == "done", end
    assert reached_celsius == pytest.approx(peak_celsius, abs=5)


@needs_real_profiles
@pytest.mark.parametrize(
    ("name", "unit", "rig", "peak_celsius"),
    [
        ("ezmake-sac305", None, "toaster", 249),
        ("hotplate-smd291snl", "C", "toaster", 249),
        ("picoreflow-leadfree", "C", "toaster", 237),
        ("kc-cone05-long-bisque-degf", "F", "kiln", 1031),
        ("kc-cone5-fast-glaze-units-c", None, "kiln", 1168),
        ("kc-cone6-drop-hold-units-f", None, "kiln", 1222),
        ("pidkiln-program", None, "kiln", 970),
    ],
)
def test_a_real_profile_runs_to_done(name, unit, rig, peak_celsius):
    if unit:
        with pytest.raises(CommandError, match=r"°C or °F.*profiles\.unit"):
            run_to_the_end(rig, REAL_PROFILES, name)
    end, reached_celsius = run_to_the_end(rig, REAL_PROFILES, name, unit)
    assert end["outcome"] == "done", end
    assert reached_celsius == pytest.approx(peak_celsius, abs=10)


def ovend(daemon, *words):
    arguments = [*OVEND, *words, "--json", "--config", daemon.config_path]
    return json.loads(subprocess.run(arguments, capture_output=True, check=True).stdout)


@pytest.mark.parametrize("resume", [False, True])
def test_a_killed_run_is_interrupted_and_resumes_only_if_asked(tmp_path, resume):
    (tmp_path / "profiles").mkdir()
    (tmp_path / "profiles" / "bake.yaml").write_text("steps:\n- {ramp: 150, rate: 0.1 C/min}\n")
    # The simulated oven restarts cold.
    path = write_config(tmp_path, speed=20, profiles={"resume": resume, "resume_max_drop": 100})
    with Daemon(path) as daemon:
        daemon.command(TOASTER_PLANT, "RUN bake")
        eventually(lambda: any(run["duration_s"] > 70 for run in ovend(daemon, "runs")), "rows")
        assert ovend(daemon, "runs")[0]["outcome"] == "running"
        if resume:
            eventually(lambda: daemon.saved_state()["run"]["position"], "a saved position")
        daemon.stop(signal.SIGKILL)
    with Daemon(path) as daemon:
        report = ovend(daemon, "report", "1")
        assert (report["outcome"], report["peak_celsius"] > 20) == ("interrupted", True)
        if resume:
            daemon.wait_for_log("Resumed bake")
        assert daemon.status()["mode"] == ("profile" if resume else "off")


def test_a_fault_leaves_the_run_and_the_minutes_before_it(tmp_path):
    with Daemon(write_config(tmp_path, speed=20)) as daemon:
        daemon.command(TOASTER_PLANT, "HOLD 60 10h", "SIM probe_open")
        daemon.wait_for(lambda status: status["mode"] == "fault")
        daemon.stop()
        runs = [(run["kind"], run["outcome"]) for run in ovend(daemon, "runs")]
        assert runs == [("profile", "failed"), ("fault", "failed")]
