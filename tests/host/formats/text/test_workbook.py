from datetime import datetime, time, timedelta

import pytest
from openpyxl import Workbook

from notchwise import InputError, load_recordings, load_route


def saved(tmp_path, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def test_a_route_is_read_from_the_sheet_that_has_it(tmp_path):
    rows = [["Our line"], [], ["Position", "Stop", "Gradient", "Arrival"], ["km", None, "‰", "h:mm:ss"]]
    rows += [[0, "Süd", "1,5", time(8, 0)], [1.234, "Nord", None, time(8, 2, 5)]]
    route = load_route(saved(tmp_path, About=[["Drawn in May"]], Line=rows))
    assert [(stop.name, stop.position_m, stop.arrival_s) for stop in route.stops] == [
        ("Süd", 0, None),
        ("Nord", 1234, 125),
    ]
    assert route.gradients.values == (0.0015,) and len(route.notes) == 1 and "only 'Line' is read" in route.notes[0]


@pytest.mark.parametrize("start", [datetime(2024, 5, 1, 23, 59, 50), timedelta(hours=25)])
def test_a_recording_may_have_a_spreadsheets_times(tmp_path, start):
    rows = [[start + timedelta(seconds=second), speed] for second, speed in ((0, 0), (10, 36), (20.5, 0))]
    (trip,) = load_recordings(saved(tmp_path, Ride=[["time", "speed km/h"], *rows]))
    assert trip.times_s.tolist() == [0, 10, 20.5] and trip.distances_m[-1] == pytest.approx(102.5)


def test_a_fault_names_its_row(tmp_path):
    with pytest.raises(InputError, match="line 4, column 'position_m': 'far' is not a number"):
        load_route(saved(tmp_path, Line=[[], ["position_m", "stop"], [0, "A"], ["far", "B"]]))


def test_a_damaged_empty_or_vast_workbook_is_refused(tmp_path):
    with pytest.raises(InputError, match="sheets are empty"):
        load_route(path := saved(tmp_path, Line=[]))
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="the workbook is damaged"):
        load_route(path)
    book = Workbook()
    book.active["A1"] = book.active["XFD1000000"] = "stop"
    book.save(path)
    with pytest.raises(InputError, match="reaches to XFD1000000"):
        load_route(path)
