"""Times a wave against pigpiod's tick, which needs no pin. On some Pis, audio slows the waves."""

from collections.abc import Callable

import pigpio

from rt_helper.pigpio.client import Client
from rt_helper.pigpio.outputs import stop_gate

TOO_SLOW = 1.01

_WAVE_US = 200_000
_POLL_S = 0.002
_SLOWEST = 3.0


def slowness(client: Client, gate_pin: int, sleep: Callable[[float], None]) -> float:
    """Return how many times too long a wave took, from 1 up.

    Only time in which the wave was surely playing counts, so a busy Pi cannot make it look slow.
    """
    client.wave_clear()
    client.wave_add_generic(
        [pigpio.pulse(0, 1 << gate_pin, _WAVE_US), pigpio.pulse(0, 1 << gate_pin, 0)]
    )
    client.wave_send_using_mode(client.wave_create(), pigpio.WAVE_MODE_ONE_SHOT)
    began_us, played_us = client.now_us(), _WAVE_US
    sleep(_WAVE_US / 1e6)
    while (passed_us := client.now_us() - began_us) < _SLOWEST * _WAVE_US and client.wave_tx_busy():
        played_us = passed_us
        sleep(_POLL_S)
    stop_gate(client, gate_pin)
    client.wave_clear()
    return max(played_us / _WAVE_US, 1.0)
