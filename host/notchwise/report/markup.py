"""The frame, the style and the tables of a self-contained HTML page."""

from collections.abc import Sequence
from html import escape

from notchwise.report.table import Table

STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; max-width: 64rem; margin: 2rem auto; padding: 0 1rem }
h1 { padding: .5rem 1rem; border-radius: 6px; color: white } h1.passed { background: #2e8b57 }
h1.plain { background: #1c2430 } h1.failed { background: #c0392b }
h2 { margin-top: 3rem; border-bottom: 2px solid #1c2430 }
svg { width: 100%; height: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .7rem; border-bottom: 1px solid #e6e9ed; text-align: right }
th.text, td.text { text-align: left } td.failed { color: #c0392b; font-weight: bold } .note { color: #5b6570 }
.wide { overflow-x: auto } tr, svg { break-inside: avoid } h2, h3, h2 + p { break-after: avoid }
@media print { body { margin: 0; padding: 0; font-size: 10pt; print-color-adjust: exact } .wide { overflow: visible } }
"""


def page_html(title: str, body: str, more_style: str = "") -> str:
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta name="viewport" content="width=device-width"><title>notchwise: {escape(title)}</title>'
        f"<style>{STYLE}{more_style}</style></head><body>{body}</body></html>\n"
    )


def table_html(table: Table) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        styles = ["failed" if c == "FAILED" else "text" if n in table.text_columns else "" for n, c in enumerate(cells)]
        inner = "".join(f'<{tag} class="{s}">{escape(c)}</{tag}>' for s, c in zip(styles, cells, strict=True))
        return f"<tr>{inner}</tr>"

    rows = "".join(row("td", cells) for cells in table.rows)
    return f'<div class="wide"><table><thead>{row("th", table.header)}</thead>{rows}</table></div>'
