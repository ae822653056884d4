"""The run in progress, and what the next will use. One not seen to end was interrupted."""

from dataclasses import asdict, dataclass, replace

from ovend.commands import Command, On, Tune
from ovend.config.sections.limits import Limits
from ovend.core.event_queue import EventQueue
from ovend.core.meter import Meter
from ovend.core.runs.activities import Activity, FollowingProfile, Heating, TuningRun
from ovend.core.saved_state import SavedState
from ovend.safety.fault import Fault
from ovend.state import Outcome, RunEnd, RunMark
from ovend.status import LastRunStatus, Mode, RunKeys, RunStatus, TuningStatus

_POSITION_EVERY_S = 60.0
_WAITING = "delayed_start"
_NOUNS = {"heat": "Heating", "manual": "Manual power", _WAITING: "The delayed start"}


@dataclass
class DelayedStart:
    command: Command
    left_s: float


class CurrentRun:
    def __init__(self, saved: SavedState, events: EventQueue, meter: Meter) -> None:
        self.activity: Activity | None = None
        self.delayed: DelayedStart | None = None
        self.interrupted: RunMark | None = None  # only while it could still be resumed
        self._saved, self._events, self._meter = saved, events, meter
        self._place: tuple[int, bool] | None = None
        self._position_due_s = 0.0
        if mark := saved.state.run:
            self.interrupted = mark if mark.position else None
            reason = "ovend stopped without warning; the heat is off"
            end = RunEnd(mark.kind, mark.name, "interrupted", reason)
            saved.keep(run=None, last_run=end)
            events.tell("warning", _describe(end))

    @property
    def fault(self) -> Fault | None:
        return self._saved.state.fault

    @property
    def mode(self) -> Mode:
        if self._saved.state.fault:
            return "fault"
        return self.activity.mode if self.activity else "off"

    @property
    def target_celsius(self) -> float | None:
        """What is being regulated to, if anything."""
        return self.activity.target_celsius if self.activity else None

    @property
    def setpoint_celsius(self) -> float:
        return self._saved.state.setpoint_celsius

    @property
    def selected_profile(self) -> str | None:
        return self._saved.state.selected_profile

    @property
    def uses_setpoint(self) -> bool:
        """Whether raising the setpoint would bring heat that nobody asked for."""
        if self.delayed:
            return isinstance(self.delayed.command, On) or self.delayed.command == Tune()
        return isinstance(self.activity, Heating)

    def status(self) -> RunKeys:
        activity, end = self.activity, self._saved.state.last_run
        reference = activity.reference if activity else None
        return {
            "mode": self.mode,
            "setpoint": reference.celsius if reference else self.setpoint_celsius,
            "run": _run_status(activity) if activity else None,
            "last_run": _end_status(end) if end else None,
            "tuning": _tuning_status(activity) if isinstance(activity, TuningRun) else None,
            "profile": activity.run.status() if isinstance(activity, FollowingProfile) else None,
            "selected_profile": self.selected_profile,
            "start_in_s": round(self.delayed.left_s) if self.delayed else None,
        }

    def select(self, profile_name: str) -> None:
        self._saved.keep(selected_profile=profile_name)

    def set_setpoint(self, celsius: float) -> None:
        self._saved.keep(setpoint_celsius=celsius)
        if isinstance(self.activity, Heating):
            self.activity.aim_at(celsius)

    def keep_setpoint_within(self, limits: Limits) -> None:
        celsius = min(max(self.setpoint_celsius, limits.min_setpoint), limits.max_setpoint)
        if celsius != self.setpoint_celsius:
            self.set_setpoint(celsius)
            self._events.tell("warning", f"The target is now {celsius:g} °C, to fit the limits.")

    def begin(self, activity: Activity) -> None:
        self.end("stopped", "another run took over")
        self.activity, self._place = activity, None
        kind, name = activity.mode, activity.name
        self._saved.keep(run=RunMark(kind, name))
        message = f"{_subject(kind, name)} started."
        self._events.tell("run_started", message, kind=kind, name=name, wear=self._meter.figures)

    def delay(self, command: Command, delay_s: float) -> None:
        self.delayed, self.interrupted = DelayedStart(command, delay_s), None
        self._saved.keep(run=RunMark(_WAITING))

    def end(self, outcome: Outcome, reason: str) -> None:
        activity, delayed = self.activity, self.delayed
        self.activity = self.delayed = self.interrupted = None
        if activity:
            end = RunEnd(activity.mode, activity.name, outcome, reason)
            self._saved.keep(run=None, last_run=end)
            self._meter.save()
            self._events.tell("run_ended", _describe(end), **asdict(end))
            activity.stop()
        elif delayed:
            end = RunEnd(_WAITING, None, outcome, reason)
            self._saved.keep(run=None, last_run=end)
            self._events.tell("note" if outcome == "stopped" else "warning", _describe(end))

    def note_progress(self, activity: FollowingProfile, celsius: float, resumable: bool) -> None:
        """Tell of each new segment, and save enough of the run to resume it."""
        run, before = activity.run, self._place
        self._place = run.segment_index, activity.paused_by_user
        if before is None or before[0] != run.segment_index:
            status = run.status()
            self._events.tell("note", "Segment {segment_index}: {segment}.".format_map(status))
        due = self._place != before or activity.elapsed_s >= self._position_due_s
        if resumable and due and activity.from_file:
            self._position_due_s = activity.elapsed_s + _POSITION_EVERY_S
            mark = RunMark(activity.mode, activity.name, celsius, activity.position())
            self._saved.keep(run=mark)

    def give_up_resuming(self, why: str) -> None:
        if self.interrupted and (end := self._saved.state.last_run):
            self._saved.keep(last_run=replace(end, reason=f"{end.reason}. {why}"))
        self.interrupted = None


def _run_status(activity: Activity) -> RunStatus:
    return {"kind": activity.mode, "name": activity.name, "elapsed_s": round(activity.elapsed_s)}


def _end_status(end: RunEnd) -> LastRunStatus:
    return {"kind": end.kind, "name": end.name, "outcome": end.outcome, "reason": end.reason}


def _tuning_status(activity: TuningRun) -> TuningStatus:
    return {"stage": activity.experiment.stage, "progress": round(activity.experiment.progress, 3)}


def _subject(kind: str, name: str | None) -> str:
    if kind == "profile":
        return f"Profile {name}"
    return _NOUNS.get(kind, kind.capitalize())


def _describe(end: RunEnd) -> str:
    verb = {"done": "is done", "failed": "failed"}.get(end.outcome, f"was {end.outcome}")
    reason = f": {end.reason.rstrip('.')}" if end.reason else ""
    return f"{_subject(end.kind, end.name)} {verb}{reason}."
