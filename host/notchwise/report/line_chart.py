"""The map and the profile of an imported line, to check by eye."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from notchwise.formats.imports.maps.gradients import Relief
from notchwise.formats.imports.maps.laying import Laid
from notchwise.model.route import Route, Steps
from notchwise.model.service.geometry import offset_m
from notchwise.model.units import KILO, KMH, PERMILLE
from notchwise.report.figures import (
    BLUE,
    GREEN,
    GREY,
    INK,
    MOST_STOP_NAMES,
    ORANGE,
    RED,
    legend_below,
    mark_stops,
    short_name,
)

DRAWN_POINTS = 2000


def line_chart(laid: Laid) -> Figure:
    route = laid.route
    length_m = laid.route.stops[-1].position_m
    figure = Figure((12.5, 7.5), layout="constrained")
    grid = figure.add_gridspec(3, 2, width_ratios=(2, 3))
    limits, heights, slopes = (figure.add_subplot(grid[row, 1]) for row in range(3))
    structures = {"tunnel": (laid.tags.tunnels, INK), "bridge": (laid.tags.bridges, ORANGE)} if laid.tags else {}
    _draw_map(figure.add_subplot(grid[:, 0]), route, structures)
    edges_km = np.append(route.limits_m_s.positions_m, length_m).clip(0, length_m) / KILO
    limits.stairs(np.array(route.limits_m_s.values) / KMH, edges_km, baseline=None, color=RED, label="limit")
    if laid.tags and (tagged := laid.tags.maxspeed_kmh.spans(length_m)):
        from_m, to_m, kmh = np.array(tagged).T
        limits.hlines(kmh, from_m / KILO, to_m / KILO, GREEN, linewidth=5, alpha=0.4, label="maxspeed in the map")
    limits.set(ylabel="km/h", ylim=(0, 1.15 * max(route.limits_m_s.values) / KMH))
    mark_stops(limits, route.stops)
    if laid.relief:
        _draw_relief(heights, slopes, laid.relief)
    else:
        heights.text(0.5, 0.5, "no heights: the line is taken as level", ha="center", transform=heights.transAxes)
        heights.set_yticks([])
        slopes.plot([0, length_m / KILO], [0, 0], color=BLUE)
        slopes.set_ylim(-10, 10)
    for steps, colour in structures.values():
        for start_m, end_m, _ in steps.spans(length_m):
            heights.axvspan(start_m / KILO, end_m / KILO, color=colour, alpha=0.2, linewidth=0)
    heights.set(ylabel="height, m")
    slopes.set(ylabel="gradient, per mille", xlabel="km along the line")
    for axes in (limits, heights, slopes):
        axes.set_xlim(0, length_m / KILO)
    credit = "\nMap data © OpenStreetMap contributors" if laid.tags else ""
    figure.suptitle("".join(filter(str.isprintable, route.name)) + credit)
    legend_below(figure)
    return figure


def _draw_map(axes: Axes, route: Route, structures: dict[str, tuple[Steps, str]]) -> None:
    axes.set(aspect="equal", adjustable="datalim", xlabel="km east", ylabel="km north")
    if not route.shape:
        return
    known_m = [point.position_m for point in route.shape]
    places_km = np.array([offset_m(route.shape[0][1:], point[1:]) for point in route.shape]).T / KILO
    along_m = np.union1d(known_m, np.linspace(known_m[0], known_m[-1], DRAWN_POINTS))
    east_km, north_km = (np.interp(along_m, known_m, axis) for axis in places_km)
    axes.plot(east_km, north_km, color=BLUE, label="track")
    for name, (steps, colour) in structures.items():
        if (inside := steps.at(along_m) > 0).any():
            axes.plot(np.where(inside, east_km, math.nan), north_km, color=colour, linewidth=4, alpha=0.6, label=name)
    for number, stop in enumerate(route.stops):
        x_km, y_km = (float(np.interp(stop.position_m, known_m, axis)) for axis in places_km)
        axes.plot(x_km, y_km, "o", color=INK, markersize=3)
        if number % (len(route.stops) // MOST_STOP_NAMES + 1) == 0:
            axes.annotate(short_name(stop.name), (x_km, y_km), (4, 2), textcoords="offset points", fontsize=7)


def _draw_relief(heights: Axes, slopes: Axes, relief: Relief) -> None:
    edges_km = relief.positions_m / KILO
    permille = relief.slopes / PERMILLE
    errors = relief.slope_errors / PERMILLE
    heights.plot(relief.samples_m / KILO, relief.ground_m, color=GREY, label="ground")
    heights.plot(edges_km, relief.heights_m, color=BLUE)
    slopes.stairs(permille, edges_km, baseline=None, color=BLUE)
    low, high = permille - np.nan_to_num(errors), permille + np.nan_to_num(errors)
    slopes.stairs(high, edges_km, baseline=low, fill=True, alpha=0.2, label="one standard deviation")
    # A level line with no band about it would otherwise look like the surest part of the profile.
    known = np.flatnonzero(~np.isnan(errors))
    label = "no heights: taken as level"
    for from_km, to_km in ((edges_km[0], edges_km[known[0]]), (edges_km[known[-1] + 1], edges_km[-1])):
        if from_km < to_km:
            slopes.axvspan(from_km, to_km, color=GREY, fill=False, hatch="//", linewidth=0, label=label)
            label = ""
