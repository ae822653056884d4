"""The page names its own buttons, in its reader's unit. Programs get the daemon's words."""

import ast
import re
from contextlib import closing
from pathlib import Path

import pytest

import ovend
from ovend.interfaces.web.wording import Wording
from ovend.profiles.library import Library
from tests.support.daemon import TOASTER_PLANT
from tests.support.site import Site

COMMAND = re.compile(
    r"\b(?:ON|OFF|SET|RUN|TUNE|PLANT|PAUSE|RESUME|RESET|TARGET|RELOAD|FROM HERE)\b"
)
# Only somebody who types commands can get these.
TYPED_ONLY = ("typed.py", "description.py", "delayed_start.py", "timed_start.py")


def sentences():
    root = Path(ovend.__file__).parent
    for part in ("core", "safety", "tuning", "control", "profiles", "daemon"):
        for path in (root / part).rglob("*.py"):
            nodes = (
                list(ast.walk(ast.parse(text))) if COMMAND.search(text := path.read_text()) else []
            )
            docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
            for node in nodes if path.name not in TYPED_ONLY else ():
                if isinstance(node, ast.Constant) and id(node) not in docstrings:
                    yield str(node.value)


def test_no_sentence_names_a_command():
    say = Wording("C", Library()).say
    with_commands = [each for each in sentences() if COMMAND.search(each) and " " in each]
    assert len(with_commands) > 25
    assert [each for each in map(say, with_commands) if COMMAND.search(each)] == []


@pytest.mark.parametrize(
    ("sentence", "on_the_page"),
    [
        ("Paused at 370 °C. RESUME carries on.", "Paused at 698 °F. Resume carries on."),
        ("Tuning, up to 815.56 °C.", "Tuning, up to 1500 °F."),
        ("Check it. Then send RESET.", "Check it. Then press Reset."),
        ("Run TUNE first, or enter one with PLANT <K> <theta> [<tau>].", "Press Tune first."),
        ("TARGET <°C> changes that.", "Change target changes that."),
    ],
)
def test_wording(sentence, on_the_page):
    assert Wording("F", Library()).say(sentence) == on_the_page
    assert Wording(None, Library()).say(sentence) == sentence


def test_only_the_page_gets_fahrenheit_and_a_users_name_stays(tmp_path):
    (tmp_path / "profiles").mkdir()
    (tmp_path / "profiles/RUN to 100 °C.yaml").write_text("steps:\n- ramp: 100 °C\n")
    with closing(Site(tmp_path)) as site:
        site.command(TOASTER_PLANT)
        reply = site.command("RUN RUN to 100 °C", Ovend_Page_Unit="F")[1]["message"]
        assert re.match(r"Running RUN to 100 °C: .* up to 212 °F", reply)
        for headers, said in ({}, "100 °C"), ({"Ovend_Page_Unit": "F"}, "212 °F"):
            profile = site.ask("/api/live", **headers)[1]["status"]["profile"]
            assert (profile["segment"], profile["peak"]) == (f"ramp to {said}", 100)
