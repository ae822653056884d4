"""States that are news only once they have lasted. Each is shown the status once a second."""

from ovend.status import Status

WARNING_LASTS_S = 180.0  # a look inside, or the guard's own test, is over sooner
BEHIND_FOR_S = 900.0

_NEEDS_NOBODY = (None, "average_power", "heater_worn")
_WARNING_GONE_S = 60.0
_LAG_CELSIUS = 20.0
_FORGIVEN_SHARE = 0.1  # of the time in which the oven keeps up
_COOL_FOR_S = 30.0


def controlled_celsius(status: Status) -> float | None:
    return load["temperature"] if (load := status["load"]) else status["temperature"]


class LastingWarning:
    """A warning for which somebody should look at the oven. One that flickers counts as one."""

    def __init__(self) -> None:
        self._stood_s = self._gone_s = 0.0

    def is_news(self, status: Status, dt_s: float) -> bool:
        if status["warning_reason"] in _NEEDS_NOBODY or status["fault"]:
            self._gone_s += dt_s
            if self._gone_s >= _WARNING_GONE_S:
                self._stood_s = 0.0
            return False
        before_s, self._stood_s, self._gone_s = self._stood_s, self._stood_s + dt_s, 0.0
        return before_s < WARNING_LASTS_S <= self._stood_s


class FallingBehind:
    """A climb that has a pace, and an oven that cannot keep it. A climb at full power has none."""

    def __init__(self) -> None:
        self._behind_s = 0.0
        self._told = False

    def is_news(self, status: Status, dt_s: float) -> bool:
        profile, celsius = status["profile"], controlled_celsius(status)
        if profile is None:
            self._behind_s, self._told = 0.0, False
        if profile is None or profile["paused"] or celsius is None:
            return False
        lag_celsius = status["setpoint"] - celsius
        is_climb = round(status["setpoint"], 2) < profile["segment_target"]
        if is_climb and (profile["waiting"] or lag_celsius > _LAG_CELSIUS):
            self._behind_s = min(self._behind_s + dt_s, BEHIND_FOR_S)
        else:
            self._behind_s = max(self._behind_s - _FORGIVEN_SHARE * dt_s, 0.0)
        was_told = self._told
        self._told = self._behind_s >= BEHIND_FOR_S or (was_told and self._behind_s > 0.0)
        return self._told and not was_told


class CooledDown:
    """An oven that a run left hot. After a fault the reading may lie, so nothing is promised."""

    def __init__(self) -> None:
        self._was_hot: bool | None = None  # None at the start, which may come while it cools
        self._cool_s = 0.0

    def is_news(self, status: Status, dt_s: float) -> bool:
        is_read = status["temperature"] is not None
        if status["fault"]:
            self._was_hot = False
        elif is_read and (status["run"] or self._was_hot is None):
            self._was_hot = status["still_hot"]
        is_cool = is_read and not status["still_hot"] and status["guard"]["state"] == "trusted"
        self._cool_s = self._cool_s + dt_s if is_cool else 0.0
        if self._was_hot and self._cool_s >= _COOL_FOR_S:
            self._was_hot = False
            return True
        return False
