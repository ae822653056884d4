"""The dashboard in real Chromium, against the real daemon."""

import hmac
import re
import signal

import pytest
from playwright.sync_api import expect

from tests.support import browser as support
from tests.support.browser import (
    DESKTOP,
    MARKUP,
    PHONE,
    WAIT_MS,
    audit,
    expect_line,
    look,
    press,
    start_profile,
)
from tests.support.daemon import TOASTER_PLANT

pytestmark = pytest.mark.timeout(600)
browser, start, visit = support.browser, support.start, support.visit


def test_tune_heat_and_switch_off_on_a_phone(start, visit):
    daemon = start(speed=100)
    page = visit(daemon)
    expect(page.locator("#temperature")).to_have_text(re.compile(r"2[01]\.\d"))
    press(page, "Heat on")
    expect(page.locator("#reply")).to_contain_text("learns it on the way")
    look(page, "learning")
    press(page, "Off")
    expect(page.locator("#mode")).to_have_text("Off")

    page.fill("#tune-limit", "150")
    press(page, "Tune")
    expect(page.locator("#activity-text")).to_contain_text("%")
    look(page, "tuning")
    page.set_viewport_size(DESKTOP)
    assert page.locator("#progress").bounding_box()["width"] > 100
    page.set_viewport_size(PHONE)
    expect(page.locator("#model")).to_contain_text("is tuned", timeout=4 * WAIT_MS)

    page.fill("#setpoint", "165")
    press(page, "5 degrees higher")
    press(page, "Heat on")
    expect_line(page, "#live-chart path.forecast")
    expect(page.locator("#countdown")).to_have_text("reached")
    assert daemon.status()["temperature"] == pytest.approx(170, abs=3)
    look(page, "holding")
    press(page, "Off")
    expect(page.locator("#mode")).to_have_text("Off")
    assert daemon.status()["power"] == 0


def test_a_profile_from_preview_to_csv(start, visit):
    daemon = start(speed=100, name="Toaster", heater={"watts": 1600})
    daemon.command(TOASTER_PLANT)
    page = visit(daemon, DESKTOP)
    expect(page.locator("#profile-summary")).to_have_text("About 27 min, up to 110 °C")
    expect_line(page, "#profile-chart path.target")
    start_profile(page)
    daemon.wait_for(lambda status: status["profile"] and status["temperature"] > 85)
    press(page, "Pause")
    expect(page.locator("#mode")).to_have_text("Paused: anneal")
    press(page, "Resume")
    expect(page.locator("#mode")).to_have_text("Running: anneal")
    look(page, "desktop-light")
    expect(page.locator("#run-list")).to_contain_text("done")

    page.locator("#run-list summary").click()
    expect(page.locator(".report dl")).to_contain_text("kWh")
    expect_line(page, "#run-list path.temperature")
    with page.expect_download() as download:
        press(page, "Download CSV")
    log = daemon.state_dir / "runs" / download.value.suggested_filename
    assert download.value.path().read_bytes() == log.read_bytes()
    look(page, "past-run")


def test_a_new_page_has_a_chart_in_either_theme(start, visit):
    daemon = start(name="Toaster", extra_probes=[{"name": "Case"}])
    daemon.command(TOASTER_PLANT, "RAMP 150 10")
    daemon.wait_for(lambda status: status["temperature"] > 60)
    for size, scheme in [(PHONE, "dark"), (DESKTOP, "dark"), (PHONE, "light")]:
        page = visit(daemon, size, scheme)
        expect_line(page, "#live-chart path.temperature")
        expect(page.locator("html")).to_have_attribute("data-theme", scheme)
        look(page, f"{size['width']}-{scheme}")
    page.locator("#theme").click()
    page.reload()
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")

    def stall(route):
        route.fulfill(json=route.fetch().json() | {"age_s": 10})

    page.route("**/api/live*", stall, times=20)
    expect(page.locator("#lost")).to_contain_text("stalled")
    page.unroute_all(behavior="ignoreErrors")


def test_the_door_and_a_broken_probe(start, visit):
    daemon = start(speed=20)
    daemon.command(TOASTER_PLANT, "SET 100", "ON")
    page = visit(daemon)
    press(page, "Open the door")
    expect(page.locator("#chips")).to_contain_text("door open")
    assert daemon.status()["simulated"] == ["door_open"]
    press(page, "Close the door")
    press(page, "Break the probe")
    cause = daemon.wait_for(lambda status: status["fault"])["fault_message"]
    expect(page.locator("#fault-message")).to_have_text(cause)
    expect(page.locator("#fault")).to_be_in_viewport()
    page.locator("#fault").get_by_text("What to do").click()
    expect(page.locator("#fault li").first).to_contain_text("A wire is loose.")
    press(page, "Reset")
    expect(page.locator("#reply.refused")).to_be_visible()
    audit(page, "fault")
    page.locator("#reply").click()
    press(page, "Repair")
    back_s = daemon.wait_for(lambda status: status["temperature"])["time_s"]
    daemon.wait_for(lambda status: status["time_s"] > back_s + 30)
    press(page, "Reset")
    expect(page.locator("#fault")).to_be_hidden()


def test_the_guard_takes_room_only_when_it_has_something_to_say(start, visit):
    page = visit(start(speed=1), DESKTOP)
    expect(page.locator("#mode")).to_have_text("Off")
    ticks = page.locator("#live-chart text[text-anchor=middle]")
    expect(ticks.first).to_have_text("\u22122 min")
    assert {"\u2212110 s", "\u22121 min", "\u221210 s"} <= set(ticks.all_text_contents())
    expect(page.locator("#warnings")).to_be_hidden()
    notes, changes = page.locator("#warning-list li"), {}

    def change(route):
        live = route.fetch().json()
        route.fulfill(json=live | {"status": live["status"] | changes})

    page.route("**/api/live*", change)
    guard = {"state": "suspect", "reason": "heat_missing", "message": MARKUP, "ratio": 2.0}
    guard |= {"power_limit": 0.35, "possible_temperature": 180}
    run = {"kind": "heat", "name": None, "elapsed_s": 60, "energy_kwh": 0.25}
    changes.update(guard=guard, mode="heat", run=run, warning=MARKUP, energy_kwh=7.43)
    changes.update(warning_reason="heat_missing")
    expect(page.locator("#chips li").last).to_have_text("0.25 kWh")
    expect(notes).to_have_text([MARKUP, "Safety guard: Power is limited to 35 %."])
    page.locator("#warnings").get_by_text("What to do").click()
    expect(page.locator("#warning-advice")).to_contain_text("The probe has slipped.")
    changes.update(guard=guard | {"reason": "no_answer"}, warning_reason="no_answer")
    limited = "Safety guard: Power is limited to 35 %. The oven may be as hot as"
    expect(notes).to_have_text([MARKUP, f"{limited} 180 °C."])
    page.locator("#unit").click()
    expect(notes).to_have_text([MARKUP, f"{limited} 356 °F."])
    assert page.locator("img").count() == 1  # the logo
    audit(page, "guard")

    changes.update(guard=guard, mode="off", run=None, warning=None, warning_reason=None)
    expect(page.locator("#chips")).to_contain_text("The oven may be as hot as 356 °F")
    expect(page.locator("#warnings")).to_be_hidden()
    changes.update(guard=guard | {"reason": "failed_reads", "possible_temperature": None})
    expect(notes).to_have_text(["Safety guard: A probe often fails to read."])
    changes.update(guard=guard | {"state": "trusted", "reason": None, "message": None})
    expect(page.locator("#warnings")).to_be_hidden()
    page.unroute_all(behavior="ignoreErrors")


def test_fahrenheit_by_keyboard_alone(start, visit):
    daemon = start()
    daemon.command(TOASTER_PLANT, "SET 100")
    page = visit(daemon, DESKTOP)
    expect(page.locator("#setpoint")).to_have_value("100")

    def tab_to(element_id, key="Tab"):
        for _ in range(40):
            page.keyboard.press(key)
            if page.evaluate("document.activeElement.id") == element_id:
                return
        pytest.fail(f"{element_id} cannot be reached")

    tab_to("unit")
    page.keyboard.press("Enter")
    expect(page.locator("#target")).to_have_text("212 °F")
    tab_to("setpoint")
    page.keyboard.type("356\n")
    assert daemon.wait_for(lambda status: status["setpoint"] == 180)["mode"] == "off"
    tab_to("on")
    page.keyboard.press("Space")
    daemon.wait_for(lambda status: status["mode"] == "heat")
    tab_to("off", "Shift+Tab")
    page.keyboard.press("Enter")
    daemon.wait_for(lambda status: status["mode"] == "off")

    page.fill("#setpoint", "190")
    page.locator("#unit").click()
    expect(page.locator("#setpoint")).to_have_value("180")


def test_a_frozen_or_killed_daemon_shows_and_a_login_outlives_it(start, visit):
    daemon = start(web={"password": "sésame"})
    page = visit(daemon)
    for password in ("wrong", "sésame"):
        expect(page.locator("main")).to_be_hidden()
        page.fill("#password", password)
        press(page, "Log in")
        if password == "wrong":
            expect(page.locator("#reply.refused")).to_have_text("wrong password")
            audit(page, "login")
    for number, revive in [
        (signal.SIGSTOP, lambda: daemon.send(signal.SIGCONT)),
        (signal.SIGKILL, lambda: daemon.process.wait() and daemon.start()),
    ]:
        expect(page.locator("#mode")).to_have_text("Off")
        daemon.send(number)
        expect(page.locator("#lost")).to_contain_text("No contact")
        expect(page.locator("#temperature")).to_have_text("–")
        look(page, "lost")
        revive()
        expect(page.locator("#lost")).to_be_hidden()
    expect(page.locator("#mode")).to_have_text("Off")


def test_an_old_token_is_renewed_and_log_out_ends_the_new_one(start, visit):
    daemon = start(web={"password": "sésame"})
    page = visit(daemon)
    expect(page.locator("#login")).to_be_visible()
    expect(page.locator("#log-out")).to_be_hidden()
    old = hmac.new("sésame".encode(), b"ovend dashboard", "sha256").hexdigest()
    page.evaluate("token => localStorage.setItem('ovend.token', token)", old)
    expect(page.locator("#mode")).to_have_text("Off")
    token = page.evaluate("localStorage.getItem('ovend.token')")
    assert token != old
    look(page, "logged-in")

    press(page, "Log out")
    expect(page.locator("#reply")).to_contain_text("Logged out.")
    expect(page.locator("main")).to_be_hidden()
    expect(page.locator("#log-out")).to_be_hidden()
    live = page.request.get(f"{page.url}api/live", headers={"Authorization": f"Bearer {token}"})
    assert live.status == 401


def test_names_stay_text(start, visit):
    daemon = start(profiles=[MARKUP], name=MARKUP)
    daemon.command(TOASTER_PLANT)
    page = visit(daemon)
    start_profile(page)
    for place in ("#name", "#profile", "#mode", "#run-list"):
        expect(page.locator(place)).to_contain_text(MARKUP)
    assert page.locator("img").count() == 1  # the logo
    look(page, "markup")
