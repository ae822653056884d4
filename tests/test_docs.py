import re
from pathlib import Path

import pytest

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


def test_the_safety_page_names_every_fault():
    sources = [*(ROOT / "ovend").rglob("*.py"), *(ROOT / "rt_helper").rglob("*.py")]
    raised = re.compile(r'\b(?:Fault|Trouble|trip)\(\s*"(\w+)"')
    names = {name for path in sources for name in raised.findall(path.read_text())}
    page = (ROOT / "docs/safety.md").read_text()
    assert "no_heat" in names
    assert {name for name in names if f"`{name}`" not in page} == set()


@pytest.mark.parametrize("file", ["docs/tuning.md", "ovend/interfaces/web/static/index.html"])
def test_a_potter_is_told_to_tune_with_no_ware(file):
    assert "shelves and posts only" in (ROOT / file).read_text()
