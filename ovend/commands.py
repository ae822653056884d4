"""The command language. Every interface's text becomes one of these types, here."""

import difflib
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import get_args

from ovend import units
from ovend.control.plant import Plant
from ovend.errors import CommandError
from ovend.status import FanMode

MAX_LINE_LENGTH = 300
LONGEST_WAIT_S = 30 * 86400.0


class Command:
    """Well formed; whether the oven can do it now is the oven's to say."""


@dataclass(frozen=True)
class Set(Command):
    celsius: float


class On(Command): ...


class Off(Command): ...


@dataclass(frozen=True)
class Tune(Command):
    celsius: float | None = None


class TuneQuick(Command): ...


@dataclass(frozen=True)
class Lambda(Command):
    aggressiveness: float


class ShowPlant(Command): ...


@dataclass(frozen=True)
class EnterPlant(Command):
    plant: Plant


@dataclass(frozen=True)
class Power(Command):
    power: float


@dataclass(frozen=True)
class Run(Command):
    name: str | None = None


@dataclass(frozen=True)
class Select(Command):
    name: str


@dataclass(frozen=True)
class Ramp(Command):
    celsius: float
    celsius_per_s: float


@dataclass(frozen=True)
class Hold(Command):
    celsius: float
    seconds: float


class Pause(Command): ...


class Resume(Command): ...


class Skip(Command): ...


@dataclass(frozen=True)
class After(Command):
    delay_s: float
    command: Command


@dataclass(frozen=True)
class Fan(Command):
    mode: FanMode


class Reset(Command): ...


class Help(Command): ...


@dataclass(frozen=True)
class Simulate(Command):
    what: str


def parse(line: str) -> Command:
    """Raises CommandError."""
    if len(line) > MAX_LINE_LENGTH:
        raise CommandError(f"A command has at most {MAX_LINE_LENGTH} characters.")
    line = line.strip().lstrip("\ufeff")
    if len(line.splitlines()) > 1:
        raise CommandError("Send one command at a time, on one line.")
    if not line.split():
        raise CommandError("The command is empty. HELP lists the commands.")
    word, *rest = line.split(maxsplit=1)
    verb = word.upper()
    if verb not in _GRAMMAR:
        near = difflib.get_close_matches(verb, _GRAMMAR, n=1)
        advice = f"Did you mean {near[0]}?" if near else "HELP lists the commands."
        raise CommandError(f"There is no command {word[:40]!r}. {advice}")
    usage, read_arguments = _GRAMMAR[verb]
    try:
        return read_arguments("".join(rest))
    except ValueError as error:
        raise CommandError(f"{verb}: {error}. Usage: {usage}") from None


def help_text() -> str:
    return "\n".join(usage for usage, _ in _GRAMMAR.values())


def _bare(command: Command) -> Callable[[str], Command]:
    def read(text: str) -> Command:
        if text:
            raise ValueError("nothing may follow it")
        return command

    return read


def _within(value: float, low: float, high: float, what: str) -> float:
    if not low <= value <= high:
        raise ValueError(f"{what} must be from {low:g} to {high:g}")
    return value


def _duration_s(text: str) -> float:
    # No bare numbers: some people would mean minutes, and others seconds.
    seconds = units.parse_seconds(text, bare_unit=None)
    if not 0.0 < seconds <= LONGEST_WAIT_S:
        raise ValueError("the time must be above 0 and at most 30 days")
    return seconds


def _two_quantities(text: str) -> tuple[str, str]:
    """Split before the second number, since a unit may stand apart from the first."""
    parts = re.split(r"\s+(?=[-+.\d])", text, maxsplit=1)
    if len(parts) != 2:
        raise ValueError("it needs two values")
    return parts[0], parts[1]


def _name(text: str) -> str:
    if not text:
        raise ValueError("it needs a name")
    return text[1:-1] if len(text) > 2 and text[0] == text[-1] in "\"'" else text


def _tune(text: str) -> Command:
    if text.upper() == "QUICK":
        return TuneQuick()
    return Tune(units.parse_celsius(text) if text else None)


def _lambda(text: str) -> Command:
    return Lambda(_within(units.parse_number(text), 1, 5, "lambda"))


def _plant(text: str) -> Command:
    numbers = [units.parse_number(word) for word in text.split()]
    if not numbers:
        return ShowPlant()
    if not 2 <= len(numbers) <= 4:
        raise ValueError("it needs two to four numbers")
    return EnterPlant(Plant(*numbers).checked())


def _power(text: str) -> Command:
    power = units.parse_percent(text)
    _within(power * 100.0, 0, 100, "the percentage")
    return Power(abs(power))


def _ramp(text: str) -> Command:
    target, rate = _two_quantities(text)
    celsius_per_s = abs(units.parse_celsius_per_s(rate))
    _within(celsius_per_s * 60.0, 0.001, 6000, "the rate in °C/min")
    return Ramp(units.parse_celsius(target), celsius_per_s)


def _hold(text: str) -> Command:
    target, duration = _two_quantities(text)
    return Hold(units.parse_celsius(target), _duration_s(duration))


def _after(text: str) -> Command:
    match = re.fullmatch(r"(.+?)\s+((?:ON|RUN|RAMP|HOLD|TUNE)\b.*)", text, re.IGNORECASE)
    if not match:
        raise ValueError("it needs a time, then ON, RUN, RAMP, HOLD or TUNE")
    return After(_duration_s(match[1]), parse(match[2]))


def _fan(text: str) -> Command:
    for mode in get_args(FanMode):
        if text.lower() == mode:
            return Fan(mode)
    raise ValueError("it needs ON, OFF or AUTO")


_GRAMMAR: dict[str, tuple[str, Callable[[str], Command]]] = {
    "SET": ("SET <°C>", lambda text: Set(units.parse_celsius(text))),
    "ON": ("ON", _bare(On())),
    "OFF": ("OFF", _bare(Off())),
    "TUNE": ("TUNE [<°C> | QUICK]", _tune),
    "LAMBDA": ("LAMBDA <1..5>", _lambda),
    "PLANT": ("PLANT [<K> <theta> [<tau> [<tau2>]]]", _plant),
    "POWER": ("POWER <percent>", _power),
    "RUN": ("RUN [<profile>]", lambda text: Run(_name(text) if text else None)),
    "SELECT": ("SELECT <profile>", lambda text: Select(_name(text))),
    "RAMP": ("RAMP <°C> <°C/min>", _ramp),
    "HOLD": ("HOLD <°C> <duration>", _hold),
    "PAUSE": ("PAUSE", _bare(Pause())),
    "RESUME": ("RESUME", _bare(Resume())),
    "SKIP": ("SKIP", _bare(Skip())),
    "AFTER": ("AFTER <duration> <command>", _after),
    "FAN": ("FAN ON | OFF | AUTO", _fan),
    "RESET": ("RESET", _bare(Reset())),
    "HELP": ("HELP", _bare(Help())),
    "SIM": ("SIM <event>", lambda text: Simulate(_name(text).lower())),
}
