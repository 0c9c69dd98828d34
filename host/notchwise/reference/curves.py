"""Reading a leg's curves at a position."""

import math
from bisect import bisect_right

from notchwise.tables.content import ChargeRule, Knots, LegTables


def speed_at(curve: Knots, position_m: float) -> tuple[float, int]:
    """The speed, and the knot at or before the position. Beyond its ends a curve is level."""
    positions_m, speeds_m_s = curve.positions_m, curve.speeds_m_s
    knot = min(max(bisect_right(positions_m, position_m) - 1, 0), len(positions_m) - 2)
    share = (position_m - positions_m[knot]) / (positions_m[knot + 1] - positions_m[knot])
    share = 0.0 if share < 0 else 1.0 if share > 1 else share
    return math.sqrt(speeds_m_s[knot] ** 2 * (1 - share) + speeds_m_s[knot + 1] ** 2 * share), knot


def slope_m_s2(curve: Knots, knot: int) -> float:
    """The acceleration that keeps to a curve from a knot to the next."""
    positions_m, speeds_m_s = curve.positions_m, curve.speeds_m_s
    return (speeds_m_s[knot + 1] ** 2 - speeds_m_s[knot] ** 2) / (2 * (positions_m[knot + 1] - positions_m[knot]))


def lowest_m_s(curve: Knots, from_m: float, to_m: float) -> float:
    first_m_s, first = speed_at(curve, from_m)
    last_m_s, last = speed_at(curve, to_m)
    return min(first_m_s, last_m_s, *curve.speeds_m_s[first + 1 : last + 1])


def track_m_s2(leg: LegTables, position_m: float) -> float:
    positions_m, values = leg.track_positions_m, leg.track_m_s2
    knot = bisect_right(positions_m, position_m) - 1
    if knot < 0 or knot == len(values) - 1:
        return values[max(knot, 0)]
    share = (position_m - positions_m[knot]) / (positions_m[knot + 1] - positions_m[knot])
    return values[knot] + (values[knot + 1] - values[knot]) * share


def rule_at(leg: LegTables, position_m: float) -> ChargeRule | None:
    return leg.rules[bisect_right(leg.rules, position_m, key=lambda rule: rule.position_m) - 1] if leg.rules else None
