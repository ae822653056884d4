"""Imports point one way, and the core stays pure."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
CORE = ["oven", "core", "control", "tuning", "safety", "state", "commands", "command_parser"]
LAYERS = [
    ["cli", "__main__"],
    ["analysis", "doctor"],
    ["daemon"],
    ["interfaces"],
    ["oven"],
    ["core"],
    ["state", "commands", "command_parser"],
    ["control", "tuning", "safety", "profiles", "config", "files"],
    ["errors", "units", "fahrenheit", "printable", "events", "status", "child_process"],
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}
IMPURE = {"time", "datetime", "os", "socket", "threading", "subprocess", "pathlib", "logging"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def sources(part):
    files = [*(ROOT / "ovend" / part).rglob("*.py"), *(ROOT / "ovend").glob(f"{part}.py")]
    assert files, part
    return files


def test_every_part_has_a_layer():
    parts = {path.relative_to(ROOT).parts[1] for path in (ROOT / "ovend").rglob("*.py")}
    assert {part.removesuffix(".py") for part in parts} - {"__init__"} == set(DEPTH)


@pytest.mark.parametrize("part", DEPTH)
def test_no_part_imports_one_above_it(part):
    upward = [
        (path.name, name)
        for path in sources(part)
        for name in imports(path)
        if name[0] == "ovend" and len(name) > 1 and DEPTH.get(name[1], 99) < DEPTH[part]
    ]
    assert upward == []


@pytest.mark.parametrize("part", CORE)
def test_the_core_has_no_clock_file_or_thread(part):
    used = {name[0] for path in sources(part) for name in imports(path)}
    assert used & IMPURE == set()


def test_the_helpers_never_import_ovend():
    used = {name[0] for path in (ROOT / "rt_helper").rglob("*.py") for name in imports(path)}
    assert "ovend" not in used
