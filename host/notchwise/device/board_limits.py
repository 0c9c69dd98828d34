"""The temporary limits on a board, and which of them it keeps to now."""

import math
from typing import NamedTuple

from notchwise.device.client import Client
from notchwise.model.units import KMH
from notchwise.tables.image.limit_days import Holds
from notchwise.tables.image.limits import stored_limits

OLD_LIMITS = (
    "the board's temporary limits are of version 1, which holds each only on the leg where it was entered and "
    "cannot list them; send them again with notchwise limits"
)


class ListedLimit(NamedTuple):
    from_stop: str
    to_stop: str
    from_m: float
    to_m: float | None
    """None is the end of the leg."""
    speed_kmh: float
    first: str
    last: str
    holds: bool
    date_in_doubt: bool


class BoardLimits(NamedTuple):
    listed: list[ListedLimit]
    fault: str | None
    notes: list[str]


def limits_on(board: Client) -> BoardLimits:
    service = board.service()
    if fault := service.get("limits_fault"):
        note = f"the board's temporary limits are unusable ({fault}), so it gives no advice; send them again"
        return BoardLimits([], fault, [note])
    if not service.get("limits"):
        return BoardLimits([], None, [])
    if not (dated := stored_limits(board.read_limits)):
        return BoardLimits([], None, [OLD_LIMITS])
    listed = []
    for limit in dated.limits:
        holds = dated.holds(limit, *service["limits_days"])
        listed.append(
            ListedLimit(
                from_stop=limit.from_stop,
                to_stop=limit.to_stop,
                from_m=limit.from_m,
                to_m=None if limit.to_m == math.inf else limit.to_m,
                speed_kmh=round(limit.speed_m_s / KMH, 3),
                first=limit.first.isoformat(),
                last=limit.last.isoformat(),
                holds=holds != Holds.NO,
                date_in_doubt=holds == Holds.IN_DOUBT,
            )
        )
    return BoardLimits(listed, None, [])
