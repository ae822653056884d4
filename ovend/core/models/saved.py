"""The models in the saved state: one for still air, and perhaps one for the fan."""

from dataclasses import replace

from ovend.control.law import Tuning
from ovend.control.plant import Plant
from ovend.control.thermal import ThermalModel
from ovend.core.event_queue import EventQueue
from ovend.core.saved_state import SavedState
from ovend.state import KnownOven, Origin, State
from ovend.tuning.experiment import Identified
from ovend.tuning.rules import simc_pi


def in_use(state: State, fan_on: bool) -> KnownOven | None:
    return (state.oven_with_fan if fan_on else None) or state.oven


def tuning_for(plant: Plant, thermal: ThermalModel, aggressiveness: float) -> Tuning:
    gains = simc_pi(plant, aggressiveness)
    return Tuning(plant, thermal, aggressiveness, gains.kc, gains.ti_s)


def whole_degrees(range_celsius: tuple[float, float]) -> tuple[float, float]:
    return round(range_celsius[0], 0), round(range_celsius[1], 0)


def adopt(
    saved: SavedState, events: EventQueue, found: Identified, origin: Origin, fan_on: bool
) -> None:
    """Keep a new model. One found with the fan on is a second model, if there is a first."""
    state = saved.state
    tuning = tuning_for(found.plant, found.thermal, state.aggressiveness)
    checked = found.checked_celsius and whole_degrees(found.checked_celsius)
    oven = KnownOven(tuning, found.rmse_celsius, origin, checked)
    if fan_on and state.oven:
        saved.keep(oven_with_fan=oven)
        return
    saved.keep(oven=oven, oven_with_fan=None)
    if state.oven_with_fan:
        events.tell("note", "The old model for the fan is dropped. FAN ON and TUNE finds another.")


def set_aggressiveness(saved: SavedState, aggressiveness: float) -> None:
    def retuned(oven: KnownOven | None) -> KnownOven | None:
        if oven is None:
            return None
        tuning = tuning_for(oven.tuning.plant, oven.tuning.thermal, aggressiveness)
        return replace(oven, tuning=tuning)

    state = saved.state
    saved.keep(
        aggressiveness=aggressiveness,
        oven=retuned(state.oven),
        oven_with_fan=retuned(state.oven_with_fan),
    )
