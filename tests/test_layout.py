"""The wheel leaves no package out. `make lint` checks the directions of imports."""

import tomllib

from support.data import ROOT

PACKAGES = {"host/notchwise": "notchwise", **{name: f"notchwise.{name}" for name in ("firmware", "shared", "boards")}}


def test_every_package_folder_is_listed_for_the_wheel():
    """A board's own folder is not a package. It travels as data of `boards`."""
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]["packages"]
    found = {
        ".".join((package, *path.parent.relative_to(ROOT / folder).parts))
        for folder, package in PACKAGES.items()
        for path in (ROOT / folder).glob("*.py" if folder == "boards" else "**/*.py")
    }
    assert sorted(listed) == sorted(found)
