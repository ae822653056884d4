import pytest

from ovend.safety import thresholds as t
from ovend.safety.fault import Fault
from ovend.safety.time_limits import TimeLimits
from tests.support.guard_seconds import assert_tells, observation, settings

# For each fault: its setting, and what makes its watch run.
WATCHES = {
    "max_run_time": ("max_run_time", {}),
    "manual_timeout": ("max_manual_time", {"mode": "manual", "power": 0.1}),
    "mqtt_lost": ("max_mqtt_loss", {"connected": False}),
}
each_watch = pytest.mark.parametrize("name", WATCHES)


class Watch:
    def __init__(self, name):
        self.key, self.counting = WATCHES[name]
        self.limits, self.safety = TimeLimits(), settings(safety={self.key: "100 s"}).safety

    def run(self, dt_s, **changes):
        fields = self.counting | changes
        connected = fields.pop("connected", True)
        return self.limits.check(observation(dt_s=dt_s, **fields), self.safety, connected)


@each_watch
def test_a_limit_latches_once_it_is_passed_and_names_its_setting(name):
    watch = Watch(name)
    assert watch.run(50) is None and watch.run(50) is None
    assert_tells(watch.run(1), name, f"safety.{watch.key}", "101 s")
    assert watch.run(1, mode="off") is None


@each_watch
@pytest.mark.parametrize(("rest_s", "restarts"), [(t.REST_S - 1, False), (t.REST_S, True)])
def test_only_a_long_rest_restarts_a_limit(name, rest_s, restarts):
    watch = Watch(name)
    watch.run(90)
    for _ in range(2):
        watch.run(rest_s / 2, mode="off")
    assert watch.run(9) is None
    assert (watch.run(91) is None) == restarts


@each_watch
def test_short_rests_do_not_add_up(name):
    watch = Watch(name)
    for _ in range(4):
        watch.run(t.REST_S - 1, mode="off")
        fault = watch.run(30)
    assert fault.name == name


@pytest.mark.parametrize(
    ("name", "pause"), [("max_run_time", {"on_schedule": True}), ("manual_timeout", {"power": 0.0})]
)
def test_a_profile_on_schedule_and_no_manual_power_neither_count_nor_rest(name, pause):
    watch = Watch(name)
    watch.run(90)
    assert watch.run(2 * t.REST_S, **pause) is None
    assert watch.run(9) is None and watch.run(2).name == name


def test_a_moment_of_connection_restarts_the_brokers_limit():
    watch = Watch("mqtt_lost")
    watch.run(90)
    assert watch.run(200, connected=True) is None
    assert watch.run(100) is None


def test_a_lost_broker_stops_nothing_by_default():
    assert TimeLimits().check(observation(dt_s=10_000), settings().safety, False) is None


@each_watch
def test_only_its_own_fault_resets_a_limit(name):
    watch = Watch(name)
    fault = watch.run(101)
    for other in {"no_heat", *WATCHES} - {name}:
        watch.limits.reset(Fault(other, ""))
    assert watch.run(1).name == name
    watch.limits.reset(fault)
    assert watch.run(99) is None
