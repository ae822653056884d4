"""Builders for testing the guard's parts one at a time, on an oven simple enough to work out."""

from dataclasses import replace

from ovend.config.settings import Settings
from ovend.safety.heat_account import HeatAccount
from ovend.safety.observation import Observation
from ovend.safety.one_second_average import Second
from ovend.safety.response import Response
from ovend.safety.suspicion import Doubt
from ovend.safety.zigzag import Answer

ROOM, HOT, MAX = 20.0, 120.0, 220.0
RATE, LOSS = 0.5, 0.002  # °C/s at full power, and for each °C above the room
HOLD = LOSS * (HOT - ROOM) / RATE  # the power that holds HOT
LAG = 10.0  # the least that the guard assumes. This oven answers at once
DT = 2.0  # not 1, so that a rate cannot pass for an amount

FOLLOWED, IGNORED, UNCLEAR = Answer(2.0, 1.0, 0.05), Answer(2.0, 0.0, 0.02), Answer(2.0, 0.5, 1.0)


def response(**changes):
    return replace(Response(RATE, 0.0, 0.0, 0.0, LOSS, fitted=True), **changes)


def account(celsius=HOT, **changes):
    """A settled account that knows the loss. `changes` are to its response."""
    made = HeatAccount(response(**changes), celsius, ROOM)
    made.loss_per_s = LOSS
    return made


def second(celsius=HOT, rise=0.0, power=0.0, dt_s=DT, **fields):
    return Second(dt_s, celsius, rise, power, **{"max_celsius": MAX} | fields)


def doubt(**changes):
    """By default, a probe that has slipped by 40 % at HOT."""
    return replace(Doubt(HOT, HOT, ROOM, LOSS, 0.4, 0.4, 0.4, False), **changes)


def observation(celsius=HOT, **changes):
    problem = "the circuit is open" if celsius is None else None
    seen = Observation(
        1.0, celsius, celsius, problem, (), 0.0, 1.0, "heat", None, False, False, False, None
    )
    return replace(seen, **changes)


def settings(**sections):
    return Settings.model_validate({"helper": {"kind": "sim"}} | sections)


class TinyOven:
    """One linear lump, whose probe shows the share `shown` of its rise."""

    def __init__(self, celsius=HOT, loss=LOSS, shown=1.0):
        self.celsius, self.loss, self.shown, self.rate = celsius, loss, shown, RATE
        self.reading = ROOM + shown * (celsius - ROOM)

    def step(self, power, dt_s=DT, **fields):
        self.celsius += (self.rate * power - self.loss * (self.celsius - ROOM)) * dt_s
        before, self.reading = self.reading, ROOM + self.shown * (self.celsius - ROOM)
        return second(self.reading, self.reading - before, power, dt_s, **fields)


def memory_of(before, after, towards, dt_s=DT):
    """The time constant of a value that went from `before` to `after` in one step."""
    return dt_s * (towards - after) / (after - before)


def seconds_until(step, longest_s, dt_s=DT):
    """Call `step` until it returns something. Return the time and that, or None twice."""
    for count in range(1, round(longest_s / dt_s) + 1):
        if found := step():
            return count * dt_s, found
    return None, None


def assert_tells(told, name, *phrases):
    """A fault or concern has this name, and a message in sentences that has these phrases."""
    assert told.name == name
    assert told.message[0].isupper() and told.message[-1] in ".?"
    for phrase in phrases:
        assert phrase in told.message
