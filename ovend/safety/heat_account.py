"""The one account of heat: what each second should have brought, and how far that can be trusted.

The loss is learnt quickly when it falls, which makes the guard more careful, and while the reading
climbs, which shows that the probe is alive. At a steady reading a growing loss is believed only
slowly, because a slipping probe looks just like that.
"""

from ovend.safety import thresholds as t
from ovend.safety.one_second_average import Second, follow
from ovend.safety.response import Body, Element, Response


class HeatAccount:
    def __init__(self, response: Response, celsius: float, room_celsius: float) -> None:
        self.response = response
        self.room_celsius = room_celsius
        self.body = Body(response, celsius)  # kept on the reading
        self.element = Element(response)
        self.loss_per_s = self.usual_loss_per_s  # for each °C above the room
        self.expected_celsius = 0.0  # the rise that this second should have brought
        self.slope_per_s = 0.0
        self.trend_per_s = 0.0  # that, smoothed again: the slope jumps with each reading's noise
        self.missing_per_s = 0.0  # the expected slope less the reading's, smoothed
        self.misfit_per_s = 0.0  # the size of that, lately
        self.pace_celsius_per_s = response.pace_celsius_per_s  # as in the last climb
        self._taken_per_s = self.loss_celsius_per_s(celsius)  # heat that did not raise the reading
        self._steady_per_s = self.loss_per_s
        self._age_s = self._unsettled_s = self._upset_s = self._error_per_s = 0.0
        self._proven_per_s = self._other_heat_until_s = 0.0
        self._fan_on: bool | None = None

    def loss_celsius_per_s(self, celsius: float) -> float:
        return self.loss_per_s * max(celsius - self.room_celsius, 0.0)

    def rise_celsius(self, celsius: float) -> float:
        return max(celsius - self.room_celsius, t.LEAST_RISE_CELSIUS)

    @property
    def usual_loss_per_s(self) -> float:
        celsius = self.room_celsius + self.rise_celsius(self.body.celsius)
        loss = self.response.usual_loss_celsius_per_s(celsius, self.room_celsius)
        return loss / (celsius - self.room_celsius)

    @property
    def memory_s(self) -> float:
        return self.response.memory_s

    @property
    def holding_power(self) -> float:
        upkeep_per_s = self.loss_celsius_per_s(self.body.celsius) + self.body.soak_celsius_per_s
        return upkeep_per_s / self.response.rate_celsius_per_s

    @property
    def heaviest_load_celsius(self) -> float:
        """The most heat that a load can take, in coming from the room's temperature to this."""
        with_wall = 1.0 + self.response.wall_per_s * self.response.wall_lag_s
        return t.HEAVIEST_LOADS * with_wall * self.rise_celsius(self.body.celsius)

    @property
    def lightness(self) -> float:
        """How many times faster than its model the oven last climbed, and at least 1."""
        return max(self.pace_celsius_per_s / self.response.pace_celsius_per_s, 1.0)

    @property
    def settled(self) -> bool:
        """Whether the oven has been steady for long enough that its loss is known."""
        return self._unsettled_s <= 0.0

    @property
    def upset(self) -> bool:
        """Whether the fan has changed too lately for the loss to have been measured again."""
        return self._upset_s > 0.0

    @property
    def tolerance_per_s(self) -> float:
        """The heat that a healthy oven may lack: for low mains, and for a load while it climbs."""
        upkeep_per_s = self.loss_celsius_per_s(self.body.celsius) + abs(
            self.body.soak_celsius_per_s
        )
        return (
            t.MAINS_SHARE * upkeep_per_s
            + t.LEAST_TOLERANCE_POWER * self.response.rate_celsius_per_s
            + t.HEAVIEST_LOADS * max(self.slope_per_s, 0.0)
        )

    def gaping(self, second: Second) -> bool:
        """Whether the oven cools as only one with an open door does. Ask with the power cut."""
        most_per_s = t.MOST_LOSS_GAIN[second.fan_on] * max(self.usual_loss_per_s, self.loss_per_s)
        return self._taken_per_s > most_per_s * self.rise_celsius(second.celsius)

    def use(self, response: Response) -> None:
        """Carry on under another model, with the same power holding the oven."""
        if response != self.response:
            scale = response.rate_celsius_per_s / self.response.rate_celsius_per_s
            self.loss_per_s *= scale
            self._taken_per_s *= scale
            self._steady_per_s *= scale
            self._proven_per_s *= scale
            self.response = self.body.response = response
            self.element.use(response)
            if scale != 1.0:  # else it is the same model, at another temperature
                self.pace_celsius_per_s = response.pace_celsius_per_s
                self.unsettle()

    def add(self, second: Second) -> None:
        dt_s, body, memory_s = second.dt_s, self.body, self.memory_s
        loss_per_s = self.loss_celsius_per_s(body.celsius)
        arriving = self.element.pass_on(second.power, dt_s)
        self.expected_celsius = body.advance(arriving, loss_per_s, dt_s)
        body.celsius = second.celsius
        self._age_s += dt_s
        missing_per_s = (self.expected_celsius - second.rise_celsius) / dt_s
        self.missing_per_s = follow(self.missing_per_s, missing_per_s, dt_s, memory_s)
        self._error_per_s = follow(self._error_per_s, missing_per_s, dt_s, memory_s / 3.0)
        self._taken_per_s = follow(self._taken_per_s, loss_per_s + missing_per_s, dt_s, memory_s)
        self.slope_per_s = follow(self.slope_per_s, second.rise_celsius / dt_s, dt_s, memory_s / 2)
        self.trend_per_s = follow(self.trend_per_s, self.slope_per_s, dt_s, memory_s / 2)
        if second.fan_on != self._fan_on:
            self.unsettle()
            self._upset_s = (
                0.0 if self._fan_on is None else min(self._unsettled_s, self._settling_s)
            )
            if self._fan_on:  # it has stopped, so the oven loses less
                self.loss_per_s = min(self.loss_per_s, self.usual_loss_per_s)
            self._fan_on, self._proven_per_s = second.fan_on, 0.0

    def learn(self, second: Second, alert: bool) -> None:
        """Call unless the reading is in doubt. `alert` says that heat has begun to go missing."""
        dt_s, memory_s = second.dt_s, self.memory_s
        self._unsettled_s = max(self._unsettled_s - dt_s, 0.0)
        self._upset_s = max(self._upset_s - dt_s, 0.0)
        climbing = self._climbing(second)
        # A climb that stops short of its target is no error of the model's.
        alert |= second.short and second.flat_out and not climbing
        if not alert:
            misfit_s = t.LEARN_LAGS * memory_s
            self.misfit_per_s = follow(self.misfit_per_s, abs(self._error_per_s), dt_s, misfit_s)
            if climbing:
                self._unsettled_s = max(self._unsettled_s, self._settling_s)
        if climbing and min(second.power, self.element.arriving) > t.BRISK_POWER:
            pace = self.slope_per_s / self.element.arriving
            self.pace_celsius_per_s = follow(self.pace_celsius_per_s, pace, dt_s, memory_s)
        if not second.wants_heat or second.boiling or self._age_s < self.response.lag_s:
            return
        loss_per_s = max(self._taken_per_s, 0.0) / self.rise_celsius(second.celsius)
        free = self.upset or not (self.settled or alert)
        steady_s = 0.0 if free else self._settling_s
        self._steady_per_s = follow(self._steady_per_s, loss_per_s, dt_s, steady_s)
        self._learn_loss(second, free)

    def note_other_heat(self) -> None:
        """Call in place of `learn` while heat comes from elsewhere. It hides some of the loss."""
        self._other_heat_until_s = self._age_s + t.PROVEN_S

    def fade(self, dt_s: float) -> None:
        """Call in place of `learn` while in doubt: a hot oven's thick walls take less and less."""
        soak_s = t.WALL_SOAK_CELSIUS_S / self.rise_celsius(self.body.celsius)
        self.loss_per_s = self._steady_per_s = follow(self.loss_per_s, 0.0, dt_s, soak_s)

    @property
    def _settling_s(self) -> float:
        return t.SETTLING_LAGS[self.response.fitted] * self.memory_s

    def _climbing(self, second: Second) -> bool:
        """Whether the reading is rising, and the heater is why."""
        slope_per_s = min(self.slope_per_s, self.trend_per_s)
        rising = slope_per_s * t.LEARN_LAGS * self.memory_s > second.moved_celsius
        heated = second.wants_heat and second.power > t.IDLE_POWER
        return rising and heated and self.missing_per_s > -self.slope_per_s / 2.0

    def _learn_loss(self, second: Second, free: bool) -> None:
        loss_per_s, rate = self._steady_per_s, self.response.rate_celsius_per_s
        least_per_s = t.LEAST_LOSS_POWER * rate / self.rise_celsius(second.celsius)
        lag_s = self.memory_s
        if loss_per_s < self.loss_per_s:
            surplus = not free and self.missing_per_s < -self.tolerance_per_s
            surplus |= self._age_s < self._other_heat_until_s
            low = self.loss_per_s < self.usual_loss_per_s and self.holding_power < t.GENTLE_POWER
            if surplus or low:
                lag_s = t.OTHER_HEAT_S
        elif not free and self.loss_per_s < self._proven_per_s:
            loss_per_s = min(loss_per_s, self._proven_per_s)
        elif not free:
            lag_s, loss_per_s = t.RELUCTANT_S, min(loss_per_s, 2.0 * self.loss_per_s + least_per_s)
        self.loss_per_s = follow(self.loss_per_s, loss_per_s, second.dt_s, lag_s)
        if not free:
            lag_s = t.PROVEN_S if self.loss_per_s > self._proven_per_s else t.OTHER_HEAT_S
            self._proven_per_s = follow(self._proven_per_s, self.loss_per_s, second.dt_s, lag_s)

    def unsettle(self) -> None:
        """A warm oven's losses are unknown after a start, a new model or a change of fan."""
        if self.body.celsius > self.room_celsius + t.LEAST_RISE_CELSIUS:
            self._unsettled_s = self.memory_s + self._settling_s
            self.misfit_per_s = self.response.pace_celsius_per_s / 2.0
