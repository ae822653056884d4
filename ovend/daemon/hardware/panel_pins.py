"""The panel's pins, claimed through gpiozero. `ovend outputs-off` waits for these imports."""

import importlib
from collections.abc import Sequence
from contextlib import closing, nullcontext, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ovend.errors import OvendError
from rt_helper.header_pins import find_header_chip, set_levels
from rt_helper.helper import HelperError

if TYPE_CHECKING:
    from ovend.config.sections.panel import Panel

OUTPUTS = ("contactor", "fan", "led")

# Named outright: left to itself, gpiozero falls back from one to the next with only a warning.
_FACTORIES = {"lgpio": "LGPIOFactory", "rpigpio": "RPiGPIOFactory", "mock": "MockFactory"}


@dataclass(frozen=True)
class PanelOutput:
    role: str
    pin: int
    active_high: bool


class Pins:
    """Pins by role. An input is active when it is unsafe or pressed; an output when it is on."""

    def __init__(self, section: "Panel", factory: Any = None) -> None:
        self._section = section
        self._numbers = {key.removesuffix("_pin"): pin for key, pin in section.pins().items()}
        self._factory = factory
        self._owns_factory = factory is None
        self._devices: dict[str, Any] = {}

    def __contains__(self, role: str) -> bool:
        return role in self._numbers

    def claim(self, role: str) -> None:
        """Take this role's pin, with an output off. Raises OvendError."""
        if self._factory is None:
            self._factory = open_factory(self._section.pin_factory)
        outputs = {output.role: output for output in outputs_of(self._section)}
        active_high = outputs[role].active_high if role in outputs else None
        self._devices[role] = _claim(self._factory, role, self._numbers[role], active_high)

    def read(self, role: str) -> bool:
        closed = bool(self._devices[role].is_active)
        resting_contact = {
            "door": self._section.door_shut_contact,
            "emergency_stop": self._section.emergency_stop_released_contact,
            "button": "open",
        }[role]
        return closed != (resting_contact == "closed")

    def write(self, role: str, on: bool) -> None:
        if role in self._devices:
            self._devices[role].value = on

    def close(self) -> None:
        """Switch every output off and let go, going on past any pin that fails."""
        for role in OUTPUTS:
            with suppress(Exception):
                self.write(role, False)
        while self._devices:
            with suppress(Exception):
                self._devices.popitem()[1].close()
        if self._owns_factory and self._factory is not None:
            factory, self._factory = self._factory, None
            with suppress(Exception):
                factory.close()


def outputs_of(section: "Panel") -> tuple[PanelOutput, ...]:
    pins = section.pins()
    return tuple(
        PanelOutput(role, pins[f"{role}_pin"], not (role == "fan" and section.fan_active_low))
        for role in OUTPUTS
        if f"{role}_pin" in pins
    )


def open_factory(name: str) -> Any:
    """Return gpiozero's factory of this name. Raises OvendError."""
    try:
        # By itself, gpiozero looks for the header under only two of the numbers that it can have.
        arguments = {"chip": find_header_chip()} if name == "lgpio" else {}
        factory = getattr(importlib.import_module(f"gpiozero.pins.{name}"), _FACTORIES[name])(
            **arguments
        )
    except HelperError as error:
        raise OvendError(f"the panel cannot reach the Pi's pins, because {error}") from None
    except ImportError as error:
        raise OvendError(
            f"the panel needs the Python module {error.name}: install ovend with its "
            "`pi` extra, or change panel.pin_factory"
        ) from None
    except Exception as error:
        raise OvendError(
            f"cannot open the Pi's pins through {name} ({error}): the panel needs a "
            "Raspberry Pi, and a user in the group `gpio`"
        ) from None
    if arguments and factory.chip != arguments["chip"]:
        factory.close()
        raise OvendError(
            f"this gpiozero cannot use gpiochip{arguments['chip']}, which has the Pi's pins: "
            "install gpiozero 2.0.1.post3 or later"
        )
    return factory


def force_off(factory_name: str, outputs: Sequence[PanelOutput], factory: Any = None) -> None:
    """Switch off the outputs that a dead daemon left on. Tries them all, then raises OvendError."""
    if not outputs:
        return
    if factory is None and factory_name == "lgpio":
        try:  # gpiozero is slow to import, and would drive an active-low fan on first
            set_levels({output.pin: not output.active_high for output in outputs})
        except HelperError as error:
            raise OvendError(f"the panel's pins cannot be set: {error}") from None
        return
    problems = []
    with nullcontext(factory) if factory else closing(open_factory(factory_name)) as opened:
        for output in outputs:
            try:
                _claim(opened, output.role, output.pin, output.active_high).close()
            except OvendError as error:
                problems.append(str(error))
    if problems:
        raise OvendError("\n".join(problems))


def _claim(factory: Any, role: str, pin: int, active_high: bool | None) -> Any:
    """Return an output that is off, or an input if it has no active level."""
    import gpiozero

    try:
        if active_high is None:
            return gpiozero.InputDevice(pin, pull_up=True, pin_factory=factory)
        return gpiozero.OutputDevice(pin, active_high=active_high, pin_factory=factory)
    except Exception as error:  # each library behind gpiozero has errors of its own
        raise OvendError(
            f"panel.{role}_pin: cannot use GPIO{pin} ({error}): another program or a "
            "device-tree overlay may hold it; `gpioinfo` shows which"
        ) from None
