"""The corrections that the owner's witness cones call for."""

from collections.abc import Mapping

from ovend.core.saved_state import SavedState
from ovend.profiles.cones import CONES, FAST, SLOW, USUAL, Cone
from ovend.units import in_both_scales


class ConeOffsets:
    def __init__(self, saved: SavedState) -> None:
        self._saved = saved

    @property
    def by_cone(self) -> Mapping[str, float]:
        return self._saved.state.cone_offsets

    def set(self, cone: Cone, celsius: float) -> str:
        wanted = {**self.by_cone, cone.name: celsius}
        self._saved.keep(cone_offsets={name: wanted[name] for name in CONES if wanted.get(name)})
        return f"{self.describe(cone)} This applies from the next firing."

    def describe(self, cone: Cone) -> str:
        offset_celsius = self.by_cone.get(cone.name, 0.0)
        ends = {rate: cone.end_celsius(rate) + offset_celsius for rate in (SLOW, USUAL, FAST)}
        chart = ", ".join(
            f"{in_both_scales(celsius)} at {rate * 3600.0:.0f} °C/h"
            for rate, celsius in ends.items()
        )
        offset = f"an offset of {offset_celsius:+.3g} °C" if offset_celsius else "no offset"
        return f"Cone {cone.name}, with {offset}, is fired to {chart}."
