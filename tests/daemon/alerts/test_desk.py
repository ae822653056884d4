from ovend.daemon.alerts.desk import AlertDesk
from ovend.events import Event
from tests.support.port import StillPort


def test_a_bug_in_an_alert_is_shown_and_spares_the_run_and_later_alerts(tmp_path):
    published = []
    desk = AlertDesk(StillPort(tmp_path, alerts={"urls": ["aa://x"]}), published.append)
    for data in ({}, {"name": "no_heat"}):
        desk.note([Event("fault", "It broke.", data)])
        desk.look()
    assert "this is a bug" in desk.status()["error"]
    assert [alert.fault for alert in published] == ["no_heat"]
