"""What the daemon may expect of any helper: one suite, run on all three.

Times are the rig's. The ESP32's rig keeps real time, so every check allows for a stalled test.
"""

import itertools
import math
import threading
from contextlib import ExitStack, contextmanager

import pytest

from rt_helper.helper import LEASE_S, SAMPLE_PERIOD_S
from rt_helper.sim.helper import SimHelper
from rt_helper.sim.physics import SimulatedOven
from rt_helper.sim.rigs import RIGS
from tests.support.daemon import eventually
from tests.support.esp32_rig import Esp32Rig
from tests.support.pigpio_rig import PigpioRig

START_CELSIUS = 100
PATIENCE_STEPS = 240


class MeteredOven(SimulatedOven):
    """Notes the power that reaches it, which is all that the three rigs have in common."""

    def __init__(self):
        super().__init__(RIGS["water_bath"], start_celsius=START_CELSIUS)
        self._meter = threading.Lock()
        self._spans = []

    def advance(self, power, seconds):
        with self._meter:
            self._spans.append((self.time_s, self.time_s + seconds, power * self.contactor_closed))
            super().advance(power, seconds)

    def power_since(self, from_s):
        with self._meter:
            spans = [(end - start, power) for start, end, power in self._spans if start >= from_s]
        return sum(seconds * power for seconds, power in spans) / sum(s for s, _ in spans)

    def last_heated_s(self):
        with self._meter:
            return max((start for start, _, power in self._spans if power), default=-math.inf)


@contextmanager
def sim(oven, monkeypatch):
    helper = SimHelper(oven, speed=1000, extra_probes=2)
    yield helper, lambda: oven.time_s, lambda: helper.next_sample(1)


@contextmanager
def pigpio(oven, monkeypatch):
    with PigpioRig(mode="phase", oven=oven, extra_probes=2, real_time=False) as rig:
        yield rig.make_helper(monkeypatch), rig.monotonic, lambda: rig.sleep(SAMPLE_PERIOD_S)


@contextmanager
def esp32(oven, monkeypatch):
    with Esp32Rig(mode="phase", oven=oven, speed=50) as rig:
        yield rig.make_helper(extra_probes=2), rig.now_s, lambda: None


class Subject:
    def __init__(self, oven, helper, now_s, let_time_pass):
        self.oven, self.helper, self.now_s = oven, helper, now_s
        self._let_time_pass = let_time_pass

    def step(self, power=0.0, armed=True):
        sample = eventually(lambda: self.helper.next_sample(0.5), "a sample")
        self.helper.drive(power, armed)
        return sample

    def run(self, seconds, power=0.0, armed=True):
        return [self.step(power, armed) for _ in range(round(seconds / SAMPLE_PERIOD_S))]

    def run_until(self, reached, power):
        for _ in range(PATIENCE_STEPS):
            self.step(power)
            if reached():
                return
        pytest.fail("it never happened")

    def heat(self):
        """Return once full power is reaching the oven."""
        self.run_until(lambda: self.oven.last_heated_s() > self.oven.time_s - 0.3, power=1.0)

    def decide_nothing(self, seconds):
        end_s = self.now_s() + seconds

        def over():
            self._let_time_pass()
            return self.oven.time_s > end_s

        eventually(over, "the time to pass")


@pytest.fixture(params=[sim, pigpio, esp32])
def unstarted(request, monkeypatch):
    oven = MeteredOven()
    with ExitStack() as stack:
        subject = Subject(oven, *stack.enter_context(request.param(oven, monkeypatch)))
        stack.callback(subject.helper.close)
        yield subject


@pytest.fixture
def subject(unstarted):
    unstarted.helper.start()
    unstarted.helper.limit_temperature(200)
    return unstarted


def test_samples_come_four_a_second_with_every_probe(subject):
    samples = subject.run(5, armed=False)
    periods_s = [later.time_s - early.time_s for early, later in itertools.pairwise(samples)]
    assert min(periods_s) > 0.22
    assert sorted(periods_s)[len(periods_s) // 2] == pytest.approx(SAMPLE_PERIOD_S, abs=0.005)
    for sample in samples:
        readings = [reading.celsius for reading in (sample.probe, *sample.extras)]
        assert readings == pytest.approx([START_CELSIUS] * 3, abs=3)
    assert subject.helper.trouble() is None
    assert subject.helper.status().connected


@pytest.mark.parametrize(("power", "armed"), [(1.0, False), (0.0, True), (math.nan, True)])
def test_there_is_no_heat_without_both_power_and_a_run(subject, power, armed):
    subject.run(3, power, armed)
    assert subject.oven.last_heated_s() == -math.inf
    assert subject.helper.status().applied_power == 0


@pytest.mark.parametrize(("asked", "given"), [(0.05, 0.05), (0.5, 0.5), (1.0, 1.0), (1.5, 1.0)])
def test_the_power_that_is_asked_for_is_delivered_and_shown(subject, asked, given):
    def steady_for_two_seconds():
        delivered = subject.oven.time_s > 3 and subject.oven.power_since(subject.oven.time_s - 2)
        shown = subject.helper.status().applied_power
        return [delivered, shown] == pytest.approx([given, given], abs=0.01)

    subject.run_until(steady_for_two_seconds, asked)


def test_the_lease_runs_out_and_opens_the_contactor(subject):
    subject.heat()
    leased_s = subject.now_s()
    subject.decide_nothing(LEASE_S + 0.5)
    assert subject.oven.last_heated_s() < leased_s + LEASE_S
    assert not subject.oven.contactor_closed


@pytest.mark.parametrize("stop", [lambda h: h.drive(1.0, armed=False), lambda h: h.close()])
def test_disarming_or_closing_stops_the_heat_without_waiting_for_the_lease(subject, stop):
    subject.heat()
    stop(subject.helper)
    stopped_s = subject.now_s()
    subject.decide_nothing(0.75)
    assert subject.oven.last_heated_s() < stopped_s + 0.1
    assert not subject.oven.contactor_closed


@pytest.mark.parametrize("limits", [(80,), (200, (None, 80))])
def test_it_refuses_to_fire_above_a_limit(subject, limits):
    subject.heat()
    subject.helper.limit_temperature(*limits)
    subject.run(1.5, 1.0)
    refused_s = subject.now_s()
    subject.run(2, 1.0)
    assert subject.oven.last_heated_s() < refused_s


def test_an_open_probe_is_a_problem_and_no_heat_until_it_is_mended(subject):
    subject.heat()
    subject.oven.broken.add("probe_open")
    sample = subject.run(2, 1.0)[-1]
    assert (sample.probe.celsius, "open" in sample.probe.problem) == (None, True)
    refused_s = subject.now_s()
    subject.run(2, 1.0)
    assert subject.oven.last_heated_s() < refused_s
    subject.oven.broken.clear()
    subject.heat()


def test_close_is_safe_twice_and_without_a_start(unstarted):
    unstarted.helper.close()
    unstarted.helper.close()
    assert unstarted.helper.status().applied_power == 0
