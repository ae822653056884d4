"""A run's report, for programs: `ovend report --json` prints it."""

from dataclasses import asdict
from typing import Any

from ovend.analysis.report.data import RunData
from ovend.profiles.paste_verdict import Verdict
from ovend.profiles.solder_paste import UNITS


def report_fields(run: RunData) -> dict[str, Any]:
    """Return the whole report, ready for JSON, in °C, seconds and kWh."""
    figures = run.figures
    return {
        **asdict(run.summary),
        **asdict(figures),
        "cost": figures.cost,
        "paste": _paste_fields(figures.paste) if figures.paste else None,
        "wear": run.wear,
        "note": run.note,
        "changes": _timed(events_of_kind(run, "change")),
        "messages": _timed(events_of_kind(run, "message")),
        "events": _timed(run.events),
    }


def events_of_kind(run: RunData, kind: str) -> list[tuple[float, str]]:
    mark = f"{kind}: "
    return [(at_s, text.removeprefix(mark)) for at_s, text in run.events if text.startswith(mark)]


def _timed(events: list[tuple[float, str]]) -> list[dict[str, Any]]:
    return [{"time_s": time_s, "message": message} for time_s, message in events]


def _paste_fields(verdict: Verdict) -> dict[str, Any]:
    figures = {
        check.name: {
            "value": check.value,
            "unit": UNITS[check.name],
            **asdict(check.window),
            "index": check.index,
            "passed": check.passed,
        }
        for check in verdict.checks
    }
    return {
        "passed": verdict.passed,
        "process_window_index": verdict.index,
        "verdict": str(verdict),
        "figures": figures,
    }
