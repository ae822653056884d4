"""One run of a profile. It knows time only as the steps that it is given."""

import math
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from ovend.control.law import Floats
from ovend.profiles.changes import Changes
from ovend.profiles.estimate import Ability, Length
from ovend.profiles.heat_work import HeatWork
from ovend.profiles.joining import joining_index
from ovend.profiles.plan import Plan
from ovend.profiles.profile import Profile, Span
from ovend.profiles.segments import ConeRamp, Cool, Hold, Leg, Ramp, Segment, is_soak
from ovend.profiles.waiting import Wait
from ovend.profiles.waypoint_check import WaypointCheck
from ovend.status import ProfileStatus

_LEAST_SOAK_ALLOWANCE_S = 3600.0  # for time outside the band, once a soak has begun
_STILL_HOT_CELSIUS = 15.0
_LONGEST_CONE_SOAK_S = 3 * 3600.0  # a kiln that has stopped climbing may finish this way


class ProfileRun:
    """A `Reference` that moves through the segments, and judges how the run ends."""

    def __init__(
        self,
        profile: Profile,
        start_celsius: float,
        *,
        band_celsius: float | None = None,
        from_present: bool = False,
        from_here: bool = False,
        ability: Ability | None = None,
        heat_work: HeatWork | None = None,
        cone_offsets: Mapping[str, float] | None = None,
    ) -> None:
        """Both `from_present` and `from_here` join a warm oven. Only the second skips soaks."""
        self.profile = self._unchanged = profile.aimed(cone_offsets or {})
        self.heat_work = heat_work or HeatWork()
        self.paused = False
        self.outcome: Literal["done", "failed"] | None = None
        self.reason = ""
        self.planned_s = self.profile.duration_s(start_celsius)
        self._fingerprint = profile.fingerprint
        self._changes = Changes()
        self._band_celsius = band_celsius
        self.ability = ability
        self._check = WaypointCheck(profile)
        self._oven_celsius = start_celsius
        self._measured = True
        self._clock_s = self._elapsed_s = 0.0
        self._skipped: set[int] = set()
        self._joined_index = self.first_index = 0  # the second is where a resume took it up
        self._plan = Plan(self.profile, 0, start_celsius)
        self._begin(0)
        if from_here:
            self._join(start_celsius, math.inf)
        elif from_present and isinstance(self.segment, Leg):
            self._join(start_celsius, self._check.cold_celsius)

    @property
    def celsius(self) -> float:
        return self._plan.target(self._index, self._clock_s)

    @property
    def segment_index(self) -> int:
        return self._index + 1

    @property
    def spans_left(self) -> list[Span]:
        return self._plan.spans_left(self._index, self._clock_s)

    @property
    def heats(self) -> bool:
        return self.outcome is None and not isinstance(self.segment, Cool)

    @property
    def fan(self) -> bool | None:
        return self.segment.fan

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
        self.heat_work.add(dt_s, celsius)
        if isinstance(self.segment, ConeRamp) and self._work_left(self.segment) <= 0.0:
            self.paused = False  # a pause keeps the heat on, and the cone is down
            self._leave_early()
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
        self._leave_early()

    def add_time(self, index: int, seconds: float) -> None:
        """Lengthen the soak at this index."""
        self._changes.added_s[index] = self._changes.added_s.get(index, 0.0) + seconds
        self._apply_changes()

    def change_target(self, celsius: float) -> None:
        """Move the end of this segment, and the holds that follow it."""
        now_celsius, clock_s = self.celsius, self._clock_s
        self._changes.targets_celsius[self._index] = celsius
        self._apply_changes()
        self._begin(self._index)
        if isinstance(self.segment, Ramp) and self.segment.celsius_per_s:
            self._plan = Plan(self.profile, self._index, now_celsius)
        else:
            self._clock_s = clock_s

    def length_left(self) -> Length:
        if self.outcome:
            return Length(0.0, 0.0)
        return self._plan.length_left(self._index, self._clock_s, self._oven_celsius, self.ability)

    def status(self) -> ProfileStatus:
        left = self.length_left()
        return {
            "name": self.profile.name,
            "segment": str(self.segment),
            "segment_index": self.segment_index,
            "segments": len(self.profile.segments),
            "segment_target": round(self.segment.celsius, 2),
            "message": self.segment.message,
            "peak": round(self.profile.peak_celsius, 2),
            "paused": self.paused,
            "waiting": self._waiting,
            "time_left_s": round(left.total_s),
            "heating_left_s": round(left.heating_s),
            "elapsed_s": round(self._elapsed_s),
        }

    def position(self) -> dict[str, Any]:
        return {
            "fingerprint": self._fingerprint,
            "plan": [self._plan.first_index, self._plan.start_celsius],
            "index": self._index,
            "clock_s": self._clock_s,
            "waited_s": self._wait.waited_s,
            "elapsed_s": self._elapsed_s,
            "paused": self.paused,
            "skipped": sorted(self._skipped),
            "following": self._check.to_dict(),
            "joined_index": self._joined_index,
            "changes": self._changes.to_dict(),
            "heat_work": self.heat_work.to_dict(),
        }

    def restore(self, position: dict[str, Any]) -> None:
        """Go to a saved position. Raises ValueError if it does not fit this profile."""
        try:
            if position["fingerprint"] != self._fingerprint:
                raise ValueError(f"the profile {self.profile.name} has changed since")
            first_index, start_celsius = int(position["plan"][0]), float(position["plan"][1])
            index = int(position["index"])
            times_s = [float(position[key]) for key in ("clock_s", "waited_s", "elapsed_s")]
            in_order = 0 <= first_index <= index < len(self.profile.segments)
            if not in_order or min(times_s) < 0 or not math.isfinite(sum(times_s) + start_celsius):
                raise ValueError("the saved position is damaged")
            self._changes = Changes.from_dict(position.get("changes", {}))
            self._apply_changes()
            self._joined_index = int(position.get("joined_index", 0))
            if heat_work := position.get("heat_work"):
                self.heat_work.restore(heat_work)
            self._check.restore(position["following"])
            self._skipped = {int(skipped) for skipped in position["skipped"]}
            self.paused = bool(position["paused"])
        except (LookupError, TypeError, AttributeError, OverflowError):
            raise ValueError("the saved position is damaged") from None
        self._plan = Plan(self.profile, first_index, start_celsius)
        self._begin(index)
        self._clock_s, self._wait.waited_s, self._elapsed_s = times_s
        self.first_index = index
        self._soaking = self._clock_s > 0.0 and index not in self._changes.targets_celsius

    def _begin(self, index: int) -> None:
        self._index = index
        self.segment: Segment = self.profile.segments[index]
        self._clock_s = 0.0
        self._soaking = False
        self._wait: Wait = Wait(self.ability.model.lag_s if self.ability else 0.0)
        self._waiting = isinstance(self.segment, Hold | Cool)

    def _soak_band_celsius(self) -> float | None:
        """Return the band, if this segment is a soak whose clock depends on it."""
        segment = self.segment
        if isinstance(segment, Leg) and is_soak(segment):
            return self._band_celsius
        return segment.tolerance_celsius if isinstance(segment, Hold) else None

    def _join(self, celsius: float, last_skippable_soak_celsius: float) -> None:
        """Leave out the part of the first climb that is below the oven."""
        index = joining_index(self.profile, celsius, last_skippable_soak_celsius)
        self._plan = Plan(self.profile, 0, min(celsius, self.profile.segments[0].celsius))
        self._begin(index)
        self._joined_index = self.first_index = index
        segment, _, seconds, from_celsius = self._plan.span(index)
        if (rise_celsius := segment.celsius - from_celsius) > 0.0:
            self._clock_s = seconds * min(max((celsius - from_celsius) / rise_celsius, 0.0), 1.0)

    def _apply_changes(self) -> None:
        start_celsius = self._plan.start_celsius
        before_s = self.profile.duration_s(start_celsius)
        self.profile = self._changes.applied_to(self._unchanged)
        self.planned_s += self.profile.duration_s(start_celsius) - before_s
        self.segment = self.profile.segments[self._index]
        self._check = self._check.carried_over_to(self.profile)
        self._plan = Plan(self.profile, self._plan.first_index, start_celsius)

    def _work_left(self, step: ConeRamp) -> float:
        """Return the cone's share of work that is neither done nor left to the hold."""
        done = self.heat_work.share(step.cone.name)
        return 1.0 - done - step.hold_s * step.cone.work_per_s(self._oven_celsius)

    def _run_cone(self, step: ConeRamp, dt_s: float) -> None:
        seconds = self._plan.span(self._index).seconds
        self._clock_s = min(self._clock_s + dt_s, seconds)
        self._waiting = self._clock_s >= seconds
        soak_would_do = _LONGEST_CONE_SOAK_S * step.cone.work_per_s(self._oven_celsius)
        if step.timeout_s is None and self._work_left(step) <= soak_would_do:
            self._wait.arrived()
        elif self._waiting:
            self._keep_waiting(dt_s)

    def _leave_early(self) -> None:
        """Go on from where the oven is. So does a hold at a cone, which must be no hotter."""
        start_celsius = min(self._oven_celsius, self.profile.peak_celsius)
        if isinstance(self.segment, ConeRamp):
            start_celsius = min(start_celsius, self.segment.celsius)
            if holds := self.profile.soaks_after(self._index):
                self._changes.targets_celsius[holds.start] = start_celsius
                self._apply_changes()
        self._next()
        if not self.outcome:
            self._plan = Plan(self.profile, self._index, start_celsius)

    def _run_segment(self, dt_s: float) -> float | None:
        """Spend time on this segment. Return what is left over once it is complete."""
        segment, seconds = self.segment, self._plan.span(self._index).seconds
        if isinstance(segment, ConeRamp):
            self._run_cone(segment, dt_s)
            return None
        if isinstance(segment, Leg) and self._measured:
            used_s = max(min(dt_s, seconds - self._clock_s), 0.0)
            self._check.observe(self._index, used_s, self._oven_celsius)
        self._waiting = self._must_wait()
        if self._waiting:
            return self._keep_waiting(dt_s)
        self._wait.arrived()
        self._soaking = True
        left_s = self._clock_s + dt_s - seconds
        self._clock_s = min(self._clock_s + dt_s, seconds)
        if left_s < 0.0 or (isinstance(segment, Ramp) and self._must_wait()):
            return None
        return left_s

    def _must_wait(self) -> bool:
        segment, span = self.segment, self._plan.span(self._index)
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
        has_own_limit = isinstance(self.segment, Ramp) and self.segment.timeout_s is not None
        return not has_own_limit and any(
            isinstance(step, Hold) and step.celsius == self.segment.celsius for step in following
        )

    def _keep_waiting(self, dt_s: float) -> float | None:
        segment, distance_celsius = self.segment, abs(self._oven_celsius - self.celsius)
        limit_s = None if isinstance(segment, Leg) else segment.timeout_s
        if limit_s is None and isinstance(segment, Hold) and (self._soaking or not self._measured):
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
            f"step {self._index + 1} ({segment}) waited for {self.celsius:.0f} °C, "
            f"but {seen if self._measured else 'the probe in the load was lost'} and {why}"
        )
        return None

    def _next(self) -> None:
        if self._index + 1 < len(self.profile.segments):
            self._begin(self._index + 1)
        elif shortfall := self._check.shortfall(self._left_out):
            self.outcome = "failed"
            self.reason = (
                f"{shortfall}: slow the profile, or set profiles.band to wait for the oven"
            )
        else:
            self.outcome, self.reason = "done", "; ".join(self._remarks())

    @property
    def _left_out(self) -> set[int]:
        return self._skipped.union(range(self._joined_index))

    def _remarks(self) -> list[str]:
        remarks = [short] if (short := self._check.remark(self._left_out)) else []
        if self._skipped:
            numbers = ", ".join(str(index + 1) for index in sorted(self._skipped))
            remarks.append(f"skipped step{'s' * (len(self._skipped) > 1)} {numbers}")
        if self._oven_celsius > self.segment.celsius + _STILL_HOT_CELSIUS:
            remarks.append(f"the oven is still at {self._oven_celsius:.0f} °C")
        return remarks
