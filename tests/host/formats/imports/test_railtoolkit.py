import csv
import json

import numpy as np
import pytest
from support.data import DATA, needs, needs_data

from notchwise import InputError, load_route, load_vehicle, plan

FOLDER = DATA / "railtoolkit"
STOCK = """\
schema: https://railtoolkit.org/schema/rolling-stock.json
schema_version: "2022.05"
trains: [{id: made-up, formation: [loco, coach, coach]}, {id: light, formation: [loco]}]
vehicles:
  - {id: loco, vehicle_type: traction unit, length: 20, mass: 80, mass_traction: 60, speed_limit: 140, adhesion: 0.3,
     rotation_mass: 1.1, base_resistance: 2, rolling_resistance: 1, air_resistance: 5,
     tractive_effort: [[0, 200000], [50, 200000], [150, 100000]]}
  - {id: coach, vehicle_type: passenger, length: 25, mass: 40, load_limit: 10, speed_limit: 120,
     rotation_mass: 1.04, base_resistance: 1, rolling_resistance: 2, air_resistance: 3}
"""


def stock(tmp_path, text=STOCK):
    (tmp_path / "t.yaml").write_text(text)
    return load_vehicle(tmp_path / "t.yaml")


@needs("railtoolkit/running-times.csv")
@pytest.mark.parametrize("train", ["local", "longdistance", "freight"])
@pytest.mark.parametrize("path", ["const", "slope", "speed"])
def test_minimum_times_match_trainruns(train, path):
    rows = csv.DictReader((FOLDER / "running-times.csv").read_text().splitlines())
    (published_s,) = (float(row["time_s"]) for row in rows if (row["train"], row["path"]) == (train, path))
    vehicle, route = load_vehicle(FOLDER / f"trains/{train}.yaml"), load_route(FOLDER / f"paths/{path}.yaml")
    assert vehicle.notes + route.notes == ()
    assert plan(vehicle, route, supplement_percent=0).legs[0].min_time_s == pytest.approx(published_s, rel=0.01)


@needs_data
def test_the_broken_path_is_refused():
    with pytest.raises(InputError, match="paths: should be a list of paths"):
        load_route(FOLDER / "paths/broken.yaml")


def test_a_train_is_the_sum_of_its_vehicles(tmp_path):
    train, speed_m_s = stock(tmp_path), np.array([100 / 3.6])
    assert (train.inertia_kg, train.length_m, train.max_speed_m_s) == pytest.approx((180_000 * 1.07, 70, 120 / 3.6))
    tonnes_permille = 60 * 2 + 20 * 1 + 80 * 5 * 1.15**2 + 100 * (1 + 2 + 3 * 1.15**2)
    assert train.resistance.force_n(speed_m_s) == pytest.approx([tonnes_permille * 9.80665])
    assert train.drive.characteristic(5, speed_m_s, 1)[0] == pytest.approx([150_000])
    assert "'adhesion' is not supported" in train.notes[0]
    assert "2 trains; the first, made-up" in train.notes[1]
    assert "efficiency" in train.assumed[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("load_limit", "load_limt", "did you mean load_limit"),
        ("length: 25", "lenght: 25", "is lenght a misspelling"),
        ("coach, coach", "coach, caoch", "did you mean coach"),
        ("loco, coach, coach", "coach", "needs a traction unit"),
        ("[50, 2", "[500, 2", "must rise"),
        ("mass: 40", "mass: 40000", "Kilograms for tonnes"),
    ],
)
def test_faulty_stock_names_its_fault(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        stock(tmp_path, STOCK.replace(old, new))


def test_sections_as_objects_keep_what_they_leave_out(tmp_path):
    sections = [{"position": 100, "speed": 72}, {"position": 400, "resistance": 5}, {"position": 900, "speed": 72}]
    paths = [{"id": name, "characteristic_sections": sections} for name in "ab"]
    (tmp_path / "p.json").write_text(
        json.dumps({"schema": "running-path", "schema_version": "2024.07", "paths": paths})
    )
    route, at_m = load_route(tmp_path / "p.json"), np.array([200.0, 500])
    assert [stop.position_m for stop in route.stops] == [100, 900]
    assert [*route.limits_m_s.at(at_m), *route.gradients.at(at_m)] == pytest.approx([20, 20, 0, 0.005])
    assert "2 paths; the first, a" in route.notes[0]


def test_sections_in_descending_order_are_run_as_they_are_listed(tmp_path):
    sections = "[[5000, 40, 2], [4000, 80, -3], [2500, 80, 0]]"
    (tmp_path / "path.yaml").write_text(
        f"schema: running-path\nschema_version: '2022.05'\npaths:\n- characteristic_sections: {sections}\n"
    )
    route = load_route(tmp_path / "path.yaml")
    assert (route.stops[-1].position_m, route.gradients.positions_m, route.gradients.values) == (
        2500,
        (0, 1000),
        (0.002, -0.003),
    )
    assert "descend" in route.notes[-1]
