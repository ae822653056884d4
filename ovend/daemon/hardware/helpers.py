"""From the config to a helper, and what the daemon does for the simulated one."""

from ovend import commands
from ovend.config.loader import Config
from ovend.errors import CommandError
from ovend.status import HelperReport
from rt_helper.helper import Helper
from rt_helper.sim.base import BREAKAGES
from rt_helper.sim.catalog import SPECS, make_oven
from rt_helper.sim.helper import SimHelper


def make_helper(config: Config) -> Helper:
    section, extra_probes = config.helper, len(config.extra_probes)
    if section.kind == "sim":
        oven = make_oven(SPECS[section.rig])
        return SimHelper(oven, section.converter(), section.speed, extra_probes)
    return section.make_helper(extra_probes)


def configure_helper(helper: Helper, config: Config) -> None:
    """Pass on what a reload can change."""
    # The helper sees the readings without the calibration.
    helper.limit_temperature(
        config.limits.max_temp - config.probe.offset_celsius,
        tuple(probe.max_temp for probe in config.extra_probes),
    )
    if config.helper.kind == "sim":
        helper.speed = config.helper.speed
    if isinstance(helper, SimHelper):
        helper.load_probe = config.load_probe_index


def report_of(config: Config, helper: Helper) -> HelperReport:
    status = helper.status()
    return {
        "kind": config.helper.kind,
        "connected": status.connected,
        "applied_power": status.applied_power,
        "mains_hz": status.mains_hz,
        "detector_pulse_us": status.detector_pulse_us,
        "link_errors": status.link_errors,
        "version": status.version,
        "contactor": status.contactor,
        "detector_once_per_cycle": status.detector_once_per_cycle,
    }


def simulate_fan(helper: Helper, fan_on: bool) -> None:
    if isinstance(helper, SimHelper):
        helper.oven.fan_on = fan_on


def simulated_mishaps(helper: Helper) -> list[str] | None:
    """Name what SIM has done and not undone; None for a real oven."""
    if not isinstance(helper, SimHelper):
        return None
    others = {"door_open": helper.oven.door_open, "no_samples": helper.silent}
    others["load_probe_out"] = helper.oven.load_probe_out
    return sorted([*helper.oven.broken, *(name for name, on in others.items() if on)])


def simulate(helper: Helper, command: commands.Simulate) -> str:
    """Carry out SIM. The controller is not told: it has to notice, as with a real oven."""
    if not isinstance(helper, SimHelper):
        raise CommandError("SIM works only on a simulated oven (helper.kind: sim)")
    what = command.what
    if what in ("door_open", "door_closed"):
        helper.oven.door_open = what == "door_open"
        return f"The simulated door is {what.removeprefix('door_')}."
    if what == "repair":
        helper.oven.broken.clear()
        helper.silent = helper.oven.load_probe_out = False
        return "The simulated oven is whole again. RESET clears a fault."
    if what == "no_samples":
        helper.silent = True
    elif what == "load_probe_out":
        helper.oven.load_probe_out = True
    elif what in BREAKAGES:
        helper.oven.broken.add(what)
    else:
        others = ("door_open", "door_closed", "repair", "no_samples", "load_probe_out")
        choices = ", ".join((*others, *BREAKAGES))
        raise CommandError(f"SIM takes one of {choices}")
    return f"Simulating {what}. SIM repair ends it."
