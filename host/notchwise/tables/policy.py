"""A leg's policy as a board stores it: the decision problem's answers at a few prices and a few dozen nodes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from notchwise.common import cues, image, scales, tuning
from notchwise.model.driver import DRAW_UP_M_S, SPEED_ERROR_M_S, DriverModel
from notchwise.model.units import Array
from notchwise.tables.content import Choice, Nodes, Pace, Policy
from notchwise.tables.decision import RISE_M_S, Index, Solution, Stretch, prompt_cost_j_kg, solve
from notchwise.tables.knots import ceiling_knots
from notchwise.tables.traction import Traction

NODES = 56
"""For a leg of up to NODES_M, which keeps a tram's leg under 4 KB. A longer leg has more, by the square root."""
NODES_M = 1500.0
LEAST_NODES = 32
REFINE = 3
"""The problem is solved on this many intervals from one node to the next."""
PRICES = 18
HIGHEST_PRICE_W_KG = 25.0
"""A second is then worth 0.2 kWh on a tram. The run is within a second of flat out, which would use far more."""
LOWEST_PRICE = 1.0
"""Times the power that holds the least running speed. At a lower price the best run would crawl."""
LEAST_RESISTANCE_M_S2 = 0.01
FASTER = (0.3, 0.55, 0.8)
"""Besides flat out and the slowest, the paces kept are these shares of the way from flat out to the timetable, ..."""
SLOWER = (1.0, 1.07, 1.2)
"""... and these multiples of the timetable's running time."""
STREET_PRICES = (4, 7, 9, 11, 13, 15)
"""On a street, lateness takes the pace anywhere. So these of the prices are kept, whatever the timetable."""
DISTINCT_S = 0.4
FROM_REST_M_S2 = 0.25
TO_REST_M_S2 = 0.1
"""Near the stops the least running speed gives way to starting and drawing up at these gentle rates."""
OF_CEILING = 0.75
"""Under a low limit, the least running speed is this share of it."""
DOUBT_M_S2 = 0.00025
"""The forecast counts on this much less drag than there is. Lateness can be made good later, and earliness cannot."""
RAMP_M_S2 = 0.1
HEADROOM = 1.25
"""Stored speeds reach this far over the leg's highest ceiling."""
GENTLE_TOLERANCE_M_S = 0.15
GENTLE_TO = (0.0, 0.3, 0.6, 1.0)
"""The speeds that gentle braking may aim to leave to the firm brake, as shares of the one at which it is never used."""


@dataclass(frozen=True, eq=False)
class LegConditions:
    """A leg at closely spaced positions, as one driver meets it."""

    positions_m: Array
    ceiling_m_s: Array
    """The limits with their braking curves, less the driver's margins."""
    loads_m_s2: Array
    """From each position to the next."""
    least_m_s: float
    cap_m_s: float = math.inf
    compact: bool = False
    """A leg shorter than `NODES_M` then has fewer nodes too, down to `LEAST_NODES`."""
    street: bool = False
    least_first_notch: int = 1


def policy_for(leg: LegConditions, traction: Traction, driver: DriverModel, time_s: float) -> Policy:
    """`time_s` is the running time that the timetable allows."""
    nodes_m = _nodes_m(leg, time_s)
    positions_m = np.interp(np.arange((len(nodes_m) - 1) * REFINE + 1) / REFINE, np.arange(len(nodes_m)), nodes_m)
    ceiling_m_s = np.sqrt(np.interp(positions_m, leg.positions_m, leg.ceiling_m_s**2))
    loads_m_s2 = _mean_loads_m_s2(leg, positions_m)
    floor_m_s = _floor_m_s(leg, positions_m, ceiling_m_s)
    prices_w_kg = _prices_w_kg(leg, traction)
    gentle_m_s = _gentle_curve_m_s(positions_m, ceiling_m_s, loads_m_s2, traction)
    unused_m_s = math.sqrt(max((ceiling_m_s**2 - gentle_m_s**2).max(), 0))
    may_cue = not leg.street and unused_m_s > tuning.LEAST_REGENERATION_M_S
    aims_m_s = [round(share * unused_m_s, 3) for share in _gentle_shares(traction, driver, may_cue)]
    curves_m_s = [np.hypot(gentle_m_s, to_m_s) for to_m_s in aims_m_s]
    stretches = [
        Stretch(positions_m, loads_m_s2, ceiling_m_s, each, floor_m_s, leg.cap_m_s, leg.street) for each in curves_m_s
    ]
    solutions = [solve(stretch, traction, driver, prices_w_kg) for stretch in stretches]
    costs = np.array([solution.cost for solution in solutions])
    # A second more costs its price, so the slope of the cost against the price is the time.
    runs_s = np.maximum.accumulate(np.gradient(costs, prices_w_kg, axis=1), axis=1)
    style = costs.argmin(axis=0)
    cues_braking = False
    if driver.reads_cues and len(solutions) > 1:
        style, cues_braking = _braking_by_cues(costs, prices_w_kg, time_s, driver)
    times_s = np.maximum.accumulate(runs_s[style, np.arange(PRICES)])
    unit_m_s = math.ceil(1000 * HEADROOM * ceiling_m_s.max() / image.MAX_CHOICE_SPEED) / 1000
    bounds_m_s = _run_up_m_s(leg, traction, nodes_m), ceiling_m_s[::REFINE]
    paces = tuple(
        Pace(
            round(float(times_s[price]), 3),
            float(prices_w_kg[price]),
            aims_m_s[style[price]],
            _choices(solutions[style[price]], price, nodes_m, bounds_m_s, unit_m_s, driver, leg.least_first_notch),
        )
        for price in _kept_prices(times_s, STREET_PRICES if leg.street else _near_timetable(times_s, time_s))
    )
    stored_loads_m_s2 = [*(_mean_loads_m_s2(leg, nodes_m) - DOUBT_M_S2).tolist(), 0.0]
    return Policy(
        nodes=Nodes(nodes_m.tolist(), ceiling_m_s[::REFINE].tolist(), stored_loads_m_s2),
        paces=paces,
        speed_unit_m_s=unit_m_s,
        gentle_notch=traction.gentle_notch if len(aims_m_s) > 1 else 0,
        gentle_curve=ceiling_knots(positions_m, gentle_m_s, GENTLE_TOLERANCE_M_S),
        cues_braking=cues_braking,
    )


def _braking_by_cues(costs: Array, prices_w_kg: Array, time_s: float, driver: DriverModel) -> tuple[Index, bool]:
    """By price, the style of braking for a driver who reads cues, and whether that takes a cue of its own.

    Unaided, the driver uses the regenerative brake alone or not at all, which are the first and the last style. The
    least energy for a time is the highest, over all prices, of the cost less that time at the price.
    """
    unaided = (costs[[0, -1]] - prices_w_kg * time_s).max(axis=1)
    cued = costs.min(axis=0) + prompt_cost_j_kg(prices_w_kg, driver)
    style = costs.argmin(axis=0)
    if (cued - prices_w_kg * time_s).max() < unaided.min():
        return style, True
    # A blend of paces would count on braking that this driver never does, so all but flat out brake alike.
    style[:] = 0 if unaided[0] < unaided[1] else len(costs) - 1
    style[0] = 0 if costs[0, 0] < costs[-1, 0] else len(costs) - 1
    return style, False


def _nodes_m(leg: LegConditions, time_s: float) -> Array:
    """Evenly spaced in time along a steady run, and then moved onto the places where a limit begins or ends."""
    positions_m = leg.positions_m
    length_m = float(leg.positions_m[-1])
    count = max(round(NODES * math.sqrt(length_m / NODES_M)), LEAST_NODES if leg.compact else NODES)
    count = min(count, image.MAX_NODES, max(int(length_m * 2), 3))
    steady_m_s = np.minimum(leg.ceiling_m_s, 1.3 * length_m / time_s)
    steady_m_s = np.minimum(steady_m_s, np.sqrt(np.minimum(positions_m + 1, (length_m - positions_m) / 2)))
    clock_s = np.append(0.0, np.cumsum(2 * np.diff(positions_m) / (steady_m_s[:-1] + steady_m_s[1:])))
    nodes_m = np.interp(np.linspace(0, clock_s[-1], count), clock_s, positions_m)
    change_m_s = np.diff(leg.ceiling_m_s)
    level = np.abs(change_m_s) < 1e-9
    begins, ends = level[1:] & (change_m_s[:-1] < -1e-9), level[:-1] & (change_m_s[1:] > 1e-9)
    marks_m = positions_m[1:-1][begins | ends]
    nearest = np.rint(np.interp(marks_m, nodes_m, np.arange(count))).astype(int).clip(1, count - 2)
    even_m = nodes_m.copy()
    for node, mark_m in zip(nearest, marks_m, strict=True):
        room_m = (even_m[node + 1] - even_m[node - 1]) / 10
        if nodes_m[node - 1] + room_m < mark_m < nodes_m[node + 1] - room_m:
            nodes_m[node] = mark_m
    return np.append(nodes_m[:-1].round(3), length_m)


def _mean_loads_m_s2(leg: LegConditions, positions_m: Array) -> Array:
    work = np.append(0.0, np.cumsum(leg.loads_m_s2 * np.diff(leg.positions_m)))
    return np.asarray(np.diff(np.interp(positions_m, leg.positions_m, work)) / np.diff(positions_m))


def _floor_m_s(leg: LegConditions, positions_m: Array, ceiling_m_s: Array) -> Array:
    near_stops = np.minimum(FROM_REST_M_S2 * positions_m, TO_REST_M_S2 * (positions_m[-1] - positions_m))
    return np.asarray(np.minimum(np.minimum(np.sqrt(2 * near_stops), leg.least_m_s), OF_CEILING * ceiling_m_s))


def _prices_w_kg(leg: LegConditions, traction: Traction) -> Array:
    """From the highest down, in equal ratios."""
    least_m_s = np.array(max(leg.least_m_s, DRAW_UP_M_S))
    holding_w_kg = max(float(traction.spent_w_kg(np.array(0.0), least_m_s)), LEAST_RESISTANCE_M_S2 * float(least_m_s))
    return np.geomspace(HIGHEST_PRICE_W_KG, LOWEST_PRICE * holding_w_kg, PRICES)


def _gentle_curve_m_s(positions_m: Array, ceiling_m_s: Array, loads_m_s2: Array, traction: Traction) -> Array:
    """Backwards from the stop and from each limit. Elsewhere it lies well over the ceiling."""
    highest_m_s = HEADROOM * ceiling_m_s.max()
    speeds_m_s = np.full_like(positions_m, min(highest_m_s, scales.MAX_SPEED_MM_S / 1000))
    if traction.gentle_notch:
        speeds_m_s[-1] = 0.0
        for at in reversed(range(len(loads_m_s2))):
            falling = ceiling_m_s[at] > ceiling_m_s[at + 1] + 1e-9
            end_m_s = min(speeds_m_s[at + 1], ceiling_m_s[at + 1]) if falling else speeds_m_s[at + 1]
            slowing_m_s2 = -float(traction.rate_m_s2(-traction.gentle_notch, np.array(end_m_s), loads_m_s2[at]))
            step_m = positions_m[at + 1] - positions_m[at]
            squared = end_m_s**2 + 2 * max(slowing_m_s2, LEAST_RESISTANCE_M_S2) * step_m
            speeds_m_s[at] = min(math.sqrt(squared), speeds_m_s[at])
    return speeds_m_s


def _gentle_shares(traction: Traction, driver: DriverModel, may_cue: bool) -> tuple[float, ...]:
    """No cue to brake is tried on a street, where the traffic decides that, nor where it could gain next to nothing."""
    if not traction.gentle_notch or (driver.reads_cues and not traction.ladder.regenerates):
        return GENTLE_TO[-1:]
    return (GENTLE_TO[0], GENTLE_TO[-1]) if driver.reads_cues and not may_cue else GENTLE_TO


def _near_timetable(times_s: Array, time_s: float) -> list[int]:
    """Prices that are closest together near the timetable, where the pace on a clear line nearly always is."""
    due_s = min(max(time_s, times_s[0]), times_s[-1])
    wanted_s = [times_s[0] + share * (due_s - times_s[0]) for share in FASTER] + [due_s * f for f in SLOWER]
    return sorted({int(np.abs(times_s - each_s).argmin()) for each_s in wanted_s})


def _kept_prices(times_s: Array, wanted: Sequence[int]) -> list[int]:
    kept = [0]
    for price in wanted:
        if times_s[kept[-1]] + DISTINCT_S < times_s[price] < times_s[-1] - DISTINCT_S:
            kept.append(price)
    return [*kept, PRICES - 1]


def _run_up_m_s(leg: LegConditions, traction: Traction, nodes_m: Array) -> Array:
    """By node, the speed that full power needs to top a climb on which it would stall, or 0 if there is none ahead."""
    rates_m_s2 = traction.rate_m_s2(traction.top, np.array(DRAW_UP_M_S), leg.loads_m_s2)
    gained = np.append(0.0, np.cumsum(2 * rates_m_s2 * np.diff(leg.positions_m)))
    lacking = gained - np.minimum.accumulate(gained[::-1])[::-1]
    most = np.maximum.reduceat(lacking, np.searchsorted(leg.positions_m, nodes_m).clip(max=len(lacking) - 1))
    return np.where(most > 0, np.sqrt(most + DRAW_UP_M_S**2), 0.0)


def _choices(
    solution: Solution,
    price: int,
    nodes_m: Array,
    bounds_m_s: tuple[Array, Array],
    unit_m_s: float,
    driver: DriverModel,
    least_first_notch: int,
) -> tuple[Choice, ...]:
    """One price's answers at the nodes, in a form that blends well with those of the next price."""
    run_up_m_s, ceiling_m_s = bounds_m_s
    shut_off, then, notch, power_below, coast_above = (
        np.append(field[::REFINE, price], last)
        for field, last in zip(solution[:5], (0.0, cues.COAST, 1, 0.0, np.inf), strict=True)
    )
    notch[0] = max(notch[0], least_first_notch)
    # A board takes the notch from the node that it is coming to.
    notch[1], notch[-1] = notch[0], notch[-2]
    # Power that would end within the driver's error of where it began is not worth a prompt.
    least_gain_m_s = np.where(then == cues.COAST, SPEED_ERROR_M_S * (2 if driver.max_delay_s else 0.5), 0)
    power_below = np.minimum(np.maximum(power_below, run_up_m_s), shut_off - least_gain_m_s)
    # Power that is meant for a limit's end must not begin before it, where its cue could name only the limit.
    for at in (np.flatnonzero(np.diff(ceiling_m_s[1:]) > RISE_M_S) + 1).tolist():
        power_below[at] = min(power_below[at - 1 : at + 1])
    # Where holding goes on at any speed, the speed to coast from is drawn as a ramp over the ceiling. A blend of two
    # ramps then meets the ceiling between their places, and not at one of them.
    for at in reversed(range(len(nodes_m) - 1)):
        if math.isinf(coast_above[at]):
            from_m_s = max(coast_above[at + 1], ceiling_m_s[at])
            coast_above[at] = math.sqrt(from_m_s**2 + RAMP_M_S2 * (nodes_m[at + 1] - nodes_m[at]) * 2)

    def rounded(speeds_m_s: Array) -> list[float]:
        return list(map(float, np.rint(speeds_m_s / unit_m_s).clip(0, image.MAX_CHOICE_SPEED) * unit_m_s))

    codes = (map(int, each) for each in (then, notch))
    return tuple(map(Choice, rounded(shut_off), *codes, rounded(power_below), rounded(coast_above)))
