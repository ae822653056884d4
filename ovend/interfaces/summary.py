"""A status in words. `ovend ctl` waits for this module's imports: keep it light."""

from collections.abc import Mapping

from ovend.fahrenheit import in_unit
from ovend.status import (
    AlertsStatus,
    HelperReport,
    LastRunStatus,
    LoadStatus,
    ModelStatus,
    RunStatus,
    Status,
)
from ovend.units import format_duration

_GUARD_REASONS = {
    "heat_missing": "the reading is lower than it should be",
    "no_answer": "the reading does not rise with the heat",
    "reading_frozen": "the reading has stopped changing",
    "extra_heat": "the oven is hotter than its power explains",
    "failed_reads": "a probe often fails to read",
}
_AS_TYPED = ("oven", "message", "model", "not reloaded")  # rows that stay as they are in °F
_CONNECTED: dict[bool | None, str] = {True: "connected", False: "not connected"}
_LEARNING = {
    "first_run": "this oven is new, so it is heated gently",
    "fitting": "the model is being checked against the run",
}


def headline(status: Status) -> str:
    """One line, for `systemctl status`."""
    unit = display_unit(status)
    if status["fault"]:
        return in_unit(f"fault {status['fault']}: {status['fault_message']}", unit)
    load = status.get("load")
    parts = [
        degrees(status["temperature"], unit),
        *([f"{load['name']} {degrees(load['temperature'], unit)}"] if load else []),
        f"target {degrees(_target(status), unit)}",
        f"power {status['power'] * 100:.0f} %",
        *(["learning"] if status.get("learning") == "first_run" else []),
        *filter(None, [activity(status), status["warning"], status["state_error"]]),
    ]
    return in_unit(f"{status['mode']}: {', '.join(parts)}", unit)


def telemetry(status: Status) -> str:
    """One line in fixed columns, for `ovend ctl watch`."""
    unit = display_unit(status)
    line = (
        f"{status['mode']:<7} {degrees(status['temperature'], unit):>9}"
        f"  target {degrees(_target(status), unit):>9}"
        f"  predicted {degrees(status['predicted'], unit):>9}"
        f"  power {status['power'] * 100:3.0f} %  {status['integral_source'] or '':<4}"
    )
    if load := status.get("load"):
        line += f"  load {degrees(load['temperature'], unit):>9}"
    news = status["fault"] or status["warning"] or activity(status) or ""
    return f"{line}  {in_unit(news, unit)}".rstrip()


def details(status: Status) -> list[tuple[str, str]]:
    """Every row that applies now, as label and text."""
    source, unit = status["integral_source"], display_unit(status)
    restart = ", ".join(status["restart_needed"])
    rows = [
        ("oven", status["name"] + (" (simulated)" if status["simulated"] is not None else "")),
        ("mode", ", ".join(filter(None, [status["mode"], activity(status)]))),
        ("fault", status["fault"] and f"{status['fault']}: {status['fault_message']}"),
        ("warning", status["warning"]),
        ("message", status["profile"] and status["profile"].get("message")),
        ("guard", _guard(status)),
        ("temperature", degrees(status["temperature"], unit)),
        *((name, degrees(value, unit)) for name, value in status["extra_probes"].items()),
        ("target", degrees(_target(status), unit) + _arrival(status["time_to_target_s"])),
        ("load", _load(status.get("load"), unit)),
        ("predicted", status["predicted"] is not None and degrees(status["predicted"], unit)),
        ("power", f"{status['power'] * 100:.0f} %"),
        ("energy", status["energy_kwh"] is not None and f"{status['energy_kwh']:.3f} kWh"),
        ("this run", status["run"] and _cone_and_cost(status["run"], status.get("currency"))),
        ("cone offsets", _offsets(status.get("cone_offsets", {}))),
        ("door", status["door_open"] and "open"),
        ("fan", status["fan"] and "on"),
        ("law", f"{status['law']}, lambda {status['lambda']:g}" + f", {source}" * bool(source)),
        ("learning", _LEARNING.get(status.get("learning") or "")),
        ("model", _model(status["model"])),
        *wear_rows(status.get("wear") or {}).items(),
        ("last run", _last_run(status["last_run"], status.get("currency"))),
        ("helper", _helper(status["helper"])),
        ("simulating", ", ".join(status["simulated"] or ())),
        ("mqtt", _CONNECTED.get(status["mqtt_connected"])),
        ("alerts", _alerts(status.get("alerts"))),
        ("dashboard", status["dashboard"]),
        ("state file", status["state_error"]),
        ("not reloaded", status["config_error"]),
        ("restart for", restart),
    ]
    return [
        (label, text if label in _AS_TYPED else in_unit(text, unit)) for label, text in rows if text
    ]


def activity(status: Status) -> str | None:
    if tuning := status["tuning"]:
        return f"{tuning['stage']}, {tuning['progress'] * 100:.0f} % done"
    if profile := status["profile"]:
        text = f"{profile['name']}: {profile['segment']}"
        if profile["time_left_s"] is not None:
            at_least = "at least " * (profile["waiting"] and not status["model"])
            text += f", {at_least}{format_duration(profile['time_left_s'])} left"
        heating_s = profile.get("heating_left_s")
        if heating_s and heating_s < profile["time_left_s"]:
            text += f" ({format_duration(heating_s)} of heating)"
        return text + (", paused" if profile["paused"] else "")
    if status["start_in_s"] is not None:
        text = f"starts in {format_duration(status['start_in_s'])}"
        if waiting := status.get("delayed_start"):
            text += f" ({waiting['when']})" * bool(waiting["when"]) + f": {waiting['command']}"
        return text
    return None


def wear_rows(wear: Mapping[str, object]) -> dict[str, str]:
    """The heater's and the contactor's wear, as label and text. Empty where it is unknown."""
    phrases = {
        "heater": {
            "strength": "{:.0%} of its first strength",
            "hours": "{:.1f} h of full power",
            "switchings": "switchings: {:.0f}",
        },
        "contactor": {"hours": "{:.1f} h closed", "switchings": "switchings: {:.0f}"},
    }
    return {
        part: ", ".join(
            phrase.format(value).replace("%", " %")
            for name, phrase in figures.items()
            if (value := wear.get(f"{part}_{name}")) is not None
        )
        for part, figures in phrases.items()
    }


def degrees(celsius: float | None, unit: str, decimals: int = 1) -> str:
    if celsius is None:
        return "unknown"
    return f"{celsius * 1.8 + 32.0 if unit == 'F' else celsius:z.{decimals}f} °{unit}"


def display_unit(status: Status) -> str:
    return status.get("display_unit", "C")  # an older daemon has none


def _guard(status: Status) -> str | None:
    guard = status.get("guard")  # an older daemon has none
    if not guard or guard["state"] == "trusted":
        return None
    reason, limit, possible = guard["reason"], guard["power_limit"], guard["possible_temperature"]
    hotter = possible is not None and possible > (status["temperature"] or 0.0)
    parts = [
        reason and _GUARD_REASONS.get(reason, reason.replace("_", " ")),
        _power_limit(limit) if status["run"] and limit < 1.0 else None,
        f"the oven may be as hot as {possible:.0f} °C" if hotter else None,
    ]
    return "; ".join(filter(None, parts))


def _load(load: LoadStatus | None, unit: str) -> str | None:
    if not load:
        return None
    air = load["air_target"]
    text = f"the target is for {load['name']}"
    return text if air is None else f"{text}; the air is aimed at {degrees(air, unit)}"


def _alerts(alerts: AlertsStatus | None) -> str | None:
    if not alerts:
        return None
    waiting = f"{alerts['waiting']} waiting" if alerts["waiting"] else None
    return "; ".join(filter(None, [waiting, alerts["error"]])) or "on"


def _power_limit(share: float) -> str:
    return f"power is limited to {share * 100:.0f} %" if share else "the heat is held off"


def _arrival(seconds: float | None) -> str:
    return f", in about {format_duration(seconds)}" if seconds else ""


def _model(model: ModelStatus | None) -> str:
    if not model:
        return "none yet"
    gain = f"K {model['K']:.4g} " + ("°C" if model["tau"] else "°C/s")
    times = (f"{key} {model[key]:.4g} s" for key in ("theta", "tau", "tau2") if model[key])
    return ", ".join((gain, *times))


def _target(status: Status) -> float:
    waiting = status.get("delayed_start")
    return waiting["peak"] if waiting else status["setpoint"]


def _offsets(by_cone: Mapping[str, float]) -> str:
    return ", ".join(f"cone {name} {offset:+.3g} °C" for name, offset in by_cone.items())


def _cone_and_cost(run: RunStatus | LastRunStatus, currency: str | None) -> str:
    cone, kwh, cost = run.get("cone"), run.get("energy_kwh"), run.get("cost")
    parts = [
        cone and f"estimated cone {cone}",
        kwh is not None and f"{kwh:.2f} kWh",
        cost is not None and f"cost {cost:.2f} {currency}".strip(),
    ]
    return ", ".join(part for part in parts if part)


def _last_run(run: LastRunStatus | None, currency: str | None) -> str | None:
    if not run:
        return None
    name = " ".join(filter(None, [run["kind"], run["name"]]))
    text = f"{name}, {run['outcome']}" + (f": {run['reason']}" if run["reason"] else "")
    return "; ".join(filter(None, [text, _cone_and_cost(run, currency)]))


def _helper(helper: HelperReport) -> str:
    parts = [
        helper["kind"],
        _CONNECTED[helper["connected"]],
        f"mains {helper['mains_hz']:.1f} Hz" if helper["mains_hz"] else None,
        f"{helper['link_errors']} link errors" if helper["link_errors"] else None,
    ]
    return ", ".join(filter(None, parts))
