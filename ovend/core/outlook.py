"""What lies ahead of a run: its target, and the law's forecast."""

from ovend.core.controller import Controller
from ovend.core.runs.activities import Activity, FollowingProfile
from ovend.status import Outlook

_OUTLOOK_POINTS = 120
_STEADY_OUTLOOK_S = 600.0


def look_ahead(activity: Activity | None, controller: Controller, time_s: float) -> Outlook:
    if activity is None or activity.reference is None:
        return Outlook(time_s=time_s)
    forecast, celsius = tuple(controller.forecast()), activity.reference.celsius
    if isinstance(activity, FollowingProfile):
        corners = activity.run.corners_ahead(_OUTLOOK_POINTS)
        return Outlook(((0.0, celsius), *corners), forecast, time_s)
    span_s = forecast[-1][0] if forecast else _STEADY_OUTLOOK_S
    return Outlook(((0.0, celsius), (span_s, celsius)), forecast, time_s)
