"""The modules of the project's `shared/` folder, which is installed as `notchwise.shared`.

A type checker reads the checkout, where the folder has its own name.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from shared import (
        board_tuning,
        flash_room,
        framing,
        image,
        image_check,
        log,
        messages,
        phrases,
        satellite_tuning,
        scales,
        settings,
        tuning,
        words,
    )
else:
    from notchwise.shared import (
        board_tuning,
        flash_room,
        framing,
        image,
        image_check,
        log,
        messages,
        phrases,
        satellite_tuning,
        scales,
        settings,
        tuning,
        words,
    )

__all__ = [
    "board_tuning",
    "flash_room",
    "framing",
    "image",
    "image_check",
    "log",
    "messages",
    "phrases",
    "satellite_tuning",
    "scales",
    "settings",
    "tuning",
    "words",
]
