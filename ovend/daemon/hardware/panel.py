"""The oven's contactor, door, button, emergency stop, LED and fan.

A thread scans the pins and makes the pulses that hold the contactor. It only carries out what the
control thread has leased, so the contactor drops when either of them stops.
"""

import logging
import math
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

from ovend.config.settings import Settings
from ovend.daemon.hardware.panel_inputs import Button, Press, Switch
from ovend.daemon.hardware.panel_pins import OUTPUTS, Pins
from ovend.errors import CommandError, OvendError
from ovend.status import OvenStatus
from rt_helper.helper import LEASE_S

if TYPE_CHECKING:
    from ovend.oven import Oven

Led = Literal["off", "on", "slow", "fast"]

SCAN_PERIOD_S = 0.02
RELEASE_S = 0.15  # for the helper to hear of a stop, and the triac to reach its next zero

_INPUTS = {"door": Switch, "emergency_stop": Switch, "button": Button}
_LED_REFRESH_S = 0.2  # a status costs too much to build at every turn of the loop
_BLINK_PERIOD_S = {"slow": 1.0, "fast": 0.2}
_EMERGENCY_STOP = "the emergency stop is pressed, or its wire is broken: release it, then RESET"

_log = logging.getLogger(__name__)


class Panel:
    def __init__(
        self,
        config: Settings,
        *,
        pin_factory: Any = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.stop_is_unsaved = False  # the LED is the only answer that the button has
        self._section = config.panel
        self._pins = Pins(config.panel, pin_factory)
        self._clock = clock
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._switches: dict[str, Switch] = {}
        self._failure: str | None = None
        self._hazards: set[str] = set()
        self._door_open = False
        self._held_until_s = -math.inf
        self._closed_since_s: float | None = None
        self._pulse = False
        self._fan = False
        self._led: Led = "off"
        self._led_due_s = -math.inf

    def start(self) -> None:
        """Claim the pins, the contactor's first, with every output off. Raises OvendError."""
        if not self._section.pins():
            return
        try:
            for role in filter(self._pins.__contains__, (*OUTPUTS, *_INPUTS)):
                self._pins.claim(role)
                if role in _INPUTS:
                    active = self._pins.read(role)
                    self._switches[role] = _INPUTS[role](active, self._section.debounce_s)
        except OvendError:
            self._pins.close()
            raise
        threading.Thread(target=self._keep_scanning, name="panel", daemon=True).start()

    def poll(self, oven: "Oven") -> None:
        """Before a step: tell the oven of the door, the emergency stop and the button."""
        door, stop, button = map(self._switches.get, _INPUTS)
        with self._lock:
            door_open = door is not None and door.active
            stopped = stop is not None and stop.take_was_active()
            press = button.take_press() if isinstance(button, Button) else None
            failure, self._failure = self._failure, None
        self._report(oven, "emergency_stop", _EMERGENCY_STOP if stopped else None)
        self._report(oven, "panel", failure)
        if door_open != self._door_open:
            self._door_open = door_open
            oven.set_door(door_open)
        if press:
            line = _button_command(press, oven.status())
            try:
                _log.info("button: %s: %s", line, oven.command(line))
            except CommandError as error:
                _log.warning("button: %s was refused: %s", line, error)

    def apply(self, oven: "Oven", power: float) -> float:
        """After a step: set the outputs. Return the power, or 0 while the contactor moves."""
        if not self._section.pins():
            return power
        may_heat = oven.armed
        led = self._led
        if "led" in self._pins and self._clock() >= self._led_due_s:
            led = _led_for(oven.status(), self.stop_is_unsaved)
            self._led_due_s = self._clock() + _LED_REFRESH_S
        self.scan()  # so that a lease which ran out is seen, even if the thread was stopped too
        with self._lock:
            now_s = self._clock()
            self._fan, self._led = oven.fan_on, led
            release_s = min(self._held_until_s, now_s + RELEASE_S)
            self._held_until_s = now_s + LEASE_S if may_heat else release_s
            closed_for_s = 0.0 if self._closed_since_s is None else now_s - self._closed_since_s
        self.scan()
        moving = "contactor" in self._pins and closed_for_s < self._section.contactor_settle_s
        return power if may_heat and not moving else 0.0

    def status(self) -> dict[str, bool | str]:
        """Return the state of each part that is fitted."""
        with self._lock:
            states: dict[str, bool | str] = {
                "contactor": self._closed_since_s is not None,
                "fan": self._fan,
                "led": self._led,
            }
            states |= {role: switch.active for role, switch in self._switches.items()}
        return {role: state for role, state in states.items() if role in self._pins}

    def scan(self) -> None:
        """Bring the outputs up to date, and read the inputs."""
        with self._lock:
            if self._closing.is_set():
                return
            now_s = self._clock()
            try:
                self._drive_contactor(now_s)
                self._pins.write("fan", self._fan)
                self._pins.write("led", _is_lit(self._led, now_s))
                for role, switch in self._switches.items():
                    switch.sense(self._pins.read(role), now_s)
            except Exception as error:  # a scanner that died would leave the stop button deaf
                self._failure = f"a panel pin cannot be read or set: {error}"

    def close(self) -> None:
        """Open the contactor and switch all else off. Stop the helper first."""
        with self._lock:
            self._closing.set()
            self._closed_since_s, self._fan, self._led = None, False, "off"
            self._pins.close()

    def _keep_scanning(self) -> None:
        while not self._closing.wait(SCAN_PERIOD_S):
            with self._lock:
                self._pulse = not self._pulse
            self.scan()

    def _drive_contactor(self, now_s: float) -> None:
        held = now_s < self._held_until_s
        if not held:
            self._closed_since_s = None
        elif self._closed_since_s is None:
            self._closed_since_s = now_s
        steady = self._section.contactor_drive == "level"
        self._pins.write("contactor", held and (steady or self._pulse))

    def _report(self, oven: "Oven", name: str, message: str | None) -> None:
        if message is not None and name not in self._hazards:
            self._hazards.add(name)
            oven.set_hazard(name, name, message)
        elif message is None and name in self._hazards:
            self._hazards.remove(name)
            oven.clear_hazard(name)


def _button_command(press: Press, status: OvenStatus) -> str:
    if press == "long" or status["start_in_s"] is not None:
        return "OFF"
    if status["profile"]:
        return "RESUME" if status["profile"]["paused"] else "PAUSE"
    if status["mode"] in ("off", "fault"):
        return "RUN" if status["selected_profile"] else "ON"
    return "OFF"


def _led_for(status: OvenStatus, stop_is_unsaved: bool) -> Led:
    if status["mode"] == "fault" or (status["mode"] == "off" and stop_is_unsaved):
        return "fast"
    if status["mode"] == "off":
        return "off" if status["start_in_s"] is None else "slow"
    paused = status["profile"] and status["profile"]["paused"]
    return "slow" if paused or status["door_open"] else "on"


def _is_lit(led: Led, now_s: float) -> bool:
    if led in _BLINK_PERIOD_S:
        return now_s / _BLINK_PERIOD_S[led] % 1.0 < 0.5
    return led == "on"
