"""Firing and editing from the page alone, in real Chromium."""

import re
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from ovend.profiles.library import examples_folder
from tests.support import browser as support
from tests.support.alert_server import AlertServer
from tests.support.browser import DESKTOP, MARKUP, WAIT_MS, audit, expect_line, press, start_profile
from tests.support.daemon import TOASTER_PLANT

pytestmark = pytest.mark.timeout(600)
browser, start, visit = support.browser, support.start, support.visit

COUNT_TONES = """
window.tones = 0;
const { start } = OscillatorNode.prototype;
OscillatorNode.prototype.start = function (at) { window.tones++; start.call(this, at); };
"""


def kiln(speed):
    return {
        "name": "Kiln",
        "helper": {"kind": "sim", "rig": "kiln", "chip": "max31856", "speed": speed},
        "limits": {"max_setpoint": 1250, "max_temp": 1290},
        "heater": {"watts": 3000, "price_per_kwh": 0.3, "currency": "EUR"},
    }


@pytest.fixture
def inbox():
    with AlertServer() as server:
        yield server


def row(page, number):
    return page.get_by_role("group", name=f"Row {number}")


def fill_row(page, number, rate, degrees, hold=""):
    for field, text in zip(
        row(page, number).locator(".values input").all(), (rate, degrees, hold), strict=True
    ):
        field.fill(text)


def test_a_whole_firing_from_a_phone_in_fahrenheit(start, visit, inbox):
    alerts = {"urls": [inbox.url]}
    daemon = start(profiles=(), display_unit="F", alerts=alerts, **kiln(speed=250))
    page = visit(daemon)
    page.evaluate(f"() => {{{COUNT_TONES}}}")
    expect(page.locator("#unit")).to_have_text("°F")
    audit(page, "new-kiln")

    press(page, "New")
    page.get_by_label("Name", exact=True).fill("Lustre")
    fill_row(page, 1, "900", "1000", "0:20")
    row(page, 1).get_by_text("Message").click()
    row(page, 1).get_by_label("When it gets there").fill("Shut the vent")
    press(page, "Add a row")
    row(page, 2).get_by_label("Kind").select_option("cone")
    row(page, 2).get_by_label("Rate").fill("270")
    row(page, 2).locator(".values select").select_option("019")
    expect(page.locator("#draft-preview ol")).to_contain_text("cone 019 at 270 °F/h")
    audit(page, "editor")
    press(page, "Save")
    expect(page.locator("#reply")).to_have_text("Saved Lustre.")
    assert "ramp: 1000 °F" in (daemon.config_path.parent / "profiles/Lustre.yaml").read_text()

    press(page, "Start")
    expect(page.locator("#start dl")).to_contain_text(re.compile(r"Peak12\d\d °F.*Heat ends at"))
    audit(page, "confirm")
    press(page, "Start now")
    page.get_by_text("Add time, or change the target").click()
    page.get_by_label("Minutes more").fill("40")
    press(page, "Add time")
    expect(page.locator("#reply")).to_contain_text("40 min")
    expect(page.locator("#step-message")).to_have_text("Shut the vent")
    assert page.evaluate("tones") > 0
    expect(page.locator("#chips")).to_contain_text(re.compile(r"Rising 2\d\d °F/h"))
    assert "°C" not in page.locator("main").inner_text()
    expect(page.locator("#mode")).to_have_text("Off, still hot", timeout=3 * WAIT_MS)

    alert = inbox.wait_for("finished")
    assert "Kiln" in alert["title"]
    assert "°F" in alert["message"]
    expect(page.locator("#clock-times")).to_contain_text("Cool enough to unload at")
    page.locator("#run-list summary").first.click()
    report = page.locator("#run-list .report").first
    expect(report).to_contain_text(re.compile(r"Cone, estimated019.*kWhCost\d\.\d\d EUR.*40 min"))
    page.get_by_label("Your note").fill(MARKUP)
    press(page, "Save the note")
    expect(page.locator("#reply")).to_have_text("The note is saved.")
    page.reload()
    page.locator("#run-list summary").first.click()
    expect(page.get_by_label("Your note")).to_have_value(MARKUP)
    expect(report).to_contain_text("Overshoot")
    assert "°C" not in page.locator("main").inner_text()
    audit(page, "report")


def test_a_cone_firing_takes_three_choices_and_a_double_tap_skips_nothing(start, visit):
    daemon = start(**kiln(speed=20))
    daemon.command("PLANT 2000 30 9000")
    page = visit(daemon)
    page.get_by_label("Cone", exact=True).select_option("6")
    press(page, "Start firing")
    expect(page.locator("#start .cautions")).to_contain_text("if you meant cone 06, choose that")
    page.go_back()
    page.get_by_label("Cone", exact=True).select_option("06")
    page.get_by_label("Program").select_option("Fast bisque")
    press(page, "Start firing")
    expect(page.locator("#start-name")).to_have_text("cone 06 fast bisque")
    expect_line(page, "#start path.expected")
    audit(page, "confirm-cone")
    press(page, "Start now")

    expect(page.locator("#clock-times")).to_contain_text(re.compile("heat ends at.*Cool enough"))
    page.get_by_role("button", name="Skip", exact=True).dblclick(delay=150)
    audit(page, "skip")
    assert daemon.status()["profile"]["segment_index"] == 1
    press(page, "Skip this step")
    expect(page.locator("#activity-text")).to_contain_text("step 2 of")
    page.get_by_text("Add time, or change the target").click()
    page.get_by_label("This step ends at").fill("500")
    press(page, "Change target")
    expect(page.locator("#activity-text")).to_contain_text("ramp to 500 °C at 167 °C/h")
    press(page, "Pause")
    expect(page.locator("#reply")).to_contain_text("Resume carries on")
    audit(page, "firing")


def test_a_start_goes_by_the_phones_clock_and_joins_a_warm_oven(start, visit):
    daemon = start(speed=30)
    daemon.command(TOASTER_PLANT, "SET 90", "ON")
    page = visit(daemon, timezone_id="Europe/London")
    page.clock.set_fixed_time(datetime(2026, 3, 28, 22, tzinfo=UTC))  # clocks go forward at 01:00
    daemon.wait_for(lambda status: status["temperature"] > 80)
    press(page, "Start")
    page.get_by_label("Join at the present temperature").check()
    expect(page.locator("#start")).to_contain_text("it joins at step 1")
    page.get_by_label("When").select_option("later")
    page.get_by_label("Start at").fill("06:00")
    daemon.command("OFF")
    with page.expect_request("**/api/command") as sent:
        press(page, "Start later")
    assert sent.value.post_data_json == {"command": f"AFTER {7 * 3600} s RUN anneal FROM HERE"}
    expect(page.locator("#reply")).to_contain_text("will start at 06:00 tomorrow")
    expect(page.locator("#mode")).to_contain_text("Waiting to start")


def test_paste_upload_rename_download_and_delete(start, visit, tmp_path):
    daemon = start(profiles=(), **kiln(speed=1))
    folder = tmp_path / "profiles"
    page = visit(daemon, DESKTOP)
    press(page, "New")
    press(page, "Paste")
    page.locator("#draft-text").fill("Rate\tTemp\tHold\n300\t1100\t0:30\nAFAP\t900\t1:00\n")
    expect(page.locator("#draft-problem")).to_contain_text("°C or °F")
    audit(page, "paste")
    page.get_by_label("If it gives no unit").select_option("F")
    expect(page.locator("#draft-preview dl")).to_contain_text("593 °C")
    press(page, "Rows")
    expect(row(page, 2).get_by_label("Hold", exact=True)).to_have_value("1 h")
    row(page, 2).get_by_label("Hold", exact=True).fill("1.30")
    expect(page.locator("#draft-problem")).to_contain_text("Row 2: write the hold as")
    page.locator("#unit").click(click_count=2)
    expect(row(page, 2).get_by_label("Hold", exact=True)).to_have_value("1.30")
    press(page, "Save")
    expect(page.locator("#reply.refused")).to_contain_text("Row 2")
    row(page, 2).get_by_label("Hold", exact=True).fill("90")
    page.get_by_label("Name", exact=True).fill(MARKUP)
    press(page, "Save")
    expect(page.locator("#profile-summary")).to_contain_text("up to 593 °C")

    example = (examples_folder() / "reflow-leaded.yaml").read_text()
    press(page, "New")
    upload = {"name": "paste.yaml", "mimeType": "text/plain", "buffer": example.encode("utf-16")}
    page.locator("#upload-file").set_input_files(upload)
    expect(page.get_by_label("Name", exact=True)).to_have_value("paste")
    expect(page.locator("#draft-preview dl")).to_contain_text("215 °C")
    press(page, "Save")
    expect(page.locator("#profile")).to_have_value("paste")

    press(page, "Edit")
    with page.expect_download() as download:
        press(page, "Download")
    assert download.value.path().read_text() == example
    page.get_by_label("Name", exact=True).fill("Leaded")
    press(page, "Back")
    page.reload()
    press(page, "Go on with your unsaved profile")
    press(page, "Save")
    expect(page.locator("#profile option")).to_have_text([MARKUP, "Leaded"])
    expect(page.locator("#profile")).to_have_value("Leaded")
    assert (folder / "Leaded.yaml").read_text() == example

    press(page, "Edit")
    expect(page.locator("#editor-title")).to_be_focused()
    (folder / "Leaded.yaml").write_text(example + "# by hand, meanwhile\n")
    page.get_by_label("Name", exact=True).fill("Mine")
    press(page, "Save")
    expect(page.locator("#reply.refused")).to_contain_text("changed since you opened it")
    press(page, "Save as a copy")
    expect(page.locator("#profile")).to_have_value("Mine")
    press(page, "Edit")
    press(page, "Delete")
    press(page, "Delete it")
    expect(page.locator("#profile option")).to_have_text([MARKUP, "Leaded"])
    assert page.locator("img").count() == 1  # the logo


def test_a_reflow_is_written_by_keyboard_and_judged(start, visit, tmp_path):
    daemon = start(profiles=(), speed=60, limits={"max_setpoint": 250, "max_temp": 280})
    example = (examples_folder() / "reflow-leaded.yaml").read_text()
    patient = example.replace("timeout: 90 s", "timeout: 20 min")  # the entered model is slow
    (tmp_path / "profiles/leaded.yaml").write_text(patient)
    daemon.command(TOASTER_PLANT, "RELOAD")
    page = visit(daemon)

    def use(selector, typed="\n"):
        expect(page.locator(selector).first).to_be_enabled()
        for _ in range(150):
            page.keyboard.press("Tab")
            if page.evaluate("it => document.activeElement.matches(it)", selector):
                return page.keyboard.type(typed)
        pytest.fail(f"{selector} cannot be reached")

    use("#copy-profile")
    use("#rows input:enabled", "50")
    use("#save")
    expect(page.locator("#profile")).to_have_value("leaded copy")
    use("#run")
    use("#confirm-start")
    expect(page.locator("#mode")).to_contain_text("Running")
    daemon.wait_for(lambda status: status["last_run"])
    expect(page.locator("#run-list")).to_contain_text("done")
    use("#run-list summary")
    expect(page.locator(".report strong")).to_contain_text("Process Window Index")
    audit(page, "reflow")


@pytest.mark.parametrize("message", ["Open the door", "Open the door and unload"])
def test_a_call_for_the_door_is_answered_where_it_stands(start, visit, tmp_path, message):
    daemon = start(profiles=(), speed=1)
    (tmp_path / "profiles/air.yaml").write_text(f"steps: [{{cool: 5 C, message: {message}}}]")
    page = visit(daemon)
    page.locator("#upkeep").scroll_into_view_if_needed()
    daemon.command("RELOAD", "RUN air")
    expect(page.locator("#step-message")).to_have_text(message)
    if message == "Open the door":
        expect(page.locator("#prompt-door")).to_be_in_viewport(ratio=1)
        audit(page, "door")
        press(page, "Open the simulated door")
    else:
        press(page, "Open the door")
    expect(page.locator("#prompt-door")).to_have_text("Close the simulated door")
    expect(page.locator("#step-message")).to_have_text(message * (message != "Open the door"))
    audit(page, "door-open")
    daemon.command("OFF")
    press(page, "Close the simulated door")
    expect(page.locator("#prompt")).to_be_hidden()


def test_a_profile_that_is_too_hot_is_set_apart_and_says_why(start, visit, tmp_path):
    daemon = start(profiles=("warm",))
    (tmp_path / "profiles/fuse.yaml").write_text("steps: [{ramp: 800 C, time: 5 h}]")
    daemon.command("RELOAD")
    page = visit(daemon)
    expect(page.locator("#profile optgroup[label*='Too hot'] option")).to_have_text(["fuse"])
    expect(page.locator("#profile")).to_have_value("warm")
    page.locator("#profile").select_option("fuse")
    expect(page.locator("#profile-refusal")).to_contain_text("800 °C, above limits.max_setpoint")
    expect(page.locator("#run")).to_be_disabled()
    audit(page, "too-hot")
    page.locator("#profile").select_option("warm")
    expect(page.locator("#profile-refusal")).to_be_hidden()
    expect(page.locator("#run")).to_be_enabled()


def test_tuning_comes_first_while_it_is_needed(start, visit):
    daemon = start(control={"law": "pid"})
    page = visit(daemon)
    first = page.locator("#controls > :first-child")
    expect(first).to_have_id("tuning")
    start_profile(page)
    expect(page.locator("#reply.refused")).to_contain_text("Press Tune first.")
    daemon.command(TOASTER_PLANT)
    expect(first).to_have_id("heat")
