"""A profile's steps as the editor's rows: a way to a temperature, and a hold there."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from ovend.profiles.cones import parse_cone
from ovend.profiles.formats import limits
from ovend.profiles.profile import Profile
from ovend.profiles.segments import ConeRamp, Cool, Hold, Leg, Ramp, Segment, cone_ramp


class Options(BaseModel):
    """What a step may have besides. The editor shows the message, and carries the rest."""

    model_config = ConfigDict(allow_inf_nan=False)

    message: str | None = None
    band_celsius: float | None = None
    timeout_s: float | None = None
    fan: bool | None = None


class Row(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    kind: Literal["ramp", "cone", "cool", "hold"]
    celsius: float | None = None
    cone: str | None = None
    celsius_per_h: float | None = None
    ramp_s: float | None = None  # instead of a rate. With neither, as fast as possible.
    hold_s: float | None = None
    options: Options = Options()
    hold_options: Options = Options()


def rows_of(profile: Profile) -> list[Row] | None:
    """Return None for waypoints, which keep a clock that rows do not have."""
    rows: list[Row] = []
    before_celsius = None
    for step in profile.segments:
        if isinstance(step, Leg):
            return None
        options = Options.model_validate(step, from_attributes=True)
        is_there = step.celsius == before_celsius and rows[-1].hold_s is None
        if isinstance(step, Hold) and is_there and (step.seconds or step.message):
            rows[-1] = rows[-1].model_copy(update={"hold_s": step.seconds, "hold_options": options})
        else:
            rows.append(Row(celsius=step.celsius, options=options, **_pace_of(step)))
        before_celsius = step.celsius
    return rows


def _pace_of(step: Ramp | Hold | Cool) -> dict[str, Any]:
    if isinstance(step, Hold):
        return {"kind": "hold", "hold_s": step.seconds}
    if isinstance(step, Cool):
        return {"kind": "cool"}
    per_h = step.celsius_per_s * 3600.0 if step.celsius_per_s else None
    if isinstance(step, ConeRamp):
        return {"kind": "cone", "cone": step.cone.name, "celsius_per_h": per_h}
    return {"kind": "ramp", "celsius_per_h": per_h, "ramp_s": step.seconds or None}


def steps_of(rows: list[Row]) -> tuple[Segment, ...]:
    """Raises ValueError, with the row's number."""
    if not 0 < len(rows) <= limits.MOST_STEPS:
        raise ValueError(f"A profile needs 1 to {limits.MOST_STEPS} rows.")
    steps: list[Segment] = []
    for number, row in enumerate(rows, 1):
        try:
            steps += _steps(row, steps[-1].celsius if steps else None)
        except ValueError as error:
            raise ValueError(f"Row {number}: {error}.") from None
    return tuple(steps)


def _steps(row: Row, before_celsius: float | None) -> list[Segment]:
    options, hold_s = _options(row.options), limits.check_seconds(row.hold_s or 0.0)
    rate = None if row.celsius_per_h is None else limits.check_rate(row.celsius_per_h / 3600.0)
    way: Ramp | Cool
    if row.kind == "cone":
        way = cone_ramp(parse_cone(row.cone or ""), rate or 0.0, **options)
    elif row.celsius is None:
        raise ValueError("it needs a temperature")
    else:
        seconds = 0.0 if rate else limits.check_seconds(row.ramp_s or 0.0)
        way = Ramp(limits.check_celsius(row.celsius), rate, seconds, **options)
    if row.kind == "hold":
        return [Hold(way.celsius, hold_s, **options)]
    if row.kind == "cool":
        if before_celsius is not None and way.celsius > before_celsius:
            raise ValueError(f"it cannot cool from {before_celsius:.0f} °C to a higher temperature")
        way = Cool(way.celsius, **options)
    hold = Hold(way.celsius, hold_s, **_options(row.hold_options))
    return [way, hold] if hold_s or hold.message else [way]


def _options(options: Options) -> dict[str, Any]:
    message = " ".join((options.message or "").split())
    if len(message) > limits.LONGEST_MESSAGE or not message.isprintable():
        raise ValueError(f"a message has at most {limits.LONGEST_MESSAGE} printable characters")
    return dict(options) | {"message": message or None}
