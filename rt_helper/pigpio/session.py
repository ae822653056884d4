"""The heater, over one connection to pigpiod. Any call may raise one of `client.FAILURES`."""

from collections import deque
from collections.abc import Callable
from contextlib import ExitStack

import pigpio

from rt_helper.detector import offset_to_fire_by
from rt_helper.pigpio.client import Client, Edges, to_tick
from rt_helper.pigpio.mains import Forecast, Mains
from rt_helper.pigpio.outputs import TRIAC_OFF_MS, clear_pigpiod
from rt_helper.pigpio.patterns import CyclePattern, WindowPattern
from rt_helper.pigpio.scripts import LEASE_US, lease_script, queue_script
from rt_helper.pigpio.wave_speed import slowness
from rt_helper.pigpio.waves import WaveChain
from rt_helper.pigpio.wiring import Wiring

# How far past its sample a decision is fired: to the next sample, and 150 ms more for its delays.
# It is under two sample periods, so the last wave is always playing when the next is queued.
HORIZON_US = 400_000

_SCRIPT_READY_TRIES = 100
# Each slip restarts the chain and costs about half a second of heat, so this many cost 4 %.
_MOST_SLIPS = 5
_SLIPS_SPAN_US = 60_000_000


class Session:
    def __init__(self, wiring: Wiring, sleep: Callable[[float], None]) -> None:
        self.mains = Mains()
        self.forecast: Forecast | None = None
        self.offset_us: int | None = None  # from the detector's edge to the zero, if it is sure
        self.now_us = 0
        self._wiring = wiring
        self._sleep = sleep
        self._edges: Edges | None = None
        self._forecasts_in_use: deque[Forecast] = deque(maxlen=2)
        self._cycles = CyclePattern(wiring.firing)
        self._window = WindowPattern(wiring.firing)
        self._power = 0.0
        self._slips_us: deque[int] = deque(maxlen=_MOST_SLIPS)
        self._leased_until_us: int | None = None
        with ExitStack() as sockets:
            self._client = client = Client(wiring.host, wiring.port)
            sockets.callback(client.stop)
            clear_pigpiod(client, wiring, sleep)
            self.version = client.check_version()
            self._lease_script = self._store(lease_script(wiring))
            self._chain = WaveChain(client, wiring, self._store(queue_script(wiring)))
            if wiring.zero_cross_pin is not None:
                client.set_mode(wiring.zero_cross_pin, pigpio.INPUT)
                client.set_pull_up_down(wiring.zero_cross_pin, pigpio.PUD_UP)
                client.set_glitch_filter(wiring.zero_cross_pin, 0)  # it would stamp edges late
                watched = (wiring.zero_cross_pin, wiring.marker_pin)
                self._edges = Edges(client, [pin for pin in watched if pin is not None])
                sockets.callback(self._edges.close)
            self._sockets = sockets.pop_all()

    @property
    def firing(self) -> bool:
        """Waves are being joined, so that a power can be delivered."""
        return self._chain.running and self._chain.in_step and self.now_us < self._chain.end_us

    @property
    def applied_power(self) -> float:
        return self._power if self.firing else 0.0

    @property
    def keeps_slipping(self) -> bool:
        """Time and again, pigpiod was not playing the wave that it should have been."""
        slips_us = self._slips_us
        return len(slips_us) == _MOST_SLIPS and self.now_us - slips_us[0] < _SLIPS_SPAN_US

    @property
    def leased(self) -> bool:
        return self._leased_until_us is not None and self.now_us < self._leased_until_us

    def watch(self) -> None:
        """Take in the edges so far, and stop the waves if they no longer fit the mains."""
        self.now_us = self._client.now_us()
        for pin, rose, time_us in self._edges.take() if self._edges else ():
            if pin == self._wiring.marker_pin:
                self._chain.marker_moved(rose, time_us)
            elif rose == self._wiring.detector_active_high:
                self.mains.pulse_began(time_us)
            else:
                self.mains.pulse_ended(time_us)
        if not all(self.mains.bears_out(used, self.now_us) for used in self._forecasts_in_use):
            self.mains.forget()
            self.forecast = self.offset_us = None
            self.stop_firing()
        elif self._chain.lost:
            self._slips_us.append(self.now_us)
            self.stop_firing()

    def begin_step(self) -> int:
        """Forecast the mains for the decision to come. Return the time from which it counts."""
        self.watch()
        self.forecast = self.mains.forecast(self.now_us)
        pulse, fitted = self.forecast and self.mains.pulse, self.offset_us is not None
        self.offset_us = offset_to_fire_by(pulse, self._wiring.firing, fitted) if pulse else None
        return self.now_us

    def fire(self, power: float, decided_us: int) -> None:
        """Renew the lease, and queue one wave. Both end at a set time after `decided_us`."""
        self.watch()
        until_us = decided_us + HORIZON_US
        self._leased_until_us = decided_us + LEASE_US
        self._client.run_script(self._lease_script, [to_tick(self._leased_until_us)])
        if self.now_us >= until_us or (self._wiring.follows_mains and self.offset_us is None):
            self.stop_firing()
        elif not self._chain.can_extend(self.now_us):
            if self._chain.should_be_playing(self.now_us):
                self._slips_us.append(self.now_us)
            self._forget_what_was_queued()
            self._chain.restart(until_us)
        elif self._chain.end_us < until_us:
            self._power = power
            if self._wiring.follows_mains and self.forecast and self.offset_us is not None:
                self._forecasts_in_use.append(self.forecast)
                plan = self._cycles.plan(
                    power, self._chain.end_us, until_us, self.forecast, self.offset_us
                )
            else:
                plan = self._window.plan(power, self._chain.end_us, until_us)
            self._chain.extend(plan)

    def rehearse(self) -> bool:
        """Play a wave that fires nothing, with no lease. Say whether the marker timed it right."""
        self._chain.restart(self._client.now_us())
        self._sleep(HORIZON_US / 1e6)
        self.watch()
        in_step = self._chain.in_step
        self.stop_firing()
        return in_step

    def time_waves(self) -> float:
        """Return how many times too long a wave takes, at least. Nothing is fired."""
        self.stop_firing()
        return slowness(self._client, self._wiring.gate_pin, self._sleep)

    def stop_firing(self) -> None:
        self._forget_what_was_queued()
        if self._chain.running:
            self._chain.stop()

    def release(self) -> None:
        """Stop the gate now, and open the contactor once the triac is off."""
        if self._leased_until_us is None:
            return
        self.stop_firing()
        self._client.update_script(self._lease_script, [to_tick(self.now_us)])
        if self._wiring.contactor_pin is not None:
            self._sleep(TRIAC_OFF_MS / 1e3)
            self._client.write(self._wiring.contactor_pin, 0)
        self._leased_until_us = None
        self._window = WindowPattern(self._wiring.firing)
        self._slips_us.clear()

    def clear(self) -> None:
        clear_pigpiod(self._client, self._wiring, self._sleep)

    def disconnect(self) -> None:
        self._sockets.close()

    def _forget_what_was_queued(self) -> None:
        self._power = 0.0
        self._forecasts_in_use.clear()

    def _store(self, text: str) -> int:
        script = int(self._client.store_script(text.encode()))
        for _ in range(_SCRIPT_READY_TRIES):
            if self._client.script_status(script)[0] != pigpio.PI_SCRIPT_INITING:
                return script
            self._sleep(0.01)
        raise TimeoutError
