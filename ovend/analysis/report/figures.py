"""The figures of one run. docs/run-logs.md defines each of them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ovend.analysis.report.tracking import HoldFigures, Tracking
from ovend.control.law import Floats
from ovend.files.run_log_format import RunSummary, to_number
from ovend.files.run_log_lines import CONE_OFFSET
from ovend.profiles.cones import CONES
from ovend.profiles.heat_work import HeatWork
from ovend.profiles.paste_verdict import PasteMeter, Verdict
from ovend.profiles.solder_paste import paste_from_facts

_SHORTEST_RATE_WINDOW_S = 10.0
_RATE_WINDOW_SHARE = 0.005  # a long, slow run needs a long window to rise above the noise
_WATT_SECONDS_PER_KWH = 3.6e6


@dataclass(frozen=True)
class Figures:
    """A figure is None where it does not apply."""

    band_celsius: float
    peak_celsius: float | None
    peak_at_s: float | None
    overshoot_celsius: float | None
    settling_s: float | None
    rms_error_celsius: float | None
    rms_error_before_cooling_celsius: float | None
    settled_rms_error_celsius: float | None
    cool_down_from_s: float | None  # from here on, the setpoint only fell
    in_band_s: float
    regulated_s: float
    fastest_heating_celsius_per_s: float | None
    fastest_cooling_celsius_per_s: float | None
    above_liquidus_s: float | None
    full_power_s: float
    energy_kwh: float | None
    earlier_kwh: float  # the part of it before the power cut, for a run that was resumed
    price_per_kwh: float | None
    currency: str
    cone: str | None
    paste: Verdict | None
    holds: tuple[HoldFigures, ...]

    @property
    def cost(self) -> float | None:
        kwh, price = self.energy_kwh, self.price_per_kwh
        return None if kwh is None or price is None else kwh * price

    def rated(self, watts: float | None, price_per_kwh: float | None) -> "Figures":
        kwh = self.energy_kwh
        if watts:
            kwh = self.earlier_kwh + self.full_power_s * watts / _WATT_SECONDS_PER_KWH
        price = self.price_per_kwh if price_per_kwh is None else price_per_kwh
        return replace(self, energy_kwh=kwh, price_per_kwh=price)


class Tally:
    """Takes every row, and keeps none."""

    def __init__(self, band_celsius: float, facts: Mapping[str, str]) -> None:
        self._band_celsius, self._facts = band_celsius, facts
        self._tracking = Tracking(band_celsius)
        offsets = {name: self._fact(CONE_OFFSET + name) for name in CONES}
        self._heat_work = HeatWork({name: c for name, c in offsets.items() if c is not None})
        paste = paste_from_facts(self._fact)
        self._paste = PasteMeter(paste) if paste else None
        self._liquidus_celsius = self._fact("liquidus")
        self._row: tuple[float, float, float, float] | None = None
        self._peak_celsius = self._top_setpoint = -math.inf
        self._peak_at_s: float | None = None
        self._full_power_s = self._liquid_s = 0.0

    def add(self, time_s: float, setpoint: float, celsius: float, power: float) -> None:
        self._book(until_s=time_s)  # a row holds until the next
        self._row = (time_s, setpoint, celsius, power)

    def figures(self, summary: RunSummary, time_s: Floats, celsius: Floats) -> Figures:
        """Call once, at the end. The rates span so many rows that thinned series will do."""
        self._book(until_s=float(time_s[-1]))
        tracking, known = self._tracking, np.isfinite(celsius)
        tracking.end_stretch()
        settling = [hold.settling_s for hold in tracking.holds if hold.settling_s is not None]
        overshoots = [hold.overshoot_celsius for hold in tracking.holds]
        if tracking.first_celsius is not None and tracking.first_celsius <= self._top_setpoint:
            overshoots.append(max(self._peak_celsius - self._top_setpoint, 0.0))
        heating, cooling = _fastest_rates(time_s[known], celsius[known])
        figures = Figures(
            band_celsius=self._band_celsius,
            peak_celsius=None if self._peak_at_s is None else self._peak_celsius,
            peak_at_s=self._peak_at_s,
            overshoot_celsius=max(overshoots, default=None),
            settling_s=max(settling, default=None),
            rms_error_celsius=tracking.whole.rms_celsius,
            rms_error_before_cooling_celsius=tracking.before_cooling.rms_celsius,
            settled_rms_error_celsius=tracking.settled.rms_celsius,
            cool_down_from_s=tracking.cool_down_from_s,
            in_band_s=tracking.in_band_s,
            regulated_s=tracking.whole.seconds,
            fastest_heating_celsius_per_s=heating,
            fastest_cooling_celsius_per_s=cooling,
            above_liquidus_s=None if self._liquidus_celsius is None else self._liquid_s,
            full_power_s=self._full_power_s,
            # The oven's own account comes first: it has the steps for which the log has no row.
            energy_kwh=summary.energy_kwh,
            cone=summary.cone or self._heat_work.reached,
            earlier_kwh=self._fact("earlier_kwh") or 0.0,
            price_per_kwh=self._fact("price_per_kwh"),
            currency=self._facts.get("currency", ""),
            paste=self._paste.verdict if self._paste else None,
            holds=tuple(tracking.holds),
        )
        return figures.rated(self._fact("watts"), None) if summary.energy_kwh is None else figures

    def _fact(self, key: str) -> float | None:
        return to_number(self._facts.get(key, ""))

    def _book(self, until_s: float) -> None:
        if self._row is None:
            return
        time_s, setpoint, celsius, power = self._row
        seconds = until_s - time_s
        self._full_power_s += power * seconds
        if setpoint > self._top_setpoint:
            self._top_setpoint = setpoint
        if math.isnan(celsius):
            return
        if celsius > self._peak_celsius:
            self._peak_celsius, self._peak_at_s = celsius, time_s
        if self._liquidus_celsius is not None and celsius >= self._liquidus_celsius:
            self._liquid_s += seconds
        self._heat_work.add(seconds, celsius)
        if self._paste:
            self._paste.add(time_s, celsius)
        if not math.isnan(setpoint):
            self._tracking.add(time_s, seconds, setpoint, celsius)


def _fastest_rates(time_s: Floats, celsius: Floats) -> tuple[float | None, float | None]:
    span_s = float(np.ptp(time_s)) if time_s.size else 0.0
    window_s = max(_SHORTEST_RATE_WINDOW_S, _RATE_WINDOW_SHARE * span_s)
    if span_s < window_s:
        return None, None
    starts = time_s <= time_s[-1] - window_s
    rates = (np.interp(time_s[starts] + window_s, time_s, celsius) - celsius[starts]) / window_s
    return float(rates.max(initial=0.0)), float((-rates).max(initial=0.0))
