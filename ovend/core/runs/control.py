"""Starting, steering and finishing runs. Each command is checked in full before any change."""

from ovend import commands
from ovend.config.loader import Config
from ovend.control.law import Moment
from ovend.core.cone_offsets import ConeOffsets
from ovend.core.controller import Controller
from ovend.core.event_queue import EventQueue
from ovend.core.models.keeper import ModelKeeper
from ovend.core.runs import delayed_start, prepare
from ovend.core.runs.activities import Activity, FollowingProfile, Heating, ManualPower, TuningRun
from ovend.core.runs.briefing import LIMIT_SLACK_CELSIUS, ProfileSetup
from ovend.core.runs.current import CurrentRun
from ovend.core.runs.steering import steer
from ovend.core.sensors import Sensors
from ovend.errors import CommandError
from ovend.profiles.heat_work import HeatWork
from ovend.safety.guard import Guard
from ovend.tuning.experiment import FitRunner
from ovend.units import format_duration

_DELAY_CANCELLED = " The delayed start that was waiting is cancelled."
_TUNED_IN_DOUBT = (
    "the reading fell and has not recovered, so the model may be wrong and is not kept. Check the "
    "door and the probe, let the oven cool, and run TUNE again"
)


class RunControl:
    """Methods that return text return a command's reply, and may raise CommandError."""

    def __init__(
        self,
        config: Config,
        run: CurrentRun,
        events: EventQueue,
        sensors: Sensors,
        guard: Guard,
        controller: Controller,
        models: ModelKeeper,
        cone_offsets: ConeOffsets,
        fit_runner: FitRunner,
    ) -> None:
        self._config, self._run, self._events = config, run, events
        self._sensors, self._guard = sensors, guard
        self._controller, self._models, self._fit_runner = controller, models, fit_runner
        self._cone_offsets = cone_offsets
        run.keep_setpoint_within(config.limits)

    @property
    def profile_setup(self) -> ProfileSetup:
        return ProfileSetup(self._config, self._models.in_use, self._cone_offsets.by_cone)

    def start(self, command: commands.Command) -> str:
        activity, reply = prepare.start(self._conditions(), command)
        running = self._run.activity
        if self._run.delayed:
            reply += _DELAY_CANCELLED
        if isinstance(activity, ManualPower) and isinstance(running, ManualPower):
            running.power = activity.power
        elif activity.mode != self._run.mode:
            self._begin(activity)
        if self._sensors.door_open:
            reply += " The door is open, so the heat waits."
        return reply

    def start_after(self, after: commands.After) -> str:
        run = self._run
        command = delayed_start.promised(after.command, run.setpoint_celsius, run.selected_profile)
        activity, reply = prepare.start(self._conditions(), command)
        if run.mode != "off":
            raise CommandError("A delayed start needs the oven off. Send OFF first.")
        if run.delayed:
            reply += _DELAY_CANCELLED
        run.delay(delayed_start.DelayedStart(command, after.delay_s, after.when, activity))
        wait = format_duration(after.delay_s)
        when = f"{after.when}, in {wait}" if after.when else f"In {wait}"
        return f"{when}, unless OFF comes first: {reply}"

    def start_when_due(self, dt_s: float) -> None:
        if delayed := self._run.delayed:
            delayed.left_s -= dt_s
            if delayed.left_s <= 0.0:
                try:
                    activity, _ = prepare.start(self._conditions(), delayed.command)
                except CommandError as error:
                    self._run.end("failed", str(error))
                else:
                    self._run.delayed = None
                    if isinstance(activity, Heating):
                        self._run.set_setpoint(activity.peak_celsius)
                    self._begin(activity)

    def resume_interrupted(self, away_s: float | None) -> str:
        try:
            activity, reply = prepare.resume(self._conditions(), self._run.interrupted, away_s)
        except CommandError as error:
            self._run.give_up_resuming(str(error))
            raise
        self._begin(activity)
        return reply

    def stop(self, asked_for_later: bool) -> str:
        self._run.end("stopped", "OFF")
        reply = "Off. A stop is never delayed." if asked_for_later else "Off."
        fault = self._run.fault
        return f"{reply} The fault {fault.name} stays latched until RESET." if fault else reply

    def select(self, name: str) -> str:
        profile = self._config.library.find(name)
        self._run.select(profile.name)
        if why := self.profile_setup.too_hot_when_aimed(profile):
            return f"Selected, but it cannot run here: {why}"
        return f"Selected {profile.name}. RUN starts it."

    def set_target(self, celsius: float) -> str:
        celsius = prepare.checked_target(self._config.limits, celsius)
        activity = self._run.activity
        if isinstance(activity, FollowingProfile) and activity.then_hold:
            raise CommandError(
                f"A ramp is running, and its {activity.peak_celsius:.4g} °C will become the "
                "target. TARGET <°C> changes that."
            )
        self._run.set_setpoint(celsius)
        if waiting := self._run.delayed:
            return (
                f"Target {celsius:.4g} °C, if you send ON now. The waiting start is not changed: "
                f"{waiting.line}, up to {waiting.peak_celsius:.4g} °C."
            )
        notes = {
            "profile": " It applies to the next ON. TARGET <°C> changes the running step.",
            "heat": "",
            "off": " ON starts heating.",
            "fault": " The heat stays off until RESET and ON.",
        }
        return f"Target {celsius:.4g} °C." + notes.get(
            self._run.mode, " It applies to the next ON."
        )

    def steer(self, command: commands.Command) -> str:
        activity = self._run.activity
        if not isinstance(activity, FollowingProfile):
            raise CommandError("No profile is running.")
        reply = steer(activity, command, self._config.limits, self._sensors.door_open)
        self._events.tell("change", reply)
        if self._config.profiles.resume and (celsius := self._sensors.celsius) is not None:
            self._run.save_position(activity, celsius)
        return reply

    def follow_up(self, activity: Activity, moment: Moment) -> None:
        """Call after each of the activity's proposals."""
        activity.note_heat(moment)
        if isinstance(activity, FollowingProfile):
            run, oven = activity.run, self._models.in_use
            if oven and (run.ability is None or run.ability.model is not oven.tuning.thermal):
                run.ability = self.profile_setup.ability  # a first run learns on its way
            self._run.note_progress(activity, moment.celsius, self._config.profiles.resume)
        if activity.outcome:
            self._finish(activity)

    def reconfigure(self, config: Config) -> None:
        """End a run that the new config does not allow. The laws must have it already."""
        self._config, run, limits = config, self._run, config.limits
        if isinstance(run.activity, Heating) and run.setpoint_celsius < limits.min_setpoint:
            run.end("failed", "its target is below the new limits.min_setpoint")
        run.keep_setpoint_within(limits)
        self._review_delayed_start()
        if activity := run.activity:
            hottest_celsius = max(activity.peak_celsius, activity.target_celsius or 0.0)
            if hottest_celsius > limits.max_setpoint + LIMIT_SLACK_CELSIUS:
                run.end("failed", "it would pass the new limits.max_setpoint")
            elif activity.reference and not self._controller.law.ready:
                run.end("failed", f"the law {config.control.law} needs a model: run TUNE")

    def _review_delayed_start(self) -> None:
        """Say now, and not in the night, what a new config means for a waiting start."""
        if (delayed := self._run.delayed) is None:
            return
        try:
            activity, _ = prepare.start(self._conditions(), delayed.command)
        except CommandError as error:
            self._run.end("failed", str(error))
            return
        if activity.peak_celsius != delayed.peak_celsius:
            delayed.preview = activity
            change = f"{delayed.line} now goes to {delayed.peak_celsius:.4g} °C"
            self._events.tell("warning", f"The waiting start has changed: {change}.")

    def _conditions(self) -> prepare.Conditions:
        run, sensors, controller = self._run, self._sensors, self._controller
        load_celsius = controller.load.celsius
        return prepare.Conditions(
            config=self._config,
            mode=run.mode,
            fault=run.fault,
            setpoint_celsius=run.setpoint_celsius,
            selected_profile=run.selected_profile,
            celsius=sensors.celsius,
            controlled_celsius=sensors.celsius if load_celsius is None else load_celsius,
            door_open=sensors.door_open,
            profile_setup=self.profile_setup,
            law_ready=controller.law.ready,
            scouting=controller.scouting,
            fit_runner=self._fit_runner,
        )

    def _begin(self, activity: Activity) -> None:
        if self._run.activity is None:
            self._controller.release(bumpless=False)
            self._models.begin_run()
        if isinstance(activity, TuningRun):
            activity.began_in_doubt = self._guard.doubting
        if not isinstance(activity, FollowingProfile):
            activity.heat_work = HeatWork(self._cone_offsets.by_cone)
        self._controller.load.begin()
        self._run.begin(activity)

    def _finish(self, activity: Activity) -> None:
        outcome = activity.outcome or "failed"
        if isinstance(activity, TuningRun) and (found := activity.experiment.result):
            # A slip during the run would have spoilt the fit, but one before it fits well.
            if activity.began_in_doubt and self._guard.doubting:
                self._run.end("failed", _TUNED_IN_DOUBT)
                return
            self._models.adopt(found, "tuned")
        self._run.end(outcome, activity.reason)
        if isinstance(activity, FollowingProfile) and activity.then_hold and outcome == "done":
            self._run.set_setpoint(activity.peak_celsius)
            self._run.begin(Heating(activity.peak_celsius))
