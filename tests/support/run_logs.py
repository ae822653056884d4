"""Run logs made from a recipe, through the daemon's own recorder."""

from ovend.daemon.run_log.recorder import Recorder
from ovend.events import Event
from ovend.status import Record
from tests.support.loop import make_config

NOON = 1_750_000_000.0


def started(kind="profile", name="bake"):
    return Event("run_started", "It started.", {"kind": kind, "name": name})


def ended(outcome="done", reason=""):
    return Event("run_ended", "It ended.", {"outcome": outcome, "reason": reason})


def row(time_s, celsius=50.0, setpoint=60.0, power=0.5, mode="profile", extras=()):
    return Record(time_s, mode, setpoint, celsius, celsius, None, power, extras)


def log_run(loop, script):
    """Log a real oven's run to its end. `script` maps seconds to commands. Return the path."""
    recorder, step = Recorder(loop.config), 0
    while step == 0 or loop.oven.mode != "off":
        if line := script.get(step / 4):
            loop.command(line)
        loop.tick()
        recorder.take(loop.oven.record(), loop.oven.take_events(), NOON)
        step += 1
    recorder.close()
    return max((loop.config.state_dir / "runs").iterdir())


def write_run(state_dir, rows, start=None, end=None, **sections):
    """Return the path of the log."""
    recorder = Recorder(make_config(state_dir=str(state_dir), **sections))
    first, *middle, last = rows
    recorder.take(first, [start or started()], NOON)
    for record in middle:
        recorder.take(record, [], NOON)
    recorder.take(last, [end or ended()], NOON)
    recorder.close()
    return max((state_dir / "runs").iterdir())
