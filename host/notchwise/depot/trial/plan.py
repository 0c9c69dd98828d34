"""The days on which a unit of a pilot will be silent."""

from datetime import date, timedelta

from notchwise.common import trial_plan
from notchwise.tables.image.service import day_number

DAYS = 14


def silent_days(seed: int, name: str, first: date) -> list[date]:
    """Among the next `DAYS`."""
    key = trial_plan.plan_key(seed, name)
    days = (first + timedelta(number) for number in range(DAYS))
    return [day for day in days if trial_plan.is_silent_day(key, day_number(day))]
