import threading
from types import SimpleNamespace

import pytest

from ovend import ConfigError, load_config
from ovend.config.sections.alerts import Alerts
from ovend.daemon.alerts import dead_man
from ovend.daemon.alerts.dead_man import DeadManSwitch
from tests.support.alert_server import SECRET, AlertServer
from tests.support.daemon import write_config


@pytest.fixture
def server():
    with AlertServer() as server:
        yield server


@pytest.fixture
def rig(server):
    now = SimpleNamespace(s=0.0)
    switch = DeadManSwitch(Alerts(ping_url=server.ping_url), lambda: now.s)

    def turn(seconds, step_s=1):
        for _ in range(seconds // step_s):
            switch.beat()
            for thread in threading.enumerate():
                if thread.name == "ping":
                    thread.join()
            now.s += step_s

    return switch, turn


def test_it_pings_once_a_minute_after_a_quiet_start_and_never_catches_up(rig, server):
    _, turn = rig
    turn(15)
    assert server.pings == []
    turn(120)
    assert server.pings == [f"/{SECRET}"] * 2
    turn(3600, step_s=3600)
    turn(60)
    assert len(server.pings) == 4


def test_a_server_with_a_daily_limit_is_spared(rig, server, monkeypatch):
    monkeypatch.setitem(dead_man._LEAST_INTERVALS_S, "127.0.0.1", 600)
    rig[1](1200, step_s=15)
    assert len(server.pings) == 2


def test_a_failure_is_shown_without_the_url_until_it_works_again(rig, server, caplog):
    switch, turn = rig
    server.status = 404
    turn(150)
    assert switch.error == "the dead-man ping failed: the server answered with error 404"
    assert (caplog.text.count("404"), SECRET in caplog.text) == (1, False)
    server.status = 200
    turn(60)
    assert switch.error is None


@pytest.mark.parametrize(
    "keys",
    [
        {"ping_url": f"hc.invalid/{SECRET}"},
        {"ping_url_file": f"https://hc.invalid/{SECRET}"},
        {"ping_interval": f"https://hc.invalid/{SECRET}"},
        {"ping_url": f"file:///{SECRET}"},
        {"ping_url": f"https://me:{SECRET}@hc.invalid/"},
        {"ping_url": f"https://hc.invalid/{SECRET}", "ping_interval": "5 s"},
    ],
)
def test_a_bad_setting_is_refused_without_its_secret(tmp_path, keys):
    with pytest.raises(ConfigError, match=r"alerts\.ping_") as refusal:
        load_config(write_config(tmp_path, alerts=keys))
    assert SECRET not in str(refusal.value)
