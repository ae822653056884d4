"""The little that the guard takes from a model: how soon and how much the heat should show.

    arriving = power, after a delay and two lags
    oven'    = rate * arriving - loss - wall_per_s * (oven - wall)
    wall'    = (oven - wall) / wall_lag

The loss is measured in use, because a model's own can be wrong tenfold far from its tuning.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from ovend.control.thermal import ThermalModel, Transit, fourth
from ovend.safety import thresholds as t
from ovend.safety.one_second_average import Second, follow

_SHORTEST_LAG_S = 10.0  # the guard's own averages take this long
_STEPS_PER_LAG = 10
_SHORTEST_SLOPE_S = 5.0


@dataclass(frozen=True)
class Response:
    rate_celsius_per_s: float
    delay_s: float
    element_lag_s: float
    probe_lag_s: float
    loss_per_s: float = 0.0
    glow_celsius_per_s: float = 0.0
    wall_per_s: float = 0.0
    wall_lag_s: float = 1000.0
    fitted: bool = False
    rough: bool = False  # from the first heat alone, so any model may replace it
    cold_lag_s: float = 0.0  # the model's own, from which a hot oven's are only worked out

    @classmethod
    def of(cls, model: ThermalModel, celsius: float) -> "Response":
        """A glowing oven answers sooner than a cold one, so this holds only near `celsius`."""
        mass, rate = 1.0 + model.element_mass, model.rate_celsius_per_s
        stored = model.element_mass * model.soaked(celsius, t.BRISK_POWER)[0]
        element_s = stored / (t.BRISK_POWER * rate) / mass
        probe_s = (model.probe_lag_s - model.probe_lead_celsius * mass / rate) / model.quickening(
            celsius
        )
        if probe_s < 0.0:  # it sees the element, and so hides some of its lag
            element_s, probe_s = max(element_s + probe_s, element_s / 2.0), 0.0
        return cls(
            rate / mass,
            model.delay_s,
            element_s,
            probe_s,
            model.loss_per_s / mass,
            model.glow_celsius_per_s / mass,
            model.wall_per_s / mass,
            model.wall_lag_s,
            model.fitted,
            cold_lag_s=model.lag_s,
        )

    @classmethod
    def slowest(cls, first_response_s: float) -> "Response":
        """All that can be assumed of an oven that has never been seen to answer."""
        return cls(
            t.COLD_OWED_CELSIUS / (t.BACKSTOP_SHARE * first_response_s),
            0.0,
            first_response_s / 10.0,
            0.0,
        )

    def same_model_as(self, other: "Response") -> bool:
        """Whether the two differ only in the temperature that they were drawn for."""
        as_other = replace(self, element_lag_s=other.element_lag_s, probe_lag_s=other.probe_lag_s)
        return self.cold_lag_s > 0.0 and as_other == other

    def sharper_than(self, other: "Response") -> bool:
        return self.rate_celsius_per_s >= other.rate_celsius_per_s and self.lag_s <= other.lag_s

    def usual_loss_celsius_per_s(self, celsius: float, room_celsius: float) -> float:
        """Return what the model expects, on the low side."""
        if not self.fitted and not self.loss_per_s:  # it has no idea
            share = min((celsius - room_celsius) / t.WARM_RISE_CELSIUS, 1.0)
            return max(share, 0.0) * t.GENTLE_POWER * self.rate_celsius_per_s
        loss = self.loss_per_s * (celsius - room_celsius)
        loss += self.glow_celsius_per_s * (fourth(celsius) - fourth(room_celsius))
        return (1.0 - t.MAINS_SHARE) * min(max(loss, 0.0), self.rate_celsius_per_s)

    @cached_property
    def lag_s(self) -> float:
        least_s = max(min(self.cold_lag_s, t.HOT_LAG_S), _SHORTEST_LAG_S)
        return max(self.delay_s + self.element_lag_s + self.probe_lag_s, least_s)

    @cached_property
    def memory_s(self) -> float:
        """Long enough to see past the lags, and for full power to rise out of the noise."""
        return max(self.lag_s, t.FROZEN_CELSIUS / self.rate_celsius_per_s)

    @cached_property
    def pace_celsius_per_s(self) -> float:
        """How fast full power heats once it shows, with the wall taking its share."""
        element, body, step_s = Element(self), Body(self, 0.0), self.lag_s / _STEPS_PER_LAG
        rises = [
            body.advance(element.pass_on(1.0, step_s), 0.0, step_s)
            for _ in range(3 * _STEPS_PER_LAG)
        ]
        return sum(rises[_STEPS_PER_LAG:]) / (2.0 * self.lag_s)


class Element:
    """Turns the power that is commanded into the power that the probe feels."""

    def __init__(self, response: Response, power: float = 0.0) -> None:
        self.arriving = self._glowing = self._sent = power
        self._response = response
        self._transit = Transit(response.delay_s, power)

    @property
    def stored_s(self) -> float:
        """The heat that is still on its way, in seconds of full power."""
        response = self._response
        sent_s = self._sent * response.delay_s + self._glowing * response.element_lag_s
        return sent_s + self.arriving * response.probe_lag_s

    def use(self, response: Response) -> None:
        self._response = response
        self._transit.retime(response.delay_s)

    def pass_on(self, power: float, dt_s: float) -> float:
        response, delayed = self._response, self._transit.pass_on(power, dt_s)
        self._sent = power
        self._glowing = follow(self._glowing, delayed, dt_s, response.element_lag_s)
        self.arriving = follow(self.arriving, self._glowing, dt_s, response.probe_lag_s)
        return self.arriving


class Body:
    """The oven's temperature as a sound probe would show it, and its wall's."""

    def __init__(self, response: Response, celsius: float) -> None:
        self.response = response
        self.celsius = self.wall_celsius = celsius

    @property
    def soak_celsius_per_s(self) -> float:
        return self.response.wall_per_s * (self.celsius - self.wall_celsius)

    def advance(self, arriving: float, loss_celsius_per_s: float, dt_s: float) -> float:
        """Return the rise."""
        response = self.response
        gain = response.rate_celsius_per_s * arriving - loss_celsius_per_s - self.soak_celsius_per_s
        rise = gain * dt_s / (1.0 + response.wall_per_s * dt_s)
        self.celsius += rise
        self.wall_celsius = follow(self.wall_celsius, self.celsius, dt_s, response.wall_lag_s)
        return rise


class FirstResponse:
    """A rough response for an oven with no model, from how its reading answers the first heat."""

    def __init__(self, saved: Response | None = None) -> None:
        self.response = saved
        self._coldest_celsius = math.inf
        self._heating_s = self._energy_s = self._most_power = self._slope_per_s = 0.0
        self._idle_s = self._powered_s = 0.0
        if saved:  # a warm oven answers less, so what was seen from cold must stand
            self._heating_s, self._most_power, self._powered_s = 3.0 * saved.delay_s, 1.0, math.inf

    @property
    def coasting(self) -> bool:
        """Whether a first short burst may still be showing, for how long it lasts is unknown."""
        onset_s = self.response.lag_s if self.response else 0.0
        patience_s = t.COASTING_LAGS[False] * onset_s
        return self._powered_s < patience_s and self._idle_s < 2.0 * patience_s

    def add(self, second: Second) -> None:
        dt_s = second.dt_s
        self._powered_s += dt_s * (second.power > 0.0)
        self._most_power = max(self._most_power, second.power)
        # What is quicker than one of the oven's own lags is the heater's hum, and not its heat.
        span_s = max(_SHORTEST_SLOPE_S, self._heating_s / 3.0)
        self._slope_per_s = follow(self._slope_per_s, second.rise_celsius / dt_s, dt_s, span_s)
        if self.response is None:
            if self._energy_s == 0.0 or second.celsius < self._coldest_celsius:
                self._coldest_celsius = second.celsius
            self._heating_s += dt_s * (second.power > 0.0)
            self._energy_s += dt_s * second.power
            if (rise := second.celsius - self._coldest_celsius) > second.moved_celsius:
                self._draw(min(rise / self._energy_s, 1.0))
            return
        # The oven can heat at least as fast as it has been seen to, coasting included.
        self._idle_s = 0.0 if second.power > 0.0 else self._idle_s + dt_s
        if second.power > 0.0 or self.coasting:
            noise_per_s = t.NOISES * second.noise_celsius / span_s
            rate = (self._slope_per_s - noise_per_s) / self._most_power
            if rate > self.response.rate_celsius_per_s:
                self._draw(rate)

    def _draw(self, rate_celsius_per_s: float) -> None:
        third_s = self._heating_s / 3.0
        self.response = Response(rate_celsius_per_s, third_s, third_s, third_s, rough=True)
