"""The dashboard's server, over real HTTP."""

import re
import socket
from contextlib import ExitStack, closing
from pathlib import Path
from urllib.parse import quote

import pytest

from ovend.core.runs.briefing import ProfileSetup
from ovend.errors import ConfigError, OvendError
from ovend.files.run_log_lines import end_line, head_lines, sample_line
from ovend.interfaces.web import oven_link, page
from ovend.interfaces.web.service import MAX_BODY_BYTES, MAX_CONNECTIONS
from ovend.status import Record
from tests.support.broker import DEADLINE_S
from tests.support.daemon import TOASTER_PLANT, eventually
from tests.support.port import StillPort
from tests.support.site import Site


@pytest.fixture
def site(tmp_path):
    (tmp_path / "profiles").mkdir()
    (tmp_path / "profiles/a & b.yaml").write_text("steps:\n  - ramp: 81 °C\n    rate: 6 °C/min\n")
    with closing(Site(tmp_path)) as site:
        yield site


@pytest.fixture
def locked(tmp_path):
    with closing(Site(tmp_path, password="sésame", allowed_hosts=["Oven.example"])) as site:
        yield site


def test_a_command_is_carried_out_or_refused(site):
    assert site.command("SET 120")[0] == 200
    status, reply = site.command("SET 999")
    assert (status, reply["ok"]) == (409, False)
    assert site.ask("/api/live")[1]["status"]["setpoint"] == 120


def test_a_command_that_gets_no_answer_says_so(site, monkeypatch):
    monkeypatch.setattr(oven_link, "REPLY_TIMEOUT_S", 0.01)
    site.port.submit = lambda *_: None
    assert site.command("OFF")[0] == 504


def test_the_page_needs_nothing_from_elsewhere(site):
    assert "<title>ovend</title>" in site.ask("/")[1]
    assert "default-src 'self'" in site.last.headers["Content-Security-Policy"]
    assert "frame-ancestors 'none'" in site.last.headers["Content-Security-Policy"]
    for path in Path(page.__file__).with_name("static").iterdir():
        status, text = site.ask(f"/{path.name}".replace("index.html", ""))
        assert status == 200
        assert not re.search(r"https?://(?!www\.w3\.org/2000/svg)|innerHTML", text)
    assert site.ask("/../server.py")[0] == 404


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "other.example", "Origin": "http://other.example"}, 403),
        ({"Host": "127.0.0.1.other.example"}, 403),
        ({"Host": "["}, 403),
        ({"Content_Type": "text/plain"}, 415),
        ({"Content_Type": "application/x-www-form-urlencoded"}, 415),
    ],
)
def test_another_site_cannot_command(site, headers, status):
    assert site.command("POWER 50", **headers)[0] == status
    assert site.port.lines == []


@pytest.mark.parametrize("host", ["localhost:8080", "[::1]:8080", "127.0.0.1"])
def test_its_own_page_can(site, host):
    assert site.command("OFF", Host=host, Origin=f"http://{host}")[0] == 200


@pytest.mark.parametrize(
    "body", [b"", b"\xff", b"[]", b'{"command": 1}', b'{"command": "\\ud800"}', b"[" * 2000]
)
def test_a_garbled_body_is_refused(site, body):
    assert site.ask("/api/command", body)[0] == 400
    assert site.port.lines == []


def test_a_large_body_is_refused(site):
    assert site.command("OFF" + " " * MAX_BODY_BYTES)[0] == 413


def test_idle_clients_are_bounded_and_keep_nobody_out(site):
    with ExitStack() as stack:
        idle = []
        for _ in range(MAX_CONNECTIONS + 8):
            idle.append(stack.enter_context(socket.create_connection(site.address, DEADLINE_S)))
            assert site.command("OFF")[0] == 200
        assert [link.recv(1) for link in idle[:8]] == [b""] * 8


def test_a_password_guards_all_but_the_empty_page(locked):
    assert locked.ask("/")[0] == 200
    for path in ("/api/live", "/api/runs", "/api/runs/1.csv", "/api/profile", "/%61pi/live"):
        assert locked.ask(path)[0] == 401
    assert locked.command("POWER 50")[0] == 401
    assert locked.command("POWER 50", Authorization="Bearer é")[0] == 401
    assert locked.ask("/api/login", {"password": "sesame"})[0] == 401
    assert locked.port.lines == []
    token = locked.ask("/api/login", {"password": "sésame"})[1]["token"]
    assert locked.command("OFF", Authorization=f"Bearer {token}", Host="oven.example")[0] == 200


@pytest.mark.parametrize(
    "keys",
    [
        {"host": "0.0.0.0"},
        {"host": "::"},
        {"host": "0.0.0.0", "password": ""},
        {"host": "0.0.0.0", "password": " "},
        {"allowed_hosts": ["oven.example"]},
    ],
)
def test_only_loopback_may_go_without_a_password(tmp_path, keys):
    with pytest.raises(ConfigError, match="password"):
        StillPort(tmp_path, web=keys)


def test_a_port_in_use_is_named(site, tmp_path):
    with pytest.raises(OvendError, match=f"port {site.address[1]}: Address already in use"):
        Site(tmp_path, port=site.address[1])


def test_closing_frees_the_port(site):
    site.ask("/")
    site.close()
    eventually(lambda: not site.interface._thread.is_alive(), "the thread")
    with pytest.raises(ConnectionRefusedError):
        site.ask("/")


def test_a_page_gets_the_history_once(site):
    first = site.ask("/api/live")[1]
    site.port.run(5)
    query = f"/api/live?after={first['history'][-1][0]}&epoch="
    assert site.ask(query + first["epoch"])[1]["history"] == [[8 - 0.25, 21, None, 0]]
    assert len(site.ask(query + "earlier")[1]["history"]) == 2


def test_a_status_that_is_not_renewed_shows_its_age(site):
    frozen = site.port.status()
    site.port.status = lambda: frozen
    eventually(lambda: site.ask("/api/live")[1]["age_s"] > 0.1, "the status to age")
    del site.port.status
    eventually(lambda: site.ask("/api/live")[1]["age_s"] < 0.1, "a fresh status")


def test_a_profile_is_previewed_from_the_present_temperature(site):
    preview = site.ask(f"/api/profile?name={quote('a & b')}")[1]
    assert preview["waypoints"] == [[0, 21], [pytest.approx(600), 81]]
    assert site.ask("/api/profile?name=../ovend")[0] == 404


def test_a_preview_plans_the_profile_once(site, monkeypatch):
    begun, begin = [], ProfileSetup.begin
    monkeypatch.setattr(ProfileSetup, "begin", lambda *given: begun.append(1) or begin(*given))
    assert site.ask(f"/api/profile?name={quote('a & b')}")[1]["target"][-1][1] == 81
    assert len(begun) == 1


def test_the_profile_ahead_goes_on_past_a_soak(tmp_path):
    (tmp_path / "profiles").mkdir()
    steps = "[{ramp: 81 C, time: 10 min}, {hold: 5 min}, {ramp: 50 C, time: 20 min}]"
    (tmp_path / "profiles/bake.yaml").write_text(f"steps: {steps}")
    with closing(Site(tmp_path)) as site:
        for line in (TOASTER_PLANT, "RUN bake"):
            assert site.command(line)[0] == 200
        site.port.run(10)
        target = site.ask("/api/live")[1]["outlook"]["target"]
    assert target == [pytest.approx(it) for it in [[0, 22], [590, 81], [890, 81], [2090, 50]]]


def test_past_runs(site):
    assert site.ask("/api/runs")[1] == {"runs": [], "more": False}
    record = Record(0, "heat", 100, 50, 51, None, 0.25, ())
    samples = "".join(sample_line(time_s, record, 0) for time_s in range(5000))
    text = head_lines({"kind": "heat"}, []) + samples + end_line(4999, 51, {"outcome": "stopped"})
    folder = site.port.config.state_dir / "runs"
    folder.mkdir(parents=True)
    for number in (1, 2):
        (folder / f"00000{number}-heat.csv").write_text(text)
    listed = site.ask("/api/runs?count=1")[1]
    assert ([run["number"] for run in listed["runs"]], listed["more"]) == ([2], True)
    rows = site.ask("/api/runs/2")[1]["rows"]
    assert len(rows) <= 600
    assert (rows[0], rows[-1]) == ([0, 51, 100, 0.25], [4999, 51, 100, 0.25])
    assert site.ask("/api/runs/2.csv") == (200, text)
    assert site.ask("/api/runs/3.csv")[0] == 404
    assert site.ask("/api/runs/..%2Fstate.csv")[0] == 404
