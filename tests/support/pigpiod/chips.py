"""Thermocouple converters as they behave on the wire, also when they are misused."""

from rt_helper.sim.frames import encode_frame
from rt_helper.thermocouple import CHIPS

_TYPES = "BEJKNRST"  # by their codes in a MAX31856

# From the chips' published figures, not from the product's table: (modes, clock, conversion).
_LIMITS = {
    "max6675": ({0}, 4_300_000, 220_000),
    "max31855": ({0}, 5_000_000, 100_000),
    "max31856": ({1, 3}, 5_000_000, 185_000),
}


class Converter:
    """A MAX6675 or MAX31855: selecting it aborts the conversion, and the old result stands."""

    def __init__(self, name, sense):
        self.abuses = []
        self.frame = None  # sent in place of the true one
        self.stuck_at = None  # a byte that the bus always reads
        self.bus_errors = 0  # how many transfers fail next
        self._chip = CHIPS[name]
        self._modes, self._fastest_hz, self._conversion_us = _LIMITS[name]
        self._sense = sense
        self._result = 0
        self._converting_since_us = 0

    def transfer(self, now_us, mode, clock_hz, sent):
        if self.bus_errors:
            self.bus_errors -= 1
            raise OSError(5, "Input/output error")
        if self.stuck_at is not None:
            return [self.stuck_at] * len(sent)
        answer = self._answer(now_us, sent)
        if mode in self._modes and clock_hz <= self._fastest_hz:
            return answer
        self.abuses.append(f"mode {mode} at {clock_hz} Hz")
        slipped = int.from_bytes(bytes(answer), "big") << 1  # sampled on the wrong edge
        return list(slipped.to_bytes(len(sent) + 1, "big")[1:])

    def _converted(self, now_us):
        return now_us - self._converting_since_us >= self._conversion_us

    def _frame_bytes(self):
        frame = self._result if self.frame is None else self.frame
        return list(frame.to_bytes(self._chip.frame_bytes, "big"))

    def _answer(self, now_us, sent):
        if self._converted(now_us):
            self._result = encode_frame(self._chip, self._sense())
        elif self._result:
            self.abuses.append(f"read after {now_us - self._converting_since_us} µs")
        self._converting_since_us = now_us
        return (self._frame_bytes() + [0] * len(sent))[: len(sent)]


class Max31856(Converter):
    """It converts, and notices an open thermocouple, only once register 0 tells it to."""

    def __init__(self, name, sense):
        super().__init__(name, sense)
        self.thermocouple = "K"  # that is wired to it
        self.brown_out()

    def brown_out(self):
        self.registers = [0x00, 0x03, 0xFF, 0x7F, 0xC0, 0x7F, 0xFF, 0x80, 0, 0, 0, 0]

    def _answer(self, now_us, sent):
        address, control = sent[0] & 0x7F, self.registers[0]
        if sent[0] & 0x80:
            self.registers[address : address + len(sent) - 1] = sent[1:]
            if control & 0x80 and (control ^ self.registers[0]) & 0x01:
                self.abuses.append("the filter changed during a conversion")
            self._converting_since_us = now_us
            return [0] * len(sent)
        if control & 0x80 and self._converted(now_us):
            celsius = self._sense()
            if celsius is not None and _TYPES[self.registers[1] & 0x07] != self.thermocouple:
                celsius /= 4  # a wrong temperature, and no fault
            if celsius is not None or control & 0x30:
                self._result = encode_frame(self._chip, celsius)
        return [0, *(self.registers + self._frame_bytes())[address : address + len(sent) - 1]]


def make_converter(name, sense):
    return (Max31856 if name == "max31856" else Converter)(name, sense)
