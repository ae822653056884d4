"""Real Chromium on the real daemon. SCREENSHOTS=folder keeps pictures."""

import os
import re
import shutil
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.support.broker import free_port
from tests.support.daemon import Daemon, write_config

PHONE, DESKTOP = {"width": 360, "height": 740}, {"width": 1280, "height": 860}
FLAGS = "--disable-gpu --disable-quic --disable-background-networking --disable-component-update"
MARKUP = "<img src=x onerror=alert(1)> & co"
PROFILE = """\
description: Anneal a PETG print
steps:
  - ramp: 110 °C
    rate: 10 °C/min
  - hold: 8 min
  - ramp: 80 °C
    rate: 3 °C/min
"""
OFF_IS_ON_TOP = """() => {
  const { x, y, width, height } = document.getElementById("off").getBoundingClientRect();
  return document.elementFromPoint(x + width / 2, y + height / 2).id === "off";
}"""
JARGON = re.compile(r"dead time|time constant|\bmpc\b|\bRMS|\bsegment", re.IGNORECASE)
WAIT_MS = 90_000
SERIOUS = ("serious", "critical")

expect.set_options(timeout=WAIT_MS)


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS.split())


@pytest.fixture
def start(tmp_path):
    started = []

    def start_daemon(profiles=("anneal",), web=(), **settings):
        (tmp_path / "profiles").mkdir()
        for name in profiles:
            (tmp_path / f"profiles/{name}.yaml").write_text(PROFILE)
        web = {"port": free_port(), **dict(web)}
        started.append(Daemon(write_config(tmp_path, web=web, **{"speed": 60} | settings)))
        return started[-1].start()

    yield start_daemon
    for daemon in started:
        daemon.close()


@pytest.fixture
def visit(browser):
    contexts, problems = [], []

    def note(message):
        # A refusal, or a daemon that was stopped on purpose, also makes a "Failed to load".
        if message.type == "error" and "Failed to load resource" not in message.text:
            problems.append(message.text)

    def open_page(daemon, size=PHONE, scheme="light", **options):
        url = daemon.status()["dashboard"]
        contexts.append(
            browser.new_context(viewport=size, color_scheme=scheme, locale="en-GB", **options)
        )
        page = contexts[-1].new_page()
        page.set_default_timeout(WAIT_MS)
        page.on("console", note)
        page.on("pageerror", lambda error: problems.append(error.stack))
        page.on(
            "dialog",
            lambda it: it.accept() if it.type == "beforeunload" else problems.append(it.message),
        )
        page.on("request", lambda it: url.rstrip("/") in it.url or problems.append(it.url))
        page.goto(url)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert problems == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def look(page, name):
    """Check what must hold on every screen."""
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    for place in ("document.body.scrollHeight", 0):
        page.evaluate(f"scrollTo(0, {place})")
        expect(page.locator("#off")).to_be_in_viewport(ratio=1)
    assert page.evaluate(OFF_IS_ON_TOP)
    assert JARGON.findall(page.locator("body").inner_text()) == []
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"))


def audit(page, name):
    """Look at a screen that stands still, at each size and in each theme, with axe-core too."""
    size_before = page.viewport_size
    for size, scheme in [(DESKTOP, "dark"), (DESKTOP, "light"), (PHONE, "dark"), (PHONE, "light")]:
        page.set_viewport_size(size)
        page.emulate_media(color_scheme=scheme)
        expect(page.locator("html")).to_have_attribute("data-theme", scheme)
        look(page, name)
        if (size is PHONE) == (scheme == "light"):
            found = Axe().run(page).response["violations"]
            assert [
                (it["id"], it["nodes"][0]["html"]) for it in found if it["impact"] in SERIOUS
            ] == []
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(
                path=Path(folder, f"{name}-{size['width']}-{scheme}.png"), full_page=True
            )
    page.set_viewport_size(size_before)


def start_profile(page):
    press(page, "Start")
    press(page, "Start now")


def expect_line(page, selector):
    expect(page.locator(selector).first).to_have_attribute("d", re.compile(r"M.*L"))
