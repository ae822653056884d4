import json
import subprocess
import sys
import time
from pathlib import Path

import ovend
from ovend.analysis.report.data import load_run
from ovend.analysis.report.text import as_text
from ovend.daemon.fitting.runner import ChildProcessRunner
from tests.support.daemon import Daemon, write_config
from tests.support.loop import Loop

ROOT = Path(__file__).parents[2]


def tune_in_children():
    runner, loop = ChildProcessRunner(), Loop("hot_plate")
    loop.oven = ovend.Oven(loop.config, fit_runner=runner)
    loop.run(3)
    loop.command("TUNE 120")
    while loop.oven.mode == "tuning":
        loop.run(1)
        if (loop.status()["tuning"] or {}).get("stage") == "fitting":
            time.sleep(0.2)  # or simulated hours would pass while the child starts
    print(loop.status()["last_run"]["outcome"], "scipy" in sys.modules)


def test_a_whole_tuning_run_never_loads_scipy_into_the_parent():
    script = "from tests.system.test_tune_in_child import tune_in_children as run; run()"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "done False\n", done.stderr


def test_the_daemon_studies_a_run_in_a_child_and_reports_wear(tmp_path):
    with Daemon(write_config(tmp_path, speed=100)) as daemon:
        daemon.command("SET 120", "ON")
        daemon.wait_for(lambda status: status["model"])
        daemon.command("OFF")
        daemon.wait_for(lambda status: status["learning"] is None)
        daemon.command("POWER 10")
        daemon.wait_for(lambda status: status["run"]["elapsed_s"] > 20)
        daemon.command("OFF")
        assert "h closed, switchings: 2" in daemon.ctl("status").stdout
    (saved,) = tmp_path.rglob("state.json")
    assert len(json.loads(saved.read_text())["wear"]["yardsticks"]) == 1
    (log,) = tmp_path.rglob("*manual*.csv")
    run = load_run(log)
    assert "h closed, switchings: 1" in as_text(run)
