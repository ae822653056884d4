"""What pigpiod does with each command. Like the real one, it tidies up after nobody."""

import struct
from collections import deque

import pigpio

from tests.support.pigpiod.scripts import MOST_SCRIPTS, Script
from tests.support.pigpiod.waves import Waves

_SAMPLE_US = 5


class Notification:
    def __init__(self, levels):
        self.bits = 0
        self.levels = levels
        self.reports = deque()  # (time, bytes)


class Pigpiod:
    def __init__(self, board, first_tick=0):
        self.board = board
        self.waves = Waves(board)
        self.scripts = {}
        self.notifications = {}
        self.version = 79
        self.hung = False
        self.script_stall_us = lambda instruction: 0
        self._first_tick = first_tick
        self._pwm_settings = {}
        self._pwm = {}  # pin: (time low, time high)
        board.on_change = self._report

    def tick(self):
        return (self._first_tick + self.board.now_us) % (1 << 32)

    def skip_ticks(self, microseconds):
        """Let a long time pass, without simulating it."""
        self._first_tick += microseconds

    def open_notification(self):
        handle = min(set(range(len(self.notifications) + 1)) - set(self.notifications))
        self.notifications[handle] = Notification(self.board.levels)
        return handle

    def command(self, number, p1=0, p2=0, extension=b""):
        """Return a number, or the bytes of an extended reply."""
        board, waves = self.board, self.waves
        match number:
            case 0:  # MODES
                board.set_output(p1, p2 == pigpio.OUTPUT)
            case 1:  # MODEG
                return board.is_output(p1)
            case 2 | 97:  # PUD, FG
                pass
            case 3:
                return board.level(p1)
            case 4:
                self._pwm.pop(p1, None)
                board.write(p1, p2)
            case 5:  # PWM
                self._start_pwm(p1, p2)
            case 6 | 7:  # PRS, PFS
                self._pwm_settings[p1, number] = p2
                return p2
            case 10:  # BR1
                return board.levels
            case 16:
                return self.tick()
            case 19 if p1 in self.notifications:  # NB
                self.notifications[p1].bits = p2
            case 21:  # NC
                self.notifications.pop(p1, None)
            case 26:
                return self.version
            case 27:
                return waves.clear()
            case 28:  # WVAG
                return waves.add(list(struct.iter_unpack("III", extension)))
            case 32:  # WVBSY
                return int(waves.playing is not None)
            case 33:  # WVHLT
                return waves.stop()
            case 38:  # PROC
                return self._store(extension.decode())
            case 39 | 40 | 41 | 45 | 117:
                return self._script_command(number, p1, extension)
            case 49:  # WVCRE
                return waves.create()
            case 50:
                return waves.delete(p1)
            case 53:
                return waves.add_new()
            case 100:  # WVTXM
                return waves.send(p1, p2)
            case 101:
                return waves.at()
            case 118:  # WVCAP
                return waves.create(pad_percent=p1)
            case _:
                return pigpio.PI_UNKNOWN_COMMAND
        return 0

    def die(self, *, tidily):
        """Scripts die and levels stay. Only a SIGTERM stops the DMA."""
        for script in self.scripts.values():
            script.stop()
        self.scripts.clear()
        self.notifications.clear()
        if tidily:
            self.waves.stop()

    def _start_pwm(self, pin, duty):
        period_us = 1e6 / self._pwm_settings.get((pin, 7), 800)
        high_us = period_us * duty / self._pwm_settings.get((pin, 6), 255)
        self._pwm[pin] = times_us = (period_us - high_us, high_us)

        def turn(level):
            if self._pwm.get(pin) is times_us:
                self.board.write(pin, level)
                self.board.at(self.board.now_us + times_us[level], turn, 1 - level)

        turn(1)

    def _store(self, text):
        free = sorted(set(range(MOST_SCRIPTS)) - set(self.scripts))
        if not free:
            return pigpio.PI_NO_SCRIPT_ROOM
        try:
            self.scripts[free[0]] = Script(text, self)
        except (KeyError, StopIteration):
            return pigpio.PI_BAD_SCRIPT_CMD
        return free[0]

    def _script_command(self, number, script_id, extension):
        if script_id not in self.scripts:
            return pigpio.PI_BAD_SCRIPT_ID
        script = self.scripts[script_id]
        parameters = [value for (value,) in struct.iter_unpack("I", extension)]
        if number == 45:  # PROCP
            return struct.pack("11i", script.state(), *script.parameters)
        if number == 39:  # PROCD
            del self.scripts[script_id]
        if number in (39, 41):
            return script.stop()
        return script.run(parameters) if number == 40 else script.update(parameters)

    def _report(self):
        now_us, levels = self.board.now_us, self.board.levels
        tick = (self.tick() + -now_us % _SAMPLE_US) % (1 << 32)
        for notification in self.notifications.values():
            if (levels ^ notification.levels) & notification.bits:
                notification.reports.append((now_us, struct.pack("HHII", 0, 0, tick, levels)))
            notification.levels = levels
