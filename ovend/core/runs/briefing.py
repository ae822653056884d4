"""What a profile will do on this oven. `RUN`, `check`, `simulate` and the page all ask here."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from ovend.config.settings import Settings
from ovend.profiles.estimate import Ability, Length, free_cooling_s, full_power_s
from ovend.profiles.feasibility import warnings_for
from ovend.profiles.heat_work import HeatWork
from ovend.profiles.profile import Profile, Span
from ovend.profiles.runner import ProfileRun
from ovend.profiles.segments import ConeRamp, Cool, Hold, Leg, Ramp
from ovend.state import KnownOven
from ovend.tuning.run_record import WARMEST_START_CELSIUS
from ovend.units import format_duration, in_both_scales

ASSUMED_ROOM_CELSIUS = 22.0
LIMIT_SLACK_CELSIUS = 0.005  # a limit that comes back from °F has a rounding error

_WARM_BY_CELSIUS = 15.0  # over the first target, and the oven is being led down
_COLD_CELSIUS = 45.0
_QUICK_RISE_CELSIUS = 3.0  # within any step's usual band
_TRUSTED_RISE = 1.25  # times the rise above the room over which a model was checked
_WATT_SECONDS_PER_KWH = 3.6e6
_ROUGH = "ovend has not learnt this oven at such heat, so its estimates are rough"
_TOO_WARM_TO_LEARN = (
    f"it will learn nothing from this run, which starts at over {WARMEST_START_CELSIUS:g} °C"
)


@dataclass(frozen=True)
class Briefing:
    profile: Profile  # with its cones aimed
    spans: list[Span]  # from where it starts or joins
    length: Length
    heating_is_known: bool
    cooling_is_known: bool
    energy_kwh: float | None
    cost: float | None
    currency: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def summary(self) -> str:
        """Its length, steps, peak and cost, as sentences of which the first lacks a subject."""
        (heating_s, cooling_s), count = self.length, len(self.profile.segments)
        text = f"about {format_duration(self.length.total_s)}"
        if heating_s and cooling_s:
            text += f" ({format_duration(heating_s)} of heating"
            text += f", then {format_duration(cooling_s)} of cooling)"
        known = {"heat up": self.heating_is_known, "cool": self.cooling_is_known}
        if untimed := [what for what, is_known in known.items() if not is_known]:
            text += f", and the time that it takes to {' and to '.join(untimed)}"
        text += f". {count} step{'s' * (count > 1)}, up to {peak_in_words(self.profile)}."
        if self.energy_kwh is not None and self.cost is not None:
            price = f"{self.cost:.2f} {self.currency}".strip()
            text += f" It will use about {self.energy_kwh:.3g} kWh, which costs {price}."
        return text


@dataclass(frozen=True)
class ProfileSetup:
    """All that a profile's run depends on, but the temperature. Any thread may use it."""

    settings: Settings
    oven: KnownOven | None
    cone_offsets: Mapping[str, float]

    @cached_property
    def ability(self) -> Ability | None:
        if self.oven is None:
            return None
        model, limits, known_to_celsius = self.oven.tuning.thermal, self.settings.limits, math.inf
        if checked := self.oven.checked_celsius:
            rise_celsius = checked[1] - model.room_celsius
            known_to_celsius = model.room_celsius + _TRUSTED_RISE * rise_celsius
        most_power = min(limits.max_power, limits.max_average_power)
        return Ability(model, most_power, known_to_celsius, limits.max_setpoint)

    def begin(self, profile: Profile, celsius: float, from_here: bool = False) -> ProfileRun:
        settings, offsets = self.settings, self.cone_offsets
        cones = (each.cone.name for each in profile.segments if isinstance(each, ConeRamp))
        return ProfileRun(
            profile,
            min(celsius, settings.limits.max_setpoint),
            band_celsius=settings.profiles.band_celsius,
            from_present=settings.profiles.start_from_present,
            from_here=from_here,
            ability=self.ability,
            # A cone that is fired to keeps to its own offset, and borrows none.
            heat_work=HeatWork(dict.fromkeys(cones, 0.0) | dict(offsets)),
            cone_offsets=offsets,
        )

    def too_hot(self, profile: Profile) -> str | None:
        """Return why it may not run, once its cones are aimed."""
        limit_celsius = self.settings.limits.max_setpoint
        if profile.peak_celsius <= limit_celsius + LIMIT_SLACK_CELSIUS:
            return None
        return (
            f"{profile.name} goes to {profile.peak_celsius:.4g} °C, above limits.max_setpoint "
            f"({limit_celsius:g} °C)."
        )

    def too_hot_when_aimed(self, profile: Profile) -> str | None:
        """Likewise for a profile from the library, whose cones lack their offsets."""
        return self.too_hot(profile.aimed(self.cone_offsets))

    def cooling_s(self, from_celsius: float) -> float | None:
        """Return how long it takes at least, with no heat, until it is safe to open.

        A model from a cool run knows nothing of the heat that a hot one leaves in the walls.
        """
        to_celsius, ability = self.settings.limits.safe_to_open, self.ability
        if from_celsius <= to_celsius:
            return 0.0
        if ability is None or from_celsius > ability.known_to_celsius:
            return None
        return free_cooling_s(ability.model, from_celsius, to_celsius) or None

    def brief(self, profile: Profile, celsius: float | None, from_here: bool = False) -> Briefing:
        celsius = ASSUMED_ROOM_CELSIUS if celsius is None else celsius
        run = self.begin(profile, celsius, from_here)
        spans, ability, heater = run.spans_left, self.ability, self.settings.heater
        notes, warnings = list(profile.notes), list(profile.warnings)
        if from_here:
            notes.append(f"it joins at step {run.segment_index} ({run.segment})")
        elif warning := _led_down(run, celsius):
            warnings.append(warning)
        energy_kwh = None
        if ability:
            warnings += warnings_for(spans, ability, run.segment_index)
            if run.profile.peak_celsius > ability.known_to_celsius:
                notes.append(_ROUGH)
                if self.settings.control.learn and celsius >= WARMEST_START_CELSIUS:
                    notes.append(_TOO_WARM_TO_LEARN)
            if heater.watts:
                seconds = full_power_s(ability, celsius, spans)
                energy_kwh = seconds * heater.watts / _WATT_SECONDS_PER_KWH
        cools = any(isinstance(span.segment, Cool) for span in spans)
        return Briefing(
            run.profile,
            spans,
            run.length_left(),
            heating_is_known=bool(ability) or not _climbs_unpaced(spans, celsius),
            cooling_is_known=not cools or bool(ability and ability.model.loss_per_s),
            energy_kwh=energy_kwh,
            cost=heater.cost(energy_kwh),
            currency=heater.currency,
            notes=tuple(notes),
            warnings=tuple(warnings),
        )


def peak_in_words(profile: Profile) -> str:
    """In the file's own unit too, so that its writer sees whether it was understood."""
    celsius = profile.peak_celsius
    if any(isinstance(each, ConeRamp) for each in profile.segments) or profile.unit == "F":
        return in_both_scales(celsius)
    return f"{celsius:.0f} °C" + f" ({celsius + 273.15:.0f} K)" * (profile.unit == "K")


def _climbs_unpaced(spans: Iterable[Span], celsius: float) -> bool:
    """Whether a step waits for a climb to which the profile gives no time."""
    for segment, _, seconds, _ in spans:
        is_unpaced = isinstance(segment, Hold) or (isinstance(segment, Ramp) and not seconds)
        if is_unpaced and segment.celsius > celsius + _QUICK_RISE_CELSIUS:
            return True
        celsius = segment.celsius
    return False


def _led_down(run: ProfileRun, celsius: float) -> str | None:
    first_celsius = run.celsius if isinstance(run.segment, Leg) else run.segment.celsius
    if celsius <= max(first_celsius + _WARM_BY_CELSIUS, _COLD_CELSIUS):
        return None
    if run.profile.peak_celsius <= first_celsius:  # it is all cooling, or one temperature
        return None
    return (
        f"the oven is at {celsius:.0f} °C, and this first leads it down to {first_celsius:.0f} °C. "
        f"To join at {celsius:.0f} °C instead, send OFF, then the same command with FROM HERE"
    )
