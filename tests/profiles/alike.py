"""Comparing profiles whose figures have been through text, or through another unit."""

import dataclasses

from ovend.profiles.segments import ConeRamp, Cool, Hold, Ramp
from ovend.units import difference_to_celsius, from_celsius


def rounded(value):
    """Return plain data, with each number cut to 8 digits."""
    if dataclasses.is_dataclass(value):
        fields = {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
        return type(value).__name__, rounded(fields)
    if isinstance(value, dict):
        return {key: rounded(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [rounded(each) for each in value]
    return float(f"{value:.8g}") if isinstance(value, float) else value


def outline(profile):
    """Return its steps in short, in its own unit and in minutes: `300/h>1100 hold 30 cool>900`."""
    words = []
    for step in profile.segments:
        target = f"{from_celsius(step.celsius, profile.unit):.5g}"
        if isinstance(step, Ramp):
            per_h = (step.celsius_per_s or 0) * 3600 / difference_to_celsius(1, profile.unit)
            pace = f"{per_h:.5g}/h" if per_h else f"{step.seconds / 60:g}min"
            target = f"^{step.cone.name}" if isinstance(step, ConeRamp) else target
            words.append(f"{'full' if pace == '0min' else pace}>{target}")
        elif isinstance(step, Hold):
            words.append(f"hold {step.seconds / 60:g}")
        elif isinstance(step, Cool):
            words.append(f"cool>{target}")
        else:
            words.append(f"{step.seconds / 60:g}min~{target}")
    return f"{profile.unit}: {' '.join(words)}"
