"""The real daemon and the real Apprise, with servers on loopback."""

import signal
from pathlib import Path

import pytest
from click.testing import CliRunner

from ovend.cli.main import cli
from ovend.errors import CommandError
from tests.support.alert_server import SECRET, AlertServer
from tests.support.daemon import TOASTER_PLANT, Daemon, eventually, write_config


def test_an_alert_arrives_although_its_server_was_down(tmp_path):
    with AlertServer(up=False) as hook, AlertServer() as ntfy:
        (tmp_path / "urls").write_text(f"ntfy://{ntfy.address}/{SECRET}?mode=private\n")
        alerts = {"urls": [hook.url], "urls_file": "urls", "ping_url": ntfy.ping_url}
        with Daemon(write_config(tmp_path, name="Töpfe", alerts=alerts)) as daemon:
            daemon.command(TOASTER_PLANT, "ON", "SIM probe_open")
            told = ntfy.wait_for("Töpfe: fault, probe failed")
            status = daemon.wait_for(lambda status: status["alerts"]["error"])
            assert status["alerts"] == {
                "waiting": 1,
                "error": "json (number 1 of alerts.urls): the server refused the connection",
            }
            hook.up()
            assert hook.wait_for("fault")["message"].endswith(told["message"])
            daemon.wait_for(lambda status: status["alerts"] == {"waiting": 0, "error": None})
            assert (len(hook.alerts), len(ntfy.alerts)) == (1, 1)

            eventually(lambda: ntfy.pings, "the dead-man ping, which goes on in a fault")
            assert SECRET not in daemon.log() + str(status) + daemon.ctl("status").stdout
            # Apprise cannot be imported without this, and ovend has no other use for it.
            assert "charset_normalizer" not in Path(f"/proc/{daemon.process.pid}/maps").read_text()


def test_alerts_outlive_a_kill_and_tell_of_it(tmp_path):
    (tmp_path / "profiles").mkdir()
    steps = "steps:\n  - {ramp: 60 °C, time: 1 h, message: Shut the peephole}\n"
    (tmp_path / "profiles/dry.yaml").write_text(steps)
    with AlertServer(up=False) as server:
        config = write_config(tmp_path, alerts={"urls": [server.url]}, profiles={"resume": True})
        with Daemon(config) as daemon:
            daemon.command(TOASTER_PLANT, "RUN dry")
            daemon.wait_for(lambda it: it["alerts"]["waiting"] and it["alerts"]["error"])
            eventually(lambda: (daemon.saved_state()["run"] or {}).get("position"), "the position")
            eventually((daemon.state_dir / "profile-heartbeat.json").exists, "the heartbeat")
            daemon.stop(signal.SIGKILL)
            server.up()
            daemon.start()
            server.wait_for("resumed")
            daemon.wait_for(lambda status: status["alerts"]["waiting"] == 0)
            assert [title.removesuffix(" (late)") for title in server.titles()[:3]] == [
                "oven: your schedule says",
                "oven: the run was interrupted",
                "oven: the run was resumed",
            ]
            assert "Shut the peephole" in server.alerts[0]["message"]
            assert "will resume it" in server.alerts[1]["message"]

            assert daemon.stop() == 0
            eventually(lambda: "ovend was stopped" in server.alerts[-1]["message"], "the last word")


def test_alerts_are_set_up_by_a_reload_and_tested(tmp_path):
    with AlertServer() as server, Daemon(write_config(tmp_path)) as daemon:
        assert daemon.status()["alerts"] is None
        with pytest.raises(CommandError, match="No alerts are set up"):
            daemon.command("ALERT TEST")
        write_config(tmp_path, display_unit="F", alerts={"urls": server.url, "kinds": ["done"]})
        daemon.command("RELOAD", TOASTER_PLANT, "ON", "SIM probe_open")
        daemon.wait_for(lambda status: status["fault"])
        assert daemon.command("alert test").startswith(("The test was sent", "The test is on its"))
        assert "°F" in server.wait_for("test alert")["message"]
        assert len(server.alerts) == 1

        server.status = 401
        daemon.ctl("ALERT", "TEST")
        daemon.wait_for(lambda status: "refused the password" in (status["alerts"]["error"] or ""))
        assert "°F is outside 68 to 392 °F" in daemon.ctl("SET", "900").stderr


def test_check_finds_bad_urls_and_sends_nothing(tmp_path):
    with AlertServer() as server:
        urls = [server.url, f"ntfi://{SECRET}", SECRET, f"{server.url}, {server.url}"]
        config = write_config(tmp_path, alerts={"urls": urls, "urls_file": "none"})
        result = CliRunner().invoke(cli, ["check", "--config", str(config), "--strict"])
    assert (result.exit_code, server.alerts, SECRET in result.output) == (1, [], False)
    assert [n for n in range(1, 5) if f"number {n} of alerts.urls" in result.output] == [2, 3, 4]
    assert "alerts.urls_file" in result.output
