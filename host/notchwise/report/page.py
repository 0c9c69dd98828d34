"""One self-contained HTML page for one or more validations. Whatever comes from a user's file is escaped."""

from collections.abc import Iterable, Sequence
from html import escape

from notchwise.report import charts
from notchwise.report.figures import styled, svg_of
from notchwise.report.table import Table
from notchwise.report.wording import (
    checks_table,
    headline,
    hybrid_costs,
    laws_table,
    legs_table,
    savings,
    source,
    verdicts,
)
from notchwise.validation.result import Validation

STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; max-width: 64rem; margin: 2rem auto; padding: 0 1rem }
h1 { padding: .5rem 1rem; border-radius: 6px; color: white } h1.passed { background: #2e8b57 }
h1.failed { background: #c0392b } h2 { margin-top: 3rem; border-bottom: 2px solid #1c2430 }
svg { width: 100%; height: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .7rem; border-bottom: 1px solid #e6e9ed; text-align: right }
th.text, td.text { text-align: left } td.failed { color: #c0392b; font-weight: bold } .note { color: #5b6570 }
"""


def report_html(results: Sequence[Validation]) -> str:
    verdict = "passed" if all(result.passed for result in results) else "failed"
    summary = "".join(f'<li><a href="#run{n}">{escape(headline(r))}</a></li>' for n, r in enumerate(results))
    with styled():
        sections = "".join(
            f'<h2 id="run{n}">{escape(headline(r))}</h2>{"".join(_section(r))}' for n, r in enumerate(results)
        )
    return (
        f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta name="viewport" content="width=device-width"><title>notchwise: validation {verdict}</title>'
        f'<style>{STYLE}</style></head><body><h1 class="{verdict}">Validation {verdict}</h1>'
        f"{f'<ul>{summary}</ul>' if len(results) > 1 else ''}{sections}</body></html>\n"
    )


def _section(result: Validation) -> Iterable[str]:
    vehicle = result.plan.vehicle
    yield f"<p><strong>{verdicts(result)}</strong> The first verdict says whether the board computes what it should, "
    yield "and the second whether the driving is good.</p>"
    yield from (f"<p><strong>{escape(str(check))}</strong></p>" for check in result.checks if check.failed)
    yield _table(checks_table(result))
    assumed = [f"Assumed for {vehicle.name}: {'; '.join(vehicle.assumed)}."] if vehicle.assumed else []
    replayed = result.replay.notes if result.replay else []
    for note in (source(result), *replayed, *assumed, *vehicle.notes, *result.plan.route.notes, *result.plan.notes):
        yield f'<p class="note">{escape(note)}</p>'
    if result.ticks < 2:
        return
    yield "<h3>Speed</h3>" + svg_of(charts.speed_chart(result))
    yield "<h3>Board against reference</h3>" + svg_of(charts.agreement_chart(result))
    yield "<h3>Advised notch</h3>" + svg_of(charts.advice_chart(result))
    if result.legs:
        yield f"<h3>Energy by leg</h3><p>{escape(savings(result))}</p>"
        yield '<p class="note">The expert is a good driver without the unit, who powers to one speed and then coasts, '
        yield "and knows by hindsight which speed takes the time.</p>"
        yield svg_of(charts.energy_chart(result)) + _table(legs_table(result))
    if result.laws:
        yield "<h3>The two laws, as planned</h3>"
        yield "<p>The quasi-optimal law minimises heat in the windings; the optimal law, energy at the pantograph.</p>"
        yield _table(laws_table(result))
    if result.hybrid:
        yield f"<h3>Sources, charge and cost</h3><p>{escape(' '.join(hybrid_costs(result.hybrid)))}</p>"
        yield "<p>These costs include putting the charge back. The chart shows only what was bought on the way.</p>"
        yield svg_of(charts.hybrid_chart(result))


def _table(table: Table) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        styles = ["failed" if c == "FAILED" else "text" if n in table.text_columns else "" for n, c in enumerate(cells)]
        return (
            "<tr>"
            + "".join(f'<{tag} class="{s}">{escape(c)}</{tag}>' for s, c in zip(styles, cells, strict=True))
            + "</tr>"
        )

    return f"<table>{row('th', table.header)}{''.join(row('td', cells) for cells in table.rows)}</table>"
