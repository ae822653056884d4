"""The manual's entry for a fault or a warning, so that the page can show it with no Internet."""

import re
from pathlib import Path

_MANUAL = Path(__file__).with_name("troubleshooting.md")  # in a checkout, a link into docs/
_MARKUP = re.compile(r"\[([^]]*)\]\([^)]*\)|[`*]")


def read_advice() -> dict[str, list[str]]:
    """Return for each entry what it means, and then its causes, as plain text."""
    text = _MARKUP.sub(lambda match: match[1] or "", _MANUAL.read_text(encoding="utf-8"))
    entries = re.findall(r"^### (.*)\n([^#]*)", text, re.MULTILINE)
    return {
        name: [re.sub(r"^\d+\. ", "", line) for line in body.splitlines() if line]
        for name, body in entries
    }
