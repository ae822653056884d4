"""Whether one probe's readings let the heater fire. The guard and every helper share this rule."""

from rt_helper.thermocouple import OFF_SCALE, Reading

MOST_CARRIED_READS = 3
NEAR_LIMIT_CELSIUS = 10.0  # more than the fastest oven gains over those reads


class CarryOver:
    """A failed read need not break a pulse, if the last good one was well under the limit."""

    def __init__(self) -> None:
        self._reads_left = 0

    def may_fire(self, reading: Reading, limit_celsius: float) -> bool:
        """Call once for each reading."""
        if reading.celsius is not None:
            clear = reading.celsius <= limit_celsius - NEAR_LIMIT_CELSIUS
            self._reads_left = MOST_CARRIED_READS if clear else 0
            return reading.celsius <= limit_celsius
        if reading.problem == OFF_SCALE or not self._reads_left:
            self._reads_left = 0
            return False
        self._reads_left -= 1
        return True
