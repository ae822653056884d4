"""A simulated oven behind the firmware's own C, on a pty that the real daemon can open."""

import contextlib
import queue
import tempfile
import threading
from pathlib import Path

from ovend.config.sections.esp32 import Esp32Section
from rt_helper.sim.physics import SimulatedOven
from rt_helper.sim.rigs import RIGS
from rt_helper.thermocouple import CHIPS
from tests.support.esp32_host import HostBuild, chip_line, finish


class Esp32Rig(HostBuild):
    """The oven is heated by the energy of the gate pulses, through the firmware's contactor.

    Times are the board's: compare them with `now_s()`. They pass at real speed or, with `speed`
    above 1, up to that much faster for as long as every sample is answered.
    """

    def __init__(self, mode="burst", oven=None, chip="max6675", speed=1, release=None, **settings):
        self._folder = tempfile.TemporaryDirectory(prefix="ovend-")
        self.port = str(Path(self._folder.name) / "tty")
        super().__init__(self.port, release=release)
        self.oven = oven or SimulatedOven(RIGS["toaster"])
        self.mode = mode
        self.chip = CHIPS[chip]
        self.frames = {}  # probe index: a raw frame to give in place of the temperature
        self.history = [(0.0, 0.0, self.oven.probe_celsius)]  # (time_s, energy_s, true °C)
        self._states = queue.Queue()
        self._writing = threading.Lock()
        self.tell(*self._chip_lines())
        self.set(speed=speed, **settings)
        self._reader = threading.Thread(target=self._follow, daemon=True)
        self._reader.start()
        self.state()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with self._writing:
            self.process.stdin.close()
        finish(self.process)
        self._reader.join()
        self.process.stdout.close()
        self._folder.cleanup()

    def helper_config(self, **firing):
        firing = {"mode": self.mode, **firing}
        return {"kind": "esp32", "port": self.port, "chip": self.chip.name, "firing": firing}

    def make_helper(self, extra_probes=0, **changes):
        """Return a helper that is not yet started. Extra probes sit in the oven's shell."""
        section = Esp32Section.model_validate(self.helper_config() | changes)
        return section.make_helper(extra_probes)

    def tell(self, *lines):
        with self._writing:
            super().tell(*lines)

    def state(self):
        """Wait until every earlier order has been obeyed, and every earlier event recorded."""
        self.tell("state")
        return self._states.get(timeout=60)

    def now_s(self):
        return self.state().time_s

    def gate_pulses(self):
        """Return (on_s, off_s) for each. One that has not ended counts as ending now."""
        now_s = self.now_s()
        return [(pulse.on_s, pulse.off_s or now_s) for pulse in list(self.pulses)]

    def last_gate_s(self):
        return max((off_s for _, off_s in self.gate_pulses()), default=None)

    def contactor_closed(self):
        self.state()
        return super().contactor_closed()

    def contactor_opened_s(self):
        """When it last opened, or None if it is closed or has never moved."""
        closed = self.contactor_closed()
        return None if closed or not self.contactor_moves else self.contactor_moves[-1][0]

    def delivered_power(self, from_s, to_s):
        """Return the mean over this span, which is cut down to whole quarters of a second."""
        self.state()
        span = [row for row in list(self.history) if from_s <= row[0] <= to_s]
        return (span[-1][1] - span[0][1]) / (span[-1][0] - span[0][0])

    def unplug(self):
        """Pull the cable of a board that has its own supply. `reset` as well, if it has not."""
        self.tell("unplug")
        self.state()

    def plug(self):
        self.tell("plug")
        self.state()

    def inject(self, data):
        """Put bytes on the line towards the daemon."""
        self.tell(f"inject {data.hex()}")

    def _chip_lines(self):
        temperatures = [self.oven.read(), *[self.oven.shell_celsius] * 3]
        return [
            chip_line(index, self.chip, celsius, self.frames.get(index))
            for index, celsius in enumerate(temperatures)
        ]

    def _follow(self):
        for line in self.process.stdout:
            kind, *words = line.split()
            if kind == "tick":
                self._heat(int(words[0]) / 1e6, float(words[1]) / 1e6)
            elif state := self.note(kind, words):
                self._states.put(state)

    def _heat(self, time_s, energy_s):
        then_s, energy_then_s, _ = self.history[-1]
        power = (energy_s - energy_then_s) / (time_s - then_s)
        self.oven.contactor_closed = power > 0 or super().contactor_closed()
        self.oven.advance(power, time_s - then_s)
        self.history.append((time_s, energy_s, self.oven.probe_celsius))
        with contextlib.suppress(ValueError, BrokenPipeError):  # the rig is being closed
            self.tell(*self._chip_lines(), "tick")
