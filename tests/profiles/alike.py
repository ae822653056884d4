"""Comparing profiles whose figures have been through text, or through another unit."""

import dataclasses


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
