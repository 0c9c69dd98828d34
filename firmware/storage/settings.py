"""The board's settings on flash."""

from typing import Any

from firmware.storage.flash import read_json, write_json
from shared.settings import PILOT_DEFAULTS, SETTING_RANGES, SETTINGS_VERSION, setting_fault

SETTINGS_FILE = "settings.json"


def read_settings(stored: bool = True) -> dict[str, int]:
    """Every setting. One that is missing or out of range has its default, and so do all unless `stored`."""
    found = read_json(SETTINGS_FILE, SETTINGS_VERSION) if stored else {}
    return {
        name: SETTING_RANGES[name][0] if setting_fault(name, found.get(name)) else found[name]
        for name in SETTING_RANGES
    }


def read_pilot() -> dict[str, Any]:
    found = read_json(SETTINGS_FILE, SETTINGS_VERSION)
    return {
        name: PILOT_DEFAULTS[name] if setting_fault(name, found.get(name)) else found[name] for name in PILOT_DEFAULTS
    }


def change_settings(changes: dict[str, Any]) -> None:
    write_json(SETTINGS_FILE, SETTINGS_VERSION, dict(dict(read_settings(), **read_pilot()), **changes))
