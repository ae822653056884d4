"""An `Oven` wired to a simulated rig, with no daemon and no clock."""

import json
import tempfile
from pathlib import Path

import yaml

import ovend
from ovend.analysis.simulation import Simulation
from rt_helper.sim.catalog import SPECS, make_oven
from tests.support.rig_settings import rig_settings

STEP_S = 0.25


def make_config(profiles=None, **sections):
    """Load a config with these sections; `profiles` maps file names to their text."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "profiles").mkdir()
        for file, text in (profiles or {}).items():
            (folder / "profiles" / file).write_text(text)
        if "profile_settings" in sections:
            sections["profiles"] = sections.pop("profile_settings")
        (folder / "ovend.yaml").write_text(yaml.safe_dump({"helper": {"kind": "sim"}} | sections))
        return ovend.load_config(folder / "ovend.yaml")


class Loop(Simulation):
    """`rig` is a name or a spec of either family. The config suits it, unless it is given."""

    def __init__(
        self, rig="toaster", state=None, seed=0, start_celsius=None, fit_runner=None, **sections
    ):
        spec = SPECS[rig] if isinstance(rig, str) else rig
        suited = rig_settings(spec)
        sections.setdefault("helper", suited.pop("helper"))
        for name, settings in suited.items():
            sections[name] = settings | sections.get(name, {})
        self.config = make_config(**sections)
        oven = ovend.Oven(self.config, state, fit_runner=fit_runner)
        super().__init__(oven, make_oven(spec, seed, start_celsius))
        self.run(3)

    def command(self, *lines):
        return [self.oven.command(line) for line in lines][-1]

    def status(self):
        return self.oven.status()

    def restart(self):
        self.oven = ovend.Oven(self.config, json.loads(json.dumps(self.oven.state())))

    def run(self, seconds):
        """Return the true probe temperature after each step."""
        trace = []
        for _ in range(round(seconds / STEP_S)):
            self.tick()
            trace.append(self.rig.probe_celsius)
        return trace

    def run_while(self, mode, longest_s=86400):
        """Return the seconds until the oven leaves this mode."""
        start_s = self.rig.time_s
        while self.oven.mode == mode:
            assert self.rig.time_s - start_s < longest_s, f"still in {mode} after {longest_s} s"
            self.tick()
        return self.rig.time_s - start_s
