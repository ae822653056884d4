"""Every output of an oven as plain values, which can be switched off without reading a config."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from ovend.daemon.hardware import panel_pins
from ovend.daemon.hardware.panel_pins import PanelOutput

if TYPE_CHECKING:
    from ovend.config.settings import Settings

_PIGPIO_KEYS = {"host", "port", "gate_pin", "contactor_pin", "marker_pin"}


@dataclass(frozen=True)
class Outputs:
    esp32_port: str | None
    pigpio: dict[str, Any] | None  # arguments of its `Wiring`
    pin_factory: str
    panel: tuple[PanelOutput, ...]

    @classmethod
    def of(cls, settings: "Settings") -> Self:
        helper = settings.helper
        return cls(
            helper.port if helper.kind == "esp32" else None,
            helper.model_dump(include=_PIGPIO_KEYS) if helper.kind == "pigpio" else None,
            settings.panel.pin_factory,
            panel_pins.outputs_of(settings.panel),
        )

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        """Raises LookupError or TypeError."""
        panel = tuple(PanelOutput(**output) for output in data["panel"])
        return cls(data["esp32_port"], data["pigpio"], data["pin_factory"], panel)

    def force_off(self) -> list[str]:
        """Try every output, whatever goes wrong with another, and return what did."""
        switches: list[Callable[[], None]] = [
            self._stop_heater,
            lambda: panel_pins.force_off(self.pin_factory, self.panel),
        ]
        problems = []
        for switch_off in switches:
            try:
                switch_off()
            except Exception as error:
                problems.append(str(error) or repr(error))
        return problems

    def _stop_heater(self) -> None:
        if self.esp32_port is not None:
            from rt_helper.esp32 import helper

            helper.force_off(self.esp32_port)
        if self.pigpio is not None:
            from rt_helper.pigpio import outputs, wiring

            outputs.force_off(wiring.Wiring(**self.pigpio))
