"""The things that an oven can be busy with. Each proposes power; none has the last word."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from ovend.control.law import Moment, Reference, Steady
from ovend.core.controller import Controller
from ovend.core.runs.briefing import ASSUMED_ROOM_CELSIUS
from ovend.errors import TuningError
from ovend.profiles.heat_work import HeatWork
from ovend.profiles.paste_verdict import PasteMeter
from ovend.profiles.profile import Profile
from ovend.profiles.runner import ProfileRun
from ovend.status import Mode
from ovend.tuning.experiment import Experiment
from ovend.units import format_duration

ProfileSource = Literal["file", "typed", "ramp", "hold"]

_SOON_S = np.array([1.0])


class Activity(ABC):
    mode: Mode

    def __init__(self, name: str | None = None) -> None:
        self.name = name
        self.elapsed_s = 0.0
        self.outcome: Literal["done", "failed"] | None = None
        self.reason = ""
        self.earlier_kwh = 0.0  # before a power cut
        self.heat_work = HeatWork()
        self.paste_meter: PasteMeter | None = None

    @property
    def reference(self) -> Reference | None:
        return None

    @property
    def target_celsius(self) -> float | None:
        """The temperature that is being regulated to, if any."""
        return self.reference.celsius if self.reference else None

    @property
    def peak_celsius(self) -> float:
        """The highest temperature that it will aim for."""
        return 0.0

    @property
    def fan(self) -> bool | None:
        return None

    @property
    def on_schedule(self) -> bool:
        """Whether the user planned this moment of heat to its end."""
        return False

    def note_heat(self, moment: Moment) -> None:
        self.heat_work.add(moment.dt_s, moment.celsius)

    @abstractmethod
    def propose(self, moment: Moment, controller: Controller) -> float: ...

    def stop(self) -> None:  # noqa: B027 - only some activities hold anything
        """Let go of work in progress."""


class Heating(Activity):
    mode: Mode = "heat"

    def __init__(self, celsius: float) -> None:
        super().__init__()
        self._target = Steady(celsius)

    @property
    def reference(self) -> Reference:
        return self._target

    @property
    def peak_celsius(self) -> float:
        return self._target.celsius

    def aim_at(self, celsius: float) -> None:
        self._target = Steady(celsius)

    def propose(self, moment: Moment, controller: Controller) -> float:
        return controller.regulate(moment, self._target)


class ManualPower(Activity):
    mode: Mode = "manual"

    def __init__(self, power: float) -> None:
        super().__init__()
        self.power = power

    def propose(self, moment: Moment, controller: Controller) -> float:
        controller.release(bumpless=True)
        return self.power


class TuningRun(Activity):
    mode: Mode = "tuning"

    def __init__(
        self, name: str, experiment: Experiment, limit_celsius: float, time_limit_s: float
    ) -> None:
        super().__init__(name)
        self.experiment = experiment
        self.began_in_doubt = False
        self._limit_celsius = limit_celsius
        self._time_limit_s = time_limit_s

    @property
    def peak_celsius(self) -> float:
        return self._limit_celsius

    def propose(self, moment: Moment, controller: Controller) -> float:
        controller.release(bumpless=False)
        try:
            if moment.door_open:
                raise TuningError("the door was opened: close it, and tune again")
            if self.elapsed_s > self._time_limit_s:
                raise TuningError(
                    f"it was still at the stage '{self.experiment.stage}' after "
                    f"{format_duration(self._time_limit_s)} (tuning.time_limit)"
                )
            power = self.experiment.propose(moment)
        except TuningError as error:
            self.outcome, self.reason = "failed", str(error)
            return 0.0
        if result := self.experiment.result:
            self.outcome, self.reason = "done", result.summary
            return 0.0
        return power if moment.celsius < self._limit_celsius else 0.0

    def stop(self) -> None:
        self.experiment.cancel()


class FollowingProfile(Activity):
    """A file's profile or a typed one, a hold, or a ramp after which the oven goes on heating."""

    mode: Mode = "profile"

    def __init__(
        self,
        profile: Profile,
        begin_at: Callable[[float], ProfileRun],
        celsius: float | None,
        source: ProfileSource,
        line: str | None = None,
    ) -> None:
        super().__init__(profile.name)
        self.resumable = source in ("file", "typed")
        self.then_hold = source == "ramp"
        self.run = begin_at(ASSUMED_ROOM_CELSIUS if celsius is None else celsius)
        self.heat_work = self.run.heat_work
        self.paste_meter = PasteMeter(profile.paste) if profile.paste else None
        self._line = line
        self._begin_again = begin_at if celsius is None else None
        self._paused_by_door = False

    @property
    def reference(self) -> Reference:
        return self.run

    @property
    def target_celsius(self) -> float | None:
        return self.run.celsius if self.run.heats else None

    @property
    def peak_celsius(self) -> float:
        return self.run.profile.peak_celsius

    @property
    def fan(self) -> bool | None:
        return self.run.fan

    @property
    def on_schedule(self) -> bool:
        return self.elapsed_s <= self.run.planned_s

    @property
    def begun(self) -> bool:
        """False while it waits for its first reading, from which it will be planned again."""
        return self._begin_again is None

    @property
    def paused_by_user(self) -> bool:
        return self.run.paused and not self._paused_by_door

    def position(self) -> dict[str, Any]:
        """A door's pause is not saved: after a restart, closing the door would not end it."""
        return self.run.position() | {"paused": self.paused_by_user, "line": self._line}

    def note_heat(self, moment: Moment) -> None:
        """The run does, since it may have a probe in the load to go by."""

    def pause(self) -> None:
        self._paused_by_door = False
        self.run.pause()

    def propose(self, moment: Moment, controller: Controller) -> float:
        load = controller.load
        celsius = moment.celsius if load.trusted_celsius is None else load.trusted_celsius
        if self._begin_again:
            paused = self.run.paused
            self.run, self._begin_again = self._begin_again(celsius), None
            self.heat_work = self.run.heat_work
            if paused:
                self.run.pause()
        if self.paste_meter:
            self.paste_meter.add(moment.now_s, celsius)
        run = self.run
        self._mind_the_door(moment.door_open)
        run.advance(moment.dt_s, celsius, measured=load.problem is None)
        self.outcome, self.reason = run.outcome, run.reason
        if not run.heats and not (self.then_hold and run.outcome == "done"):
            controller.release(bumpless=False)
            return 0.0
        return controller.regulate(moment, run)

    def _mind_the_door(self, is_open: bool) -> None:
        run = self.run
        if is_open and not run.paused and not self._cooling():
            run.pause()
            self._paused_by_door = True
        elif not is_open and self._paused_by_door:
            run.resume()
            self._paused_by_door = False

    def _cooling(self) -> bool:
        """People open the door to cool. Pausing then would reheat the load once it closed."""
        return not self.run.heats or bool(self.run.ahead(_SOON_S)[0] < self.run.celsius)
