"""The config that the owner of a simulated oven would write."""

from typing import Any

from rt_helper.sim.catalog import Spec
from rt_helper.sim.network.spec import NetworkSpec


def rig_settings(spec: Spec) -> dict[str, dict[str, Any]]:
    """Return the sections of a config file, for an `Oven` with no daemon."""
    settings: dict[str, dict[str, Any]] = {
        "helper": {"kind": "sim", "chip": "max31855"},
        "limits": {"max_setpoint": spec.max_setpoint_celsius, "max_temp": spec.max_celsius},
    }
    if isinstance(spec, NetworkSpec):
        # Only a real helper's section can tell of a relay's window. The port is never opened.
        settings["helper"] = {"kind": "esp32", "port": "/dev/null", "chip": spec.chip}
        if spec.window_s:
            firing = {"mode": "window", "window": spec.window_s, "min_pulse": spec.min_pulse_s}
            settings["helper"]["firing"] = firing
        if spec.may_boil:
            settings["safety"] = {"may_boil": True}
    return settings
