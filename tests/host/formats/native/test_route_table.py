import numpy as np
import pytest

from notchwise import InputError, load_route


def loaded(tmp_path, text):
    (tmp_path / "r.csv").write_text(text, encoding="utf-8")
    return load_route(tmp_path / "r.csv")


def test_values_hold_until_the_next_one_in_their_column():
    route, at_m = load_route("branch-line"), np.array([100.0, 1600, 3000])
    assert route.limits_m_s.at(at_m) * 3.6 == pytest.approx([60, 70, 90])
    assert route.gradients.at(at_m) == pytest.approx([0, 0.0045, -0.0075])
    assert route.curvatures_1_m.at(at_m) == pytest.approx([0, 1 / 450, 0])
    assert (route.running_time_s(2), route.notes) == (445 - 200 - 40, ())


def test_kilometres_percent_and_times_of_day_past_midnight(tmp_path):
    route = loaded(tmp_path, "Station;Position km;Slope %;Arrival;Tunnel\nA;10;1,5;23:59;\nB;11,25;;0:01:30;yes")
    assert (route.stops[1].position_m, route.running_time_s(1), route.start_s) == (11_250, 150, 86_340)
    assert route.gradients.at(np.array([10_500.0])) == pytest.approx([0.015])
    assert len(route.notes) == 1
    assert "'Tunnel' is not read" in route.notes[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,A\n900,B\n500,,40", "line 4, column 'position'.*sort"),
        ("0,A,40\n0,,50\n900,B", "a second value at 0 m"),
        ("0,A\n400,,,50\n900,B", "without a stop"),
        ("0,A\n900,B,,1:30", "hours or minutes"),
        ("0,A\n1.5,B", "positions in metres"),
        ("0,,40", "needs 2 to"),
    ],
)
def test_a_faulty_table_names_its_fault(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, "position,stop,limit,arrival\n" + rows)
