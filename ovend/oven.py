"""The pure core's front door: commands and samples in, power and status out."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ovend import commands
from ovend.config.loader import Config
from ovend.control.law import Moment
from ovend.core import orders, starts, views
from ovend.core.activities import Activity, Following, Heating, TuningRun
from ovend.core.clock import LONGEST_GAP_S, Clock
from ovend.core.parts import Parts
from ovend.errors import CommandError, ControlError
from ovend.events import Event
from ovend.safety.fault import Fault
from ovend.safety.observation import Observation
from ovend.status import Mode, Outlook, Record
from ovend.tuning.experiment import FitRunner, InlineRunner

_WARNING_REST_S = 60.0  # a warning that is back sooner than this is not news
_TUNED_IN_DOUBT = (
    "the reading fell and has not recovered, so the model may be wrong and is not kept. Check the "
    "door and the probe, let the oven cool, and run TUNE again"
)


class Oven:
    """One oven. It has no I/O and no clock, so the same calls always give the same results."""

    def __init__(
        self,
        config: Config,
        state: Mapping[str, Any] | None = None,
        *,
        fit_runner: FitRunner | None = None,
    ) -> None:
        """Raises StateError if `state` is damaged, or comes from a later release."""
        self._parts = Parts(config, state, fit_runner or InlineRunner())
        self._clock = Clock()
        self._warned_s: dict[str, float] = {}
        self._power = 0.0
        self._extras: tuple[float | None, ...] = ()

    def command(self, line: str) -> str:
        """Return the reply. Raises CommandError, and then nothing has changed."""
        return self.execute(commands.parse(line))

    def execute(self, command: commands.Command) -> str:
        return orders.execute(self._parts, command)

    def step(
        self,
        now_s: float,
        celsius: float | None,
        *,
        problem: str | None = None,
        extras: Sequence[float | None] = (),
    ) -> float:
        """Take a sample, about every 0.25 s, and return the power, 0..1.

        `celsius` is None for a failed read, and `problem` may say why.
        """
        parts = self._parts
        dt_s = self._advance_clock(now_s)
        # Over a long gap the lease ran out, so the heater had nothing.
        applied = self._power if dt_s <= LONGEST_GAP_S else 0.0
        self._power = 0.0
        self._extras = tuple(
            float(v) if v is not None and math.isfinite(v) else None for v in extras
        )
        parts.thermometer.add(celsius, problem)
        parts.load.read(self._extras, dt_s)
        parts.meter.add(applied, self.armed, dt_s)
        self._start_when_due(dt_s)
        ceiling = self._guard(applied, dt_s)
        if (filtered := parts.thermometer.filtered_celsius) is not None:
            raw, fan_on = parts.thermometer.screened_celsius, parts.fan.on
            moment = Moment(
                self._clock.time_s, dt_s, raw, filtered, applied, ceiling, parts.door_open, fan_on
            )
            proposed = self._control(moment)
            parts.learn(moment)
            if parts.thermometer.raw_celsius is None:  # blind, so no more than the last power
                ceiling = min(ceiling, applied)
            if self.armed and parts.guard.may_fire and proposed > 0.0:
                self._power = float(min(proposed, ceiling))
        if parts.load.problem and (warning := parts.load_warning):
            self._warn("load", warning)
        self._update_fan()
        return self._power

    def status(self) -> dict[str, Any]:
        config = self._parts.config
        extras = (*self._extras, *[None] * len(config.extra_probes))
        return views.status(self._parts) | {
            "power": self._power if self.armed else 0.0,
            "time_s": self._clock.time_s,
            "energy_kwh": round(self._parts.meter.energy_kwh, 4) if config.heater.watts else None,
            "extra_probes": {probe.name: extras[i] for i, probe in enumerate(config.extra_probes)},
        }

    def state(self) -> dict[str, Any]:
        return self._parts.memory.state.to_dict()

    @property
    def state_revision(self) -> int:
        """A number that changes when `state()` does."""
        return self._parts.memory.revision

    @property
    def mode(self) -> Mode:
        return self._parts.mode

    @property
    def armed(self) -> bool:
        """Whether heating is allowed. The contactor may be closed only while it is."""
        parts = self._parts
        return not (parts.runs.activity is None or parts.door_open or parts.guard.opens_contactor)

    @property
    def fan_on(self) -> bool:
        return self._parts.fan.on

    def record(self) -> Record:
        parts, activity = self._parts, self._parts.runs.activity
        celsius = parts.thermometer.celsius
        return Record(
            self._clock.time_s,
            parts.mode,
            activity.target_celsius if activity else None,
            parts.thermometer.raw_celsius,
            celsius,
            None if celsius is None else parts.controller.details().get("predicted"),
            self._power if self.armed else 0.0,
            self._extras,
        )

    def outlook(self) -> Outlook:
        return views.outlook(self._parts, self._clock.time_s)

    def take_events(self) -> list[Event]:
        return self._parts.memory.take_events()

    def trip(self, name: str, message: str) -> None:
        """Latch a fault that has no lasting cause."""
        self._parts.latch(Fault(name, message))

    def set_hazard(self, source: str, name: str, message: str) -> None:
        """Latch a fault, and refuse RESET until this source clears it."""
        self._parts.guard.hazards[source] = Fault(name, message)
        self.trip(name, message)
        if name == "no_samples":
            self._parts.thermometer.lose_track()
            self._parts.load.lose_track()
            self._extras = (None,) * len(self._extras)
            self._update_fan()

    def clear_hazard(self, source: str) -> None:
        self._parts.guard.hazards.pop(source, None)

    def set_door(self, is_open: bool) -> None:
        if is_open != self._parts.door_open:
            self._parts.door_open = is_open
            self._parts.memory.tell("note", f"The door is {'open' if is_open else 'closed'}.")

    def set_link(self, mqtt_connected: bool) -> None:
        self._parts.guard.mqtt_connected = mqtt_connected

    def reconfigure(self, config: Config) -> None:
        self._parts.reconfigure(config)

    @property
    def may_resume(self) -> bool:
        """Whether a profile was interrupted, and nobody has since said anything to the contrary."""
        return self._parts.runs.interrupted is not None

    def resume_interrupted(self, away_s: float | None) -> str:
        """Carry on with the profile that a power cut ended. Raises CommandError saying why not."""
        parts = self._parts
        try:
            activity, reply = starts.resume_interrupted(parts, away_s)
        except CommandError as error:
            parts.runs.give_up_resuming(str(error))
            raise
        parts.begin(activity)
        return reply

    def shut_down(self) -> None:
        self._parts.runs.end("interrupted", "ovend was stopped")
        self._parts.learner.forget()
        self._parts.meter.save()

    def _advance_clock(self, now_s: float) -> float:
        dt_s = self._clock.advance(now_s)
        if self._clock.stopped and self._parts.runs.activity:
            self.trip("no_samples", "The time of the samples has stopped. Check the helper.")
        if dt_s > LONGEST_GAP_S:
            self._parts.thermometer.lose_track()
            if self._parts.runs.activity or self._parts.runs.delayed:
                self.trip("no_samples", f"No sample came for {dt_s:.0f} s. Check the helper.")
        return dt_s

    def _start_when_due(self, dt_s: float) -> None:
        runs = self._parts.runs
        if delayed := runs.delayed:
            delayed.left_s -= dt_s
            if delayed.left_s <= 0.0:
                try:
                    activity, _ = starts.prepare(self._parts, delayed.command)
                except CommandError as error:
                    runs.end("failed", str(error))
                else:
                    runs.delayed = None
                    self._parts.begin(activity)

    def _guard(self, applied: float, dt_s: float) -> float:
        """Show the guard this step, and return the most power that may be proposed."""
        parts, activity = self._parts, self._parts.runs.activity
        ceiling = parts.power_cap.ceiling(self._clock.time_s, dt_s, applied)
        observation = Observation(
            dt_s=dt_s,
            raw_celsius=parts.thermometer.raw_celsius,
            screened_celsius=parts.thermometer.screened_celsius,
            problem=parts.thermometer.problem,
            extras=self._extras,
            power=applied,
            ceiling=ceiling,
            mode=parts.mode,
            target_celsius=parts.air_target_celsius,
            on_schedule=activity.on_schedule if activity else False,
            door_open=parts.door_open,
            fan_on=parts.fan.on,
            model=parts.guard_model,
        )
        for fault in parts.guard.check(observation):
            parts.latch(fault)
        memory, suspicion = parts.memory, parts.guard.suspicion
        if suspicion is not (saved := memory.state.suspicion):
            keep = memory.keep_for_next_save if suspicion.can_wait(saved) else memory.keep
            keep(suspicion=suspicion)
        if (concern := parts.guard.concern) and concern.message == parts.warning:
            self._warn(concern.name, concern.message, guard=concern.name)
        return 0.0 if parts.door_open else min(ceiling, parts.guard.ceiling)

    def _warn(self, name: str, message: str, **data: str) -> None:
        if self._clock.time_s - self._warned_s.get(name, -math.inf) > _WARNING_REST_S:
            self._parts.memory.tell("warning", message, **data)
        self._warned_s[name] = self._clock.time_s

    def _control(self, moment: Moment) -> float:
        parts = self._parts
        try:
            parts.controller.observe(moment)
            if (activity := parts.runs.activity) is None:
                return 0.0
            activity.elapsed_s += moment.dt_s
            power = activity.propose(moment, parts.controller)
        except (ControlError, ArithmeticError, ValueError) as error:
            self.trip("control_failed", f"No power could be worked out: {error}.")
            return 0.0
        if activity.outcome:
            self._finish(activity)
        elif isinstance(activity, Following):
            parts.runs.follow_up(activity, moment.celsius, parts.config.profiles.resume)
        return power

    def _finish(self, activity: Activity) -> None:
        parts, outcome = self._parts, activity.outcome or "failed"
        if isinstance(activity, TuningRun) and (found := activity.experiment.result):
            # A slip during the run would have spoilt the fit, but one before it fits well.
            if activity.began_in_doubt and parts.guard.doubting:
                parts.runs.end("failed", _TUNED_IN_DOUBT)
                return
            parts.adopt(found, "tuned")
        parts.runs.end(outcome, activity.reason)
        if isinstance(activity, Following) and activity.then_hold and outcome == "done":
            parts.set_setpoint(activity.peak_celsius)
            parts.runs.begin(Heating(activity.peak_celsius))

    def _update_fan(self) -> None:
        parts, activity = self._parts, self._parts.runs.activity
        was_on = parts.fan.on
        parts.fan.update(parts.mode, parts.thermometer.celsius, activity)
        parts.fan.held = parts.guard.fan_on if activity else None
        if parts.fan.on != was_on:
            parts.use_model()
