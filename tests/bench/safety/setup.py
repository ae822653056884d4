"""A random oven under a random law, and how its owner tunes it."""

import json
import random
import tempfile
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, zip_longest
from pathlib import Path
from typing import Literal, get_args

from ovend.config.loader import Config, load_config
from ovend.config.sections.control import LawName
from rt_helper.sim.catalog import Spec, make_oven
from rt_helper.sim.network.kinds import KINDS, draw
from rt_helper.sim.network.spec import Job, NetworkSpec
from rt_helper.sim.rigs import RIGS
from tests.support.rig_settings import rig_settings

Tuned = Literal["full", "low", "quick"]

LOWEST_MAINS_RATIO = 0.9

_RIG_NAMES = [name for name in chain(*zip_longest(KINDS, RIGS)) if name]
_LAWS: tuple[LawName, ...] = ("mpc", *get_args(LawName))
_TUNINGS: tuple[Tuned, ...] = ("full", "full", "low", "quick")
_VARIED = (
    "element_j_per_k",
    "chamber_j_per_k",
    "shell_j_per_k",
    "element_w_per_k",
    "shell_w_per_k",
    "insulation_w_per_k",
    "leak_w_per_k",
    "door_w_per_k",
    "probe_lag_s",
    "delay_s",
)


@dataclass(frozen=True)
class Setup:
    seed: int
    rig_name: str
    spec: Spec
    law: LawName
    tuned: Tuned
    has_contactor: bool
    fit_takes_s: float

    @classmethod
    def draw(cls, seed: int) -> "Setup":
        """Rigs and laws take turns, so that few seeds cover all of them."""
        dice = random.Random(seed)
        lap, place = divmod(seed, len(_RIG_NAMES))
        rig_name, law = _RIG_NAMES[place], _LAWS[(lap + place) % len(_LAWS)]
        spec: Spec
        tuned: Tuned
        if rig_name in KINDS:
            spec, tuned = draw(rig_name, seed), "full"
        else:
            base = RIGS[rig_name]
            sizes = {name: getattr(base, name) * 1.4 ** dice.uniform(-1, 1) for name in _VARIED}
            noise_celsius = dice.choice([0.02, 0.15, 0.15, 0.25, 0.5])
            spec, tuned = replace(base, **sizes, noise_celsius=noise_celsius), dice.choice(_TUNINGS)
        spec = replace(spec, room_celsius=dice.uniform(15, 28))
        return cls(seed, rig_name, spec, law, tuned, dice.random() < 0.8, dice.choice([0, 0, 120]))

    def __str__(self) -> str:
        traits = [self.rig_name, self.law, f"{self.tuned} tuning"]
        traits += ["slow fits"] * bool(self.fit_takes_s) + ["no contactor"] * (
            not self.has_contactor
        )
        return f"seed {self.seed} ({', '.join(traits)})"

    @property
    def job(self) -> Job:
        return self.spec.job if isinstance(self.spec, NetworkSpec) else ()

    @cached_property
    def heat_up_s(self) -> float:
        """How long full power takes to reach the typical temperature."""
        rig = make_oven(self.spec)
        while rig.probe_celsius < self.spec.typical_celsius:
            rig.advance(1.0, 1.0)
        return rig.time_s

    @cached_property
    def top_celsius(self) -> float:
        """The highest everyday target: well within reach, even on low mains with the fan on."""
        rig = make_oven(self.spec)
        rig.fan_on, rig.mains_ratio = True, LOWEST_MAINS_RATIO
        rig.advance(1.0, 6.0 * self.heat_up_s)
        return min(1.2 * self.spec.typical_celsius, 0.9 * rig.probe_celsius)

    def config(self) -> Config:
        settings = rig_settings(self.spec) | {"control": {"law": self.law}}
        if not isinstance(self.spec, NetworkSpec):  # fairly close above the highest target
            top_celsius = 1.2 * self.spec.typical_celsius
            settings["limits"] = {"max_setpoint": top_celsius, "max_temp": top_celsius * 1.1 + 10}
        with tempfile.TemporaryDirectory() as folder:
            if self.job:
                profile = {"type": "profile", "name": "job", "temp_units": "c", "data": self.job}
                Path(folder, "job.json").write_text(json.dumps(profile))
            Path(folder, "ovend.conf").write_text(json.dumps({**settings, "profiles_dir": "."}))
            return load_config(Path(folder, "ovend.conf"))
