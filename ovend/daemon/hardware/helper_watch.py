"""Turns a helper that is silent or in trouble into a fault, by the daemon's own clock."""

import logging
import time
from collections.abc import Callable

from ovend.oven import Oven
from rt_helper.helper import Helper, Sample, Trouble

NO_SAMPLES_S = 1.4
FIRST_SAMPLE_S = 3.0

log = logging.getLogger(__name__)


class HelperWatch:
    def __init__(
        self, helper: Helper, oven: Oven, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.silent = False
        self._helper = helper
        self._oven = oven
        self._clock = clock
        self._heard = False
        self._trouble: Trouble | None = None
        self._read_error: str | None = None
        self._waiting_since_s = clock()

    @property
    def settled(self) -> bool:
        """Whether the first sample has come, or has been given up on."""
        return self._heard or self.silent

    def wait_afresh(self) -> None:
        """Do not blame the helper for time in which the daemon was not listening."""
        self._waiting_since_s = self._clock()

    def next_sample(self, timeout_s: float) -> Sample | None:
        try:
            return self._helper.next_sample(timeout_s)
        except Exception as error:  # one is ridden out; more end as `no_samples`, with the cause
            self._read_error = repr(error)
            time.sleep(timeout_s)
            return None

    def judge(self, sample: Sample | None) -> None:
        # Trouble first: it names the cause, where silence is only the symptom.
        trouble = self._helper.trouble()
        if trouble:
            is_new = self._trouble is None or self._trouble.name != trouble.name
            if is_new and self._oven.mode == "fault":  # that one stands, so this would go unsaid
                log.error("%s", trouble.message)
            self._oven.set_hazard("helper", trouble.name, trouble.message)
        elif self._trouble:
            self._oven.clear_hazard("helper")
        self._trouble = trouble

        patience_s = NO_SAMPLES_S if self._heard else FIRST_SAMPLE_S
        patience_s /= min(self._helper.speed, 1.0)
        if sample:
            if self.silent:
                self._oven.clear_hazard("samples")
            self._heard, self.silent, self._read_error = True, False, None
            self.wait_afresh()
        elif not self.silent and self._clock() - self._waiting_since_s > patience_s:
            self.silent = True
            cause = f" (reading failed with {self._read_error})" if self._read_error else ""
            self._oven.set_hazard(
                "samples",
                "no_samples",
                f"no temperature sample came for {patience_s:g} s{cause}: "
                "check the helper, its power and its cable",
            )
