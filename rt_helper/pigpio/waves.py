"""An unbroken chain of short, finite waves: one playing, and at most one queued behind it.

A chain begins with a wave that fires nothing, because nobody knows to the microsecond when it
starts. Its pulse on the marker pin comes back with a tick, which ties the chain to the mains and
shows that waves run at the right speed. Every later wave's marker keeps that tie.
"""

from collections import deque

import pigpio

from rt_helper.pigpio.client import Client, to_tick
from rt_helper.pigpio.outputs import stop_gate
from rt_helper.pigpio.patterns import Plan
from rt_helper.pigpio.wiring import Wiring

_SLOT_PERCENT = 25
_JOIN_MARGIN_US = 5000
_LEAD_MARK_US = 100_000
_LEAD_MARK_TOLERANCE_US = 60
_MARK_US = 1000
_MARK_TOLERANCE_US = 150
_MOST_UNSEEN_MARKS = 2


class WaveChain:
    def __init__(self, client: Client, wiring: Wiring, queue_script: int) -> None:
        self.end_us = 0
        self.in_step = False  # the marker has shown that `end_us` is right
        self._client = client
        self._gate_pin = wiring.gate_pin
        self._marker_pin = wiring.marker_pin if wiring.follows_mains else None
        self._queue_script = queue_script
        self._waves: deque[int] = deque()
        self._lead_sent_us = 0
        self._lead_began_us: int | None = None
        self._marks_due_us: deque[int] = deque()
        self._lost = False

    @property
    def running(self) -> bool:
        return bool(self._waves)

    @property
    def lost(self) -> bool:
        """Waves are not playing when they should, so what is queued must not be fired."""
        return self._lost or len(self._marks_due_us) > _MOST_UNSEEN_MARKS

    def stop(self) -> None:
        stop_gate(self._client, self._gate_pin)
        self._waves.clear()
        self._marks_due_us.clear()
        self.in_step = self._lost = False

    def restart(self, until_us: int) -> None:
        """Begin again, with a wave that fires nothing."""
        self.stop()
        self._client.wave_clear()
        if self._marker_pin is not None:
            self._client.write(self._marker_pin, 0)
        start_us = self._client.now_us()
        plan = Plan([], max(until_us, start_us + 2 * _LEAD_MARK_US))
        wave = self._create(start_us, plan, _LEAD_MARK_US)
        self._client.wave_send_using_mode(wave, pigpio.WAVE_MODE_ONE_SHOT)
        self._waves.append(wave)
        self._lead_sent_us, self._lead_began_us, self.end_us = start_us, None, plan.end_us
        self.in_step = self._marker_pin is None

    def should_be_playing(self, now_us: int) -> bool:
        return self.in_step and now_us < self.end_us - _JOIN_MARGIN_US

    def can_extend(self, now_us: int) -> bool:
        if self.lost or not self.should_be_playing(now_us):
            return False
        return bool(self._client.wave_tx_at() == self._waves[-1])

    def extend(self, plan: Plan) -> None:
        """Queue a wave that starts at `end_us`. Only after `can_extend`."""
        # The playing wave keeps its slot, so the new one never has the id that was sent last:
        # sent twice running, a wave is linked to itself and repeats for ever.
        playing = self._waves[-1]
        if len(self._waves) > 1:
            self._client.wave_delete(self._waves.popleft())
        wave = self._create(self.end_us, plan, _MARK_US)
        if wave == playing:
            raise pigpio.error("its waves were cleared")
        deadline = to_tick(self.end_us - _JOIN_MARGIN_US)
        self._client.run_script(self._queue_script, [wave, playing, deadline])
        self._waves.append(wave)
        if self._marker_pin is not None:
            self._marks_due_us.append(self.end_us)
        self.end_us = plan.end_us

    def marker_moved(self, rose: bool, time_us: int) -> None:
        if not self.running or time_us < self._lead_sent_us:
            return
        if not self.in_step:
            self._time_the_lead(rose, time_us)
        elif rose:
            late_us = time_us - self._marks_due_us.popleft() if self._marks_due_us else None
            if late_us is None or abs(late_us) > _MARK_TOLERANCE_US:
                self._lost = True
            else:
                self.end_us += late_us
                self._marks_due_us = deque(due_us + late_us for due_us in self._marks_due_us)

    def _time_the_lead(self, rose: bool, time_us: int) -> None:
        if rose:
            self._lead_began_us = time_us
        elif self._lead_began_us is not None:
            miss_us = time_us - self._lead_began_us - _LEAD_MARK_US
            if abs(miss_us) <= _LEAD_MARK_TOLERANCE_US:
                self.end_us += self._lead_began_us + miss_us - self._lead_sent_us
                self.in_step = True

    def _create(self, start_us: int, plan: Plan, mark_us: int) -> int:
        gate = 1 << self._gate_pin
        marker = 0 if self._marker_pin is None else 1 << self._marker_pin
        steps = [(start_us, marker, 0), (start_us + mark_us, 0, marker)]  # (time, set, clear)
        if marker == 0:
            steps.pop()
        for on_us, off_us in plan.pulses_us:
            steps += [(on_us, gate, 0), (off_us, 0, gate)]
        steps.sort(key=lambda step: step[0])
        steps.append((plan.end_us, 0, gate))
        next_us = [step[0] for step in steps[1:]] + [plan.end_us]
        self._client.wave_add_new()
        self._client.wave_add_generic(
            [
                pigpio.pulse(high, low, until_us - time_us)
                for (time_us, high, low), until_us in zip(steps, next_us, strict=True)
            ]
        )
        return int(self._client.wave_create_and_pad(_SLOT_PERCENT))
