"""A status in words. `ovend ctl` waits for this module's imports: keep it light."""

from collections.abc import Mapping

from ovend.status import HelperReport, LastRunStatus, LoadStatus, ModelStatus, RunStatus, Status
from ovend.units import format_duration

_GUARD_REASONS = {
    "heat_missing": "the reading is lower than it should be",
    "no_answer": "the reading does not rise with the heat",
    "reading_frozen": "the reading has stopped changing",
    "extra_heat": "the oven is hotter than its power explains",
    "failed_reads": "a probe often fails to read",
}
_CONNECTED: dict[bool | None, str] = {True: "connected", False: "not connected"}
_LEARNING = {
    "first_run": "this oven is new, so it is heated gently",
    "fitting": "the model is being checked against the run",
}


def headline(status: Status) -> str:
    """One line, for `systemctl status`."""
    if status["fault"]:
        return f"fault {status['fault']}: {status['fault_message']}"
    load = status.get("load")
    parts = [
        celsius(status["temperature"]),
        *([f"{load['name']} {celsius(load['temperature'])}"] if load else []),
        f"target {celsius(_target(status))}",
        f"power {status['power'] * 100:.0f} %",
        *(["learning"] if status.get("learning") == "first_run" else []),
        *filter(None, [activity(status), status["warning"], status["state_error"]]),
    ]
    return f"{status['mode']}: {', '.join(parts)}"


def telemetry(status: Status) -> str:
    """One line in fixed columns, for `ovend ctl watch`."""
    line = (
        f"{status['mode']:<7} {celsius(status['temperature']):>9}"
        f"  target {celsius(_target(status)):>9}"
        f"  predicted {celsius(status['predicted']):>9}"
        f"  power {status['power'] * 100:3.0f} %  {status['integral_source'] or '':<4}"
    )
    if load := status.get("load"):
        line += f"  load {celsius(load['temperature']):>9}"
    return f"{line}  {status['fault'] or status['warning'] or activity(status) or ''}".rstrip()


def details(status: Status) -> list[tuple[str, str]]:
    """Every row that applies now, as label and text."""
    source = status["integral_source"]
    restart = ", ".join(status["restart_needed"])
    rows = [
        ("oven", status["name"] + (" (simulated)" if status["simulated"] is not None else "")),
        ("mode", ", ".join(filter(None, [status["mode"], activity(status)]))),
        ("fault", status["fault"] and f"{status['fault']}: {status['fault_message']}"),
        ("warning", status["warning"]),
        ("message", status["profile"] and status["profile"].get("message")),
        ("guard", _guard(status)),
        ("temperature", celsius(status["temperature"])),
        *((name, celsius(value)) for name, value in status["extra_probes"].items()),
        ("target", celsius(_target(status)) + _arrival(status["time_to_target_s"])),
        ("load", _load(status.get("load"))),
        ("predicted", status["predicted"] is not None and celsius(status["predicted"])),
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
        ("dashboard", status["dashboard"]),
        ("state file", status["state_error"]),
        ("not reloaded", status["config_error"]),
        ("restart for", restart),
    ]
    return [(label, text) for label, text in rows if text]


def activity(status: Status) -> str | None:
    if tuning := status["tuning"]:
        return f"{tuning['stage']}, {tuning['progress'] * 100:.0f} % done"
    if profile := status["profile"]:
        text = f"{profile['name']}: {profile['segment']}"
        if profile["time_left_s"] is not None:
            text += f", {format_duration(profile['time_left_s'])} left"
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


def celsius(value: float | None) -> str:
    return "unknown" if value is None else f"{value:.1f} °C"


def printable(text: str) -> str:
    """Keep the escape codes in a command or a file name away from the reader's terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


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


def _load(load: LoadStatus | None) -> str | None:
    if not load:
        return None
    air = load["air_target"]
    text = f"the target is for {load['name']}"
    return text if air is None else f"{text}; the air is aimed at {celsius(air)}"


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
