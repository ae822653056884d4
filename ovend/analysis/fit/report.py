"""The result of a fit, for programs and for people."""

from typing import Any

from ovend.analysis.fit.models import Fit, Models
from ovend.analysis.fit.recording import Recording
from ovend.analysis.report.scale import CELSIUS, Scale
from ovend.tuning.rules import RULES

_MODEL_TITLES = {"integrating": "integrating", "fopdt": "first order", "sopdt": "second order"}


def plant_command(models: Models) -> str:
    plant = models.second_order.plant
    numbers = (plant.gain, plant.dead_time_s, plant.tau_s, plant.tau2_s)
    return "PLANT " + " ".join(f"{number:.5g}" for number in numbers)


def as_json(recording: Recording, models: Models, aggressiveness: float) -> dict[str, Any]:
    line, first, second = models.integrating, models.first_order, models.second_order
    gains = {name: rule(second.plant, aggressiveness) for name, rule in RULES.items()}
    return {
        "readings": len(recording.times_s),
        "dropped": recording.dropped,
        "from_s": float(recording.times_s[0]),
        "to_s": float(recording.times_s[-1]),
        "integrating": _model(line, to_s=float(recording.times_s[len(line.celsius) - 1])),
        "fopdt": _model(first, tau=first.plant.tau_s),
        "sopdt": _model(second, tau1=second.plant.tau_s, tau2=second.plant.tau2_s),
        "lambda": aggressiveness,
        "gains": {
            name: {"Kc": each.kc, "Ti": each.ti_s, "Td": each.td_s} for name, each in gains.items()
        },
        "poor": models.poor,
        "command": plant_command(models),
        "notes": [*recording.notes, *models.notes],
    }


def as_text(result: dict[str, Any], scale: Scale = CELSIUS) -> str:
    """Lay out what `as_json` returned. The gains stay per °C, as the laws take them."""
    lines = [
        "Fitted {readings} readings, from {from_s:.0f} to {to_s:.0f} s.".format_map(result),
        *(f"  {scale.sentence(note)}" for note in result["notes"]),
        "",
        _row("Model", "K", "tau1 s", "tau2 s", "theta s", f"RMSE {scale.symbol}"),
    ]
    for key, title in _MODEL_TITLES.items():
        model = result[key]
        rise, miss = scale.difference(model["K"]), scale.difference(model["rmse"])
        gain = f"{rise:.4g} {scale.symbol}/s" if "to_s" in model else f"{rise:.1f} {scale.symbol}"
        times_s = (model.get("tau1", model.get("tau")), model.get("tau2"), model["theta"])
        cells = ("-" if time_s is None else f"{time_s:.1f}" for time_s in times_s)
        span = f"  up to {model['to_s']:.0f} s" if "to_s" in model else ""
        lines.append(_row(title, gain, *cells, f"{miss:.2f}") + span)
    lines += ["", _row(f"Rule, LAMBDA {result['lambda']:g}", "Kc per °C", "Ti s", "Td s")]
    for name, gains in result["gains"].items():
        lines.append(_row(name, f"{gains['Kc']:.4g}", f"{gains['Ti']:.1f}", f"{gains['Td']:.1f}"))
    return "\n".join(lines)


def _model(fit: Fit, **more: float) -> dict[str, float]:
    theta, rest = fit.plant.dead_time_s, fit.rest_celsius
    return {"K": fit.plant.gain, **more, "theta": theta, "T0": rest, "rmse": fit.rmse_celsius}


def _row(title: str, first: str, *cells: str) -> str:
    return f"{title:<17}{first:>13}" + "".join(f"{cell:>10}" for cell in cells)
