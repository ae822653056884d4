"""One run of a profile. It knows time only as the steps that it is given."""

import math
from typing import Any, Literal

import numpy as np

from ovend.control.law import Floats
from ovend.control.thermal import ThermalModel
from ovend.profiles.feasibility import free_cooling_s
from ovend.profiles.plan import Plan
from ovend.profiles.profile import Profile
from ovend.profiles.segments import Cool, Hold, Leg, Ramp, Segment
from ovend.profiles.waiting import Wait
from ovend.profiles.waypoint_check import WaypointCheck
from ovend.status import ProfileStatus

_LEAST_SOAK_ALLOWANCE_S = 3600.0  # for time outside the band, once a soak has begun
_STILL_HOT_CELSIUS = 15.0


class ProfileRun:
    """A `Reference` that moves through the segments, and judges how the run ends."""

    def __init__(
        self,
        profile: Profile,
        start_celsius: float,
        *,
        band_celsius: float | None = None,
        from_present: bool = False,
        model: ThermalModel | None = None,
    ) -> None:
        self.profile = profile
        self.paused = False
        self.outcome: Literal["done", "failed"] | None = None
        self.reason = ""
        self._band_celsius = band_celsius
        self._model = model
        self._plan = Plan(profile, 0, start_celsius)
        self._check = WaypointCheck(profile)
        self._oven_celsius = start_celsius
        self._measured = True
        self._elapsed_s = 0.0
        self._skipped: set[int] = set()
        self._cools = [i for i, step in enumerate(profile.segments) if isinstance(step, Cool)]
        self._begin(0)
        if from_present:
            self._seek(start_celsius)

    @property
    def celsius(self) -> float:
        return self._plan.target(self._index, self._clock_s)

    @property
    def segment_index(self) -> int:
        return self._index + 1

    @property
    def heats(self) -> bool:
        return self.outcome is None and not isinstance(self._segment, Cool)

    @property
    def fan(self) -> bool | None:
        return self._segment.fan

    def ahead(self, offsets_s: Floats) -> Floats:
        if self.paused or self._waiting:
            return np.full(len(offsets_s), self.celsius)
        future = self._plan.ahead(self._index, self._clock_s, offsets_s)
        if band_celsius := self._soak_band_celsius():
            # A law that made an early start on the next ramp would leave the band, and stall it.
            return future.clip(self.celsius - band_celsius / 2.0, self.celsius + band_celsius / 2.0)
        return future

    def corners_ahead(self, most: int) -> list[tuple[float, float]]:
        """Return the rest of the profile as if nothing waits. `ahead` sees to the next wait."""
        return self._plan.corners(self._index, self._clock_s, most)

    def advance(self, dt_s: float, celsius: float, measured: bool = True) -> None:
        """Unless `measured`, `celsius` stands in for a load's lost probe, and no soak counts."""
        if self.outcome:
            return
        self._oven_celsius, self._measured = celsius, measured
        self._elapsed_s += dt_s
        left_s: float | None = dt_s
        while left_s is not None and not self.paused and not self.outcome:
            left_s = self._run_segment(left_s)
            if left_s is not None:
                self._next()

    def pause(self) -> None:
        self.paused = True

    def resume(self) -> None:
        self.paused = False

    def skip(self) -> None:
        if self.outcome:
            return
        self._skipped.add(self._index)
        self._next()
        if not self.outcome:  # a ramp now starts from where the oven is
            start_celsius = min(self._oven_celsius, self.profile.peak_celsius)
            self._plan = Plan(self.profile, self._index, start_celsius)

    def status(self) -> ProfileStatus:
        return {
            "name": self.profile.name,
            "segment": str(self._segment),
            "segment_index": self.segment_index,
            "segments": len(self.profile.segments),
            "paused": self.paused,
            "waiting": self._waiting,
            "time_left_s": round(self._time_left_s()),
            "elapsed_s": round(self._elapsed_s),
        }

    def position(self) -> dict[str, Any]:
        return {
            "fingerprint": self.profile.fingerprint,
            "plan": [self._plan.first_index, self._plan.start_celsius],
            "index": self._index,
            "clock_s": self._clock_s,
            "waited_s": self._wait.waited_s,
            "elapsed_s": self._elapsed_s,
            "paused": self.paused,
            "skipped": sorted(self._skipped),
            "following": self._check.to_dict(),
        }

    def restore(self, position: dict[str, Any]) -> None:
        """Go to a saved position. Raises ValueError if it does not fit this profile."""
        try:
            if position["fingerprint"] != self.profile.fingerprint:
                raise ValueError(f"the profile {self.profile.name} has changed since")
            first_index, start_celsius = int(position["plan"][0]), float(position["plan"][1])
            index = int(position["index"])
            times_s = [float(position[key]) for key in ("clock_s", "waited_s", "elapsed_s")]
            in_order = 0 <= first_index <= index < len(self.profile.segments)
            if not in_order or min(times_s) < 0 or not math.isfinite(sum(times_s) + start_celsius):
                raise ValueError("the saved position is damaged")
            self._check.restore(position["following"])
            self._skipped = {int(skipped) for skipped in position["skipped"]}
            self.paused = bool(position["paused"])
        except (LookupError, TypeError, AttributeError, OverflowError):
            raise ValueError("the saved position is damaged") from None
        self._plan = Plan(self.profile, first_index, start_celsius)
        self._begin(index)
        self._clock_s, self._wait.waited_s, self._elapsed_s = times_s

    def _begin(self, index: int) -> None:
        self._index = index
        self._segment: Segment = self.profile.segments[index]
        self._clock_s = 0.0
        self._wait = Wait(self._model.lag_s if self._model else 0.0)
        self._waiting = isinstance(self._segment, Hold | Cool)

    def _soak_band_celsius(self) -> float | None:
        """Return the band, if this segment is a soak whose clock depends on it."""
        segment = self._segment
        if isinstance(segment, Leg) and segment.celsius == segment.from_celsius:
            return self._band_celsius
        return segment.tolerance_celsius if isinstance(segment, Hold) else None

    def _seek(self, celsius: float) -> None:
        """Leave out the part of the first climb that is below the oven, but never a soak."""
        for index, leg in enumerate(self.profile.segments):
            if not isinstance(leg, Leg) or celsius <= leg.from_celsius:
                return
            rise_celsius = leg.celsius - leg.from_celsius
            if rise_celsius > 0.0:
                self._begin(index)
                self._clock_s = leg.seconds * min((celsius - leg.from_celsius) / rise_celsius, 1.0)
            elif index or rise_celsius or leg.celsius > self._check.cold_celsius:
                return

    def _run_segment(self, dt_s: float) -> float | None:
        """Spend time on this segment. Return what is left over once it is complete."""
        segment, seconds = self._segment, self._plan.span(self._index).seconds
        if isinstance(segment, Leg) and self._measured:
            used_s = max(min(dt_s, seconds - self._clock_s), 0.0)
            self._check.observe(self._index, used_s, self._oven_celsius)
        self._waiting = self._must_wait()
        if self._waiting:
            return self._keep_waiting(dt_s)
        self._wait.arrived()
        left_s = self._clock_s + dt_s - seconds
        self._clock_s = min(self._clock_s + dt_s, seconds)
        if left_s < 0.0 or (isinstance(segment, Ramp) and self._must_wait()):
            return None
        return left_s

    def _must_wait(self) -> bool:
        segment, span = self._segment, self._plan.span(self._index)
        above_celsius = self._oven_celsius - self.celsius
        rise_celsius = segment.celsius - span.from_celsius
        if not self._measured and self._soak_band_celsius() is not None:
            return True
        if isinstance(segment, Hold):
            return abs(above_celsius) > segment.tolerance_celsius
        if isinstance(segment, Cool):
            return above_celsius > 0.0
        if isinstance(segment, Ramp):
            if self._clock_s < span.seconds or self._soak_follows():
                return False
            behind_celsius = above_celsius if rise_celsius < 0.0 else -above_celsius
            return behind_celsius > segment.tolerance_celsius
        if self._band_celsius is None:
            return False
        may_be_warmer = rise_celsius > 0.0 or self.celsius <= self._check.cold_celsius
        return (-above_celsius if may_be_warmer else abs(above_celsius)) > self._band_celsius

    def _soak_follows(self) -> bool:
        """Whether the next segment will do this ramp's waiting, under its own time limit."""
        following = self.profile.segments[self._index + 1 : self._index + 2]
        has_own_limit = isinstance(self._segment, Ramp) and self._segment.timeout_s is not None
        return not has_own_limit and any(
            isinstance(step, Hold) and step.celsius == self._segment.celsius for step in following
        )

    def _keep_waiting(self, dt_s: float) -> float | None:
        segment, distance_celsius = self._segment, abs(self._oven_celsius - self.celsius)
        limit_s = None if isinstance(segment, Leg) else segment.timeout_s
        if limit_s is None and isinstance(segment, Hold) and (self._clock_s or not self._measured):
            limit_s = max(segment.seconds, _LEAST_SOAK_ALLOWANCE_S)
        elif limit_s is None and isinstance(segment, Hold):
            self._wait.waited_s = 0.0  # the climb is not charged to the soak's allowance
        why = self._wait.give_up(dt_s, distance_celsius, limit_s)
        if why is None:
            return None
        if isinstance(segment, Cool) and distance_celsius <= segment.tolerance_celsius:
            return 0.0  # as cool as the room lets it be
        self.outcome = "failed"
        seen = f"the oven is at {self._oven_celsius:.0f} °C"
        self.reason = (
            f"segment {self._index + 1} ({segment}) waited for {self.celsius:.0f} °C, "
            f"but {seen if self._measured else 'the probe in the load was lost'} and {why}"
        )
        return None

    def _next(self) -> None:
        if self._index + 1 < len(self.profile.segments):
            self._begin(self._index + 1)
        elif shortfall := self._check.shortfall(self._skipped):
            self.outcome = "failed"
            self.reason = (
                f"{shortfall}: slow the profile, or set profiles.band to wait for the oven"
            )
        else:
            self.outcome, self.reason = "done", "; ".join(self._remarks())

    def _remarks(self) -> list[str]:
        remarks = [short] if (short := self._check.remark(self._skipped)) else []
        if self._skipped:
            numbers = ", ".join(str(index + 1) for index in sorted(self._skipped))
            remarks.append(f"skipped segment{'s' * (len(self._skipped) > 1)} {numbers}")
        if self._oven_celsius > self._segment.celsius + _STILL_HOT_CELSIUS:
            remarks.append(f"the oven is still at {self._oven_celsius:.0f} °C")
        return remarks

    def _time_left_s(self) -> float:
        """Return the planned time, plus the model's estimate of each free cool."""
        if self.outcome:
            return 0.0
        left_s = self._plan.end_s - self._plan.span(self._index).start_s - self._clock_s
        segments = self.profile.segments
        for index in self._cools:
            if self._model and index >= self._index:
                hot = self._oven_celsius if index == self._index else segments[index - 1].celsius
                left_s += free_cooling_s(self._model, hot, segments[index].celsius)
        return left_s
