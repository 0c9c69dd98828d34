"""A tick's inputs out of a request, and its report into an answer."""

from firmware import state
from shared import messages, outputs
from shared.compat import micropython, ptr8, ptr32


@micropython.viper
def take_inputs(s: ptr32, request: ptr8) -> None:
    for word in range(4):
        place = messages.HEADER_BYTES + 2 * word
        s[state.RAW_PULSES + word] = request[place] | request[place + 1] << 8
    s[state.RAW_BUTTONS] = request[messages.HEADER_BYTES + 8]


@micropython.viper
def pack_report(s: ptr32, widths: ptr8, answer: ptr8) -> int:
    place = messages.HEADER_BYTES
    for word in range(outputs.WORDS):
        value = s[word]
        width = widths[word]
        answer[place] = value & 0xFF
        if width > 1:  # All four bytes are written. If the width is 2, the next word overwrites the last two.
            answer[place + 1] = value >> 8 & 0xFF
            answer[place + 2] = value >> 16 & 0xFF
            answer[place + 3] = value >> 24 & 0xFF
        place += width
    return place - messages.HEADER_BYTES
