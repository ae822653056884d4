"""The model in words, as PLANT shows it."""

from ovend.state import KnownOven, State

_ORIGINS = {"entered": "You entered it", "tuned": "TUNE found it", "learnt": "It was learnt in use"}


def describe(state: State) -> str:
    if state.oven is None:
        return (
            "There is no model yet. Under mpc, the first run learns one. "
            "Or run TUNE, or enter one with PLANT <K> <theta> [<tau>]."
        )
    text = f"{_describe(state.oven)}, lambda = {state.aggressiveness:g}. {_history(state.oven)}"
    if fan := state.oven_with_fan:
        text += f" With the fan on: {_describe(fan)}. {_history(fan)}"
    return text


def _history(oven: KnownOven) -> str:
    text = _ORIGINS[oven.origin]
    if runs := oven.improvements:
        text += f", {runs} later {'run has' if runs == 1 else 'runs have'} improved it"
    if oven.checked_celsius:
        text += ", and it has been checked from {:.0f} to {:.0f} °C".format(*oven.checked_celsius)
    return f"{text}."


def _describe(oven: KnownOven) -> str:
    tuning, plant = oven.tuning, oven.tuning.plant
    parts = [
        f"K = {plant.gain:.5g} {'°C' if plant.tau_s else '°C/s'}",
        f"theta = {plant.dead_time_s:.5g} s",
        f"tau = {plant.tau_s:.5g} s",
        *([f"tau2 = {plant.tau2_s:.5g} s"] if plant.tau2_s else []),
        f"Kc = {tuning.kc:.5g}",
        f"Ti = {tuning.ti_s:.6g} s",
    ]
    return ", ".join(parts)
