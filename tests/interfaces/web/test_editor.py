"""The profile editor's API, over real HTTP."""

import base64
import errno
from contextlib import closing
from urllib.parse import quote

import pytest

from ovend.errors import FileError
from ovend.interfaces.web.editor import MAX_DRAFT_BYTES
from ovend.interfaces.web.editor_draft import Draft, as_file
from ovend.interfaces.web.editor_rows import rows_of
from ovend.profiles import folder as profile_folder
from ovend.profiles.formats import MAX_PROFILE_BYTES, parse_profile
from ovend.profiles.library import examples_folder
from tests.support.daemon import TOASTER_PLANT
from tests.support.site import Site

BY_HAND = """\
# From the supplier's sheet
band: 2 °C
steps:
  - {ramp: 90 °C, time: 10 min, fan: on}
  - {hold: 5 min, timeout: 1 h, message: Load it}
  - {hold: 1 min}
  - {hold: 2 min, at: 70 °C}
  - {cool: 50 °C}
"""
ROW = {"kind": "ramp", "celsius": 100, "celsius_per_h": 600, "hold_s": 60}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "profiles").mkdir()
    (tmp_path / "profiles/Mine.yaml").write_text(BY_HAND)
    return tmp_path / "profiles"


@pytest.fixture
def site(folder):
    with closing(Site(folder.parent)) as site:
        yield site


def opened(site, name):
    return {"name": name, "version": site.ask(f"/api/editor/open?name={quote(name)}")[1]["version"]}


def save(site, name, old=None, **draft):
    draft = {"name": name} | (draft or {"rows": [ROW]})
    status, answer = site.ask("/api/editor/save", {"draft": draft, "old": old})
    return status, answer["message"]


def files(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


@pytest.mark.parametrize("unit", "CF")
def test_rows_carry_all_that_a_file_says(unit):
    for text in (BY_HAND, *(path.read_text() for path in examples_folder().iterdir())):
        before = parse_profile(text.encode(), "a.yaml")
        if rows := rows_of(before):
            draft = Draft(text=text, suffix=".yaml", rows=rows, rows_unit=unit)
            after = as_file(draft, None).profile
            assert list(map(str, after.segments)) == list(map(str, before.segments))
            for old, new in zip(before.segments, after.segments, strict=True):
                assert (new.message, new.fan, new.timeout_s) == (
                    old.message,
                    old.fan,
                    old.timeout_s,
                )
                assert new.band_celsius == pytest.approx(old.band_celsius)
            assert bool(after.paste) == bool(before.paste)


def test_a_unit_chosen_on_the_page_is_written_into_the_file():
    table = "Rate,Temp,Hold\n300,1112,0:30\n"
    saved = as_file(Draft(text=table, text_unit="F"), "C")
    reread = parse_profile(saved.text.encode(), f"a{saved.suffix}", unit="C")
    assert reread.peak_celsius == pytest.approx(600)
    assert as_file(Draft(text=table, text_unit="F"), "F").text == table
    with pytest.raises(FileError, match=r"^The text does not say.*choose it under the text"):
        as_file(Draft(text=table), None)
    with pytest.raises(FileError, match=r"^Line 2: "):
        as_file(Draft(text="steps:\n- rump: 5\n", suffix=".yaml"), None)


def test_a_saved_profile_runs_at_once_and_is_then_left_alone(site, folder):
    assert save(site, "Quick") == (200, "Saved Quick.")
    assert site.command("RUN quick")[0] == 200
    old = opened(site, "Quick")
    for status, message in (
        save(site, "Quick", old, rows=[ROW | {"celsius": 120}]),
        save(site, "Renamed", old),
    ):
        assert (status, "is in use" in message) == (409, True)
    assert site.ask("/api/editor/delete", {"old": old})[0] == 409
    assert opened(site, "Quick") == old
    assert site.port.status()["profile"]["peak"] == 100


def test_what_was_written_by_hand_is_kept(site, folder):
    assert "kept as" in save(site, "Mine", opened(site, "Mine"))[1]
    assert (folder / "old/Mine.1.yaml").read_text() == BY_HAND
    assert save(site, "MINE", opened(site, "Mine"), rows=[ROW, ROW]) == (200, "Saved MINE.")
    assert files(folder) == ["MINE.yaml", "old/Mine.1.yaml"]
    assert site.ask("/api/editor/delete", {"old": opened(site, "mine")})[0] == 200
    assert files(folder) == ["old/MINE.1.yaml", "old/Mine.1.yaml"]
    assert site.port.status()["profiles"] == []


def test_nothing_is_overwritten_unseen(site, folder):
    (folder / "Other.csv").write_text("not a profile")
    first_tab = opened(site, "Mine")
    assert save(site, "other")[0] == save(site, "OTHER", first_tab)[0] == 409
    assert save(site, "Mine", opened(site, "Mine"), text=BY_HAND + "#\n", suffix=".yaml")[0] == 200
    assert "changed since" in save(site, "Mine", first_tab)[1]
    assert site.ask("/api/editor/delete", {"old": first_tab})[0] == 409
    assert (folder / "Mine.yaml").read_text() == BY_HAND + "#\n"


def test_a_name_cannot_leave_the_folder(site, folder):
    before = files(folder.parent)
    for name in ("../ovend", "a/b", "a\\b", ".hidden", "..", "", " ", "a\0", "README", "é" * 101):
        assert save(site, name)[0] == 422, name
        assert site.ask(f"/api/editor/open?name={quote(name)}")[0] == 409
    assert files(folder.parent) == before
    assert save(site, "a", text=BY_HAND, suffix="/../../ovend.yaml")[0] == 200
    assert "a.txt" in files(folder)


def test_the_configs_own_folder_is_never_opened(tmp_path):
    config = tmp_path / "ovend.yaml"
    config.write_text("web: {password: secret}")
    folder = profile_folder.ProfileFolder(tmp_path, config)
    for action in (lambda: folder.read("ovend"), lambda: folder.save("a", ".yaml", "", None)):
        with pytest.raises(FileError, match="a folder of its own"):
            action()


@pytest.mark.parametrize(
    ("number", "cure"), [(errno.EROFS, "ReadWritePaths="), (errno.EACCES, "-g ovend")]
)
def test_a_folder_that_cannot_be_written_says_how_to_allow_it(site, monkeypatch, number, cure):
    def refuse(*_):
        raise OSError(number, "No")

    monkeypatch.setattr(profile_folder, "write_atomically", refuse)
    assert cure in save(site, "Mine", opened(site, "Mine"))[1]
    assert site.ask("/api/editor/open?name=Mine")[1]["text"] == BY_HAND


def test_bad_rows_and_big_uploads_are_refused(site):
    def upload(name, data):
        body = {"file_name": name, "base64": base64.b64encode(data).decode()}
        return site.ask("/api/editor/upload", body)

    def problem(*rows):
        answer = site.ask("/api/editor/preview", {"rows": rows}, Ovend_Page_Unit="F")
        return answer[1]["message"]

    assert problem(ROW, {"kind": "ramp"}) == "Row 2: it needs a temperature."
    assert problem(ROW, {"kind": "cool", "celsius": 150}).startswith(
        "Row 2: it cannot cool from 212 °F"
    )
    assert problem(ROW | {"celsius_per_h": 0}).startswith("Row 1: a rate must be")
    assert problem({"kind": "cone", "cone": "99"}).startswith("Row 1: ")
    assert upload("../a.csv", "°F".encode("cp1252"))[1] == {
        "name": "a",
        "text": "°F",
        "suffix": ".csv",
    }
    assert "save its sheet as CSV" in upload("a.xlsx", b"PK")[1]["message"]
    assert "256 KiB" in upload("a.csv", b"1" * (MAX_PROFILE_BYTES + 1))[1]["message"]
    assert upload("a.csv", b"1" * MAX_DRAFT_BYTES)[0] == 413


def test_the_preview_shows_a_slow_oven_falling_behind(site):
    site.command(TOASTER_PLANT)
    too_fast = {"kind": "ramp", "celsius": 152, "celsius_per_h": 36000}
    shown = site.ask("/api/editor/preview", {"rows": [too_fast]})[1]
    assert shown["target"][1] == pytest.approx([13, 152])
    assert shown["expected"][-1] == pytest.approx([shown["duration_s"], 152])
    assert shown["duration_s"] > 130 / 1.3 - 1
    assert shown["warnings"]

    clocked = "time (s),temperature (C)\n0,22\n10,152\n200,152\n"
    shown = site.ask("/api/editor/preview", {"text": clocked})[1]
    assert shown["rows"] is None
    assert max(celsius for time_s, celsius in shown["expected"] if time_s < 11) < 40
    assert shown["expected"][-1] == pytest.approx([200, 152])
    hot = site.ask("/api/editor/preview", {"rows": [ROW | {"celsius": 900}]})[1]
    assert "above limits.max_setpoint" in hot["refusal"]
