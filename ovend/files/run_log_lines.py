"""The lines of a run log. docs/run-logs.md describes the format."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any

from ovend.events import Event
from ovend.printable import printable
from ovend.status import Record

if TYPE_CHECKING:  # `ovend runs` should not wait for the config's imports
    from ovend.config.loader import Config

VERSION = 1
MARK = "# ovend run log"
END_MARK = "# end"
COLUMNS = (
    "time (s)",
    "mode",
    "setpoint (C)",
    "raw (C)",
    "temperature (C)",
    "predicted (C)",
    "power (%)",
)
EVENT_COLUMN = "event"
CONE_OFFSET = "cone_offset_"
CONE_MARK = "cone "  # alone in its cell, a spreadsheet would turn 06 into 6

_LONGEST_TEXT = 500
# In some countries a spreadsheet splits at semicolons, whatever the quotes say.
_FORMULA_START = re.compile(r"(^|;)(?=[ \"]*[-+=@'])")
_FORMULA_GUARD = re.compile(r"(^|;)'")


def run_facts(
    config: "Config",
    kind: str,
    name: str | None,
    started: datetime | None,
    start: Mapping[str, Any] | None = None,
) -> dict[str, str | float | None]:
    """`start` is the data of the event that began the run."""
    start, heater = start or {}, config.heater
    profile = config.library.profiles.get(name or "") if kind == "profile" else None
    load = config.load_probe_index
    return {
        "oven": config.name,
        "kind": kind,
        "name": name,
        "started": started.astimezone().isoformat(timespec="seconds") if started else None,
        "law": config.control.law,
        "load": None if load is None else config.extra_probes[load].name,
        "watts": heater.watts,
        "price_per_kwh": heater.price_per_kwh,
        "currency": heater.currency or None,
        "earlier_kwh": start.get("earlier_kwh") or None,
        "liquidus": profile.liquidus_celsius if profile else None,
        "simulated": config.helper.rig if config.helper.kind == "sim" else None,
        **start.get("paste", {}),
        **{CONE_OFFSET + cone: celsius for cone, celsius in start.get("cone_offsets", {}).items()},
        **start.get("wear", {}),
    }


def head_lines(facts: Mapping[str, str | float | None], probe_names: Sequence[str]) -> str:
    lines = [f"{MARK},{VERSION}"]
    for key, value in facts.items():
        if value is not None:
            lines.append(f"# {key},{_text(value) if isinstance(value, str) else f'{value:.9g}'}")
    probes = (_text(f"{name} (C)") for name in probe_names)
    lines.append(",".join([*COLUMNS, *probes, EVENT_COLUMN]))
    return "\n".join(lines) + "\n"


def sample_line(time_s: float, record: Record, probes: int) -> str:
    temperatures = (record.setpoint, record.raw, record.temperature, record.predicted)
    extras = (*record.extras, *[None] * probes)[:probes]
    cells = [f"{time_s:.2f}", record.mode, *map(_number, temperatures), _number(100 * record.power)]
    return ",".join([*cells, *map(_number, extras), "\n"])


def event_line(time_s: float, event: Event, probes: int) -> str:
    text = _text(f"{event.kind}: {event.message}")
    return f"{time_s:.2f}{',' * (len(COLUMNS) + probes)}{text}\n"


def end_line(time_s: float, peak_celsius: float | None, end: Mapping[str, Any]) -> str:
    """`end` is the data of the event that ended the run."""
    cone, kwh = end.get("cone"), end.get("energy_kwh")
    cells = [END_MARK, end["outcome"], f"{time_s:.2f}", _number(peak_celsius)]
    cells += [_text(end.get("reason") or ""), CONE_MARK + cone if cone else ""]
    return ",".join([*cells, "" if kwh is None else f"{kwh:.4f}"]) + "\n"


def plain_text(cell: str) -> str:
    """Undo what keeps a text cell from being a formula, and keep it harmless in a terminal."""
    return printable(_FORMULA_GUARD.sub(r"\1", cell), " ")


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:.2f}"


def _text(text: str) -> str:
    guarded = _FORMULA_START.sub(r"\1'", printable(text[:_LONGEST_TEXT], " ").strip())
    return '"' + guarded.replace('"', '""') + '"' if re.search('[,;"]', guarded) else guarded
