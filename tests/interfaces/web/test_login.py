"""Tokens, and the limit on guesses, over real HTTP."""

import hmac
import threading
from contextlib import ExitStack, closing

import pytest

from ovend.interfaces.web import guess_limit, token_file, tokens
from ovend.interfaces.web.guess_limit import MOST_FAILURES
from ovend.interfaces.web.token_file import TOKENS_NAME
from tests.support.daemon import STOPS, eventually
from tests.support.site import Site

PASSWORD = "sésame"


def bearing(token):
    return {"Authorization": f"Bearer {token}"}


def old_token(password=PASSWORD):
    return bearing(hmac.new(password.encode(), b"ovend dashboard", "sha256").hexdigest())


def log_in(site, password=PASSWORD):
    return bearing(site.ask("/api/login", {"password": password})[1]["token"])


def look(site, token):
    return site.ask("/api/live", **token)[0]


def lock_out(site):
    for _ in range(MOST_FAILURES):
        assert site.ask("/api/login", {"password": "guess"})[0] == 401
    assert site.ask("/api/login", {"password": PASSWORD})[0] == 429


@pytest.fixture
def path(tmp_path):
    (tmp_path / "state").mkdir()
    return tmp_path / "state" / TOKENS_NAME


@pytest.fixture
def start(tmp_path, path, monkeypatch):
    """Each call is a restart that follows a kill."""
    monkeypatch.setattr(token_file, "SAVE_TIMEOUT_S", 30.0)
    with ExitStack() as stack:
        yield lambda password=PASSWORD: stack.enter_context(
            closing(Site(tmp_path, password=password))
        )


def test_guessing_is_slowed(start, monkeypatch):
    site = start()
    lock_out(site)
    monkeypatch.setattr(guess_limit, "LOCKOUT_S", 0.0)
    assert look(site, log_in(site)) == 200


def test_a_good_token_works_through_a_lockout(start):
    site = start()
    token = log_in(site)
    lock_out(site)
    for _ in range(2 * MOST_FAILURES):
        site.command("OFF", **old_token("guess"))
    assert [site.command(line, **token)[0] for line in ("POWER 50", "OFF")] == [200, 200]
    assert look(site, token) == 200


def test_a_stale_token_locks_nobody_out(start):
    site = start()
    assert {look(site, bearing("x" * 43)) for _ in range(2 * MOST_FAILURES)} == {401}
    assert look(site, log_in(site)) == 200


def test_a_token_outlives_a_restart_but_not_a_logout_or_the_password(start):
    site = start()
    kept, ended = log_in(site), log_in(site)
    assert site.ask("/api/logout", {}, **ended)[1]["message"] == "Logged out."
    for it in (site, start()):
        assert (look(it, kept), look(it, ended)) == (200, 401)
    changed = start("other")
    assert (look(changed, kept), look(changed, old_token())) == (401, 401)


def test_the_file_is_private_and_holds_nothing_to_log_in_with(start, path):
    site = start()
    token = log_in(site)["Authorization"].removeprefix("Bearer ")
    assert path.stat().st_mode & 0o777 == 0o600
    assert token not in path.read_text()
    assert look(site, bearing(path.read_text().split('"')[3])) == 401


def test_tokens_are_bounded_and_a_script_s_logins_do_not_push_out_a_phone(start, monkeypatch):
    monkeypatch.setattr(tokens, "MOST_TOKENS", 3)
    site = start()
    phone = log_in(site)
    for _ in range(tokens.USES_TO_BE_REGULAR):
        look(site, phone)
    calls = [log_in(site) for _ in range(5)]
    for it in (site, start()):
        assert [look(it, token) for token in (phone, *calls)] == [200, 401, 401, 200, 200, 200]


@pytest.mark.parametrize("text", ["", "[]", '{"new": 1}', '{"new": [[]], "regular": [{}]}'])
def test_a_damaged_file_only_means_logging_in_again(start, path, text):
    path.write_text(text)
    token = log_in(start())
    assert look(start(), token) == 200


def test_login_and_logout_work_on_a_refusing_disk_and_are_saved_later(start, path, monkeypatch):
    monkeypatch.setattr(token_file, "RETRY_S", 0.02)
    site = start()
    ended = log_in(site)
    draft, before = path.with_name(f".{path.name}.new"), path.read_text()
    draft.mkdir()
    kept = log_in(site)
    assert "could not be saved" in site.ask("/api/logout", {}, **ended)[1]["message"]
    assert (look(site, kept), look(site, ended)) == (200, 401)
    draft.rmdir()
    eventually(lambda: path.read_text() != before, "the retry")
    restarted = start()
    assert (look(restarted, kept), look(restarted, ended)) == (200, 401)


def test_a_stalled_disk_holds_up_neither_login_nor_off(start, monkeypatch):
    site, answers = start(), threading.Event()
    monkeypatch.setattr(token_file, "SAVE_TIMEOUT_S", 0.02)
    monkeypatch.setattr(token_file, "write_atomically", lambda *_, **__: answers.wait())
    reply = site.ask("/api/login", {"password": PASSWORD})[1]
    assert reply["saved"] is False
    assert site.command("OFF", **bearing(reply["token"]))[0] == 200
    answers.set()


def test_an_old_token_is_good_and_is_limited_like_a_password_but_for_off(start):
    site = start()
    assert site.command("POWER 50", **old_token())[0] == 200
    assert {look(site, old_token("guess")) for _ in range(MOST_FAILURES)} == {401}
    assert site.ask("/api/login", {"password": PASSWORD})[0] == 429
    assert look(site, old_token()) == 429
    for line in ("POWER 60", "FAN OFF", "RESET", "OFF\nON"):
        assert site.command(line, **old_token())[0] == 429
    assert site.command(" off ", **old_token())[0] == 200
    assert {site.command(stop, **old_token())[0] for stop in STOPS} == {200}
    assert site.port.lines == ["POWER 50", " off ", *STOPS]


def test_off_tells_a_guesser_nothing_and_still_stops_the_heat(start):
    site = start()
    site.port.oven.command("POWER 50")
    assert {site.command("OFF", **old_token("guess"))[0] for _ in range(MOST_FAILURES)} == {401}
    wrong = site.command("OFF", **old_token("guess"))
    assert (wrong[0], site.port.oven.mode) == (429, "manual")
    assert site.command("OFF", **old_token()) == wrong
    assert site.port.oven.mode == "off"


def test_only_an_old_token_can_be_renewed_and_only_a_new_one_logged_out(start):
    site = start()
    assert site.ask("/api/renew", {}, **old_token("guess"))[0] == 401
    token = bearing(site.ask("/api/renew", {}, **old_token())[1]["token"])
    assert look(site, token) == 200
    assert site.ask("/api/renew", {}, **token)[0] == 400
    assert site.ask("/api/logout", {}, **old_token())[0] == 409


def test_with_no_password_a_login_is_taken_and_nothing_is_stored(start, path):
    site = start(None)
    assert look(site, log_in(site, "anything")) == 200
    assert not path.exists()
