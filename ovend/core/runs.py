"""The beginning and the end of runs. A run that was not seen to end was interrupted."""

from dataclasses import asdict, dataclass, replace

from ovend.commands import Command
from ovend.core.activities import Activity, Following
from ovend.core.memory import Memory
from ovend.core.meter import Meter
from ovend.state import Outcome, RunEnd, RunMark

_POSITION_EVERY_S = 60.0
_WAITING = "delayed_start"
_NOUNS = {"heat": "Heating", "manual": "Manual power", _WAITING: "The delayed start"}


@dataclass
class DelayedStart:
    command: Command
    left_s: float


class Runs:
    def __init__(self, memory: Memory, meter: Meter) -> None:
        self.activity: Activity | None = None
        self.delayed: DelayedStart | None = None
        self.interrupted: RunMark | None = None  # only while it could still be resumed
        self._memory, self._meter = memory, meter
        self._place: tuple[int, bool] | None = None
        self._position_due_s = 0.0
        if mark := memory.state.run:
            self.interrupted = mark if mark.position else None
            reason = "ovend stopped without warning; the heat is off"
            end = RunEnd(mark.kind, mark.name, "interrupted", reason)
            memory.keep(run=None, last_run=end)
            memory.tell("warning", _describe(end))

    def begin(self, activity: Activity) -> None:
        self.end("stopped", "another run took over")
        self.activity, self._place = activity, None
        kind, name = activity.mode, activity.name
        self._memory.keep(run=RunMark(kind, name))
        message = f"{_subject(kind, name)} started."
        self._memory.tell("run_started", message, kind=kind, name=name, wear=self._meter.figures)

    def delay(self, command: Command, delay_s: float) -> None:
        self.delayed, self.interrupted = DelayedStart(command, delay_s), None
        self._memory.keep(run=RunMark(_WAITING))

    def end(self, outcome: Outcome, reason: str) -> None:
        activity, delayed = self.activity, self.delayed
        self.activity = self.delayed = self.interrupted = None
        if activity:
            end = RunEnd(activity.mode, activity.name, outcome, reason)
            self._memory.keep(run=None, last_run=end)
            self._meter.save()
            self._memory.tell("run_ended", _describe(end), **asdict(end))
            activity.stop()
        elif delayed:
            end = RunEnd(_WAITING, None, outcome, reason)
            self._memory.keep(run=None, last_run=end)
            self._memory.tell("note" if outcome == "stopped" else "warning", _describe(end))

    def follow_up(self, activity: Following, celsius: float, resumable: bool) -> None:
        """Tell of each new segment, and save enough of the run to resume it."""
        run, before = activity.run, self._place
        self._place = run.segment_index, activity.paused_by_user
        if before is None or before[0] != run.segment_index:
            status = run.status()
            self._memory.tell("note", "Segment {segment_index}: {segment}.".format_map(status))
        due = self._place != before or activity.elapsed_s >= self._position_due_s
        if resumable and due and activity.from_file:
            self._position_due_s = activity.elapsed_s + _POSITION_EVERY_S
            mark = RunMark(activity.mode, activity.name, celsius, activity.position())
            self._memory.keep(run=mark)

    def give_up_resuming(self, why: str) -> None:
        if self.interrupted and (end := self._memory.state.last_run):
            self._memory.keep(last_run=replace(end, reason=f"{end.reason}. {why}"))
        self.interrupted = None


def _subject(kind: str, name: str | None) -> str:
    if kind == "profile":
        return f"Profile {name}"
    return _NOUNS.get(kind, kind.capitalize())


def _describe(end: RunEnd) -> str:
    verb = {"done": "is done", "failed": "failed"}.get(end.outcome, f"was {end.outcome}")
    reason = f": {end.reason.rstrip('.')}" if end.reason else ""
    return f"{_subject(end.kind, end.name)} {verb}{reason}."
