"""Reading the display and the lamps."""

import pytest
from support.data import planned, tables_for
from support.firmware.boards import altered_board

from notchwise import validate
from notchwise.device.ports import connect
from notchwise.device.readout import Readout
from notchwise.tables.image.writer import drawable_phrases, write_image
from notchwise.tick import Inputs
from notchwise.validation.cab import CabWatch
from notchwise.validation.display_reader import DisplayReader

HOP = "kt4su", "hop-300m"


def at_departure(port, language="en"):
    """The failed checks, what the display says, and the report, when the first prompt has just come."""
    data = write_image(tables_for(*HOP), drawable_phrases(language))
    with connect(port, data) as board:
        board.ensure_image(data)
        board.start()
        watch = CabWatch(board, data)
        for tick in range(3):
            watch.see(shown := Readout()(board.tick(Inputs(0))), tick)
        return (
            [str(check) for check in watch.checks() if check.failed],
            DisplayReader(data).read(board.picture()),
            shown,
        )


@pytest.mark.parametrize("language", ["en", "uk"])
def test_the_words_and_figures_are_read_from_the_pixels(language):
    failed, reading, shown = at_departure("virtual", language)
    assert not failed and {"POWER", "on time"} < reading.words and len(reading.words) == 3
    assert reading.figures == (shown.cue_notch, shown.cue_kmh)


@pytest.mark.parametrize(
    ("module", "old", "new", "said"),
    [
        ("screen", "cues.PHRASES[cue], 0", "phrases.HOLD, 0", "it says 'HOLD, "),
        ("indicators", "bits |= codes.BUZZER", "bits |= 0", "the buzzer is silent"),
    ],
)
@pytest.mark.slow
def test_a_wrong_word_and_a_missing_beep_are_found(module, old, new, said):
    (failed,), _, _ = at_departure(altered_board(f"firmware.cab.{module}", old, new))
    assert said in failed


@pytest.mark.slow
def test_a_hybrids_source_and_a_warning_are_read_too():
    result = validate(planned("hybrid-demu", "hop-300m"))
    assert [check.value for check in result.cab_checks] == [0, 0]
