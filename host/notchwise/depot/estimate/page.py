"""An estimate as one page for a manager: the answer first, then where it lies, and then how sure it is."""

from html import escape

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import CenteredNorm, LinearSegmentedColormap
from matplotlib.figure import Figure

from notchwise.depot.estimate import results
from notchwise.depot.estimate.results import Rates
from notchwise.depot.estimate.study import Estimate
from notchwise.model.service.geometry import offset_m
from notchwise.model.units import KILO, KMH, Array
from notchwise.report.figures import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    legend_below,
    mark_stops,
    panels,
    short_name,
    styled,
    svg_of,
)
from notchwise.report.markup import page_html, table_html

MOST_NOTES = 20
MOST_NAMES = 12
STYLE = """
h1 { font-size: 1.6rem } .cards { display: flex; flex-wrap: wrap; gap: 1rem; margin: 1.5rem 0 }
.cards div { flex: 1 1 10rem; padding: .8rem 1rem; border: 1px solid #d5dae0; border-radius: 6px }
.cards b { display: block; font-size: 1.7rem } dt { font-weight: bold } dd { margin: 0 0 .6rem }
.warning { padding: .5rem 1rem; border-left: 4px solid #e08a00; background: #fdf4e3 }
.pair { display: flex; flex-wrap: wrap; gap: 1rem 2rem; align-items: center }
.pair > * { flex: 1 1 22rem; min-width: 0 }
"""


def estimate_html(result: Estimate, rates: Rates) -> str:
    year = results.yearly(result, rates)
    period = "a year" if rates.trips_a_year else f"in {year['trips']:,} trips"
    cards = (
        (results.percent(result.saving), f"saved of {result.recorded_kwh:.1f} kWh a ride"),
        (f"{year['kwh']:,.0f} kWh", period),
        (f"{year['money']:,.0f} {rates.currency}", period),
        (f"{year['co2_t']:,.1f} t CO2", period),
    )
    with styled():
        places = _places_m(result)
        line_map = "" if places is None else svg_of(_map(result, places))
        along, trade = svg_of(_along(result)), svg_of(_trade_off(result))
    notes = [*result.notes[:MOST_NOTES], *(["There are more in --json."] if len(result.notes) > MOST_NOTES else [])]
    subject = escape(f"{result.vehicle.name} on {result.route.name}")
    parts = [
        f'<h1 class="plain">What the advice would save: {subject}</h1>',
        f"<p><strong>{results.headline(result)}</strong> {results.certainty(result)}</p>",
        '<div class="cards">',
        *(f"<div><b>{escape(figure)}</b>{escape(what)}</div>" for figure, what in cards),
        f"</div><p>{escape(results.year_sentence(result, rates))} This is a simulation, and no trial.</p>",
        *(f'<p class="warning">{escape(warning)}</p>' for warning in results.warnings(result)),
        "<h2>Where the saving lies</h2><p>The advice moves time from one leg to another, so some legs cost more.</p>",
        f"{along}{line_map}",
        f"<h2>What less lateness would cost</h2><p>The real drivers were {result.recorded_late_s:.0f} s "
        "late at a stop, on average. The unit has one setting for this: the kWh that a late minute is worth.</p>",
        f'<div class="pair"><div>{trade}</div>{table_html(results.prices_table(result))}</div>',
        "<h2>How sure it is</h2><p>The interval above covers only chance. These assumptions matter most.</p>",
        f'<div class="pair">{table_html(results.variants_table(result))}<dl>',
        *(f"<dt>{kind}</dt><dd>{escape(what)}</dd>" for kind, what in results.sources(result).items()),
        "</dl></div>",
        *(f'<p class="note">Note: {escape(note)}</p>' for note in notes),
    ]
    return page_html("what the advice would save", "".join(parts), STYLE)


def _stops_m(result: Estimate) -> Array:
    return np.array([stop.position_m for stop in result.route.stops])


def _along(result: Estimate) -> Figure:
    figure, (speeds, savings) = panels(2.6, 1.8)
    stops_m = _stops_m(result)
    case = max(result.cases, key=lambda each: (not each.ride.back, len(each.street.plan.legs)))
    for motion, colour, label in ((case.recorded, GREY, "one ride as driven"), (case.advised, BLUE, "as advised")):
        positions_m = stops_m[0] + stops_m[-1] - motion.positions_m if case.ride.back else motion.positions_m
        speeds.plot(positions_m / KILO, motion.speeds_m_s / KMH, color=colour, label=label)
    saved_kwh = np.nan_to_num(np.subtract(*results.by_leg(result)))
    for own, colour, label in ((saved_kwh >= 0, GREEN, "saved, over all rides"), (saved_kwh < 0, ORANGE, "used more")):
        if own.any():
            bars = stops_m[:-1][own] / KILO, saved_kwh[own], np.diff(stops_m)[own] / KILO
            savings.bar(*bars, align="edge", color=colour, edgecolor="white", label=label)
    speeds.set(ylabel="km/h", ylim=(0, None))
    savings.set(ylabel="kWh saved a leg", xlabel="km")
    mark_stops(speeds, result.route.stops)
    legend_below(figure)
    return figure


def _places_m(result: Estimate) -> Array | None:
    """Rows of the position, and of metres east and north. They are from the route's shape, or else from a ride."""
    rows = [tuple(point) for point in result.route.shape]
    for case in result.cases:
        recording = case.ride.recording
        if not rows and recording.degrees is not None and not case.ride.back:
            degrees = (np.interp(case.recorded.times_s, recording.times_s, each) for each in recording.degrees.T)
            rows = list(zip(case.recorded.positions_m, *degrees, strict=True))
    return np.array([(row[0], *offset_m(rows[0][1:], row[1:])) for row in rows]).T if rows else None


def _map(result: Estimate, places_m: Array) -> Figure:
    figure = Figure((10.5, 5.5), layout="constrained")
    axes = figure.subplots()
    stops_m = _stops_m(result)
    at_m = np.union1d(places_m[0], stops_m).clip(stops_m[0], stops_m[-1])

    def points_km(positions_m: Array) -> Array:
        return np.column_stack([np.interp(positions_m, places_m[0], axis / KILO) for axis in places_m[1:]])

    points = points_km(at_m)
    per_km = np.subtract(*results.by_leg(result)) / np.diff(stops_m) * KILO
    colours = LinearSegmentedColormap.from_list("saving", [ORANGE, "#d5dae0", GREEN])
    pieces = list(np.stack([points[:-1], points[1:]], axis=1))
    line = LineCollection(pieces, cmap=colours, norm=CenteredNorm(), linewidths=6, capstyle="round")
    line.set_array(per_km[(np.searchsorted(stops_m, at_m[:-1], "right") - 1).clip(max=len(per_km) - 1)])
    axes.add_collection(line)
    marks = points_km(stops_m)
    axes.plot(*marks.T, "o", color="white", markeredgecolor=INK, markersize=4)
    for number in np.unique(np.linspace(0, len(marks) - 1, MOST_NAMES).round().astype(int)):
        axes.annotate(
            short_name(result.route.stops[number].name), tuple(marks[number]), (7, -3), textcoords="offset points"
        )
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel="km east", ylabel="km north")
    figure.colorbar(line, label="kWh saved a km", shrink=0.7)
    return figure


def _trade_off(result: Estimate) -> Figure:
    figure = Figure((5.2, 3.4), layout="constrained")
    axes = figure.subplots()
    _, kwh, late_s = zip(*result.curve, strict=True)
    axes.plot(late_s, kwh, "o-", color=BLUE, label="advised")
    axes.plot(result.recorded_late_s, result.recorded_kwh, "D", color=INK, label="as driven")
    axes.set(xlabel="seconds late at a stop", ylabel="kWh a ride", ylim=(0, 1.1 * max(*kwh, result.recorded_kwh)))
    legend_below(figure)
    return figure
