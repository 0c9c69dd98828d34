"""The manual's pages, and the commands on them."""

import re

from support.data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")), *sorted((ROOT / "boards").rglob("*.md"))]


def commands_in(page):
    """Lines that start with `notchwise`, in an indented or a fenced block."""
    text = page.read_text(encoding="utf-8")
    blocks = "\n".join(
        [*re.findall(r"```\w*\n(.*?)```", text, re.DOTALL), *re.findall(r"^    (.*)$", text, re.MULTILINE)]
    )
    return re.findall(r"^notchwise .*$", blocks, re.MULTILINE)
