"""The `profiles` and `runs` sections."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from ovend.config.sections.base import Bytes, CelsiusDifference, Seconds, Section


def _unit_letter(value: object) -> object:
    word = str(value).strip(" °º").upper()
    return word[0] if word in ("C", "F", "CELSIUS", "FAHRENHEIT") else value


UnitLetter = Annotated[Literal["C", "F"], BeforeValidator(_unit_letter)]


class Profiles(Section):
    unit: UnitLetter | None = Field(
        None, description="The unit of profile files that do not state theirs."
    )
    band_celsius: CelsiusDifference | None = Field(
        None,
        ge=0.5,
        le=100,
        description="Stop a waypoint file's clock while the oven is further off.",
    )
    start_from_present: bool = Field(
        False, description="Skip the part of a waypoint file's first climb that is below the oven."
    )
    resume: bool = Field(False, description="Carry on with a profile after a power cut.")
    resume_max_drop_celsius: CelsiusDifference = Field(
        20.0, gt=0, le=500, description="Do not resume if the oven has cooled by more than this."
    )
    resume_max_away_s: Seconds = Field(
        900.0, ge=10, le=86400, description="Do not resume after a longer time away than this."
    )


class Runs(Section):
    max_disk_bytes: Bytes = Field(
        200_000_000, ge=1_000_000, description="The oldest run logs are deleted beyond this."
    )
