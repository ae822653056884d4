"""From what the oven does to alerts: which oven, what happened, how hot it is, and what to do."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

from ovend.daemon.alerts import conditions
from ovend.daemon.alerts.fault_advice import advise_on, see_manual
from ovend.events import Alert, AlertKind, Event
from ovend.fahrenheit import in_unit
from ovend.interfaces.summary import degrees
from ovend.status import Status
from ovend.units import format_duration

_LOOK_EVERY_S = 1.0
_LONGEST_STORY = 600  # so that what to do is not cut off by a service's own limit
_CHECK_THE_LOAD = "Check the load before you start again."
_TITLES = {
    "warning": "warning",
    "done": "finished",
    "failed": "the run failed",
    "interrupted": "the run was interrupted",
    "resumed": "the run was resumed",
    "missed_start": "the start was missed",
    "behind": "falling behind",
    "message": "your schedule says",
    "cool": "cool enough to open",
    "test": "test alert",
}


class AlertWatch:
    """It has no clock but the oven's."""

    def __init__(self) -> None:
        self._warning = conditions.LastingWarning()
        self._behind = conditions.FallingBehind()
        self._cooled = conditions.CooledDown()
        self._looked_s: float | None = None
        self._last_celsius: float | None = None

    def look(
        self, events: Sequence[Event], status: Status, may_resume: bool = False
    ) -> list[Alert]:
        """`status` is from after the events."""
        if status["temperature"] is not None:
            self._last_celsius = status["temperature"]
        alerts = [*self._of_events(events, status, may_resume)] if events else []
        if self._looked_s is None:
            self._looked_s = status["time_s"]
        if (dt_s := status["time_s"] - self._looked_s) >= _LOOK_EVERY_S:
            self._looked_s = status["time_s"]
            alerts += self._of_conditions(status, dt_s)
        return alerts

    def of_resuming(self, verdict: str, status: Status) -> Alert:
        if status["run"]:
            return self._alert("resumed", status, verdict, "Look at the oven when you can.")
        return self._alert("interrupted", status, verdict, f"The heat is off. {_CHECK_THE_LOAD}")

    def of_test(self, status: Status) -> Alert:
        return self._alert("test", status, "Alerts reach you.", "There is nothing to do.")

    def _of_events(
        self, events: Iterable[Event], status: Status, may_resume: bool
    ) -> Iterator[Alert]:
        ends = [event for event in events if "outcome" in event.data]
        by_fault = [end for end in ends if end.data["reason"].startswith("fault ")]
        for event in events:
            if event.kind == "fault":
                name, lost = event.data["name"], "".join(f" {end.message}" for end in by_fault)
                story = f"{_sentence(event.message)}{lost or ' ovend asks for no heat.'}"
                yield self._alert("fault", status, story, advise_on(name), name)
            elif event.kind == "message":
                profile = status["profile"]
                step = f"The step now: {profile['segment']}." if profile else ""
                yield self._alert("message", status, "", step, quoted=event.message)
            elif event in ends and event not in by_fault:
                yield from self._of_end(event, status, may_resume)

    def _of_end(self, end: Event, status: Status, may_resume: bool) -> Iterator[Alert]:
        outcome = end.data["outcome"]
        if outcome == "stopped":  # by somebody, who knows
            return
        if end.data["kind"] == "delayed_start":
            yield self._alert("missed_start", status, end.message, "Start it again if you want it.")
        elif outcome == "done":
            yield self._alert("done", status, end.message, _after_a_run(status))
        elif outcome == "failed":
            yield self._alert("failed", status, end.message, f"The heat is off. {_CHECK_THE_LOAD}")
        else:
            resuming = "ovend will resume it if that is safe, and will say whether it has."
            advice = resuming if may_resume else f"It will not go on by itself. {_CHECK_THE_LOAD}"
            yield self._alert("interrupted", status, end.message, advice)

    def _of_conditions(self, status: Status, dt_s: float) -> Iterator[Alert]:
        if self._warning.is_news(status, dt_s):
            lasted = format_duration(conditions.WARNING_LASTS_S)
            entry = status["warning_reason"] or ""
            advice = f"This has lasted {lasted}. Go and look at the oven. {see_manual(entry)}"
            yield self._alert("warning", status, _sentence(status["warning"] or ""), advice)
        if self._behind.is_news(status, dt_s) and (profile := status["profile"]):
            story = (
                f"For {format_duration(conditions.BEHIND_FOR_S)} the oven has not kept up with "
                f"{profile['name']}, which now asks for {status['setpoint']:.0f} °C."
            )
            advice = "The run goes on. Check the lid or door, and that every element heats."
            yield self._alert("behind", status, story, advice)
        if self._cooled.is_news(status, dt_s):
            story = f"It has cooled to {status['limits']['safe_to_open']:.0f} °C."
            yield self._alert("cool", status, story, "You can open it. The load may be hotter.")

    def _alert(
        self,
        kind: AlertKind | Literal["test"],
        status: Status,
        story: str,
        advice: str,
        fault: str | None = None,
        quoted: str = "",
    ) -> Alert:
        """`quoted` is the user's own text, which is not converted."""
        unit = status["display_unit"]
        story = quoted or in_unit(story, unit)
        if len(story) > _LONGEST_STORY:
            story = f"{story[:_LONGEST_STORY]}…"
        lines = filter(None, [story, self._how_hot(status), in_unit(advice, unit)])
        what = f"fault, {fault.replace('_', ' ')}" if fault else _TITLES[kind]
        title = f"{status['name']}: {what}"
        return Alert(kind, title, "\n".join(lines), fault, status["temperature"])

    def _how_hot(self, status: Status) -> str:
        def whole(celsius: float) -> str:
            return degrees(celsius, status["display_unit"], decimals=0)

        celsius, load = self._last_celsius, status["load"]
        if celsius is None:
            text = "The temperature is unknown"
        elif status["temperature"] is None:
            text = f"The last reading was {whole(celsius)}"
        else:
            text = f"The oven reads {whole(celsius)}"
        if load and load["temperature"] is not None:
            text += f", and {load['name']} {whole(load['temperature'])}"
        possible = status["guard"]["possible_temperature"]
        if possible is not None and possible > (celsius or 0.0) + 1.0:
            text += f", but it may be as hot as {whole(possible)}"
        return f"{text}."


def _after_a_run(status: Status) -> str:
    if status["run"]:
        return f"The heat stays on, at {status['setpoint']:.0f} °C, until you switch it off."
    if status["still_hot"]:
        safe_celsius = status["limits"]["safe_to_open"]
        return (
            f"The heat is off. Take care: it is hot until it has cooled to {safe_celsius:.0f} °C."
        )
    return "The heat is off. You can open it."


def _sentence(text: str) -> str:
    capital = text if text.startswith(("ovend", "pigpio")) else text[:1].upper() + text[1:]
    return capital if capital.endswith((".", "!", "?")) else f"{capital}."
