"""What one probe's readings allow the gate and the contactor, as in the ESP32's firmware."""

from rt_helper.carry_over import CarryOver
from rt_helper.thermocouple import Reading

# A glitch only withholds the heat. It takes a run of them to open the contactor.
_FAILED_READS_TO_CUT_OFF = 8
_HOT_READS_TO_CUT_OFF = 4


class ProbeLimit:
    def __init__(self, celsius: float) -> None:
        self.celsius = celsius
        self.may_fire = False
        self._carry_over = CarryOver()
        self._failed_reads = self._hot_reads = 0

    @property
    def too_hot(self) -> bool:
        return self._hot_reads >= _HOT_READS_TO_CUT_OFF

    @property
    def cut_off(self) -> bool:
        return self.too_hot or self._failed_reads >= _FAILED_READS_TO_CUT_OFF

    def take(self, reading: Reading) -> None:
        """Call once for each reading."""
        self.may_fire = self._carry_over.may_fire(reading, self.celsius)
        if reading.celsius is None:  # no sign that the oven has cooled, so hot reads still count
            self._failed_reads += 1
        else:
            self._failed_reads = 0
            self._hot_reads = 0 if self.may_fire else self._hot_reads + 1
