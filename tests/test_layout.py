"""Imports point one way, and the wheel leaves no package out."""

import ast
import tomllib
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = {"notchwise": "host/notchwise", "firmware": "firmware", "shared": "shared", "boards": "boards"}
CARRIED = ("firmware", "shared", "boards")
"""An installed copy has these inside `notchwise`."""
OURS = (*FOLDERS, "board", "host")


def within(module, *packages):
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


def imported_by(source, package):
    """Every import of our own code, also inside a function, under its name in the checkout."""
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names |= {f"{module}.{alias.name}" for alias in node.names}
    carried = [f"notchwise.{folder}" for folder in CARRIED]
    return {
        name.removeprefix("notchwise.") if within(name, *carried) else name for name in names if within(name, *OURS)
    }


@cache
def imports():
    found = {}
    for top, folder in FOLDERS.items():
        for path in (ROOT / folder).rglob("*.py"):
            module = ".".join([top, *path.relative_to(ROOT / folder).with_suffix("").parts])
            found[module] = imported_by(path.read_text(encoding="utf-8"), module.rpartition(".")[0])
    return found


def test_imports_are_found_in_every_form():
    source = "import os, firmware.tick\nfrom .. import cli\ndef late():\n    from notchwise.firmware import loop"
    assert imported_by(source, "notchwise.model") == {"firmware.tick", "notchwise.cli", "firmware.loop"}


@pytest.mark.parametrize(
    ("part", "allowed"),
    [
        ("firmware", ("firmware", "shared", "boards", "board")),
        ("boards", ("boards", "shared")),
        ("shared", ("shared",)),
        ("notchwise", ("notchwise", "shared")),
        ("notchwise.model", ("notchwise.model",)),
        ("notchwise.reference", ("notchwise", "shared")),
    ],
)
def test_a_part_imports_only_what_the_design_allows(part, allowed):
    pairs = [(module, name) for module, names in imports().items() if within(module, part) for name in names]
    assert pairs
    assert [pair for pair in pairs if not within(pair[1], *allowed)] == []


def test_only_the_entry_point_imports_the_command_line():
    users = {module for module, names in imports().items() if any(within(name, "notchwise.cli") for name in names)}
    assert {module for module in users if not within(module, "notchwise.cli")} == {"notchwise.__main__"}


def test_every_package_folder_is_listed_for_the_wheel():
    """A board's own folder travels as data of `boards`."""
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]["packages"]
    folders = {module.rpartition(".")[0] for module in imports()}
    packages = {name for name in folders if not name.startswith("boards.")}
    assert sorted(listed) == sorted(name if within(name, "notchwise") else f"notchwise.{name}" for name in packages)
