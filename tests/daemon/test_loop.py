"""The control loop with the real oven, on a clock that only the helper's waiting moves."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from ovend import Oven
from ovend.daemon import reporter as reporter_module
from ovend.daemon.commands.command_queue import MAX_WAITING_PER_SOURCE, CommandQueue
from ovend.daemon.commands.executor import CommandExecutor
from ovend.daemon.commands.reply_queue import ReplyQueue
from ovend.daemon.commands.timed_start import TimedStarts
from ovend.daemon.hardware.helper_watch import HelperWatch
from ovend.daemon.hardware.helpers import configure_helper, simulate
from ovend.daemon.hardware.panel import Panel
from ovend.daemon.live_port import LivePort
from ovend.daemon.loop import POLL_S, ControlLoop
from ovend.daemon.reporter import Reporter
from ovend.daemon.run_log.recorder import Recorder
from ovend.daemon.storage.state_writer import Urgency
from ovend.events import Event
from ovend.files.run_log_format import list_runs
from ovend.safety.missing_heat import Doubt
from ovend.safety.monitors import Suspicion
from rt_helper.helper import SAMPLE_PERIOD_S, Sample, Trouble
from rt_helper.sim.catalog import SPECS, make_oven
from rt_helper.thermocouple import Reading
from tests.support.daemon import STOPS, TOASTER_PLANT
from tests.support.loop import make_config
from tests.support.run_logs import NOON
from tests.support.tuned import tuned_state


class Bench:
    """Stands for the helper, and holds the loop around it."""

    speed = 1.0

    def __init__(self, silent=False, state=None):
        self.now_s = self.due_s = 0.0
        self.silent = silent
        self.errors = 0
        self.wrong = None
        self.drives, self.saves, self.logged, self.announced = [], [], [], []
        self.receipt = SimpleNamespace(is_pending=False, problem=None)
        config = make_config()
        self.oven, self.port = Oven(config, state), LivePort(config)
        self.port.queue = CommandQueue(self.clock)
        reporter = Reporter(
            self.oven,
            self.port,
            SimpleNamespace(save=lambda *save: self.saves.append(save), problem=None),
            SimpleNamespace(record=self.record),
            dict,
            lambda _: self.announced.append(self.port.status()["fault"]),
        )
        timed_starts = TimedStarts(lambda: config)
        executor = CommandExecutor(
            self.oven,
            self.port.queue,
            lambda c: simulate(self, c),
            timed_starts,
            print,
            print,
            self.clock,
        )
        watch = HelperWatch(self, self.oven, self.clock)
        replies = ReplyQueue(lambda: self.receipt)
        self.loop = ControlLoop(
            self.oven, self, Panel(config), watch, executor, reporter, replies, self.clock
        )

    def clock(self):
        return self.now_s

    def record(self, _, events):
        self.logged.extend(events)

    def next_sample(self, timeout_s):
        if self.silent or self.due_s > self.now_s + timeout_s:
            self.now_s += timeout_s
            return None
        self.now_s = max(self.now_s, self.due_s)
        self.due_s = self.now_s + SAMPLE_PERIOD_S
        if self.errors:
            self.errors -= 1
            raise OSError("bus error")
        return Sample(self.now_s, Reading(25.0))

    def drive(self, power, armed):
        self.drives.append((self.now_s, power, armed))

    def trouble(self):
        return self.wrong

    def run(self, seconds):
        ends_s = self.now_s + seconds
        while self.now_s < ends_s:
            self.loop.turn()

    def send(self, line):
        replies = []
        self.port.submit(line, "test", replies.append)
        self.loop.turn()
        return replies[0]

    def slow_down(self, method, seconds):
        quick = getattr(self.oven, method)

        def slow(*arguments, **keywords):
            self.now_s += seconds
            return quick(*arguments, **keywords)

        setattr(self.oven, method, slow)

    @property
    def fault(self):
        return self.oven.status()["fault"]


class Toaster(Bench):
    """With a simulated oven behind the helper, and a real run log. It is holding 150 °C."""

    def __init__(self, folder):
        super().__init__(state=tuned_state() | {"guard": None})  # the rig starts cold again
        self.rig = make_oven(SPECS["toaster"])
        self.recorder = Recorder(make_config(state_dir=str(folder)))
        self.run(3)
        assert self.send("HOLD 150 10h").ok
        self.run(900)
        for seen in (self.drives, self.saves, self.logged):
            seen.clear()

    def record(self, record, events):
        super().record(record, events)
        self.recorder.take(record, events, NOON)

    def next_sample(self, timeout_s):
        if super().next_sample(timeout_s) is None:
            return None
        _, power, self.rig.contactor_closed = self.drives[-1] if self.drives else (0, 0.0, False)
        self.rig.advance(power, SAMPLE_PERIOD_S)
        return Sample(self.now_s, Reading(self.rig.read()))

    def run_until(self, check):
        ends_s = self.now_s + 3600
        while not check():
            assert self.now_s < ends_s and not self.fault, self.oven.status()
            self.loop.turn()


@pytest.fixture
def bench():
    """At full power, just after a step."""
    bench = Bench()
    bench.run(2)
    assert bench.send("POWER 100").ok
    while bench.drives[-1][1:] != (1.0, True):
        bench.loop.turn()
    return bench


def test_only_a_sample_renews_the_lease(bench):
    bench.drives.clear()
    bench.run(2.01)
    assert [drive[1:] for drive in bench.drives] == [(1.0, True)] * 8


@pytest.mark.parametrize("stop", STOPS)
def test_off_reaches_the_helper_and_the_status_before_its_reply_and_the_next_sample(bench, stop):
    sent_s, seen = bench.now_s, []

    def on_reply(reply):
        seen.append((reply.ok, bench.drives[-1], bench.port.status()["mode"]))

    bench.port.submit(stop, "test", on_reply)
    bench.loop.turn()
    assert seen == [(True, (bench.now_s, 0.0, False), "off")]
    assert bench.now_s - sent_s <= POLL_S


def test_slow_commands_in_a_flood_delay_neither_a_step_nor_off(bench):
    bench.slow_down("execute", 0.004)
    bench.drives.clear()
    while len(bench.drives) < 8:
        for _ in range(100):
            bench.port.submit("POWER 100", "test", lambda _: None)
        bench.loop.turn()
    times_s = [drive[0] for drive in bench.drives]
    assert times_s[-1] - times_s[0] < 7 * (SAMPLE_PERIOD_S + 0.01)

    sent_s = bench.now_s
    bench.drives.clear()
    bench.port.submit("OFF", "test", lambda _: None)
    bench.run(2)
    assert bench.drives[0][0] - sent_s < POLL_S + 0.02
    assert {drive[1:] for drive in bench.drives} == {(0.0, False)}


def test_silence_is_a_fault_within_1_5_s_and_commands_are_still_answered(bench):
    bench.silent, silent_s = True, bench.now_s
    bench.run(3)
    assert bench.drives[-1][1:] == (0.0, False)
    assert 1.0 < bench.drives[-1][0] - silent_s <= 1.5
    assert bench.announced[-1] == "no_samples"
    assert [event.kind for event in bench.logged][-2:] == ["fault", "run_ended"]
    assert bench.port.status()["temperature"] is None
    assert bench.saves[-1][0]["fault"]["name"] == "no_samples"
    assert bench.saves[-1][1] is Urgency.VITAL
    assert not bench.send("RESET").ok

    bench.silent = False
    bench.run(3)
    assert bench.fault == "no_samples"
    assert bench.send("RESET").ok


def test_a_helper_that_never_speaks_is_a_fault_too():
    bench = Bench(silent=True)
    bench.run(3.2)
    assert bench.fault == "no_samples"
    assert bench.send("OFF").ok


def test_a_reader_that_raises_once_is_ridden_out_and_always_is_named(bench):
    bench.errors = 1
    bench.run(3)
    assert bench.drives[-1][1:] == (1.0, True)
    bench.errors = 1000
    bench.run(1.5)
    assert bench.drives[-1][1:] == (0.0, False)
    assert "bus error" in bench.oven.status()["fault_message"]


def test_trouble_latches_and_holds_off_reset_while_it_lasts(bench):
    bench.wrong = Trouble("no_mains", "no zero crossings")
    bench.loop.turn()
    assert (bench.fault, bench.drives[-1][1:]) == ("no_mains", (0.0, False))
    assert not bench.send("RESET").ok
    bench.wrong = None
    assert bench.send("RESET").ok


def test_trouble_that_comes_after_another_fault_is_logged_once(bench, caplog):
    bench.now_s += 2  # as when a hung helper holds up the loop
    bench.wrong = Trouble("helper_lost", "the heater may be on")
    bench.run(1)
    assert bench.fault == "stalled"
    assert caplog.text.count("the heater may be on") == 1


def test_a_power_worked_out_before_a_stall_is_not_fired_after_it(bench):
    bench.slow_down("step", 5.0)
    bench.drives.clear()
    bench.run(1)
    assert [drive[1:] for drive in bench.drives] == [(0.0, False)]
    assert bench.fault == "stalled"


def test_commands_sent_during_a_stall_are_refused_but_for_off():
    bench = Bench()
    bench.run(2)
    bench.now_s += 60
    assert "stalled" in bench.send("POWER 100").message
    assert all(bench.send(stop).ok for stop in STOPS)
    bench.run(2.1)
    assert bench.fault is None
    assert not any(power for _, power, _ in bench.drives)
    assert bench.send("POWER 100").ok


def test_the_start_of_a_run_is_saved_without_waiting(bench):
    state, urgency = bench.saves[-1]
    assert (state["run"]["kind"], urgency) == ("manual", Urgency.COMMANDED)


@pytest.mark.parametrize("stop", ["OFF", "RESET"])
@pytest.mark.parametrize("start", ["ON", "TUNE 150", "HOLD 60 1h", "AFTER 1h ON"])
def test_every_stop_is_vital_and_is_answered_only_once_saved(bench, start, stop):
    for line in ("OFF", TOASTER_PLANT, start):
        assert bench.send(line).ok
    bench.receipt.is_pending, replies = True, []
    bench.port.submit(stop, "test", replies.append)
    bench.port.submit("HELP", "test", replies.append)
    bench.port.submit("PLANT", "other", replies.append)
    bench.run(0.5)
    state, urgency = bench.saves[-1]
    assert (state["run"], urgency, bench.drives[-1][1:]) == (None, Urgency.VITAL, (0.0, False))
    assert [reply.command for reply in replies] == ["PLANT"]
    bench.receipt.is_pending = False
    bench.loop.turn()
    assert [reply.command for reply in replies] == ["PLANT", stop, "HELP"]
    assert replies[1].message.endswith("Off.")


@pytest.mark.parametrize("stop", STOPS)
def test_a_stop_that_is_not_saved_is_ok_and_says_so(bench, stop):
    bench.receipt.problem = "No space left"
    reply = bench.send(stop)
    assert reply.ok
    assert reply.message.startswith("Off. This could not be saved (No space left)")
    assert "saved" not in bench.send("SET 100").message


def test_a_flood_does_not_pile_up_behind_a_stop_that_waits(bench):
    bench.receipt.is_pending, replies = True, []
    for line in ["OFF"] + ["HELP"] * 500:
        bench.port.submit(line, "test", replies.append)
        bench.loop.turn()
    assert len(replies) == 501 - MAX_WAITING_PER_SOURCE


def test_the_end_of_a_profile_is_vital_even_if_another_follows_at_once(bench):
    for line in (TOASTER_PLANT, "HOLD 60 1h"):
        assert bench.send(line).ok
    bench.port.submit("OFF", "test", print)
    assert bench.send("HOLD 70 1h").ok
    assert bench.saves[-1][1] is Urgency.VITAL


def test_a_stop_that_bypasses_the_queue_is_vital_too(bench):
    bench.oven.command("OFF")  # as the panel's button does
    bench.loop.turn()
    assert bench.saves[-1][1] is Urgency.VITAL


def test_clearing_a_fault_is_vital(bench):
    bench.oven.trip("test", "something broke")
    bench.run(1)
    assert bench.send("RESET").ok
    assert (bench.saves[-1][0]["fault"], bench.saves[-1][1]) == (None, Urgency.VITAL)


def test_offs_that_stop_nothing_do_not_hurry_the_disk(bench):
    bench.send("OFF")
    bench.saves.clear()
    for celsius in range(100, 110):
        bench.port.submit(f"SET {celsius}", "test", print)
        bench.send("OFF")
        bench.send("OFF")
    assert [urgency for _, urgency in bench.saves] == [Urgency.COMMANDED] * 10


@pytest.mark.parametrize(("data", "saves"), [({"guard": "doubt"}, [Urgency.VITAL]), ({}, [])])
def test_the_guard_s_doubt_is_saved_as_urgently_as_a_fault(bench, data, saves):
    bench.saves.clear()
    bench.oven.take_events = lambda: [Event("warning", "The reading is low.", data)]
    bench.loop.turn()
    assert [urgency for _, urgency in bench.saves] == saves


def test_a_run_goes_on_while_the_guard_holds_the_contactor_open(bench, monkeypatch):
    bench.logged.clear()
    with monkeypatch.context() as patch:
        patch.setattr(Oven, "armed", False)
        patch.setattr(bench.oven, "take_events", lambda: [Event("note", "Testing the switch.")])
        bench.loop.turn()
        assert bench.drives[-1] == (bench.now_s, 0.0, False)
        assert bench.logged == []  # it waits for a sample's row, as in any run
        bench.run(2)
    assert bench.logged
    bench.run(1)
    assert (bench.oven.mode, bench.drives[-1][1:]) == ("manual", (1.0, True))


def test_a_trial_of_the_contactor_ends_neither_the_run_nor_its_log(tmp_path):
    toaster = Toaster(tmp_path)
    toaster.rig.broken.add("stuck_on")
    toaster.run_until(lambda: not toaster.oven.armed)
    toaster.rig.broken.clear()
    assert toaster.drives[-1] == (toaster.now_s, 0.0, False)
    assert toaster.port.status()["guard"]["reason"] == "extra_heat"
    toaster.run_until(lambda: toaster.drives[-1][1] > 0)
    assert (toaster.oven.mode, toaster.drives[-1][2]) == ("profile", True)
    assert not {event.kind for event in toaster.logged} & {"run_started", "run_ended", "fault"}
    assert all(state["run"] for state, _ in toaster.saves)

    toaster.send("OFF")
    toaster.recorder.close()
    assert [run.outcome for run in list_runs(tmp_path)] == ["stopped"]


def test_a_slipped_probe_is_saved_at_once_and_then_only_as_what_drifts(tmp_path):
    toaster = Toaster(tmp_path)
    toaster.oven.take_events = list  # no warning hurries the disk
    toaster.rig.broken.add("probe_slipped")
    toaster.run(120)
    urgencies = [urgency for state, urgency in toaster.saves if state["guard"]["doubt"]]
    assert urgencies[0] is Urgency.VITAL
    assert len(urgencies) > 10
    assert len(urgencies) - urgencies.count(Urgency.LEARNED) <= 2  # its start, and the real fall


SLIGHT = Doubt(160, 150.0, 22.0, 0.002, 0.0, missing_share=0.1, sudden_share=0.0, fan_on=False)
FALLEN = replace(SLIGHT, fallen_share=0.3)


def urgencies_of(bench, *doubts):
    """Return how urgently each of these doubts is saved, when they come one after another."""
    bench.saves.clear()
    for doubt in doubts:
        bench.oven._saved.keep(suspicion=Suspicion(doubt=doubt))
        bench.loop._reporter.report(stepped=True, commanded=False)
    return [urgency.name for _, urgency in bench.saves]


def test_a_doubt_is_vital_when_it_begins_and_when_the_fall_proves_real(bench):
    for doubt in (SLIGHT, FALLEN):
        drifted = replace(doubt, possible_celsius=161)
        assert urgencies_of(bench, doubt, drifted) == ["VITAL", "LEARNED"]
    assert urgencies_of(bench, None, SLIGHT) == ["LEARNED", "VITAL"]


def test_a_doubt_that_flickers_spares_the_disk_but_a_real_fall_does_not_wait(monkeypatch):
    monkeypatch.setattr(reporter_module, "_DOUBT_REFILL_S", 3600.0)
    bench = Bench()
    assert urgencies_of(bench, *[SLIGHT, None] * 100).count("VITAL") == 5
    assert urgencies_of(bench, FALLEN) == ["VITAL"]


def test_sim_is_refused_on_a_real_oven(bench):
    reply = bench.send("SIM stuck_on")
    assert (reply.ok, "only on a simulated oven" in reply.message) == (False, True)


@pytest.mark.parametrize(("offset", "raw_limit"), [(5, 225), (-5, 235)])
def test_the_helper_s_own_limit_allows_for_the_calibration(offset, raw_limit):
    limits = []
    helper = SimpleNamespace(limit_temperature=lambda *limit: limits.append(limit))
    extras = [{"name": "shell", "max_temp": 70}, {"name": "room"}]
    configure_helper(helper, make_config(probe={"offset": offset}, extra_probes=extras))
    assert limits == [(raw_limit, (70, None))]
