"""A run's report, for people."""

import math
from collections.abc import Callable
from operator import itemgetter

from ovend.analysis.report.data import RunData
from ovend.analysis.report.fields import events_of_kind
from ovend.analysis.report.figures import Figures
from ovend.analysis.report.scale import CELSIUS, Scale
from ovend.analysis.report.tracking import HoldFigures
from ovend.interfaces.summary import wear_rows
from ovend.printable import printable
from ovend.profiles.paste_verdict import LABELS, Check
from ovend.profiles.segments import format_rate
from ovend.profiles.solder_paste import UNITS
from ovend.units import format_duration

_MOST_LISTED = 12
_NOT_APPLICABLE = "-"
_LISTED_APART = ("run_", "change: ", "message: ")
_PLACES = {"°C/s": 2, "°C": 1, "s": 0}


def title(run: RunData) -> str:
    summary = run.summary
    what = " ".join(filter(None, (summary.kind, summary.name)))
    return f"{what}{' (simulated)' * summary.simulated}: {summary.outcome}"


def as_text(run: RunData, scale: Scale = CELSIUS) -> str:
    summary, figures = run.summary, run.figures
    rows = {
        "Started": summary.started.replace("T", " "),
        "Duration": format_duration(summary.duration_s),
        "Measured on": run.facts.get("load"),
        **_figure_rows(figures, scale),
        **{
            part.capitalize(): text and f"before this run: {text}"
            for part, text in wear_rows(run.wear).items()
        },
    }
    lines = [title(run), *([scale.sentence(summary.reason)] if summary.reason else []), ""]
    lines += [f"{name:<16}{value}" for name, value in rows.items() if value]
    lines += _listing("Your note", [printable(line, " ") for line in run.note.splitlines()])
    if verdict := figures.paste:
        lines += _listing(str(verdict), [_paste_row(check, scale) for check in verdict.checks])
    if len(figures.holds) > 1:
        holds = [_hold_row(hold, scale) for hold in figures.holds]
        lines += _listing("Holds", holds[:_MOST_LISTED], len(holds))
    others = [event for event in run.events if not event[1].startswith(_LISTED_APART)]
    # However many steps there were, a warning or a fault is not the one to be left out.
    chosen = sorted(
        sorted(others, key=lambda event: event[1].startswith("note"))[:_MOST_LISTED],
        key=itemgetter(0),
    )
    lines += _listing("Changes", _timed(events_of_kind(run, "change"), scale.sentence))
    lines += _listing("Messages", _timed(events_of_kind(run, "message"), str))
    lines += _listing("Events", _timed(chosen, scale.sentence), len(others))
    return "\n".join(lines)


def _paste_row(check: Check, scale: Scale) -> str:
    unit, window = UNITS[check.name], check.window
    convert: dict[str, Callable[[float], float]] = {
        "°C": scale.temperature,
        "°C/s": scale.difference,
        "s": float,
    }
    shown, symbol = convert[unit], unit.replace("°C", scale.symbol)
    value = _NOT_APPLICABLE
    if check.value is not None:
        value = f"{shown(check.value):.{_PLACES[unit]}f} {symbol}"
    limits = f"{shown(window.low):.4g} to {shown(window.high):.4g} {symbol}"
    index = "" if check.index is None else f"index {math.floor(check.index):>3}"
    label = LABELS[check.name].capitalize()
    return f"{label:<21}{value:<11} {limits:<17} {index}  {check.miss}".rstrip()


def _hold_row(hold: HoldFigures, scale: Scale) -> str:
    settling_s = hold.settling_s
    settled = "not settled" if settling_s is None else f"settled in {format_duration(settling_s)}"
    return (
        f"{_clock(hold.start_s)}  {_temperature(hold.celsius, scale)}, "
        f"overshoot {_difference(hold.overshoot_celsius, scale)}, {settled}"
    )


def _figure_rows(figures: Figures, scale: Scale) -> dict[str, str]:
    band = f"±{scale.difference(figures.band_celsius):.4g} {scale.symbol}"
    peak = _temperature(figures.peak_celsius, scale)
    if figures.peak_at_s is not None:
        peak += f", after {format_duration(figures.peak_at_s)}"
    rms = _difference(figures.rms_error_celsius, scale, 2)
    before_cooling = _difference(figures.rms_error_before_cooling_celsius, scale, 2)
    if before_cooling not in (_NOT_APPLICABLE, rms):
        rms += f"; {before_cooling} before the cool-down"
    if figures.settled_rms_error_celsius is not None:
        rms += f"; {_difference(figures.settled_rms_error_celsius, scale, 2)} once settled"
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
        "Overshoot": _difference(figures.overshoot_celsius, scale),
        "Settling time": settling,
        "Usual error": rms,
        "Time in band": in_band,
        "Fastest heating": _rate(figures.fastest_heating_celsius_per_s, scale),
        "Fastest cooling": _rate(figures.fastest_cooling_celsius_per_s, scale),
        "Above liquidus": "" if liquid_s is None else f"{liquid_s:.0f} s",
        "Energy": f"{energy} (set heater.watts for kWh)"
        if figures.energy_kwh is None
        else f"{figures.energy_kwh:.3f} kWh ({energy})",
        "Cost": "" if cost is None else f"{cost:.2f} {figures.currency}".strip(),
        "Cone reached": f"{cone} (an estimate: only a witness cone can tell)" if cone else "",
    }


def _listing(heading: str, items: list[str], out_of: int = 0) -> list[str]:
    more = [f"and {out_of - len(items)} more"] * (out_of > len(items))
    return ["", heading, *(f"  {item}" for item in items + more)] if items else []


def _timed(events: list[tuple[float, str]], say: Callable[[str], str]) -> list[str]:
    return [f"{_clock(time_s)}  {say(text)}" for time_s, text in events]


def _temperature(celsius: float | None, scale: Scale) -> str:
    return (
        _NOT_APPLICABLE if celsius is None else f"{scale.temperature(celsius):.1f} {scale.symbol}"
    )


def _difference(celsius: float | None, scale: Scale, places: int = 1) -> str:
    if celsius is None:
        return _NOT_APPLICABLE
    return f"{scale.difference(celsius):.{places}f} {scale.symbol}"


def _rate(celsius_per_s: float | None, scale: Scale) -> str:
    if not celsius_per_s:
        return _NOT_APPLICABLE
    return format_rate(scale.difference(celsius_per_s)).replace("°C", scale.symbol)


def _clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02d}:{second:02d}"
