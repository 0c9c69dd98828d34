"""One self-contained HTML page for one or more validations. Whatever comes from a user's file is escaped."""

from collections.abc import Iterable, Sequence
from html import escape

from notchwise.report import charts, wording
from notchwise.report.figures import styled, svg_of
from notchwise.report.lateness_chart import Curves, lateness_chart
from notchwise.report.markup import page_html, table_html
from notchwise.validation.price_curve import price_curve
from notchwise.validation.result import Validation


def report_html(results: Sequence[Validation]) -> str:
    verdict = "passed" if all(result.passed for result in results) else "failed"
    headlines = [escape(wording.headline(result)) for result in results]
    summary = "".join(f'<li><a href="#run{n}">{headline}</a></li>' for n, headline in enumerate(headlines))
    with styled():
        sections = "".join(f'<h2 id="run{n}">{headlines[n]}</h2>{"".join(_section(r))}' for n, r in enumerate(results))
    listed = f"<ul>{summary}</ul>" if len(results) > 1 else ""
    return page_html(f"validation {verdict}", f'<h1 class="{verdict}">Validation {verdict}</h1>{listed}{sections}')


def _section(result: Validation) -> Iterable[str]:
    vehicle = result.plan.vehicle
    yield f"<p><strong>{wording.verdicts(result)}</strong> The first verdict says whether the board computes what it "
    yield "should, and the second whether the driving is good.</p>"
    yield from (f"<p><strong>{escape(str(check))}</strong></p>" for check in result.checks if check.failed)
    yield table_html(wording.checks_table(result))
    assumed = [f"Assumed for {vehicle.name}: {'; '.join(vehicle.assumed)}."] if vehicle.assumed else []
    read = (*vehicle.notes, *result.plan.route.notes)
    for note in (wording.source(result), *result.notes, *assumed, *read, *result.plan.notes):
        yield f'<p class="note">{escape(note)}</p>'
    if result.ticks < 2:
        return
    yield "<h3>Speed</h3>" + svg_of(charts.speed_chart(result))
    yield "<h3>Board against reference</h3>" + svg_of(charts.agreement_chart(result))
    yield "<h3>Advised notch</h3>" + svg_of(charts.advised_notch_chart(result))
    if result.legs:
        yield f"<h3>Lateness</h3><p>{escape(wording.lateness(result))}</p>"
    if street := result.street:
        yield f"<h3>Energy against lateness</h3><p>{escape(wording.savings(result))}</p>"
        yield '<p class="note">The one-speed driver has no unit, takes full power to one speed and then coasts, and '
        yield "knows by hindsight which speed is no later. Every point is a trip on the same street.</p>"
        curves = Curves(price_curve(result.plan, street), street.price_kwh_per_min, street.one_speed_curve, street.real)
        yield svg_of(lateness_chart(curves))
    if result.legs and result.world.on_street:
        yield table_html(wording.legs_table(result))
    elif result.legs:
        yield f"<h3>Energy by leg</h3><p>{escape(wording.savings(result))}</p>"
        yield '<p class="note">The expert is a good driver without the unit, who powers to one speed and then coasts, '
        yield "and knows by hindsight which speed takes the time.</p>"
        yield svg_of(charts.energy_chart(result)) + table_html(wording.legs_table(result))
    if result.laws:
        yield "<h3>The two laws, as planned</h3>"
        yield "<p>The quasi-optimal law minimises heat in the windings; the optimal law, energy at the pantograph.</p>"
        yield table_html(wording.laws_table(result))
    if result.hybrid:
        yield f"<h3>Sources, charge and cost</h3><p>{escape(' '.join(wording.hybrid_costs(result.hybrid)))}</p>"
        yield "<p>These costs include putting the charge back. The chart shows only what was bought on the way.</p>"
        yield svg_of(charts.hybrid_chart(result))
