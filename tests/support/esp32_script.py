"""The firmware's C in simulated time alone, with the test in the place of the daemon."""

import math
from dataclasses import replace

from rt_helper.esp32.framing import FrameParser
from rt_helper.esp32.helper import link_settings
from rt_helper.esp32.messages import FULL_POWER, NO_LIMIT, Drive, Hello, Report, decode
from rt_helper.firing import Firing
from rt_helper.thermocouple import MAX6675
from tests.support.esp32_host import HostBuild, chip_line, finish

ANSWER_S = 0.01  # about how long after a report `drive` answers it


class Script(HostBuild):
    def __init__(self, seed=1, **settings):
        super().__init__()
        self.messages = []
        self.counter = 0
        self._chip = MAX6675
        self._parser = FrameParser()
        self.tell(f"seed {seed}")
        self.set(**settings)
        self.run(0.31)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        finish(self.process)
        self.process.stdout.close()

    @property
    def hello(self):
        return self.newest(Hello)

    @property
    def report(self):
        return self.newest(Report)

    @property
    def now_s(self):
        return self.state.time_s

    def newest(self, kind):
        return next(message for message in reversed(self.messages) if isinstance(message, kind))

    def run(self, seconds):
        self.tell(f"run {round(seconds * 1e6)}", "state")
        for line in self.process.stdout:
            kind, *words = line.split()
            if kind == "sent":
                self.messages += map(decode, self._parser.feed(bytes.fromhex(words[0])))
            elif state := self.note(kind, words):
                self.state = state
                return
        raise AssertionError("the host build crashed: see its standard error")

    def send(self, message):
        data = message if isinstance(message, bytes) else message.to_wire()
        self.tell(f"receive {data.hex()}")

    def measure(self, celsius=None, *, frame=None, index=0, chip=MAX6675):
        self.tell(chip_line(index, chip, celsius, frame))

    def settings(self, chip=MAX6675, firing=None, extra_probes=0, **fields):
        self._chip = chip
        settings = link_settings(chip, firing or Firing("phase"), extra_probes)
        session = self.hello.session + 1
        return replace(settings, **{"boot_id": self.hello.boot_id, "session": session} | fields)

    def configure(self, *arguments, **options):
        """Begin a session, and run until just after its second report."""
        self.run(0.25)
        self.send(self.settings(*arguments, **options))
        self.run(0.5 + ANSWER_S)

    def answer(self, power, armed=True, limits=()):
        """Make, but do not send, the command that answers the newest report."""
        self.counter += 1
        report = self.report
        raw = self._chip.raw_celsius
        quarters = [NO_LIMIT if limit is None else math.floor(raw(limit) * 4) for limit in limits]
        return Drive(
            report.boot_id,
            report.session,
            self.counter,
            report.time_us,
            round(power * FULL_POWER),
            armed,
            (*quarters, *[NO_LIMIT] * (4 - len(limits))),
        )

    def drive(self, power, seconds=0.25, **options):
        """Answer every report for this long, and return the mean power that the load took."""
        before = self.state
        for _ in range(round(seconds * 4)):
            self.send(self.answer(power, **options))
            self.run(0.25)
        return (self.state.energy_s - before.energy_s) / (self.now_s - before.time_s)

    def pulses_since(self, time_s):
        return [pulse for pulse in self.pulses if (pulse.off_s or self.now_s) > time_s]
