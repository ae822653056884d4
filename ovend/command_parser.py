"""The command language. Every interface's text becomes a typed command, here."""

import difflib
import re
from collections.abc import Callable
from dataclasses import replace
from typing import get_args

from ovend import commands, units
from ovend.commands import Command
from ovend.control.plant import Plant
from ovend.errors import CommandError
from ovend.profiles import typed
from ovend.profiles.cones import MOST_OFFSET_CELSIUS
from ovend.status import FanMode

MAX_LINE_LENGTH = 300
LONGEST_WAIT_S = 30 * 86400.0

_STARTS = ("ON", "RUN", "CONE", "PROFILE", "RAMP", "HOLD", "TUNE")
_STARTS_IN_WORDS = f"{', '.join(_STARTS[:-1])} or {_STARTS[-1]}"
_STOP = re.compile(r"(?:PROFILE\s*:?\s*)?(?:OFF|STOP|ABORT|CANCEL)\b(.*)", re.IGNORECASE)
_VERB = re.compile(r"(PROFILE\s*:|\S+)\s*(.*)", re.IGNORECASE)
_AT = re.compile(r"(.*)(?:^|\s)AT\s+(\S+(?:\s*[AP]\.?M\.?)?)", re.IGNORECASE)
_FROM_HERE = re.compile(r"(.*)(?:^|\s)FROM\s+HERE", re.IGNORECASE)
_WHEN_THEN_START = re.compile(rf"(.+?)\s+((?:{'|'.join(_STARTS)})\b.*)", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"(\d\d?)(?:[:.h](\d\d))?\s*(?:([ap])\.?m\.?)?", re.ASCII | re.IGNORECASE)

IsProfile = Callable[[str], bool]


def parse(line: str, is_profile: IsProfile = lambda name: False) -> Command:
    """Raises CommandError. A profile's own name may end like FROM HERE or AT, and then wins."""
    line = _one_line(line)
    if stop := _STOP.fullmatch(line):
        return commands.Off(asked_for_later=any(map(str.isdigit, stop[1])))
    if not (words := _VERB.fullmatch(line)):
        raise CommandError("The command is empty. HELP lists the commands.")
    word, text = words.groups()
    verb = "PROFILE" if word.upper().rstrip(":").strip() == "PROFILE" else word.upper()
    if verb not in _USAGES:
        near = difflib.get_close_matches(verb, _USAGES, n=1)
        advice = f"Did you mean {near[0]}?" if near else "HELP lists the commands."
        raise CommandError(f"There is no command {word[:40]!r}. {advice}")
    try:
        if verb in _DELAYS:
            return _delayed(verb, text, is_profile)
        return _start(verb, text, is_profile) if verb in _STARTS else _GRAMMAR[verb][1](text)
    except ValueError as error:
        raise CommandError(f"{verb}: {error}. Usage: {_USAGES[verb]}") from None


def is_off(line: str) -> bool:
    """Quick enough for a flood."""
    try:
        return _STOP.fullmatch(_one_line(line)) is not None
    except CommandError:
        return False


def help_text() -> str:
    return "\n".join(_USAGES.values())


def _one_line(line: str) -> str:
    if len(line) > MAX_LINE_LENGTH:
        raise CommandError(f"A command has at most {MAX_LINE_LENGTH} characters.")
    line = line.strip().lstrip("\ufeff").strip()
    if len(line.splitlines()) > 1:
        raise CommandError("Send one command at a time, on one line.")
    return line


def _start(verb: str, text: str, is_profile: IsProfile) -> Command:
    """Read a command that starts a run, and its FROM HERE and AT in either order."""
    time_of_day, from_here = None, False
    while not (verb == "RUN" and text and is_profile(_name(text))):
        if time_of_day is None and text[-1:] not in "\"'" and (match := _AT.fullmatch(text)):
            time_of_day = _time_of_day(match[2])
        elif not from_here and (match := _FROM_HERE.fullmatch(text)):
            from_here = True
        else:
            break
        text = match[1].strip()
    command = _GRAMMAR[verb][1](text)
    if from_here:
        if not isinstance(command, commands.Run | commands.RunTyped):
            raise ValueError("FROM HERE is for a profile or a firing")
        command = replace(command, from_here=True)
    return commands.At(*time_of_day, _delayable(command)) if time_of_day else command


def _delayed(verb: str, text: str, is_profile: IsProfile) -> Command:
    if not (match := _WHEN_THEN_START.fullmatch(text)):
        raise ValueError(f"it needs a time, then {_STARTS_IN_WORDS}")
    command = _delayable(parse(match[2], is_profile))
    if verb == "AT":
        return commands.At(*_time_of_day(match[1]), command)
    return commands.After(_duration_s(match[1]), command)


def _delayable(command: Command) -> Command:
    if isinstance(command, commands.At):
        raise ValueError("give one time for the start, not two")
    if isinstance(command, commands.Off | commands.ShowCone | commands.OffsetCone):
        raise ValueError("only a start can be delayed")
    return command


def _time_of_day(text: str) -> tuple[int, int]:
    match = _TIME_OF_DAY.fullmatch(text)
    if match and (match[2] or match[3]) and (minute := int(match[2] or 0)) < 60:
        hour, half = int(match[1]), (match[3] or "").lower()
        if half and 1 <= hour <= 12:
            return hour % 12 + 12 * (half == "p"), minute
        if not half and hour < 24:
            return hour, minute
    raise ValueError(f"{text[:40]!r} after AT is not a time of day, such as 22:30 or 6:15 am")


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
        return commands.TuneQuick()
    return commands.Tune(units.parse_celsius(text) if text else None)


def _lambda(text: str) -> Command:
    return commands.Lambda(_within(units.parse_number(text), 1, 5, "lambda"))


def _plant(text: str) -> Command:
    numbers = [units.parse_number(word) for word in text.split()]
    if not numbers:
        return commands.ShowPlant()
    if not 2 <= len(numbers) <= 4:
        raise ValueError("it needs two to four numbers")
    if len(numbers) == 4 and numbers[2] > 0.0:  # the same oven, whichever lag comes first
        numbers[2:] = sorted(numbers[2:], reverse=True)
    return commands.EnterPlant(Plant(*numbers).checked())


def _power(text: str) -> Command:
    power = units.parse_percent(text)
    _within(power * 100.0, 0, 100, "the percentage")
    return commands.Power(abs(power))


def _ramp(text: str) -> Command:
    target, rate = _two_quantities(text)
    rise, slash, per = re.sub(r"(?i)\sper\s", "/", rate).partition("/")
    if slash and _is_fahrenheit(target) and not _names_its_scale(rise):
        rate = f"{rise} F/{per}"
    celsius_per_s = abs(units.parse_celsius_per_s(rate))
    _within(celsius_per_s * 60.0, 0.001, 6000, "the rate in °C/min")
    return commands.Ramp(units.parse_celsius(target), celsius_per_s)


def _is_fahrenheit(text: str) -> bool:
    return re.search("f|℉", text, re.IGNORECASE) is not None


def _names_its_scale(text: str) -> bool:
    return re.search("[cf℃℉]", text, re.IGNORECASE) is not None


def _hold(text: str) -> Command:
    target, duration = _two_quantities(text)
    return commands.Hold(units.parse_celsius(target), _duration_s(duration))


def _cone(text: str) -> Command:
    cone, words = typed.read_cone_words(text)
    if not words:
        return commands.ShowCone(cone)
    if "offset" not in words:
        return commands.RunTyped(typed.read_program(cone, words), f"CONE {text}")
    if len(words) > 1:
        raise ValueError("OFFSET is a command of its own, and is kept for later firings")
    celsius = round(units.parse_celsius_difference(words["offset"]), 2)
    most = MOST_OFFSET_CELSIUS
    return commands.OffsetCone(cone, _within(celsius, -most, most, "the offset in °C"))


def _profile(text: str) -> Command:
    return commands.RunTyped(typed.read_steps(text), f"PROFILE: {text}")


def _skip(text: str) -> Command:
    if text and not (text.isascii() and text.isdigit()):
        raise ValueError("only the number of the running step may follow it")
    return commands.Skip(int(text) if text else None)


def _reload(text: str) -> Command:
    if text.lower() not in ("", "profiles"):
        raise ValueError("only PROFILES may follow it")
    return commands.Reload(only_profiles=bool(text))


def _fan(text: str) -> Command:
    for mode in get_args(FanMode):
        if text.lower() == mode:
            return commands.Fan(mode)
    raise ValueError("it needs ON, OFF or AUTO")


def _alert(text: str) -> Command:
    if text.upper() != "TEST":
        raise ValueError("only TEST may follow it")
    return commands.AlertTest()


_GRAMMAR: dict[str, tuple[str, Callable[[str], Command]]] = {
    "SET": ("SET <°C>", lambda text: commands.Set(units.parse_celsius(text))),
    "ON": ("ON", _bare(commands.On())),
    "OFF": ("OFF", _bare(commands.Off())),  # `_STOP` takes it first, with its other names
    "TUNE": ("TUNE [<°C> | QUICK]", _tune),
    "LAMBDA": ("LAMBDA <1..5>", _lambda),
    "PLANT": ("PLANT [<K> <theta> [<tau> [<tau2>]]]", _plant),
    "POWER": ("POWER <percent>", _power),
    "RUN": (
        "RUN [<profile>] [FROM HERE] [AT <hh:mm>]",
        lambda text: commands.Run(_name(text) if text else None),
    ),
    "CONE": (
        "CONE <cone> [SLOW | FAST] BISQUE | GLAZE [PREHEAT <duration>] [HOLD <duration>] "
        "[SLOW COOL], or CONE <cone> [OFFSET <°C>]",
        _cone,
    ),
    "PROFILE": ("PROFILE: RAMP <°C> <°C/min> <hold min>, SET <°C> <hold min>, …", _profile),
    "SELECT": ("SELECT <profile>", lambda text: commands.Select(_name(text))),
    "RAMP": ("RAMP <°C> <°C/min>", _ramp),
    "HOLD": ("HOLD <°C> <duration>", _hold),
    "PAUSE": ("PAUSE", _bare(commands.Pause())),
    "RESUME": ("RESUME", _bare(commands.Resume())),
    "SKIP": ("SKIP [<step>]", _skip),
    "ADD": ("ADD <duration>", lambda text: commands.AddTime(_duration_s(text))),
    "TARGET": ("TARGET <°C>", lambda text: commands.ChangeTarget(units.parse_celsius(text))),
    "FAN": ("FAN ON | OFF | AUTO", _fan),
    "RESET": ("RESET", _bare(commands.Reset())),
    "RELOAD": ("RELOAD [PROFILES]", _reload),
    "ALERT": ("ALERT TEST", _alert),
    "HELP": ("HELP", _bare(commands.Help())),
    "SIM": ("SIM <event>", lambda text: commands.Simulate(_name(text).lower())),
}
_DELAYS = {"AFTER": "AFTER <duration> <command>", "AT": "AT <hh:mm> <command>"}
_USAGES = {verb: usage for verb, (usage, _) in _GRAMMAR.items()} | _DELAYS
