"""Settings and times of day as people type them."""

import re
from datetime import date, datetime

from notchwise.common import settings
from notchwise.errors import InputError
from notchwise.formats.text.schema import suggestion


def parse_changes(words: list[str]) -> dict[str, int | str]:
    changes: dict[str, int | str] = {}
    known = [*settings.SETTING_RANGES, *settings.PILOT_DEFAULTS]
    for word in words:
        name, _, value = (part.strip() for part in word.partition("="))
        if name not in known:
            raise InputError(f"there is no setting {name}; {suggestion(name, known)}")
        if name != "name" and not re.fullmatch(r"-?[0-9]{1,9}", value):
            raise InputError(f"{word}: write {name}=N with a whole number")
        changes[name] = value if name == "name" else int(value)
        if fault := settings.setting_fault(name, changes[name]):
            raise InputError(f"{word}: {fault}")
    return changes


def parse_date(text: str) -> date:
    try:
        return date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"--date takes a day such as 2020-06-17, not {text!r}") from None


def parse_clock(text: str, option: str = "--clock") -> float:
    """Seconds since midnight."""
    if text == "now":
        now = datetime.now()
        return now.hour * 3600 + now.minute * 60 + now.second + now.microsecond / 1e6
    match = re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?", text)
    if not match:
        raise InputError(f"{option} takes a time such as 06:30 or 06:30:15, or now; not {text!r}")
    return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)
