"""Switching off. pigpiod leaves waves, scripts and levels as they are when a client dies."""

import time
from collections.abc import Callable
from contextlib import closing

import pigpio

from rt_helper.header_pins import set_levels
from rt_helper.helper import HelperError
from rt_helper.pigpio.claim import is_claimed
from rt_helper.pigpio.client import FAILURES, Client, describe
from rt_helper.pigpio.wiring import Wiring

TRIAC_OFF_MS = 30  # a triac conducts until the next zero

_MOST_SCRIPTS = 32


def stop_gate(client: Client, gate_pin: int) -> None:
    # Stopping a wave freezes its level. Let go of the pin first, or a stall between the stop and
    # the write would hold the gate on.
    client.set_mode(gate_pin, pigpio.INPUT)
    client.wave_tx_stop()
    client.write(gate_pin, 0)


def clear_pigpiod(client: Client, wiring: Wiring, sleep: Callable[[float], None]) -> None:
    """End every wave and script, whoever started it, and leave the outputs low."""
    client.set_pull_up_down(wiring.gate_pin, pigpio.PUD_DOWN)
    stop_gate(client, wiring.gate_pin)
    scripts = [n for n in range(_MOST_SCRIPTS) if client.script_status(n)[0] >= 0]
    for script in scripts:
        client.stop_script(script)
    sleep(TRIAC_OFF_MS / 1e3)
    stop_gate(client, wiring.gate_pin)  # a script may have had the last word
    for pin in wiring.outputs:
        client.write(pin, 0)
    client.wave_clear()
    for script in scripts:
        # Deleting waits for a script to wake, and a stopped one does nothing more when it does.
        if client.script_status(script)[0] != pigpio.PI_SCRIPT_RUNNING:
            client.delete_script(script)


def lower_without_pigpiod(wiring: Wiring) -> str | None:
    """Drive the outputs low through the kernel. Return why that failed, or None."""
    try:
        set_levels(dict.fromkeys(wiring.outputs, False))
    except HelperError as error:
        return str(error)
    return None


def force_off(wiring: Wiring) -> None:
    """Switch off whatever a dead daemon left on, with or without pigpiod. Raises HelperError."""
    try:
        client = Client(wiring.host, wiring.port)
        with closing(client.sl.s):
            if is_claimed(wiring.port):
                _lower_own_pins(client, wiring)
            else:
                clear_pigpiod(client, wiring, time.sleep)
    except FAILURES as error:
        if problem := lower_without_pigpiod(wiring):
            raise HelperError(f"{describe(error)}, {cannot_lower(problem)}") from None


def _lower_own_pins(client: Client, wiring: Wiring) -> None:
    """The waves and scripts are another ovend's. So may be the marker, and any input."""
    for pin in wiring.outputs:
        if pin != wiring.marker_pin and client.get_mode(pin) == pigpio.OUTPUT:
            client.write(pin, 0)


def cannot_lower(problem: str) -> str:
    return (
        f"and its pins could not be set low without it ({problem}). "
        "The heater may be on: switch it off at the mains"
    )
