"""A survey as tables, as JSON and as a picture."""

from dataclasses import asdict
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from notchwise.depot.survey.passes import on_leg
from notchwise.depot.survey.study import Survey
from notchwise.model.route import Route
from notchwise.model.units import KILO, KMH, PERMILLE
from notchwise.report.figures import BLUE, GREEN, GREY, ORANGE, legend_below, mark_stops, panels
from notchwise.report.table import Table
from notchwise.tables.leg import slow_places_on


def _leg_rows(survey: Survey) -> list[dict[str, Any]]:
    def length_m(route: Route, leg: int) -> float:
        return route.stops[leg].position_m - route.stops[leg - 1].position_m

    route = survey.route
    rises_m = np.diff(route.gradients.integral(np.array([stop.position_m for stop in route.stops])))
    return [
        {
            "leg": leg,
            "to": stop.name,
            "runs": len(on_leg(survey.passes, leg)),
            "length_before_m": length_m(survey.before, leg),
            "length_m": length_m(route, leg),
            "rise_m": round(float(rises_m[leg - 1]), 1) + 0.0,
            "hold_up_s": stop.hold_up_s,
            **_halts(route, leg),
        }
        for leg, stop in enumerate(route.stops[1:], 1)
    ]


def _halts(route: Route, leg: int) -> dict[str, float]:
    if not route.street:
        return {}
    hold_ups = route.hold_ups_on(leg)
    per_run = sum(each.per_run for each in hold_ups)
    standing_s = sum(each.per_run * each.wait_s for each in hold_ups)
    return {
        "halts_per_run": round(per_run, 2),
        "halt_s": round(standing_s / per_run) if per_run else 0,
        "lights": sum(each.position_m is not None for each in hold_ups),
        "slow_places": len(slow_places_on(route, leg)),
        "dwell_s": float(route.dwells_at(leg, np.array([0.5]), route.stops[leg].dwell_s)[0]),
        "passed_percent": round(100 * route.passed_share(leg)),
    }


def survey_json(survey: Survey) -> dict[str, Any]:
    return {
        "legs": _leg_rows(survey),
        "resistance_ratio": survey.resistance_ratio,
        "notches": [asdict(each) for each in survey.notches],
        "notes": survey.notes,
    }


def legs_table(survey: Survey) -> Table:
    rows = [tuple(v if isinstance(v, str) else f"{v:.10g}" for v in row.values()) for row in _leg_rows(survey)]
    halts = ("halts a run", "halt s", "lights", "slow places", "dwell s", "passed %") if survey.route.street else ()
    return Table(("leg", "to", "runs", "file m", "measured m", "rise m", "hold-up s", *halts), rows, (1,))


def notches_table(survey: Survey) -> Table:
    rows = []
    for each in survey.notches:
        ratios = ("-" if ratio is None else f"{ratio:.0%}" for ratio in (each.force_ratio, each.current_ratio))
        rows.append((str(each.notch), str(each.steps), *ratios))
    return Table(("notch", "readings", "force, of the file's", "current, of the file's"), rows, ())


def survey_chart(survey: Survey) -> Figure:
    route = survey.route
    (figure, (speeds, slopes, heights)) = panels(2.0, 2.2, 1.6)
    for back, colour, label in ((False, GREEN, "the route's way"), (True, ORANGE, "the way back")):
        for number, each in enumerate(one for one in survey.passes if one.back == back):
            kmh = each.recording.speeds_m_s[each.rows] / KMH
            km = each.positions_m(route) / KILO
            speeds.plot(km, kmh, color=colour, linewidth=0.5, label=None if number else label)
    for line, colour, label in ((survey.before, GREY, "the file"), (route, BLUE, "measured")):
        start_m, end_m = line.stops[0].position_m, line.stops[-1].position_m
        steps = line.gradients.between(start_m, end_m)
        edges_m = np.append(steps.positions_m, end_m)
        slopes.stairs(np.array(steps.values) / PERMILLE, edges_m / KILO, baseline=None, color=colour, label=label)
        heights.plot(edges_m / KILO, steps.integral(edges_m), color=colour)
    if survey.seen_m is not None:
        km = survey.seen_m / KILO
        slopes.plot(km, 0 * km, "|", color=BLUE, alpha=0.1, transform=slopes.get_xaxis_transform(), label="readings")
    speeds.set(ylabel="km/h", ylim=(0, None))
    slopes.set(ylabel="gradient, per mille")
    heights.set(ylabel="height, m", xlabel="km")
    mark_stops(speeds, route.stops)
    legend_below(figure)
    return figure
