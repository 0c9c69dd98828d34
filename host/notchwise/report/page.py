"""One self-contained HTML page for one or more validations. Whatever comes from a user's file is escaped.

A run's part begins with the answer, goes on to the driving and the card for the cab, and ends with the evidence.
"""

from collections.abc import Iterator, Sequence
from html import escape

from notchwise.report import answer, card, charts, wording
from notchwise.report.figures import styled, svg_of
from notchwise.report.lateness_chart import Curves, lateness_chart
from notchwise.report.markup import page_html, table_html
from notchwise.report.overview_chart import overview_chart
from notchwise.validation.price_curve import price_curve
from notchwise.validation.result import Validation

STYLE = answer.STYLE + card.STYLE + "h1 { font-size: 1.6rem } h1 ~ h1 { margin-top: 4rem }"


def report_html(results: Sequence[Validation]) -> str:
    verdict = _verdict(all(result.passed for result in results))
    parts = [_contents(results, verdict)] if len(results) > 1 else []
    with styled():
        for number, result in enumerate(results):
            headline = f'<a id="run{number}"></a>{escape(wording.headline(result))}'
            parts.append(f'<h1 class="{_verdict(result.passed)}">{headline}</h1>')
            parts += _run(result)
    return page_html(f"validation {verdict}", "".join(parts), STYLE)


def _verdict(passed: bool) -> str:
    return "passed" if passed else "failed"


def _contents(results: Sequence[Validation], verdict: str) -> str:
    items = []
    for number, result in enumerate(results):
        figures = "; ".join(f"{finding.figure} {finding.of}" for finding in answer.figures(result))
        told = figures if result.passed else answer.why(result)
        items.append(f'<li><a href="#run{number}">{escape(wording.headline(result))}</a><br>{escape(told)}</li>')
    return f'<h1 class="{verdict}">Validation {verdict}</h1><ul>{"".join(items)}</ul>'


def _run(result: Validation) -> Iterator[str]:
    strips = charts.strips(result) if result.ticks > 1 else []
    yield answer.answer_html(result)
    if result.legs:
        yield svg_of(overview_chart(result))
    if strips:
        yield '<h2>Speed along the line</h2><p class="note">Its colour is the cue that the unit showed.</p>'
        yield from (svg_of(charts.speed_chart(result, strip)) for strip in strips)
    yield from _energy(result)
    yield '<h2 class="screen">Card for the cab</h2>' + card.card_html(result)
    yield from _evidence(result, strips)


def _energy(result: Validation) -> Iterator[str]:
    if result.hybrid and result.ticks > 1:
        yield f"<h2>Sources, charge and cost</h2><p>{escape(' '.join(wording.hybrid_costs(result.hybrid)))}</p>"
        yield '<p class="note">These costs include putting the charge back. '
        yield "The chart shows only what was bought on the way.</p>"
        yield svg_of(charts.hybrid_chart(result))
    if street := result.street:
        yield '<h2>Energy against lateness</h2><p class="note">What another price for a late minute would have given. '
        yield "Every point is a trip on the same street.</p>"
        curves = Curves(price_curve(result.plan, street), street.price_kwh_per_min, street.one_speed_curve, street.real)
        yield svg_of(lateness_chart(curves))
    if result.legs:
        yield "<h2>Leg by leg</h2>"
        if len(result.legs) > 1 and not result.world.on_street:
            yield svg_of(charts.energy_chart(result))
        yield table_html(wording.legs_table(result))
    if result.laws:
        yield "<h2>The two laws, as planned</h2>"
        yield "<p>The quasi-optimal law minimises heat in the windings; the optimal law, energy at the pantograph.</p>"
        yield table_html(wording.laws_table(result))


def _evidence(result: Validation, strips: Sequence[charts.Strip]) -> Iterator[str]:
    vehicle = result.plan.vehicle
    yield f"<h2>All checks</h2><p><strong>{wording.verdicts(result)}</strong> The first verdict says whether the "
    yield "board computes what it should, and the second whether the driving is good.</p>"
    yield table_html(wording.checks_table(result))
    if strips:
        yield "<h3>Board against reference</h3>" + svg_of(charts.agreement_chart(result))
        yield "<h3>Advised notch</h3>"
        yield from (svg_of(charts.advised_notch_chart(result, strip)) for strip in strips)
    assumed = [f"Assumed for {vehicle.name}: {'; '.join(vehicle.assumed)}."] if vehicle.assumed else []
    if notes := (*result.notes, *assumed, *vehicle.notes, *result.plan.route.notes, *result.plan.notes):
        yield "<h2>Notes</h2>"
        yield from (f'<p class="note">{escape(note)}</p>' for note in notes)
