"""What outlives a restart, and its form in the state file."""

import math
from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass, field, fields, replace
from typing import Any, Literal, get_args

from ovend.control.law import Tuning
from ovend.control.plant import Plant
from ovend.control.thermal import ThermalModel
from ovend.errors import StateError
from ovend.profiles.cones import CONES, MOST_OFFSET_CELSIUS
from ovend.safety.fault import Fault
from ovend.safety.response import Response
from ovend.safety.suspicion import Doubt, Stillness, Suspicion
from ovend.status import ModelStatus
from ovend.tuning.wear import Use, Wear, Yardstick

STATE_VERSION = 1
_LEAST_SIZE, _MOST_SIZE, _COLDEST_CELSIUS = 1e-12, 1e8, -273.0
_HOTTEST_CELSIUS = 3000.0

Outcome = Literal["done", "stopped", "failed", "interrupted"]
Origin = Literal["entered", "tuned", "learnt"]


class NewerStateError(StateError):
    """The state is not damaged: a later release wrote it."""


@dataclass(frozen=True)
class KnownOven:
    tuning: Tuning
    rmse_celsius: float | None = None
    origin: Origin = "entered"
    checked_celsius: tuple[float, float] | None = None  # the coldest and the hottest
    improvements: int = 0  # the runs that have changed the model since
    guard_thermal: ThermalModel | None = None  # the model as it was before them


@dataclass(frozen=True)
class RunMark:
    """A run in progress. Found at start-up, it means that the run was interrupted."""

    kind: str
    name: str | None = None
    celsius: float | None = None
    position: dict[str, Any] | None = None  # in a profile that may be resumed
    energy_kwh: float = 0.0


@dataclass(frozen=True)
class RunEnd:
    kind: str
    name: str | None
    outcome: Outcome
    reason: str
    cone: str | None = None
    energy_kwh: float | None = None
    verdict: str | None = None  # against a solder paste's window
    process_window_index: float | None = None


@dataclass(frozen=True)
class State:
    setpoint_celsius: float = 50.0
    aggressiveness: float = 3.0
    oven: KnownOven | None = None
    oven_with_fan: KnownOven | None = None
    fault: Fault | None = None
    run: RunMark | None = None
    last_run: RunEnd | None = None
    selected_profile: str | None = None
    energy_kwh: float = 0.0
    suspicion: Suspicion = field(default_factory=Suspicion)
    wear: Wear = field(default_factory=Wear)
    cone_offsets: Mapping[str, float] = field(default_factory=dict)  # °C, by the cone's name

    def to_dict(self) -> dict[str, Any]:
        tuning = self.oven.tuning if self.oven else None
        plant = tuning.plant.first_order() if tuning else Plant(0.0, 0.0)
        return {
            "version": STATE_VERSION,
            "setpoint": self.setpoint_celsius,
            "lambda": self.aggressiveness,
            "K": plant.gain,
            "tau": plant.tau_s,
            "theta": plant.dead_time_s,
            "Kc": tuning.kc if tuning else 1.0,
            "Ti": tuning.ti_s if tuning else 100.0,
            "model": _model_to_dict(self.oven),
            "fan_model": _model_to_dict(self.oven_with_fan),
            "fault": self.fault and asdict(self.fault),
            "run": self.run and asdict(self.run),
            "last_run": self.last_run and asdict(self.last_run),
            "selected_profile": self.selected_profile,
            "energy_kwh": self.energy_kwh,
            "guard": asdict(self.suspicion),
            "wear": self.wear.to_dict(),
            "cone_offsets": dict(self.cone_offsets),
        }

    @classmethod
    def from_dict(cls, saved: object) -> "State":
        """Raises StateError."""
        if not isinstance(saved, Mapping):
            raise StateError("the saved state is not a JSON object")
        try:
            if (version := _number(saved, "version", STATE_VERSION)) > STATE_VERSION:
                raise NewerStateError(
                    f"the saved state has format {version:g}, and this release reads "
                    f"{STATE_VERSION}: upgrade ovend"
                )
            return _read(saved)
        except KeyError as error:
            raise StateError(f"the saved state has no {error}") from None
        except (TypeError, ValueError, OverflowError) as error:
            raise StateError(f"the saved state is not valid: {error}") from None


def _read(saved: Mapping[str, Any]) -> State:
    aggressiveness = _number(saved, "lambda")
    if not 1.0 <= aggressiveness <= 5.0:
        raise ValueError("lambda must be from 1 to 5")
    fault, run, end = (_section(saved, key) for key in ("fault", "run", "last_run"))
    oven = _read_oven(saved, aggressiveness)
    return State(
        setpoint_celsius=_number(saved, "setpoint"),
        aggressiveness=aggressiveness,
        oven=oven,
        oven_with_fan=oven and _model_from_dict(_section(saved, "fan_model"), aggressiveness),
        fault=None if fault is None else Fault(_text(fault, "name"), _text(fault, "message")),
        run=None if run is None else _read_run(run),
        last_run=None if end is None else _read_run_end(end),
        selected_profile=_optional_text(saved, "selected_profile"),
        energy_kwh=_number(saved, "energy_kwh", 0.0),
        suspicion=_read_suspicion(_section(saved, "guard") or {}),
        wear=_read_wear(_section(saved, "wear") or {}),
        cone_offsets=_read_cone_offsets(_section(saved, "cone_offsets") or {}),
    )


def _read_cone_offsets(saved: Mapping[str, Any]) -> dict[str, float]:
    offsets = {name: _number(saved, name) for name in saved}
    if any(name not in CONES or abs(c) > MOST_OFFSET_CELSIUS for name, c in offsets.items()):
        raise ValueError("a cone's offset is out of range, or is for no cone")
    return offsets


def _read_wear(wear: Mapping[str, Any]) -> Wear:
    use = Use(*(_number(wear, each.name, 0.0) for each in fields(Use)))
    if min(astuple(use)) < 0.0:
        raise ValueError("the hours and switchings of wear must be at least 0")
    yardsticks = tuple(map(_read_yardstick, _list(wear, "yardsticks")))
    return Wear(use, yardsticks, _sizes(wear, "recent"))


def _read_yardstick(saved: object) -> Yardstick:
    if not isinstance(saved, Mapping):
        raise ValueError("a yardstick of wear is not an object")
    model, first = ThermalModel.from_dict(dict(saved["model"])), _sizes(saved, "first")
    rise_celsius, strength = _number(saved, "rise_celsius"), _number(saved, "strength")
    if not first or min(rise_celsius, strength) < _LEAST_SIZE:
        raise ValueError("a yardstick of wear is out of range")
    return Yardstick(model, rise_celsius, _flag(saved, "fan_on"), strength, first)


def _sizes(saved: Mapping[str, Any], key: str) -> tuple[float, ...]:
    sizes = tuple(_number({key: size}, key) for size in _list(saved, key))
    if not all(_LEAST_SIZE < size < _MOST_SIZE for size in sizes):
        raise ValueError(f"{key} is out of range")
    return sizes


def _read_suspicion(guard: Mapping[str, Any]) -> Suspicion:
    response = doubt = stillness = None
    if (saved := _section(guard, "response")) is not None:
        response = Response(**_fields({"cold_lag_s": 0.0, **saved}, Response))
        sizes = (response.rate_celsius_per_s, response.wall_lag_s)
        if min(sizes) < _LEAST_SIZE or not all(0.0 <= v < _MOST_SIZE for v in astuple(response)):
            raise ValueError("the guard's model is out of range")
    if (saved := _section(guard, "doubt")) is not None:
        doubt = Doubt(**_fields(saved, Doubt))
        in_range = all(_COLDEST_CELSIUS < value < _MOST_SIZE for value in astuple(doubt))
        if response is None or not in_range or min(doubt.loss_per_s, doubt.fallen_share) < 0.0:
            raise ValueError("the guard's doubt is out of range, or has no model")
    if (saved := _section(guard, "stillness")) is not None:
        stillness = Stillness(**_fields(saved, Stillness))
    return Suspicion(response, doubt, stillness)


def _fields(saved: Mapping[str, Any], kind: type[Response | Doubt | Stillness]) -> dict[str, Any]:
    return {
        each.name: _flag(saved, each.name) if each.type is bool else _number(saved, each.name)
        for each in fields(kind)
    }


def _read_oven(saved: Mapping[str, Any], aggressiveness: float) -> KnownOven | None:
    """The NVS keys rule: if they were edited, the richer model beside them is out of date."""
    plant = Plant(*(_number(saved, key) for key in ("K", "theta", "tau")))
    if plant.gain == 0.0:
        return None
    kc, ti_s = _gains(saved)
    oven = _model_from_dict(_section(saved, "model"), aggressiveness)
    if oven and oven.tuning.plant.first_order() == plant:
        return replace(oven, tuning=replace(oven.tuning, kc=kc, ti_s=ti_s))
    thermal = ThermalModel.from_plant(plant.checked())
    return KnownOven(Tuning(plant, thermal, aggressiveness, kc, ti_s))


def _read_run(run: Mapping[str, Any]) -> RunMark:
    position = _section(run, "position")
    return RunMark(
        _text(run, "kind"),
        _optional_text(run, "name"),
        None if run.get("celsius") is None else _number(run, "celsius"),
        None if position is None else dict(position),
        _number(run, "energy_kwh", 0.0),
    )


def _read_run_end(end: Mapping[str, Any]) -> RunEnd:
    outcome: Any = _text(end, "outcome")
    return RunEnd(
        _text(end, "kind"),
        _optional_text(end, "name"),
        outcome,
        _text(end, "reason"),
        _optional_text(end, "cone"),
        None if end.get("energy_kwh") is None else _number(end, "energy_kwh"),
        _optional_text(end, "verdict"),
        None if end.get("process_window_index") is None else _number(end, "process_window_index"),
    )


_PLANT_KEYS = ("K", "theta", "tau", "tau2")


def summarise(oven: KnownOven) -> ModelStatus:
    tuning, plant = oven.tuning, oven.tuning.plant
    return {
        "K": plant.gain,
        "theta": plant.dead_time_s,
        "tau": plant.tau_s,
        "tau2": plant.tau2_s,
        "Kc": tuning.kc,
        "Ti": tuning.ti_s,
        "rmse": oven.rmse_celsius,
        "origin": oven.origin,
        "checked": list(oven.checked_celsius) if oven.checked_celsius else None,
        "improvements": oven.improvements,
    }


def _model_to_dict(oven: KnownOven | None) -> dict[str, Any] | None:
    if oven is None:
        return None
    return {
        **summarise(oven),
        "thermal": oven.tuning.thermal.to_dict(),
        "guard_thermal": oven.guard_thermal and oven.guard_thermal.to_dict(),
    }


def _model_from_dict(model: Mapping[str, Any] | None, aggressiveness: float) -> KnownOven | None:
    if model is None:
        return None
    plant = Plant(*(_number(model, key) for key in _PLANT_KEYS))
    if plant.gain <= 0.0 or min(astuple(plant)) < 0.0:
        raise ValueError("a model's K must be above 0, and its times at least 0")
    thermal = ThermalModel.from_dict(dict(model["thermal"]))
    rmse_celsius = None if model.get("rmse") is None else _number(model, "rmse")
    origin = model.get("origin", "tuned" if thermal.fitted else "entered")
    if origin not in get_args(Origin):
        raise ValueError(f"a model's origin must be one of {', '.join(get_args(Origin))}")
    tuning = Tuning(plant, thermal, aggressiveness, *_gains(model))
    guard_thermal = _section(model, "guard_thermal")
    return KnownOven(
        tuning,
        rmse_celsius,
        origin,
        _checked(model.get("checked")),
        max(round(_number(model, "improvements", 0.0)), 0),
        None if guard_thermal is None else ThermalModel.from_dict(dict(guard_thermal)),
    )


def _checked(saved: object) -> tuple[float, float] | None:
    if saved is None:
        return None
    if not isinstance(saved, list) or len(saved) != 2:
        raise ValueError("checked is not two temperatures")
    coldest, hottest = (_number({"checked": celsius}, "checked") for celsius in saved)
    if not _COLDEST_CELSIUS < coldest <= hottest < _HOTTEST_CELSIUS:
        raise ValueError("checked is out of range")
    return coldest, hottest


def _gains(saved: Mapping[str, Any]) -> tuple[float, float]:
    kc, ti_s = _number(saved, "Kc"), _number(saved, "Ti")
    if kc <= 0.0 or ti_s <= 0.0:
        raise ValueError("Kc and Ti must be above 0")
    return kc, ti_s


def _number(saved: Mapping[str, Any], key: str, default: float | None = None) -> float:
    value = saved[key] if default is None else saved.get(key, default)
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise ValueError(f"{key} is not a number")
    return float(value)


def _flag(saved: Mapping[str, Any], key: str) -> bool:
    if not isinstance(value := saved[key], bool):
        raise ValueError(f"{key} is not true or false")
    return value


def _text(saved: Mapping[str, Any], key: str) -> str:
    if not isinstance(value := saved[key], str):
        raise ValueError(f"{key} is not text")
    return value


def _optional_text(saved: Mapping[str, Any], key: str) -> str | None:
    return None if saved.get(key) is None else _text(saved, key)


def _list(saved: Mapping[str, Any], key: str) -> list[Any]:
    if not isinstance(value := saved.get(key, []), list):
        raise ValueError(f"{key} is not a list")
    return value


def _section(saved: Mapping[str, Any], key: str) -> Mapping[str, Any] | None:
    value = saved.get(key)
    if value is not None and not isinstance(value, Mapping):
        raise ValueError(f"{key} is not an object")
    return value
