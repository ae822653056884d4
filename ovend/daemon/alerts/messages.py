"""An alert as it is sent. One that has waited says so."""

import time

from ovend.daemon.alerts.destinations import Message
from ovend.daemon.alerts.outbox import Letter
from ovend.daemon.system_clock import Instant
from ovend.units import format_duration

_LATE_S = 60.0
_TONES = {"fault": "failure", "failed": "failure", "done": "success"} | dict.fromkeys(
    ("warning", "interrupted", "missed_start", "behind"), "warning"
)


def message_of(letter: Letter, now: Instant) -> Message:
    alert, late = letter.alert, _lateness(letter.raised, now)
    repeats = f"Left out: {letter.left_out} more like this, just before it."
    return {
        "title": alert.title + " (late)" * bool(late),
        "body": "\n".join(filter(None, [late, alert.message, repeats * bool(letter.left_out)])),
        "notify_type": _TONES.get(alert.kind, "info"),
    }


def _lateness(raised: Instant, now: Instant) -> str | None:
    age_s, unix_s = now.seconds_since(raised), raised.unix_s
    if age_s is None:
        when = "before the computer last started"
    elif age_s < _LATE_S:
        return None
    else:
        when = f"{format_duration(round(age_s / 60.0) * 60.0)} ago"
        if now.unix_s is not None:  # the clock may have been set only since
            unix_s = now.unix_s - age_s
    if unix_s is not None:
        when += time.strftime(", on %A at %H:%M %Z", time.localtime(unix_s))
    return f"This happened {when}, and the oven may have changed since."
