"""The modules of the project's `shared/` folder, which is installed as `notchwise.shared`.

A type checker reads the checkout, where the folder has its own name.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    # isort: off
    from shared import board_tuning, codes, cues, flash_room, framing, image, image_check, log, messages, outputs
    from shared import limits_check, phrases, satellite_tuning, scales, settings, trial_plan, tuning, words
else:

    def __getattr__(name: str) -> ModuleType:
        if name not in __all__:
            raise AttributeError(name)
        return import_module(f"notchwise.shared.{name}")


__all__ = ["board_tuning", "codes", "cues", "flash_room", "framing", "image", "image_check", "log", "messages"]
__all__ += [
    "limits_check",
    "outputs",
    "phrases",
    "satellite_tuning",
    "scales",
    "settings",
    "trial_plan",
    "tuning",
    "words",
]
