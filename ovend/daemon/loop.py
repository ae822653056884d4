"""One turn of the control thread: a sample in, the waiting commands, a power out."""

import logging
import time
from collections.abc import Callable

from ovend.daemon.commands.executor import CommandExecutor
from ovend.daemon.commands.reply_queue import ReplyQueue
from ovend.daemon.hardware.helper_watch import HelperWatch
from ovend.daemon.hardware.panel import Panel
from ovend.daemon.reporter import Reporter
from ovend.oven import Oven
from ovend.units import format_duration
from rt_helper.helper import Helper, Sample

POLL_S = 0.05  # the longest that a command waits for its turn
STALL_S = 1.5

# What was sent during a stall lay in the kernel's buffers, and looks new when it is read.
_STALE_AFTER_STALL_S = 2.0

log = logging.getLogger(__name__)


class ControlLoop:
    def __init__(
        self,
        oven: Oven,
        helper: Helper,
        panel: Panel,
        watch: HelperWatch,
        executor: CommandExecutor,
        reporter: Reporter,
        replies: ReplyQueue,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.longest_pause_s = 0.0  # of a turn in a run, beyond its wait for a sample
        self._oven = oven
        self._helper = helper
        self._panel = panel
        self._watch = watch
        self._executor = executor
        self._reporter = reporter
        self._replies = replies
        self._clock = clock
        self._awake_s: float | None = None
        self._listening_until_s: float | None = None
        self._power = 0.0
        self._leased = False

    def turn(self) -> None:
        oven = self._oven
        self._notice_stall()
        sample = self._listen()
        self._notice_stall()
        self._watch.judge(sample)
        self._panel.poll(oven)
        # Until the first sample, a command would be judged against an oven of unknown temperature.
        answers = self._executor.serve() if self._watch.settled else []
        if sample:
            self._power = oven.step(
                sample.time_s,
                sample.probe.celsius,
                problem=sample.probe.problem,
                extras=tuple(reading.celsius for reading in sample.extras),
            )
        self._notice_stall()
        self._drive(renew=sample is not None)
        self._reporter.report(stepped=sample is not None, commanded=bool(answers))
        self._replies.send(answers)

    def _listen(self) -> Sample | None:
        began_s = self._clock()
        if self._leased and self._listening_until_s is not None:
            self.longest_pause_s = max(self.longest_pause_s, began_s - self._listening_until_s)
        sample = self._watch.next_sample(POLL_S)
        self._listening_until_s = min(self._clock(), began_s + POLL_S)
        return sample

    def _drive(self, *, renew: bool) -> None:
        """Only a sample renews the lease, but anything may end it."""
        armed = self._oven.armed
        if not armed:
            self._power = 0.0
        power = self._panel.apply(self._oven, self._power)
        if renew or (self._leased and not armed):
            self._helper.drive(power, armed)
            self._leased = armed

    def _notice_stall(self) -> None:
        now_s = self._clock()
        if self._awake_s is None:
            self._watch.wait_afresh()
        elif now_s - self._awake_s > STALL_S:
            self._watch.wait_afresh()
            self._executor.stale_before_s = now_s + _STALE_AFTER_STALL_S
            seen = f"the daemon did not run for {format_duration(now_s - self._awake_s)}"
            if self._oven.mode in ("off", "fault"):
                log.warning("%s", seen)
            else:
                advice = "it was stopped, or the machine is overloaded or short of memory"
                self._oven.trip("stalled", f"{seen}, so the heat went off: {advice}")
        self._awake_s = now_s
