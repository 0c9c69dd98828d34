"""Keeping the unit to its temporary limits as the date, or the limits themselves, change. It allocates nothing."""

from firmware.unit import Unit
from shared import codes, outputs


def follow_date(unit: Unit) -> None:
    """Midnight, a first fix or a doubt of the date may change the limits on the leg that is under way."""
    tables = unit.tables
    if tables and tables.limits.count and tables.limits_differ(unit.limits_day(), unit.service_day):
        unit.renew_leg()


def hold_for_bad_limits(unit: Unit) -> None:
    """Whatever has just started a trip, none may run while the limits are unknown."""
    if unit.slots.status == codes.BAD_LIMITS and (
        unit.state[outputs.STATUS] != codes.BAD_LIMITS or unit.state[outputs.PHASE] != codes.IDLE
    ):
        unit.lose_position(codes.BAD_LIMITS)
