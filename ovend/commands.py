"""The commands, as types. `command_parser` makes them of text."""

from dataclasses import dataclass

from ovend.control.plant import Plant
from ovend.profiles.cones import Cone
from ovend.profiles.profile import Profile
from ovend.status import FanMode


class Command:
    """Well formed; whether the oven can do it now is the oven's to say."""


@dataclass(frozen=True)
class Set(Command):
    celsius: float


@dataclass(frozen=True)
class On(Command):
    celsius: float | None = None  # what a delayed start was promised


@dataclass(frozen=True)
class Off(Command):
    asked_for_later: bool = False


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
    from_here: bool = False


@dataclass(frozen=True)
class RunTyped(Command):
    """A schedule that the line itself spells out, and by which it can be resumed."""

    profile: Profile
    line: str
    from_here: bool = False


@dataclass(frozen=True)
class ShowCone(Command):
    cone: Cone


@dataclass(frozen=True)
class OffsetCone(Command):
    cone: Cone
    celsius: float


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


@dataclass(frozen=True)
class Skip(Command):
    number: int | None = None  # only if this segment is the one running


@dataclass(frozen=True)
class AddTime(Command):
    seconds: float


@dataclass(frozen=True)
class ChangeTarget(Command):
    celsius: float


@dataclass(frozen=True)
class After(Command):
    delay_s: float
    command: Command
    when: str | None = None  # the date and time in words, from whoever has a clock


@dataclass(frozen=True)
class At(Command):
    """A start at the next such time of day. The daemon turns it into an `After`."""

    hour: int
    minute: int
    command: Command


@dataclass(frozen=True)
class Fan(Command):
    mode: FanMode


class Reset(Command): ...


@dataclass(frozen=True)
class Reload(Command):
    only_profiles: bool = False


class AlertTest(Command): ...


class Help(Command): ...


@dataclass(frozen=True)
class Simulate(Command):
    what: str
