"""Keeps the limits within what the converter can read."""

import math
from typing import Any

from ovend.config.settings import Settings


def fit_to_scale(settings: Settings) -> tuple[dict[str, Any], list[str]]:
    """Return `limits` and `extra_probes` as they will be in force, and what was lowered in them.

    A MAX6675 counts to 1023.75, which a config may rely on, but that is truly 1017 °C.
    """
    chip, warnings = settings.helper.converter(), []

    def fitted(key: str, celsius: float, offset_celsius: float = 0.0) -> float:
        top_celsius = chip.top_celsius + min(offset_celsius, 0.0)
        if celsius < top_celsius:
            return celsius
        lowered = float(math.floor(top_celsius - 0.25))  # under the highest count that is read
        warnings.append(
            f"{key} is lowered from {celsius:g} to {lowered:g} °C, the most that a "
            f"{chip.name.upper()} can truly read: write that, or change helper.chip"
        )
        return lowered

    limits = settings.limits
    above = fitted("limits.max_temp", limits.max_temp, settings.probe.offset_celsius)
    changes, drop_celsius = {"max_temp": above}, limits.max_temp - above
    for key in ("max_setpoint", "min_setpoint"):
        if (written := getattr(limits, key)) >= above:
            above = changes[key] = written - drop_celsius
            warnings.append(f"limits.{key} is lowered with it, from {written:g} to {above:g} °C")
        else:
            break
    extras = tuple(
        probe.model_copy(
            update={"max_temp": fitted(f"extra_probes.{index}.max_temp", probe.max_temp)}
        )
        if probe.max_temp
        else probe
        for index, probe in enumerate(settings.extra_probes)
    )
    sections = {"limits": limits.model_copy(update=changes), "extra_probes": extras}
    return (sections if warnings else {}), warnings
