"""What a fit of an ordinary run may change in the saved state."""

from dataclasses import replace

from ovend.config.sections.control import LawName
from ovend.config.settings import Settings
from ovend.core.event_queue import EventQueue
from ovend.core.models import saved as models
from ovend.core.saved_state import SavedState
from ovend.state import KnownOven, State
from ovend.tuning.experiment import Identified
from ovend.tuning.refit import Better, Lesson, StudyRequest
from ovend.tuning.run_record import RunRecord
from ovend.tuning.thermal_fit import Fit


def may_improve(oven: KnownOven) -> bool:
    return oven.origin != "entered" and oven.tuning.thermal.fitted


def request_for(
    state: State, record: RunRecord, first_run: bool, settings: Settings
) -> StudyRequest | None:
    oven = models.in_use(state, record.fan_on)
    if oven is None or not may_improve(oven):
        return None
    yardstick = state.wear.yardstick_for(record.rise_celsius, record.fan_on)
    return StudyRequest(
        record.samples(),
        oven.tuning.thermal,
        oven.checked_celsius[1] if oven.checked_celsius else None,
        yardstick.model if yardstick else None,
        settings.window_s,
        first_run,
    )


def keep_first(
    saved: SavedState, events: EventQueue, fit: Fit, checked_celsius: tuple[float, float]
) -> None:
    found = Identified(fit.plant, fit.model, "", fit.rmse_celsius, checked_celsius)
    models.adopt(saved, events, found, "learnt", fan_on=False)
    events.tell("note", f"Learnt a model of the oven, up to {checked_celsius[1]:.0f} °C.")


def keep(
    saved: SavedState,
    events: EventQueue,
    lesson: Lesson,
    record: RunRecord,
    first_run: bool,
    law: LawName,
) -> None:
    state = saved.state
    if (oven := models.in_use(state, record.fan_on)) is None:
        return
    seen = (*record.range_celsius, *(oven.checked_celsius or ()))
    oven = replace(oven, checked_celsius=models.whole_degrees((min(seen), max(seen))))
    if lesson.better:
        oven = _improved(oven, lesson.better, first_run, law)
        events.tell("note", "The last run has improved the model.")
    # What a fan does must not get into the model for still air, unless there never was one.
    if not record.fan_on or first_run:
        saved.keep(oven=oven)
    elif lesson.better or state.oven_with_fan:
        saved.keep(oven_with_fan=oven)
    _keep_wear(saved, events, lesson, record)


def _improved(oven: KnownOven, better: Better, first_run: bool, law: LawName) -> KnownOven:
    """A slipping probe looks like a weaker heater, so the guard keeps the model that it had."""
    tuning = replace(oven.tuning, thermal=better.model)
    if oven.origin == "learnt" and law == "mpc":  # otherwise the gains are the user's
        tuning = models.tuning_for(better.plant, better.model, tuning.aggressiveness)
    return replace(
        oven,
        tuning=tuning,
        rmse_celsius=better.rmse_celsius,
        improvements=oven.improvements + (not first_run),
        guard_thermal=None if first_run else oven.guard_thermal or oven.tuning.thermal,
    )


def _keep_wear(saved: SavedState, events: EventQueue, lesson: Lesson, record: RunRecord) -> None:
    wear = saved.state.wear
    if (yardstick := wear.yardstick_for(record.rise_celsius, record.fan_on)) is None:
        saved.keep(wear=wear.with_yardstick(lesson.as_today, record.rise_celsius, record.fan_on))
    elif lesson.strength is not None:
        saved.keep(wear=wear.measured(yardstick, lesson.strength))
        if warning := saved.state.wear.warning:
            events.tell("warning", warning)
