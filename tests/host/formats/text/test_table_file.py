import pytest

from notchwise import InputError
from notchwise.formats.text.table_file import Column, parse_table

COLUMNS = [Column("trip"), Column("mass", ("weight",), {"t": 1000, "kg": 1})]


@pytest.mark.parametrize(
    "text",
    [
        "trip,mass_t\nA,1234.5\nB,2\n",
        'trip,mass_t\nA,"1,234.5"\nB,2\n',
        "Masses, May\n\n TRIP ; Weight [t] ;\n;;\nA;1.234,5;\n\nB;2;\n",
        "sep=|\nTrip|Mass in kg\nA|1 234 500\nB|2'000",
        "mass (kg)\ttrip\n1,234,500\tA\n2,000\tB",
        "trip;mass t\nA;1234,5\nB;2,000",
        "trip,mass\n,[kg]\nA,1234500\nB,2000",
        "trip;mass (t)\n-;tonnes\nA;1234,5\ntrip;mass (t)\n-;tonnes\nB;2",
    ],
)
def test_tables_as_people_save_them_read_alike(text):
    table = parse_table(text, "f", COLUMNS)
    assert (table.texts("trip"), table.numbers("mass").tolist(), table.notes) == (["A", "B"], [1_234_500, 2000], ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("trip;mass t\n\nA;1.234", "line 3, column 'mass t': '1.234' could be 1.234 or 1234"),
        ('trip,mass t\nA,"1,234"', "could be 1.234 or 1234"),
        ("trip,mass t\nA,1,5", "line 2 has more cells"),
        ("trip,mass t\nA,nan", "'nan' is not a number"),
        ("trip,mass t\nA,", "a number is needed"),
        ("trip,mas t\nA,1", "did you mean mass"),
        ("trip,mass (pounds)\nA,1", r"did you mean mass \(t or kg\)"),
        ("trip,mass,weight\nA,1,1", "both give the mass"),
        ('trip,mass\n"A,1\nB,2', "line 2.*quotation mark"),
        ("trip,mass t\n,kg\nA,1", "line 2: the unit 'kg' is not that of the header"),
        ("trip,mass\n", "no rows"),
        ("", "needs a column for trip"),
    ],
)
def test_a_faulty_table_names_its_fault(text, message):
    with pytest.raises(InputError, match=message):
        parse_table(text, "f", COLUMNS).numbers("mass")


def test_an_assumed_unit_and_an_unused_column_are_told():
    table = parse_table("trip,mass,driver\nA,1.234,x", "f", COLUMNS)
    assert (table.numbers("mass")[0], table.unused) == (1234, ("driver",))
    assert "read in t" in table.notes[0]
