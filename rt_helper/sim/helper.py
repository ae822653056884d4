"""The `sim` helper: a simulated oven behind the same interface as a real one."""

import math
import time

from rt_helper.carry_over import CarryOver
from rt_helper.helper import LEASE_S, SAMPLE_PERIOD_S, Helper, HelperStatus, Sample, Trouble
from rt_helper.sim.base import BaseOven
from rt_helper.sim.frames import encode_frame
from rt_helper.thermocouple import MAX6675, Chip, Reading


class SimHelper(Helper):
    """Extra probes sit in the shell, or one in the load. The contactor follows the lease."""

    def __init__(
        self, oven: BaseOven, chip: Chip = MAX6675, speed: float = 1.0, extra_probes: int = 0
    ) -> None:
        self.oven = oven
        self.speed = speed
        self.silent = False  # an injected fault: no samples come
        self.load_probe: int | None = None  # its place among the extra probes
        self._chip = chip
        self._extra_probes = extra_probes
        self._limit_celsius = math.inf
        self._extra_limits: tuple[float | None, ...] = ()
        self._carry_overs = [CarryOver() for _ in range(1 + extra_probes)]
        self._may_fire = False
        self._power = 0.0
        self._armed = False
        self._lease_ends_s = 0.0
        self._due_real_s = 0.0

    def start(self) -> None:
        self._due_real_s = time.monotonic()

    def next_sample(self, timeout_s: float) -> Sample | None:
        give_up_s = time.monotonic() + timeout_s
        while self._due_real_s <= give_up_s:
            time.sleep(max(self._due_real_s - time.monotonic(), 0.0))
            self._catch_up()
            if not self.silent:
                return self._sample()
        time.sleep(max(give_up_s - time.monotonic(), 0.0))
        return None

    def drive(self, power: float, armed: bool) -> None:
        self._power, self._armed = (min(power, 1.0) if power > 0.0 else 0.0), armed
        self._lease_ends_s = self.oven.time_s + LEASE_S

    def limit_temperature(self, celsius: float, extras: tuple[float | None, ...] = ()) -> None:
        self._limit_celsius, self._extra_limits = celsius, extras

    def trouble(self) -> Trouble | None:
        return None

    def status(self) -> HelperStatus:
        return HelperStatus(connected=not self.silent, applied_power=self._applied_power())

    def close(self) -> None:
        self.drive(0.0, armed=False)

    def _catch_up(self) -> None:
        """Simulate one period, or all those that passed while the caller was stopped."""
        now_s, period_s = time.monotonic(), SAMPLE_PERIOD_S / self.speed
        late_s = now_s - self._due_real_s
        # A short delay on a busy machine only slows the simulation: at speed it is many leases.
        missed = int(late_s / SAMPLE_PERIOD_S) if late_s > LEASE_S else 0
        for _ in range(1 + missed):
            self.oven.contactor_closed = self._leased()
            self.oven.advance(self._applied_power(), SAMPLE_PERIOD_S)
        self._due_real_s = (now_s if late_s > SAMPLE_PERIOD_S else self._due_real_s) + period_s

    def _leased(self) -> bool:
        return self._armed and self.oven.time_s < self._lease_ends_s

    def _applied_power(self) -> float:
        return self._power if self._leased() and self._may_fire else 0.0

    def _sample(self) -> Sample:
        oven = self.oven
        probe = self._through_chip(oven.read())
        extras = tuple(
            self._through_chip(oven.read_load() if index == self.load_probe else oven.shell_celsius)
            for index in range(self._extra_probes)
        )
        limits = (self._limit_celsius, *self._extra_limits)
        # A list, since each probe's rule must see every reading.
        verdicts = [
            limit is None or rule.may_fire(reading, limit)
            for rule, reading, limit in zip(
                self._carry_overs, (probe, *extras), limits, strict=False
            )
        ]
        self._may_fire = all(verdicts)
        return Sample(self.oven.time_s, probe, extras)

    def _through_chip(self, celsius: float | None) -> Reading:
        return self._chip.decode(encode_frame(self._chip, celsius))
