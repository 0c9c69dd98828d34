import unicodedata

import pytest

from notchwise import InputError, load_route
from notchwise.formats.bundled import examples
from notchwise.formats.text.documents import decode, decode_with_notes, read_document

CLEAN = "stop,km\nMünster Süd,1 200\n" + "Вулиця Київська" + ",2\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_unicode_in_any_form_gives_the_clean_text(encoding, end):
    saved = unicodedata.normalize("NFD", CLEAN).replace("\n", end).replace(" ", "\xa0").encode(encoding)
    assert decode_with_notes(saved, "f") == (CLEAN, ())


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Münster Straße, 5 ‰, m/s²", "1252"),
        ("Château, Hôtel, Genève", "1252"),
        ("Łódź Żabieniec", "1250"),
        ("Přerov, Děčín, Plzeň", "1250"),
        ("stop: Вулиця Соборна, Київ", "1251"),
    ],
)
def test_a_clear_code_page_is_taken_and_named(text, page):
    found, notes = decode_with_notes(text.encode(f"cp{page}"), "f")
    assert found == text
    assert f"Windows-{page}" in notes[0]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("a\nPlzeň".encode("cp1250"), "line 2.*'Plzeò'.*or 'Plzeň'.*save the file as UTF-8"),
        ("Улица Соборная".encode("koi8-r"), "nor clearly"),
        ("Улица Соборная".encode("cp866"), "nor clearly"),
        ("Süd Süd\n".encode() + "Süd".encode("cp1252"), "line 2 is damaged"),
        (b"PK\x03\x04abc", "workbook"),
    ],
)
def test_unclear_bytes_are_refused(data, message):
    with pytest.raises(InputError, match=message):
        decode(data, "f")


def test_a_route_carries_the_note_on_its_code_page(tmp_path):
    text = examples("route")["tram-line"].read_text(encoding="utf-8")
    (tmp_path / "r.toml").write_bytes(text.encode("cp1251", "replace"))
    route = load_route(tmp_path / "r.toml")
    assert route.stops[8].name == "Вулиця Соборна"
    assert "Windows-1251" in route.notes[0]


def test_yaml_has_the_scalars_of_version_1_2_and_merges(tmp_path):
    (tmp_path / "f.yaml").write_text("a: &x {n: 010, e: 1e3, id: NO}\nb: {<<: *x, n: 2}")
    assert read_document(tmp_path / "f.yaml") == {
        "a": {"n": 10, "e": 1000.0, "id": "NO"},
        "b": {"n": 2, "e": 1000.0, "id": "NO"},
    }
