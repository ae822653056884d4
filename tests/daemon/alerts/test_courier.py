"""Retries, rations and the queue, on a clock that the test moves. tests/system has real Apprise."""

import time
from collections import Counter, defaultdict

import pytest

from ovend.config.sections.alerts import Alerts
from ovend.daemon.alerts import courier as courier_module
from ovend.daemon.alerts import outbox as outbox_module
from ovend.daemon.alerts.courier import LONGEST_RETRY_S, Courier
from ovend.daemon.alerts.destinations import Delivery, find_destinations
from ovend.daemon.alerts.messages import message_of
from ovend.daemon.alerts.outbox import FILE_NAME, LONGEST_WAIT_S, MOST_LETTERS, Letter, Outbox
from ovend.daemon.system_clock import Instant
from ovend.events import Alert
from tests.support.daemon import eventually

NOON_S = 1_700_049_600.0  # Wednesday, 12:00 UTC
DONE = Alert("done", "kiln: finished", "It is done.")


def fault(name):
    return Alert("fault", name, "It broke.", name)


class World:
    """The clock, and the servers."""

    def __init__(self):
        self.now_s, self.down = 100.0, set()
        self.got, self.tries = defaultdict(list), Counter()

    def uptime_s(self):
        return self.now_s

    def now(self):
        return Instant("boot", self.now_s, None)

    def deliver(self, post):
        deliveries = {}
        for to, messages in post.items():
            url = to.url.get_secret_value()
            self.tries[url] += bool(messages)
            if messages and url in self.down:
                deliveries[to] = Delivery(problem="it is down")
            else:
                self.got[url] += [message["title"] for message in messages]
                deliveries[to] = Delivery(list(range(len(messages))))
        return deliveries

    def pass_until(self, check):
        def tick():
            self.now_s += LONGEST_RETRY_S
            return check()

        eventually(tick, "the retry")


@pytest.fixture
def world():
    return World()


@pytest.fixture
def start(tmp_path, world, monkeypatch):
    monkeypatch.setattr(courier_module, "_TURN_S", 0.005)
    couriers = []

    def start(**keys):
        couriers.append(Courier(Alerts(**keys), tmp_path, world, world.deliver))
        couriers[-1].start()
        return couriers[-1]

    yield start
    for courier in couriers:
        courier.close()


def test_each_url_is_retried_by_itself_and_a_retry_writes_nothing(start, world, monkeypatch):
    writes = []
    monkeypatch.setattr(outbox_module, "write_atomically", lambda *a, **k: writes.append(a))
    world.down = {"bb://secret"}
    courier = start(urls=["aa://secret", "bb://secret"])
    courier.send(DONE)
    eventually(lambda: courier.error, "the error")
    assert (courier.waiting, courier.error) == (1, "bb (number 2 of alerts.urls): it is down")
    assert world.tries["bb://secret"] == 1
    written = len(writes)
    world.pass_until(lambda: world.tries["bb://secret"] >= 4)
    assert len(writes) == written
    world.down = set()
    world.pass_until(lambda: courier.waiting == 0)
    assert world.got == {"aa://secret": [DONE.title], "bb://secret": [f"{DONE.title} (late)"]}
    assert courier.error is None


def test_what_waits_outlives_a_restart_and_goes_to_a_corrected_url(start, world, tmp_path):
    world.down = {"aa://secret-typo"}
    courier = start(urls=["aa://secret-typo", "bb://good"])
    courier.send(DONE)
    courier.close()
    assert "secret" not in (tmp_path / FILE_NAME).read_text()
    start(urls=["aa://secret", "bb://good"])
    eventually(lambda: world.got["aa://secret"], "the alert")
    assert world.got["bb://good"] == [DONE.title]


def test_alerts_wait_for_a_missing_file_of_urls(start, world, tmp_path):
    courier = start(urls_file=tmp_path / "urls")
    courier.send(DONE)
    ok, words = courier.test(DONE).result(60)
    assert (ok, "cannot be read" in words) == (False, True)
    (tmp_path / "urls").write_text("aa://secret\n")
    world.pass_until(lambda: world.got["aa://secret"])


def test_a_test_is_tried_once_and_names_each_url(start, world):
    world.down = {"bb://secret"}
    courier = start(urls=["aa://secret", "bb://secret"])
    assert courier.test(DONE).result(60) == (
        False,
        "The test was sent to aa (number 1 of alerts.urls).\n"
        "The test did not reach bb (number 2 of alerts.urls): it is down.",
    )
    assert courier.waiting == 0


def test_repeats_are_rationed_and_the_last_is_not_lost(tmp_path, world):
    outbox = Outbox(tmp_path, world.uptime_s)
    went = [outbox.add(Alert("fault", str(n), "", "no_heat"), world.now()) for n in range(100)]
    assert went == [True] * 5 + [False] * 95
    assert outbox.add(fault("over_temperature"), world.now())
    world.now_s += 300
    assert outbox.release()
    last = message_of(outbox.letters[-1], world.now())
    assert (last["title"], "94 more like this" in last["body"]) == ("99 (late)", True)


def test_the_queue_is_bounded_and_keeps_faults_longest(tmp_path, world):
    outbox = Outbox(tmp_path, world.uptime_s)
    for alert in [fault("first"), *[DONE] * 99]:
        world.now_s += 300
        outbox.add(alert, world.now())
    assert (len(outbox), outbox.letters[0].alert.title) == (MOST_LETTERS, "first")
    world.now_s += LONGEST_WAIT_S - 1
    outbox.expire(world.now())
    assert len(outbox) == 1


@pytest.mark.parametrize("text", ["", "\0\0", "[", "{}", '[{"alert": 1}]', "[" * 9999])
def test_a_damaged_queue_is_replaced(tmp_path, world, text, caplog):
    (tmp_path / FILE_NAME).write_text(text)
    outbox = Outbox(tmp_path, world.uptime_s)
    outbox.load()
    outbox.save()
    assert ("cannot be read" in caplog.text, (tmp_path / FILE_NAME).read_text()) == (True, "[]")


@pytest.mark.parametrize(
    ("unix_s", "now", "when"),
    [
        (None, Instant("first", 30, None), None),
        (None, Instant("first", 7200, None), "2 h ago, and"),
        (None, Instant("first", 7200, NOON_S + 7200), "2 h ago, on {noon}"),
        (NOON_S, Instant("second", 5, NOON_S + 600), "10 min ago, on {noon}"),
        (NOON_S, Instant("second", 5, None), "before the computer last started, on {noon}"),
        (None, Instant("second", 5, NOON_S), "before the computer last started, and"),
    ],
)
def test_a_late_alert_says_when_as_far_as_that_is_known(unix_s, now, when):
    body = message_of(Letter(DONE, Instant("first", 0, unix_s)), now)["body"]
    noon = time.strftime("%A at %H:%M", time.localtime(NOON_S))
    assert body.startswith(f"This happened {when.format(noon=noon)}" if when else DONE.message)


@pytest.mark.parametrize(
    "text", ["aa://x#y", "\ufeff# mine\r\n\r\n aa://x#y  # phone\r\n", '- "aa://x#y"\naa://x#y']
)
def test_a_file_of_urls_is_read_as_people_write_it(tmp_path, text):
    (tmp_path / "urls").write_text(text, "utf-8")
    found, problem = find_destinations(Alerts(urls_file=tmp_path / "urls"))
    assert ([each.url.get_secret_value() for each in found], problem) == (["aa://x#y"], None)
