"""Older images, brought to the version that today's firmware runs."""

from functools import lru_cache

from notchwise.common import image
from notchwise.tables.image import version1, version2

CONVERTERS = {version1.VERSION: version1.convert, version2.VERSION: version2.convert}


def old_version(data: bytes) -> int | None:
    """The version of an image that needs converting. Its first eight bytes are enough."""
    version = int.from_bytes(data[4:8], "little")
    return version if data[:4] == image.MAGIC.to_bytes(4, "little") and version in CONVERTERS else None


def current_image(data: bytes, name: str = "the image") -> bytes:
    """Any data but an older image is returned unchanged."""
    return _converted(bytes(data), name) if old_version(data) else data


@lru_cache(maxsize=2)
def _converted(data: bytes, name: str) -> bytes:
    return CONVERTERS[int.from_bytes(data[4:8], "little")](data, name)
