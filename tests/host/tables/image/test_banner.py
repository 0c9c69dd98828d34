"""Words and names that the display cannot show."""

import pytest
from support.data import SAMPLES
from support.host.cli import run

from notchwise import InputError
from notchwise.tables.image.banner import name_notes, phrase_pictures

SERVICE = SAMPLES / "service"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("no-glyphs", "'待機' for 'WAIT' cannot be shown: the display's font lacks '待' (U+5F85)"),
        ("blank-word", "' ' for 'WAIT' is drawn as nothing"),
    ],
)
def test_build_refuses_a_language_by_its_file_word_and_cause(tmp_path, name, words):
    path = SERVICE / f"{name}.toml"
    done = run("build", "kt4su", SERVICE / "level.toml", "--language", path, "-o", tmp_path / "level.nwt")
    assert done.code == 2 and f"{path}: the word {words}" in done.err


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        *((blank, "drawn as nothing") for blank in ("\u00a0", "\u200b", "\u2800")),
        *((word, "font lacks") for word in ("GO\nON", "A\tB", "STOP \U0001f68b", "รอ")),
        ("המתן", "right to left"),
    ],
)
def test_a_word_that_would_not_be_legible_is_refused(word, cause):
    with pytest.raises(InputError, match=cause):
        phrase_pictures([word])


def test_names_that_would_not_be_legible_get_a_few_notes():
    assert not name_notes(["Zu\u0308rich", "Київ", "Αθήνα", "Two\nlines"])
    lacking, blank = name_notes(["東京", "\u200b", "東京"])
    assert "'東京' will not be legible: the display's font lacks" in lacking and "drawn as nothing" in blank
    assert name_notes(f"駅 {number}" for number in range(30))[4:] == ["26 more names will not be legible"]
