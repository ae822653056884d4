"""A run's figures, for people and for programs."""

import json
from dataclasses import asdict

from ovend.analysis.report.data import RunData
from ovend.analysis.report.figures import Figures
from ovend.interfaces.summary import wear_rows
from ovend.profiles.segments import format_rate
from ovend.units import format_duration

_MOST_LISTED = 12
_NOT_APPLICABLE = "-"


def title(run: RunData) -> str:
    summary = run.summary
    what = " ".join(filter(None, (summary.kind, summary.name)))
    return f"{what}{' (simulated)' * summary.simulated}: {summary.outcome}"


def as_json(run: RunData, figures: Figures) -> str:
    events = [{"time_s": time_s, "message": message} for time_s, message in run.events]
    more = {"wear": run.wear, "events": events}
    return json.dumps(asdict(run.summary) | asdict(figures) | more, indent=2)


def as_text(run: RunData, figures: Figures) -> str:
    summary = run.summary
    rows = {
        "Started": summary.started.replace("T", " "),
        "Duration": format_duration(summary.duration_s),
        "Measured on": run.facts.get("load"),
        **_figure_rows(figures),
        **{part.capitalize(): text for part, text in wear_rows(run.wear).items()},
    }
    lines = [title(run), *([summary.reason] if summary.reason else []), ""]
    lines += [f"{name:<16}{value}" for name, value in rows.items() if value]
    if len(figures.holds) > 1:
        holds = [
            f"{_clock(hold.start_s)}  {hold.celsius:.1f} °C, overshoot "
            f"{hold.overshoot_celsius:.1f} °C, "
            + ("not settled" if hold.settling_s is None else "settled in ")
            + ("" if hold.settling_s is None else format_duration(hold.settling_s))
            for hold in figures.holds
        ]
        lines += _listing("Holds", holds)
    events = [f"{_clock(s)}  {text}" for s, text in run.events if not text.startswith("run_")]
    return "\n".join(lines + _listing("Events", events))


def _figure_rows(figures: Figures) -> dict[str, str]:
    band = f"±{figures.band_celsius:g} °C"
    peak, rms = _celsius(figures.peak_celsius), _celsius(figures.rms_error_celsius, 2)
    if figures.peak_at_s is not None:
        peak += f", after {format_duration(figures.peak_at_s)}"
    if figures.rms_error_before_cooling_celsius not in (None, figures.rms_error_celsius):
        rms += f"; {_celsius(figures.rms_error_before_cooling_celsius, 2)} before the cool-down"
    if figures.settled_rms_error_celsius is not None:
        rms += f"; {_celsius(figures.settled_rms_error_celsius, 2)} once settled"
    settling = f"never within {band}" if figures.holds else _NOT_APPLICABLE
    if figures.settling_s is not None:
        settling = f"{format_duration(figures.settling_s)}, to {band}"
        if unsettled := sum(hold.settling_s is None for hold in figures.holds):
            settling += f"; {unsettled} of {len(figures.holds)} holds ended outside it"
    in_band = _NOT_APPLICABLE
    if figures.regulated_s:
        share = figures.in_band_s / figures.regulated_s
        in_band = f"{format_duration(figures.in_band_s)} within {band} ({100 * share:.0f} %)"
    energy = f"{format_duration(figures.full_power_s)} of full power"
    liquid_s = figures.above_liquidus_s
    return {
        "Peak": peak,
        "Overshoot": _celsius(figures.overshoot_celsius),
        "Settling time": settling,
        "RMS error": rms,
        "Time in band": in_band,
        "Fastest heating": _rate(figures.fastest_heating_celsius_per_s),
        "Fastest cooling": _rate(figures.fastest_cooling_celsius_per_s),
        "Above liquidus": "" if liquid_s is None else f"{liquid_s:.0f} s",
        "Energy": f"{energy} (set heater.watts for kWh)"
        if figures.energy_kwh is None
        else f"{figures.energy_kwh:.3f} kWh ({energy})",
    }


def _listing(heading: str, items: list[str]) -> list[str]:
    more = [f"and {len(items) - _MOST_LISTED} more"] if len(items) > _MOST_LISTED else []
    return ["", heading, *(f"  {item}" for item in items[:_MOST_LISTED] + more)] if items else []


def _celsius(value: float | None, places: int = 1) -> str:
    return _NOT_APPLICABLE if value is None else f"{value:.{places}f} °C"


def _rate(celsius_per_s: float | None) -> str:
    return _NOT_APPLICABLE if celsius_per_s is None else format_rate(celsius_per_s)


def _clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02d}:{second:02d}"
