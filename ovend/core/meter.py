"""Counts energy, hours and switchings, and saves them rarely, to spare the SD card."""

from dataclasses import astuple, replace

from ovend.config.settings import Settings
from ovend.core.saved_state import SavedState
from ovend.status import MeterKeys, PricedEnergy, WearFigures, rounded
from ovend.tuning.wear import Use, Wear

_SAVE_EVERY_S = 900.0
_WATT_SECONDS_PER_KWH = 3.6e6


class Meter:
    def __init__(self, saved: SavedState, settings: Settings) -> None:
        self._saved = saved
        self._energy_kwh = self._run_began_kwh = saved.state.energy_kwh
        self._heater_s, self._heater_switchings, self._contactor_s, self._contactor_switchings = (
            astuple(saved.state.wear.use)
        )
        self._power, self._closed = 0.0, False
        self._unsaved_s = 0.0
        self.reconfigure(settings)

    def reconfigure(self, settings: Settings) -> None:
        self._watts, self._window_s = settings.heater.watts or 0.0, settings.window_s
        self._heater = settings.heater

    def begin_run(self, earlier_kwh: float) -> None:
        self._run_began_kwh = self._energy_kwh - earlier_kwh

    @property
    def run_kwh(self) -> float | None:
        return round(self._energy_kwh - self._run_began_kwh, 4) if self._watts else None

    def priced(self, energy_kwh: float | None) -> PricedEnergy:
        return {"energy_kwh": energy_kwh, "cost": rounded(self._heater.cost(energy_kwh), 4)}

    @property
    def figures(self) -> WearFigures:
        return self._wear.figures(has_relay=self._window_s > 0.0)

    @property
    def warning(self) -> str | None:
        return self._saved.state.wear.warning

    @property
    def _wear(self) -> Wear:
        use = Use(
            self._heater_s, self._heater_switchings, self._contactor_s, self._contactor_switchings
        )
        return replace(self._saved.state.wear, use=use)

    def add(self, power: float, closed: bool, dt_s: float) -> None:
        """Book the last `dt_s`. `closed` is the contactor."""
        self._energy_kwh += power * dt_s * self._watts / _WATT_SECONDS_PER_KWH
        self._heater_s += power * dt_s
        if self._window_s:  # one pulse in each window, unless it is on or off throughout
            pulses = dt_s / self._window_s if 0.0 < power < 1.0 else power - self._power == 1.0
            self._heater_switchings += pulses
        self._contactor_s += dt_s * closed
        self._contactor_switchings += closed and not self._closed
        self._power, self._closed = power, closed
        self._unsaved_s += dt_s * closed
        if self._unsaved_s > _SAVE_EVERY_S:
            self.save()

    def status(self) -> MeterKeys:
        return {
            "energy_kwh": round(self._energy_kwh, 4) if self._watts else None,
            "currency": self._heater.currency,
            "wear": {**self.figures, "worn": self.warning is not None},
        }

    def save(self) -> None:
        self._unsaved_s = 0.0
        self._saved.keep(energy_kwh=self._energy_kwh, wear=self._wear)
