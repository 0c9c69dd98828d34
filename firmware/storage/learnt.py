"""What has been learnt of the wheel and the legs, on flash."""

from firmware import state
from firmware.sensing.wheel import recall_learnt
from firmware.storage.flash import read_json, write_json
from shared import scales
from shared.compat import const, ptr32

LEARNT_FILE = "learnt.json"
LEARNT_VERSION = const(1)


def write_learnt(s: ptr32, image_id: int) -> None:
    words = list(s[state.WHEEL_FOR_NM : state.LEARNT_END])
    write_json(LEARNT_FILE, LEARNT_VERSION, {"image": image_id, "words": words, "sum": _sum_of(words)})


def read_learnt(s: ptr32, image_id: int) -> None:
    """The legs count only for the image that they were learnt on. A damaged file counts for nothing."""
    stored = read_json(LEARNT_FILE, LEARNT_VERSION)
    try:
        words = stored["words"]
        if len(words) == state.LEARNT_END - state.WHEEL_FOR_NM and stored["sum"] == _sum_of(words):
            recall_learnt(s, words, 0, stored["image"] == image_id)
    except (KeyError, TypeError):
        pass


def _sum_of(words: list[int]) -> int:
    return sum(words) & scales.SMALL_INT_MAX
