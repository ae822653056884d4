"""A run's report, for people."""

import math

from ovend.analysis.report.data import RunData
from ovend.analysis.report.fields import events_of_kind
from ovend.analysis.report.figures import Figures
from ovend.interfaces.summary import wear_rows
from ovend.profiles.paste import UNITS
from ovend.profiles.paste_verdict import LABELS, Check
from ovend.profiles.segments import format_rate
from ovend.units import format_duration

_MOST_LISTED = 12
_NOT_APPLICABLE = "-"
_OWN_LISTS = {"change": "Changes", "message": "Messages"}
_PLACES = {"°C/s": 2, "°C": 1, "s": 0}


def title(run: RunData) -> str:
    summary = run.summary
    what = " ".join(filter(None, (summary.kind, summary.name)))
    return f"{what}{' (simulated)' * summary.simulated}: {summary.outcome}"


def as_text(run: RunData) -> str:
    summary, figures = run.summary, run.figures
    rows = {
        "Started": summary.started.replace("T", " "),
        "Duration": format_duration(summary.duration_s),
        "Measured on": run.facts.get("load"),
        **_figure_rows(figures),
        **{part.capitalize(): text for part, text in wear_rows(run.wear).items()},
    }
    lines = [title(run), *([summary.reason] if summary.reason else []), ""]
    lines += [f"{name:<16}{value}" for name, value in rows.items() if value]
    if verdict := figures.paste:
        lines += _listing(str(verdict), list(map(_paste_row, verdict.checks)))
    if len(figures.holds) > 1:
        holds = [
            f"{_clock(hold.start_s)}  {hold.celsius:.1f} °C, overshoot "
            f"{hold.overshoot_celsius:.1f} °C, "
            + ("not settled" if hold.settling_s is None else "settled in ")
            + ("" if hold.settling_s is None else format_duration(hold.settling_s))
            for hold in figures.holds
        ]
        lines += _listing("Holds", _first_few(holds))
    for kind, heading in _OWN_LISTS.items():
        lines += _listing(heading, _timed(events_of_kind(run, kind)))
    told = ("run_", *_OWN_LISTS)
    others = [event for event in run.events if not event[1].startswith(told)]
    return "\n".join(lines + _listing("Events", _first_few(_timed(others))))


def _paste_row(check: Check) -> str:
    unit, window = UNITS[check.name], check.window
    value = _NOT_APPLICABLE if check.value is None else f"{check.value:.{_PLACES[unit]}f} {unit}"
    limits = f"{window.low:.4g} to {window.high:.4g} {unit}"
    index = "" if check.index is None else f"index {math.floor(check.index):>3}"
    label = LABELS[check.name].capitalize()
    return f"{label:<21}{value:<11} {limits:<17} {index}  {check.miss}".rstrip()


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
    if figures.earlier_kwh:
        energy += f", and {figures.earlier_kwh:.3f} kWh before the power cut"
    cone, cost = figures.cone, figures.cost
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
        "Cost": "" if cost is None else f"{cost:.2f} {figures.currency}".strip(),
        "Cone reached": f"{cone} (an estimate: only a witness cone can tell)" if cone else "",
    }


def _listing(heading: str, items: list[str]) -> list[str]:
    return ["", heading, *(f"  {item}" for item in items)] if items else []


def _first_few(items: list[str]) -> list[str]:
    more = [f"and {len(items) - _MOST_LISTED} more"] if len(items) > _MOST_LISTED else []
    return items[:_MOST_LISTED] + more


def _timed(events: list[tuple[float, str]]) -> list[str]:
    return [f"{_clock(time_s)}  {text}" for time_s, text in events]


def _celsius(value: float | None, places: int = 1) -> str:
    return _NOT_APPLICABLE if value is None else f"{value:.{places}f} °C"


def _rate(celsius_per_s: float | None) -> str:
    return _NOT_APPLICABLE if celsius_per_s is None else format_rate(celsius_per_s)


def _clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02d}:{second:02d}"
