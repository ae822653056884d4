import re
from pathlib import Path

import pytest

from ovend.daemon.alerts.fault_advice import _ADVICE as FAULT_ADVICE
from ovend.interfaces.web.advice import read_advice

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_every_fault_and_warning_has_its_advice():
    sources = [*(ROOT / "ovend").rglob("*.py"), *(ROOT / "rt_helper").rglob("*.py")]
    raised = re.compile(
        r'\b(?:Fault|Trouble|trip|Concern|_named)\(\s*"(\w+)"(?: if [^"]* else "(\w+)")?'
    )
    found = (names for path in sources for names in raised.findall(path.read_text()))
    names = {name for names in found for name in names if name}
    assert {"no_heat", "unexplained_fall", "heat_missing"} <= names
    names |= set(FAULT_ADVICE)  # to which the alerts point
    page = (ROOT / "ovend/interfaces/web/static/advice.js").read_text()
    names |= set(re.findall(r'(?:return|\?|:) "([\w ]+)"', page))
    advice = read_advice()
    assert names == set(advice) - {"The page does not open", "The firing came out wrong"}
    assert all(len(lines) > 1 for lines in advice.values())


@pytest.mark.parametrize("file", ["docs/tuning.md", "ovend/interfaces/web/static/index.html"])
def test_a_potter_is_told_to_tune_with_no_ware(file):
    assert "shelves and posts only" in (ROOT / file).read_text()
