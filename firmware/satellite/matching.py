"""The position on a leg that is nearest to the vehicle's place, on track that runs the way it is heading."""

from firmware.satellite.whereabouts import Whereabouts
from shared import image
from shared.compat import const, inline, micropython, ptr32
from shared.satellite_tuning import FIX_DELAY_MS, HEADING_Q12, NEAR_POSITION_MM, OFF_LINE_DM

NOWHERE = const(-image.MAX_LEG_MM)
BEYOND_DM = const(NEAR_POSITION_MM // 100)  # A leg's first and last stretch are taken to run straight on this far.
MARGIN_DM = const(BEYOND_DM + OFF_LINE_DM)
LONGEST_DM = const(16000)  # A longer stretch is scaled down, so that products stay small integers.


def match_position(here: Whereabouts, points: ptr32, count: int, first_mm: int, last_mm: int, most_dm: int) -> int:
    """The position by now, or NOWHERE if there is no such track within `most_dm`.

    Only track between the two positions, or near them, is tried. Where a leg passes a place twice, the first counts.
    """
    at_mm = _nearest_mm(
        points, count, first_mm, last_mm, most_dm, here.east_dm, here.north_dm, here.east_q12, here.north_q12
    )
    return NOWHERE if at_mm == NOWHERE else at_mm + here.speed_mm_s * FIX_DELAY_MS // 1000


@micropython.viper
def _nearest_mm(
    points: ptr32, count: int, first_mm: int, last_mm: int, most_dm: int, x_dm: int, y_dm: int, x_q12: int, y_q12: int
) -> int:
    """x is east and y is north. The last two are the course."""
    best_mm = NOWHERE
    least_dm2 = most_dm * most_dm
    last = (count - 2) * image.POINT_WORDS
    at = -image.POINT_WORDS
    while at < last:
        at += image.POINT_WORDS
        from_mm = points[at]
        to_mm = points[at + image.POINT_WORDS]
        if from_mm - NEAR_POSITION_MM > (last_mm if best_mm == NOWHERE else min(last_mm, best_mm)):
            break
        if to_mm + NEAR_POSITION_MM < first_mm:
            continue
        east_dm = x_dm - points[at + 1]
        north_dm = y_dm - points[at + 2]
        run_east = points[at + 4] - points[at + 1]
        run_north = points[at + 5] - points[at + 2]
        if _is_outside(east_dm, run_east) or _is_outside(north_dm, run_north):
            continue
        scale = max(abs(run_east), abs(run_north)) // LONGEST_DM + 1
        run_east = run_east // scale
        run_north = run_north // scale
        length = _root(run_east * run_east + run_north * run_north)
        ahead_q12 = x_q12 * run_east + y_q12 * run_north
        if length == 0 or ((x_q12 or y_q12) and ahead_q12 < HEADING_Q12 * length):
            continue
        east = east_dm // scale
        north = north_dm // scale
        along = (east * run_east + north * run_north + (length >> 1)) // length
        kept = min(
            max(along, -BEYOND_DM // scale if at == 0 else 0), length + (BEYOND_DM // scale if at == last else 0)
        )
        aside_dm = abs(east * run_north - north * run_east) // length * scale
        over_dm = abs(along - kept) * scale
        if max(aside_dm, over_dm) <= most_dm and aside_dm * aside_dm + over_dm * over_dm < least_dm2:
            least_dm2 = aside_dm * aside_dm + over_dm * over_dm
            inside = min(max(kept, 0), length)
            span_mm = max(to_mm - from_mm, 0)
            best_mm = from_mm + span_mm // length * inside + span_mm % length * inside // length
            best_mm += (kept - inside) * scale * 100
    return best_mm


@inline
def _is_outside(offset_dm: int, run_dm: int) -> int:
    return 1 if offset_dm < min(run_dm, 0) - MARGIN_DM or offset_dm > max(run_dm, 0) + MARGIN_DM else 0


@micropython.viper
def _root(square: int) -> int:
    """To the nearest integer, by Newton's method."""
    root = min(square, 32767) if square >> 20 else min(square, 1024)
    while root * root > square:
        root = root + square // root >> 1
    return root + 1 if square - root * root > root else root
