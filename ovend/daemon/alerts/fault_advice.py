"""For each fault, its likely cause and what to do, in a line that fits a phone's lock screen."""

_AT_THE_WALL = "Switch the oven off at the wall or the breaker now."
_SEE_THE_LOG = "ovend's log has the details."

_ADVICE = {
    "probe_failed": "The thermocouple has probably broken, or a wire has come loose.",
    "probe_unreliable": "A thermocouple wire is probably loose, or runs beside a mains cable.",
    "probe_out": "The thermocouple has probably slipped out. The oven is hotter than it reads.",
    "probe_frozen": "The thermocouple's converter has probably hung. Do not trust the reading.",
    "probe_reversed": "The thermocouple's wires are probably swapped. Do not trust the reading.",
    "probe_jump": "The thermocouple's wires probably touch. Do not trust the reading.",
    "over_temperature": f"A relay may be stuck on, or the load may be burning. {_AT_THE_WALL}",
    "heat_without_command": f"A relay is probably stuck on. {_AT_THE_WALL}",
    "no_heat": "A fuse or an element has probably gone, or the thermocouple is not in the oven.",
    "unexplained_fall": "The door is probably open, an element has gone, or the probe has slipped.",
    "target_unreachable": "The elements are probably worn, or the oven is losing heat.",
    "max_run_time": "The heat was probably forgotten, or the run needs longer than is allowed.",
    "manual_timeout": "Manual power was probably forgotten.",
    "mqtt_lost": "The network or the broker is probably down.",
    "control_failed": "The oven's model is probably wrong: tune it again.",
    "no_samples": "The board that reads the thermocouple has probably hung or lost its cable.",
    "helper_lost": "The ESP32's cable has probably come out, or pigpiod has stopped.",
    "helper_reset": "The ESP32's power probably dipped.",
    "helper_limit": f"The oven passed its limit, so a relay may be stuck on. {_AT_THE_WALL}",
    "no_mains": "The oven is probably switched off at the wall, or its breaker has tripped.",
    "detector_mismatch": "The zero-cross detector is probably not the kind that the config names.",
    "wave_timing": "Something else, such as audio, is probably using the Pi's timing hardware.",
    "stalled": "The computer was probably overloaded, or short of memory.",
    "internal_error": f"This is a bug in ovend. {_SEE_THE_LOG}",
    "state_damaged": "The SD card is probably failing, or lost power while it was written.",
    "emergency_stop": "Somebody has pressed the emergency stop, or its wire has broken.",
    "panel": "A pin of the panel is probably in use by another program.",
}


def advise_on(fault_name: str) -> str:
    return (
        f"{_ADVICE.get(fault_name, _SEE_THE_LOG)} Check the oven before you reset the fault. "
        + see_manual(fault_name)
    )


def see_manual(entry: str) -> str:
    return f"See docs/troubleshooting.md#{entry}"
