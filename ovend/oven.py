"""The pure core's front door: commands and samples in, power and status out."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ovend import command_parser, commands
from ovend.config.loader import Config
from ovend.control.law import Moment
from ovend.control.power_cap import PowerCap
from ovend.core.climb import Climb
from ovend.core.clock import LONGEST_GAP_S, Clock
from ovend.core.cone_offsets import ConeOffsets
from ovend.core.controller import Controller
from ovend.core.dispatch import dispatch
from ovend.core.event_queue import EventQueue
from ovend.core.fan import FanPolicy
from ovend.core.fault_latch import FaultLatch
from ovend.core.load import LoadControl
from ovend.core.meter import Meter
from ovend.core.models.keeper import ModelKeeper
from ovend.core.outlook import look_ahead
from ovend.core.runs.briefing import ProfileSetup
from ovend.core.runs.control import RunControl
from ovend.core.runs.current import CurrentRun
from ovend.core.saved_state import SavedState
from ovend.core.sensors import Sensors
from ovend.core.warning_choice import WarningChoice
from ovend.errors import ControlError
from ovend.events import Event
from ovend.safety.fault import Fault
from ovend.safety.guard import Guard
from ovend.safety.observation import Observation
from ovend.state import State
from ovend.status import Mode, Outlook, OvenStatus, Record, rounded
from ovend.tuning.experiment import FitRunner, InlineRunner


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
        fit_runner = fit_runner or InlineRunner()
        restored = State() if state is None else State.from_dict(state)
        self._config = config
        self._saved = saved = SavedState(restored)
        self._events = events = EventQueue()
        self._clock = Clock()
        self._sensors = Sensors(config)
        self._climb = Climb()
        self._load = LoadControl(config)
        self._fan = FanPolicy(config.fan)
        self._meter = Meter(saved, config)
        self._power_cap = PowerCap(config.limits)
        self._guard = guard = Guard(config, restored.suspicion)
        self._run = run = CurrentRun(saved, events, self._meter)
        tuning = restored.oven.tuning if restored.oven else None
        self._controller = controller = Controller(config.control, tuning, self._load)
        self._models = ModelKeeper(config, saved, events, self._fan, controller, fit_runner)
        self._faults = FaultLatch(saved, events, guard, run, self._models)
        self._warnings = WarningChoice(
            run, guard, self._load, self._power_cap, self._models, self._meter
        )
        self._cone_offsets = ConeOffsets(saved)
        self._run_control = RunControl(
            config,
            run,
            events,
            self._sensors,
            guard,
            controller,
            self._models,
            self._cone_offsets,
            fit_runner,
        )
        self._power = 0.0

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
        dt_s = self._advance_clock(now_s)
        # Over a long gap the lease ran out, so the heater had nothing.
        applied = self._power if dt_s <= LONGEST_GAP_S else 0.0
        self._power = 0.0

        self._sensors.read(celsius, problem, extras)
        self._climb.add(self._clock.time_s, self._sensors.celsius)
        self._load.read(self._sensors.extras, dt_s)
        self._meter.add(applied, self.armed, dt_s)
        self._run_control.start_when_due(dt_s)

        ceiling = self._consult_guard(applied, dt_s)
        if moment := self._moment(applied, ceiling, dt_s):
            proposed = self._propose(moment)
            self._learn(moment)
            self._power = self._limit(proposed, ceiling, applied)

        self._warnings.announce(self._events, self._clock.time_s)
        self._update_fan()
        return self._power

    def command(self, line: str) -> str:
        """Return the reply. Raises CommandError, and then nothing has changed."""
        return self.execute(self.parse(line))

    def parse(self, line: str) -> commands.Command:
        return command_parser.parse(line, self._config.library.has)

    def execute(self, command: commands.Command) -> str:
        return dispatch(
            command,
            self.mode,
            self._run_control,
            self._faults,
            self._models,
            self._fan,
            self._cone_offsets,
        )

    def status(self) -> OvenStatus:
        config, fault, limits = self._config, self._faults.fault, self._config.limits
        reading, regulating = (
            self._sensors.celsius is not None,
            self._run.target_celsius is not None,
        )
        guard, warning = self._guard.status(latched=fault is not None), self._warnings.shown
        hot = (self._sensors.filtered_celsius, self._load.celsius, guard["possible_temperature"])
        return {
            "name": config.name,
            "display_unit": config.display_unit,
            "climb_per_h": rounded(self._climb.celsius_per_h, 1),
            "still_hot": any((celsius or 0.0) > limits.safe_to_open for celsius in hot),
            "fault": fault.name if fault else None,
            "fault_message": fault.message if fault else None,
            "warning": warning.message if warning else None,
            "warning_reason": warning.name if warning else None,
            "guard": guard,
            "power": self._power if self.armed else 0.0,
            **self._sensors.status(),
            **self._run.status(),
            **self._controller.status(reading, regulating),
            **self._models.status(self.mode),
            **self._meter.status(),
            "fan": self._fan.on,
            "fan_mode": self._fan.mode,
            "profiles": list(config.library.profiles),
            "cone_offsets": dict(self._cone_offsets.by_cone),
            "limits": {
                "min_setpoint": limits.min_setpoint,
                "max_setpoint": limits.max_setpoint,
                "max_temp": limits.max_temp,
                "safe_to_open": limits.safe_to_open,
            },
            "time_s": self._clock.time_s,
        }

    def state(self) -> dict[str, Any]:
        return self._saved.state.to_dict()

    @property
    def state_revision(self) -> int:
        """A number that changes when `state()` does."""
        return self._saved.revision

    @property
    def mode(self) -> Mode:
        return self._run.mode

    @property
    def armed(self) -> bool:
        """Whether heating is allowed. The contactor may be closed only while it is."""
        running = self._run.activity is not None
        return running and not (self._sensors.door_open or self._guard.opens_contactor)

    @property
    def fan_on(self) -> bool:
        return self._fan.on

    @property
    def profile_setup(self) -> ProfileSetup:
        return self._run_control.profile_setup

    def record(self) -> Record:
        celsius = self._sensors.celsius
        return Record(
            self._clock.time_s,
            self.mode,
            self._run.target_celsius,
            self._sensors.raw_celsius,
            celsius,
            None if celsius is None else self._controller.predicted_celsius,
            self._power if self.armed else 0.0,
            self._sensors.extras,
        )

    def outlook(self) -> Outlook:
        return look_ahead(self._run.activity, self._controller, self._clock.time_s)

    def take_events(self) -> list[Event]:
        return self._events.take()

    def trip(self, name: str, message: str) -> None:
        """Latch a fault that has no lasting cause."""
        self._faults.latch(Fault(name, message))

    def set_hazard(self, source: str, name: str, message: str) -> None:
        """Latch a fault, and refuse RESET until this source clears it."""
        self._guard.hazards[source] = Fault(name, message)
        self.trip(name, message)
        if name == "no_samples":
            self._sensors.lose_track()
            self._load.lose_track()
            self._update_fan()

    def clear_hazard(self, source: str) -> None:
        self._guard.hazards.pop(source, None)

    def set_door(self, is_open: bool) -> None:
        if is_open != self._sensors.door_open:
            self._sensors.door_open = is_open
            self._events.tell("note", f"The door is {'open' if is_open else 'closed'}.")

    def set_link(self, mqtt_connected: bool) -> None:
        self._guard.mqtt_connected = mqtt_connected

    def reconfigure(self, config: Config) -> None:
        self._config = self._sensors.settings = config
        self._fan.settings, self._power_cap.limits = config.fan, config.limits
        self._guard.reconfigure(config)
        self._load.reconfigure(config)
        self._meter.reconfigure(config)
        self._models.reconfigure(config)
        self._run_control.reconfigure(config)

    @property
    def may_resume(self) -> bool:
        """Whether a profile was interrupted, and nobody has since said anything to the contrary."""
        return self._run.interrupted is not None

    def resume_interrupted(self, away_s: float | None) -> str:
        """Carry on with the profile that a power cut ended. Raises CommandError saying why not."""
        return self._run_control.resume_interrupted(away_s)

    def redate_start(self, date_in: Callable[[float], str]) -> None:
        """The caller's clock has been stepped. `date_in` words the date that is seconds away."""
        if (delayed := self._run.delayed) and delayed.when:
            delayed.when = date_in(delayed.left_s)
            change = f"The waiting start keeps its delay, and so comes on {delayed.when}"
            self._events.tell("warning", f"The clock was changed. {change}.")

    def shut_down(self) -> None:
        self._run.end("interrupted", "ovend was stopped")
        self._models.forget_run()
        self._meter.save()

    def _advance_clock(self, now_s: float) -> float:
        dt_s = self._clock.advance(now_s)
        if self._clock.stopped and self._run.activity:
            self.trip("no_samples", "The time of the samples has stopped. Check the helper.")
        if dt_s > LONGEST_GAP_S:
            self._sensors.lose_track()
            if self._run.activity or self._run.delayed:
                self.trip("no_samples", f"No sample came for {dt_s:.0f} s. Check the helper.")
        return dt_s

    def _consult_guard(self, applied: float, dt_s: float) -> float:
        """Show the guard this step, and return the most power that may be proposed."""
        sensors, guard, activity = self._sensors, self._guard, self._run.activity
        ceiling = self._power_cap.ceiling(self._clock.time_s, dt_s, applied)
        observation = Observation(
            dt_s=dt_s,
            raw_celsius=sensors.raw_celsius,
            screened_celsius=sensors.screened_celsius,
            problem=sensors.problem,
            extras=sensors.extras,
            power=applied,
            ceiling=ceiling,
            mode=self._run.mode,
            target_celsius=self._air_target_celsius,
            on_schedule=activity.on_schedule if activity else False,
            door_open=sensors.door_open,
            fan_on=self._fan.on,
            model=self._models.for_guard(running=activity is not None),
        )
        for fault in guard.check(observation):
            self._faults.latch(fault)
        if (suspicion := guard.suspicion) is not (before := self._saved.state.suspicion):
            keep = (
                self._saved.keep_for_next_save if suspicion.can_wait(before) else self._saved.keep
            )
            keep(suspicion=suspicion)
        return 0.0 if sensors.door_open else min(ceiling, guard.ceiling)

    def _moment(self, applied: float, ceiling: float, dt_s: float) -> Moment | None:
        """What the laws are shown; None until there has been a reading."""
        sensors = self._sensors
        if (filtered := sensors.filtered_celsius) is None:
            return None
        time_s, raw, fan_on = self._clock.time_s, sensors.screened_celsius, self._fan.on
        return Moment(time_s, dt_s, raw, filtered, applied, ceiling, sensors.door_open, fan_on)

    def _propose(self, moment: Moment) -> float:
        try:
            self._controller.observe(moment)
            if (activity := self._run.activity) is None:
                return 0.0
            activity.elapsed_s += moment.dt_s
            power = activity.propose(moment, self._controller)
        except (ControlError, ArithmeticError, ValueError) as error:
            self.trip("control_failed", f"No power could be worked out: {error}.")
            return 0.0
        self._run_control.follow_up(activity, moment)
        return power

    def _learn(self, moment: Moment) -> None:
        suspicious = self._guard.concern is not None or self._guard.doubting
        running = self._run.activity is not None
        self._models.learn(moment, self._air_target_celsius, running, suspicious)

    def _limit(self, proposed: float, ceiling: float, applied: float) -> float:
        if not (self.armed and self._guard.may_fire and proposed > 0.0):
            return 0.0
        if self._sensors.raw_celsius is None:  # blind, so no more than the last power
            ceiling = min(ceiling, applied)
        return float(min(proposed, ceiling))

    def _update_fan(self) -> None:
        run, was_on = self._run, self._fan.on
        self._fan.update(run.mode, self._sensors.celsius, run.activity, self._guard.fan_on)
        if self._fan.on != was_on:
            self._models.hand_to_laws()

    @property
    def _air_target_celsius(self) -> float | None:
        """What the main probe is being regulated to, if anything."""
        celsius, air = self._run.target_celsius, self._load.air_target
        return air.celsius if air and celsius is not None else celsius
