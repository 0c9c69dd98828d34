"""The modules of the project's `shared/` folder, which is installed as `notchwise.shared`.

A type checker reads the checkout, where the folder has its own name.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from shared import framing, image, image_check, log, messages, scales, settings
else:
    from notchwise.shared import framing, image, image_check, log, messages, scales, settings

__all__ = ["framing", "image", "image_check", "log", "messages", "scales", "settings"]
