"""Keeping, and describing, what is known of the oven."""

from dataclasses import replace

from ovend.control.law import Tuning
from ovend.control.plant import Plant
from ovend.control.thermal import ThermalModel
from ovend.core.memory import Memory
from ovend.state import KnownOven, Origin, State
from ovend.tuning.experiment import Identified
from ovend.tuning.rules import simc_pi

_ORIGINS = {"entered": "You entered it", "tuned": "TUNE found it", "learnt": "It was learnt in use"}


def in_use(state: State, fan_on: bool) -> KnownOven | None:
    return (state.oven_with_fan if fan_on else None) or state.oven


def tuning_for(plant: Plant, thermal: ThermalModel, aggressiveness: float) -> Tuning:
    gains = simc_pi(plant, aggressiveness)
    return Tuning(plant, thermal, aggressiveness, gains.kc, gains.ti_s)


def whole_degrees(range_celsius: tuple[float, float]) -> tuple[float, float]:
    return round(range_celsius[0], 0), round(range_celsius[1], 0)


def adopt(memory: Memory, found: Identified, origin: Origin, fan_on: bool) -> None:
    """Keep a new model. One found with the fan on is a second model, if there is a first."""
    state = memory.state
    tuning = tuning_for(found.plant, found.thermal, state.aggressiveness)
    checked = found.checked_celsius and whole_degrees(found.checked_celsius)
    oven = KnownOven(tuning, found.rmse_celsius, origin, checked)
    if fan_on and state.oven:
        memory.keep(oven_with_fan=oven)
        return
    memory.keep(oven=oven, oven_with_fan=None)
    if state.oven_with_fan:
        memory.tell("note", "The old model for the fan is dropped. FAN ON and TUNE finds another.")


def set_aggressiveness(memory: Memory, aggressiveness: float) -> None:
    def retuned(oven: KnownOven | None) -> KnownOven | None:
        if oven is None:
            return None
        tuning = tuning_for(oven.tuning.plant, oven.tuning.thermal, aggressiveness)
        return replace(oven, tuning=tuning)

    state = memory.state
    memory.keep(
        aggressiveness=aggressiveness,
        oven=retuned(state.oven),
        oven_with_fan=retuned(state.oven_with_fan),
    )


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
