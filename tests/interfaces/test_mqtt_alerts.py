import json

import pytest

from ovend.events import Alert
from ovend.interfaces.mqtt_alerts import AlertFeed

CUT = Alert("interrupted", "kiln: the run was interrupted", "The heat is off.", None, 812.34)


def drain(feed, from_s, to_s):
    messages = (feed.take_message(now_s) for now_s in range(from_s, to_s))
    return [json.loads(message) for message in messages if message]


def test_an_alert_waits_for_the_broker_and_says_how_long():
    feed = AlertFeed()
    feed.add(CUT, 0)
    feed.connected(100)
    (message,) = drain(feed, 100, 200)
    assert (message["event_type"], message["temperature"]) == ("interrupted", 812.3)
    assert message["age_s"] == 103


@pytest.mark.parametrize(
    ("starts_s", "repeats"), [([200], 1), ([200, 300], 1), ([2000], 0), ([1, 200], 0)]
)
def test_an_alert_is_repeated_for_a_home_assistant_that_was_still_booting(starts_s, repeats):
    feed, sent, now_s = AlertFeed(), [], 0
    feed.add(CUT, 0)
    feed.connected(0)
    for start_s in starts_s:
        sent += drain(feed, now_s, start_s)
        feed.home_assistant_started(now_s := start_s)
    assert len(sent + drain(feed, now_s, 3000)) == 1 + repeats
