"""The run in progress, and what the next will use. One not seen to end was interrupted."""

from dataclasses import asdict, replace

from ovend.config.sections.limits import Limits
from ovend.core.event_queue import EventQueue
from ovend.core.meter import Meter
from ovend.core.runs.activities import Activity, FollowingProfile, Heating, TuningRun
from ovend.core.runs.delayed_start import DelayedStart
from ovend.core.saved_state import SavedState
from ovend.safety.fault import Fault
from ovend.state import Outcome, RunEnd, RunMark
from ovend.status import LastRunStatus, Mode, RunKeys, RunStatus, TuningStatus

_POSITION_EVERY_S = 60.0
_WAITING = "delayed_start"
_NOUNS = {"heat": "Heating", "manual": "Manual power"}


class CurrentRun:
    def __init__(self, saved: SavedState, events: EventQueue, meter: Meter) -> None:
        self.activity: Activity | None = None
        self.delayed: DelayedStart | None = None
        self.interrupted: RunMark | None = None  # only while it could still be resumed
        self._saved, self._events, self._meter = saved, events, meter
        self._told_segment = 0
        self._position_due_s = 0.0
        if mark := saved.state.run:
            self.interrupted = mark if mark.position else None
            self._end_unseen(mark, "interrupted", "ovend stopped without warning; the heat is off")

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

    def status(self) -> RunKeys:
        activity, end = self.activity, self._saved.state.last_run
        reference = activity.reference if activity else None
        return {
            "mode": self.mode,
            "setpoint": reference.celsius if reference else self.setpoint_celsius,
            "run": self._run_status(activity) if activity else None,
            "last_run": self._end_status(end) if end else None,
            "tuning": _tuning_status(activity) if isinstance(activity, TuningRun) else None,
            "profile": activity.run.status() if isinstance(activity, FollowingProfile) else None,
            "selected_profile": self.selected_profile,
            "start_in_s": round(self.delayed.left_s) if self.delayed else None,
            "delayed_start": self.delayed.status() if self.delayed else None,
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
        self.activity, self._told_segment = activity, 0
        self._meter.begin_run(activity.earlier_kwh)
        kind, name = activity.mode, activity.name
        self._saved.keep(run=RunMark(kind, name))
        message = f"{_subject(kind, name)} started."
        self._events.tell(
            "run_started",
            message,
            kind=kind,
            name=name,
            wear=self._meter.figures,
            earlier_kwh=activity.earlier_kwh,
            cone_offsets=activity.heat_work.offsets,
            paste=activity.paste_meter.paste.facts() if activity.paste_meter else {},
        )

    def delay(self, start: DelayedStart) -> None:
        self.delayed, self.interrupted = start, None
        self._saved.keep(run=RunMark(_WAITING, start.line))

    def end(self, outcome: Outcome, reason: str) -> None:
        activity, delayed = self.activity, self.delayed
        self.activity = self.delayed = self.interrupted = None
        if activity:
            cone, kwh = activity.heat_work.reached, self._meter.run_kwh
            end = RunEnd(activity.mode, activity.name, outcome, reason, cone, kwh)
            if verdict := activity.paste_meter and activity.paste_meter.verdict:
                end = replace(end, verdict=str(verdict), process_window_index=verdict.index)
            self._saved.keep(run=None, last_run=end)
            self._meter.save()
            self._events.tell("run_ended", _describe(end), **asdict(end))
            activity.stop()
        elif delayed:
            self._end_unseen(RunMark(_WAITING, delayed.line), outcome, reason)

    def note_progress(self, activity: FollowingProfile, celsius: float, resumable: bool) -> None:
        """Tell of each new segment, and save enough of the run to resume it."""
        run, told = activity.run, self._told_segment
        if told != run.segment_index:
            self._told_segment = run.segment_index
            if not run.outcome:
                self._events.tell("note", f"Step {run.segment_index}: {run.segment}.")
            # A segment that is over at once has its say too.
            for segment in run.profile.segments[told or run.first_index : run.segment_index]:
                if segment.message:
                    self._events.tell("message", segment.message)
        if resumable and (told != run.segment_index or activity.elapsed_s >= self._position_due_s):
            self.save_position(activity, celsius)

    def save_position(self, activity: FollowingProfile, celsius: float) -> None:
        if activity.resumable and activity.begun:
            self._position_due_s = activity.elapsed_s + _POSITION_EVERY_S
            position = None if activity.run.outcome else activity.position()
            kwh = self._meter.run_kwh or 0.0
            self._saved.keep(run=RunMark(activity.mode, activity.name, celsius, position, kwh))

    def give_up_resuming(self, why: str) -> None:
        if self.interrupted and (end := self._saved.state.last_run):
            self._saved.keep(last_run=replace(end, reason=f"{end.reason}. {why}"))
        self.interrupted = None

    def _end_unseen(self, mark: RunMark, outcome: Outcome, reason: str) -> None:
        """Record the end of a start that never came, or of a run that an earlier process had."""
        if mark.kind == _WAITING and outcome == "interrupted":
            reason = f"it was missed, as {reason}"
        end = RunEnd(mark.kind, mark.name, outcome, reason)
        self._saved.keep(run=None, last_run=end)
        self._events.tell(
            "note" if outcome == "stopped" else "warning", _describe(end), **asdict(end)
        )

    def _run_status(self, activity: Activity) -> RunStatus:
        return {
            "kind": activity.mode,
            "name": activity.name,
            "elapsed_s": round(activity.elapsed_s),
            "cone": activity.heat_work.reached,
            **self._meter.priced(self._meter.run_kwh),
        }

    def _end_status(self, end: RunEnd) -> LastRunStatus:
        return {
            "kind": end.kind,
            "name": end.name,
            "outcome": end.outcome,
            "reason": end.reason,
            "cone": end.cone,
            "verdict": end.verdict,
            "process_window_index": end.process_window_index,
            **self._meter.priced(end.energy_kwh),
        }


def _tuning_status(activity: TuningRun) -> TuningStatus:
    return {"stage": activity.experiment.stage, "progress": round(activity.experiment.progress, 3)}


def _subject(kind: str, name: str | None) -> str:
    if kind == "profile":
        return f"Profile {name}"
    if kind == _WAITING:
        return f"The delayed start ({name})" if name else "The delayed start"
    return _NOUNS.get(kind, kind.capitalize())


def _describe(end: RunEnd) -> str:
    verb = {"done": "is done", "failed": "failed"}.get(end.outcome, f"was {end.outcome}")
    reason = f": {end.reason.rstrip('.')}" if end.reason else ""
    cone = f" The estimated cone reached: {end.cone}." if end.cone else ""
    verdict = f" {end.verdict}" if end.verdict else ""
    return f"{_subject(end.kind, end.name)} {verb}{reason}.{cone}{verdict}"
