"""The questions of `ovend init` about the oven itself: its kind, its top temperature, its chip."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, get_args

import click

from ovend import units
from ovend.config.sections.limits import Limits
from ovend.config.starter import Answers
from ovend.units import in_both_scales
from rt_helper.thermocouple import CHIPS, MAX6675, MAX31856, Chip, ThermocoupleType, chip_for

Ask = Callable[..., Any]

_USUAL = Limits()
_LEAST_MARGIN_CELSIUS = 10


@dataclass(frozen=True)
class OvenKind:
    examples: str
    usual_top_celsius: float
    margin_celsius: int  # from the highest target to the fault
    rig: str  # the simulator's nearest
    holds_water: bool = False


KINDS = {
    "kiln": OvenKind("pottery or glass", 1100, 30, "brick_kiln"),
    "furnace": OvenKind("hardening and tempering steel", 1000, 30, "knife_oven"),
    "oven": OvenKind("reflow, powder coat, annealing plastic, baking", 250, 30, "toaster"),
    "hot-plate": OvenKind("reflow or preheating", 250, 30, "hot_plate"),
    "dryer": OvenKind("filament or food", 80, 15, "dryer"),
    "water-bath": OvenKind("sous vide, a kettle, a mash", 100, 10, "brew_pot", holds_water=True),
    "other": OvenKind("anything else", _USUAL.max_setpoint, 30, "toaster"),
}
KIND_NAMES = click.Choice(list(KINDS), case_sensitive=False)
CHIP_NAMES = click.Choice(list(CHIPS), case_sensitive=False)
THERMOCOUPLES = click.Choice(get_args(ThermocoupleType), case_sensitive=False)
KIND_QUESTION = "".join(f"  {name:<12}{kind.examples}\n" for name, kind in KINDS.items())
KIND_QUESTION += "What kind of oven is it"


def ask_about_oven(
    ask: Ask, flags: Mapping[str, str | None], kind_name: str | None, is_simulated: bool
) -> Answers:
    """Return only what was asked or given, so that the rest keeps its default."""
    kind = KINDS[kind_name or "other"]
    top_celsius = _ask_top(ask, flags, kind)
    chip, helper = _ask_chip(ask, flags, top_celsius)
    answers: dict[str, Any] = {"helper": helper}
    if kind_name or top_celsius != _USUAL.max_setpoint:
        max_temp = min(top_celsius + kind.margin_celsius, _highest_limit_celsius(chip))
        answers["limits"] = {"max_setpoint": top_celsius, "max_temp": max_temp}
    if kind_name and is_simulated:
        helper["rig"] = kind.rig
    if kind.holds_water:
        answers["safety"] = {"may_boil": True}
    return answers


def _ask_top(ask: Ask, flags: Mapping[str, str | None], kind: OvenKind) -> float:
    def read_typed(text: str) -> float:
        if re.fullmatch(r"[\d.,\s°]+", text):  # 450 meant as °F would be a fire as °C
            scales = click.Choice(["C", "F"], case_sensitive=False)
            text += click.prompt("In °C or °F", type=scales)
        return _top_celsius(text, kind)

    if flags["top"] is not None:
        return _top_celsius(flags["top"], kind)
    question = "The hottest that you will set it to, within its rating, in C or F"
    usual = kind.usual_top_celsius
    return float(ask("top", question, default=f"{usual:g} C", value_proc=read_typed) or usual)


def _top_celsius(text: str, kind: OvenKind) -> float:
    try:
        celsius = math.ceil(round(units.parse_celsius(text), 2))  # so that the °F figure is allowed
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    if kind.holds_water:
        highest, why = kind.usual_top_celsius, "water boils there"
    else:
        hottest = chip_for(MAX31856.name, "S")
        highest = _highest_limit_celsius(hottest) - _LEAST_MARGIN_CELSIUS
        why = "no chip reads higher"
    if celsius > highest:
        raise click.UsageError(f"the top is at most {in_both_scales(highest)}: {why}")
    if celsius <= _USUAL.min_setpoint:
        raise click.UsageError(f"the top must be above {in_both_scales(_USUAL.min_setpoint)}")
    return celsius


def _ask_chip(
    ask: Ask, flags: Mapping[str, str | None], top_celsius: float
) -> tuple[Chip, dict[str, Any]]:
    """Return it, and its keys of the `helper` section."""

    def read_chip(text: str) -> str:
        name = str(CHIP_NAMES.convert(text.strip(), None, None))
        if name != MAX31856.name:  # whose range is that of its thermocouple
            _able_chip(name, "K", top_celsius)
        return name

    def read_type(name: str, text: str) -> str:
        letter = THERMOCOUPLES.convert(text.strip(), None, None)
        return _able_chip(name, letter, top_celsius).thermocouple

    able = (name for name, chip in CHIPS.items() if _can_read(chip, top_celsius))
    question = f"The thermocouple's chip ({', '.join(CHIPS)})"
    name = ask("chip", question, default=next(able, MAX31856.name), value_proc=read_chip)
    letter: Any = flags["thermocouple"]
    if name == MAX31856.name:
        question = f"The thermocouple's type ({', '.join(get_args(ThermocoupleType))})"
        letter = ask("thermocouple", question, default="K", value_proc=partial(read_type, name))
    chip = _able_chip(name or MAX6675.name, letter or "K", top_celsius)
    return chip, {"chip": name, "thermocouple": letter}


def _able_chip(name: str, letter: ThermocoupleType, top_celsius: float) -> Chip:
    try:
        chip = chip_for(name, letter)
    except ValueError as error:
        raise click.UsageError(f"{error}: type {letter} needs a MAX31856") from None
    if not _can_read(chip, top_celsius):
        cures = [each.name.upper() for each in CHIPS.values() if _can_read(each, top_celsius)]
        cure = (
            f"a {' or a '.join(cures)} with a type K" if cures else "a MAX31856 with a type R or S"
        )
        raise click.UsageError(
            f"a {name.upper()} with a type {letter} reads up to {in_both_scales(chip.top_celsius)}"
            f", too little to guard an oven set to {in_both_scales(top_celsius)}. "
            f"Fit {cure} and name that chip, or choose a lower top temperature"
        )
    return chip


def _can_read(chip: Chip, top_celsius: float) -> bool:
    return top_celsius + _LEAST_MARGIN_CELSIUS <= _highest_limit_celsius(chip)


def _highest_limit_celsius(chip: Chip) -> int:
    return math.floor(chip.top_celsius) - 1
