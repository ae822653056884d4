"""A Pi with no hardware: a stand-in pigpiod, simulated mains, converter chips and an oven.

In real time, the rig's times are those of `time.monotonic()`. Otherwise the rig is the helper's
clock: time passes only while the helper sleeps, so a test holds on a loaded machine.
"""

import errno
import json
import os
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

from ovend.config.sections.pigpio import PigpioSection
from rt_helper.pigpio import client
from rt_helper.pigpio.helper import PigpioHelper
from rt_helper.sim.physics import SimulatedOven
from rt_helper.sim.rigs import RIGS
from tests.support.pigpiod import board
from tests.support.pigpiod.chips import make_converter
from tests.support.pigpiod.daemon import Pigpiod
from tests.support.pigpiod.mains import Detector, Grid, Triac
from tests.support.pigpiod.server import Listener, Server
from tests.support.pigpiod.site import sitecustomize

_SPI_ADDRESSES = ("0.0", "0.1", "1.0")
_COMMAND_US = 100


class PigpioRig:
    def __init__(
        self,
        *,
        mode="burst",
        chip="max6675",
        oven=None,
        extra_probes=0,
        contactor="level",
        real_time=True,
        grid=None,
        detector=None,
        triac=None,
        first_tick=0,
        listens_on="127.0.0.1",
    ):
        self.oven = oven or SimulatedOven(RIGS["toaster"])
        # `window` is for an SSR or a relay, which needs no voltage to trigger or current to latch.
        triac = triac or (Triac(gate_volts=0, latch_amps=0) if mode == "window" else Triac())
        self.board = board.Board(
            self.oven, grid or Grid(), detector or Detector(), triac, contactor
        )
        self.pigpiod = Pigpiod(self.board, first_tick)
        self.server = Server(self.pigpiod, self.moment, listens_on)
        senses = [self.oven.read] + [lambda: self.oven.shell_celsius] * extra_probes
        self.chips = [make_converter(chip, sense) for sense in senses]
        self.stall_s = lambda: 0.0  # added to each of the helper's sleeps and commands
        self.kernel_pins_work = True
        self._mode, self._chip, self._real_time = mode, chip, real_time
        self._origin_s = time.monotonic() if real_time else 0.0
        self._lock = threading.RLock()
        self._closing = threading.Event()
        self._devices = Listener(self._serve_devices)
        if not real_time:
            self.server.before_command = lambda _: self.sleep(_COMMAND_US / 1e6)

    def __enter__(self):
        self.server.listener.listen()
        self._devices.listen()
        if self._real_time:
            threading.Thread(target=self._keep_time, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self.server.hang(False)
        self.server.listener.close()
        self._devices.close()

    def helper_config(self, **changes):
        """Return the `helper` section that fits this rig."""
        section = {
            "kind": "pigpio",
            "host": "127.0.0.1",
            "port": self.server.listener.port,
            "gate_pin": board.GATE,
            "chip": self._chip,
            "extra_spi": [f"/dev/spidev{a}" for a in _SPI_ADDRESSES[1 : len(self.chips)]],
            "firing": {"mode": self._mode} | changes.pop("firing", {}),
        }
        if self._mode != "window":
            section |= {"zero_cross_pin": board.ZERO_CROSS, "marker_pin": board.MARKER}
        if drive := self.board.contactor_drive:
            section |= {"contactor_pin": board.CONTACTOR, "contactor_drive": drive}
        return section | changes

    def environment(self, *, panel=False, hurried=False):
        """Return what to add to a process's environment.

        `panel` wires its mock pins here too. A `hurried` daemon sleeps from one sample to the next.
        """
        wants = ["clock"] * (not self._real_time) + ["panel"] * panel + ["hurried"] * hurried
        paths = [str(Path(sitecustomize.__file__).parent), os.environ.get("PYTHONPATH")]
        return {
            "PYTHONPATH": os.pathsep.join(filter(None, paths)),
            "PIGPIO_RIG": " ".join([str(self._devices.port), *wants]),
        }

    def plug_in(self, monkeypatch):
        """Put the rig behind spidev and lgpio in this process."""
        for name, module in sitecustomize.fake_modules(self._answer).items():
            monkeypatch.setitem(sys.modules, name, module)
        if not self._real_time:
            monkeypatch.setattr(client, "TIMEOUT_S", sitecustomize.PATIENT_TIMEOUT_S)

    def make_helper(self, monkeypatch, **changes):
        """Return a helper in this process, not yet started."""
        self.plug_in(monkeypatch)
        wiring = PigpioSection(**self.helper_config(**changes)).wiring(len(self.chips) - 1)
        return PigpioHelper(wiring, None if self._real_time else self)

    @contextmanager
    def moment(self):
        """Hold the simulation still, brought up to now."""
        with self._lock:
            if self._real_time:
                self.board.run_until((time.monotonic() - self._origin_s) * 1e6)
            yield

    def monotonic(self):
        with self.moment():
            return self._seconds(self.board.now_us)

    def sleep(self, seconds):
        if self._real_time:
            time.sleep(seconds)
            return
        with self._lock:
            self.board.run_until(self.board.now_us + 1 + (seconds + self.stall_s()) * 1e6)

    def gate_pulses(self):
        """Return (on, off) for every pulse so far. One that is still on ends now."""
        return self._spans(self.board.gate_edges)

    def last_gate_s(self):
        """Return when the gate was last on, or None if never."""
        return max((off_s for _, off_s in self.gate_pulses()), default=None)

    def contactor_closed(self):
        with self.moment():
            return self.board.contactor_closed()

    def contactor_opened_s(self):
        """Return when the contactor last opened, or None if it is closed or never was."""
        spans = self._spans(self.board.contactor_edges)
        if self.contactor_closed() or not spans:
            return None
        pulsed = self.board.contactor_drive == "pulses"
        return spans[-1][0] + board.PULSE_HOLD_US / 1e6 if pulsed else spans[-1][1]

    def half_cycles(self, from_s=-1.0, to_s=float("inf")):
        with self.moment():
            halves = list(self.board.half_cycles)
        return [half for half in halves if from_s <= self._seconds(half.start_us) < to_s]

    def delivered_power(self, from_s, to_s=float("inf")):
        halves = self.half_cycles(from_s, to_s)
        return sum(half.power for half in halves) / len(halves)

    def kill_pigpiod(self, *, tidily=False):
        """SIGKILL, or SIGTERM if `tidily`."""
        with self.moment():
            self.server.listener.go_down()
            self.pigpiod.die(tidily=tidily)

    def restart_pigpiod(self):
        with self.moment():
            self.pigpiod.waves.stop()
            self.pigpiod.waves.clear()
        self.server.listener.listen()

    def _seconds(self, time_us):
        return self._origin_s + time_us / 1e6

    def _spans(self, edges):
        with self.moment():
            times_s = [self._seconds(time_us) for time_us, _ in edges] + [self.monotonic()]
        return list(zip(times_s[::2], times_s[1::2], strict=False))

    def _keep_time(self):
        while not self._closing.wait(0.05):
            with self.moment():
                self.server.send_reports()

    def _serve_devices(self, connection):
        with connection.makefile("rw") as lines:
            for line in lines:
                try:
                    reply = (None, self._answer(*json.loads(line)))
                except OSError as error:
                    reply = (error.args, None)
                print(json.dumps(reply), file=lines, flush=True)

    def _answer(self, request, *arguments):
        if request == "sleep":
            self.sleep(*arguments)
            return self.monotonic()
        chips = dict(zip(_SPI_ADDRESSES, self.chips, strict=False))
        with self.moment():
            if request == "pin":
                if not self.kernel_pins_work:
                    raise OSError(errno.EBUSY, "GPIO busy")
                return self.board.write(*arguments)
            if arguments[0] not in chips:
                raise OSError(errno.ENOENT, "No such file or directory")
            if request == "spi":
                return chips[arguments[0]].transfer(self.board.now_us, *arguments[1:])
        return None
