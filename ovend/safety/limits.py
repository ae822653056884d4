"""What every probe must do, with no model: answer, stay under its limit, and move as probes can."""

import math
from collections import deque

from ovend.safety import thresholds as t
from ovend.safety.fault import Concern, Fault
from rt_helper.carry_over import CarryOver
from rt_helper.thermocouple import OFF_SCALE, Reading


class ProbeLimits:
    """Failed reads, and the temperature limit, for one probe."""

    def __init__(self, subject: str, limit_key: str) -> None:
        self.may_fire = False
        self.unread: Fault | None = None
        self.too_hot: Fault | None = None
        self.concern: Concern | None = None
        self.good_in_a_row = 0
        self._subject, self._limit_key = subject, limit_key
        self._carry_over = CarryOver()
        self._failed = deque([False] * t.RECENT_READS, maxlen=t.RECENT_READS)
        self._failures = self._failed_in_a_row = 0
        self._high: deque[bool] = deque(maxlen=t.VOTING_READS)
        self._last_celsius = -math.inf

    def check(self, reading: Reading, limit_celsius: float) -> list[Fault]:
        self.may_fire = self._carry_over.may_fire(reading, limit_celsius)
        self._count_failures(reading)
        if reading.celsius is not None:
            self._last_celsius = reading.celsius
            self._vote(reading.celsius, limit_celsius)
        elif reading.problem == OFF_SCALE and self._last_celsius > limit_celsius - t.JUMP_CELSIUS:
            self._vote(math.inf, limit_celsius)  # from further down, it is a broken thermocouple
        return [fault for fault in (self.unread, self.too_hot) if fault]

    def forget_failures(self) -> None:
        self._failed.extend([False] * t.RECENT_READS)
        self._failures, self.concern = 0, None

    def _count_failures(self, reading: Reading) -> None:
        failed = reading.celsius is None
        self._failures += failed - self._failed[0]
        self._failed.append(failed)
        self._failed_in_a_row = self._failed_in_a_row + 1 if failed else 0
        self.good_in_a_row = 0 if failed else self.good_in_a_row + 1
        if not failed:
            self.unread = None if self.good_in_a_row >= t.RECOVERED_READS else self.unread
            self.concern = self.concern if self._failures else None
            return
        advice = f"Look for a loose wire or interference. The last time, {reading.problem}."
        if self._failed_in_a_row >= t.FAILED_IN_A_ROW_READS:
            self.unread = Fault(
                "probe_failed", f"{self._subject} cannot be read: {reading.problem}."
            )
        elif self._failures >= t.UNRELIABLE_READS:
            self.unread = Fault(
                "probe_unreliable",
                f"{self._subject} failed {self._failures} of its last {t.RECENT_READS} reads. "
                + advice,
            )
        elif self._failures >= t.FLAKY_READS:
            self.concern = Concern("failed_reads", f"{self._subject} often fails to read. {advice}")

    def _vote(self, celsius: float, limit_celsius: float) -> None:
        self._high.append(celsius > limit_celsius)
        if 2 * sum(self._high) < t.VOTING_READS:
            self.too_hot = None
        elif celsius > limit_celsius:
            reads = f"{celsius:.1f} °C" if math.isfinite(celsius) else "off the top of the scale"
            self.too_hot = Fault(
                "over_temperature",
                f"{self._subject} reads {reads}, above {self._limit_key} "
                f"({limit_celsius:g} °C). Let it cool, and check the triac or SSR.",
            )


class ImpossibleReading:
    """A reading that steps to another value faster than any probe can, or that no oven has."""

    def __init__(self) -> None:
        self._reads: deque[float] = deque(maxlen=t.VOTING_READS)
        self._gaps_s: deque[float] = deque(maxlen=t.VOTING_READS)
        self._gap_s = 0.0
        self._median = math.nan

    def check(self, celsius: float | None, dt_s: float, running: bool) -> Fault | None:
        self._gap_s += dt_s
        if celsius is None:
            return None
        self._reads.append(celsius)
        self._gaps_s.append(self._gap_s)
        self._gap_s = 0.0
        if not running:  # with the heat off, people move and swap probes
            self._reads.clear()
            self._median = math.nan
        if len(self._reads) < t.VOTING_READS:
            return None
        before, self._median = self._median, sorted(self._reads)[t.VOTING_READS // 2]
        most = t.JUMP_CELSIUS + t.JUMP_SHARE_PER_S * abs(before) * max(self._gaps_s)
        if abs(self._median - before) > most:
            return Fault(
                "probe_jump",
                f"The reading jumped by {self._median - before:+.0f} °C at once. Check the "
                "thermocouple for a short or a loose joint, and that it is in the oven.",
            )
        if self._median < t.REVERSED_CELSIUS:
            return Fault(
                "probe_reversed",
                f"The reading fell to {self._median:.0f} °C under heat. Check whether the "
                "thermocouple's two wires are swapped.",
            )
        return None
