"""The benchmark in Eclipse SUMO, on the first leg of its street."""

from dataclasses import replace

import pytest
from benchmarks.sumo import street
from benchmarks.sumo.advised import Advised
from benchmarks.sumo.allowance import LINE
from benchmarks.sumo.trip import drive

from notchwise import Rig, build_image, load_vehicle, plan


def test_an_advised_tram_waits_at_sumos_red_light_and_its_meter_agrees_with_the_plant(tmp_path, monkeypatch):
    for module in ("sumo", "libsumo"):
        pytest.importorskip(module, reason="needs the sumo extra")
    red_s = 50
    monkeypatch.setattr(street, "PHASES", ((int(street.START_S) + red_s, "r", "r"), (200, "G", "r")))
    monkeypatch.setattr(street, "CYCLE_S", 1)  # No light has an offset.
    monkeypatch.setattr(street, "HEADWAYS_S", (-900, -900))  # The other tram comes long after.
    tram = load_vehicle("kt4su")
    route = replace(LINE, stops=(LINE.stops[0], replace(LINE.stops[1], arrival_s=60.0)))
    with Rig(build_image(plan(tram, route, law="optimal")), "in-process") as rig:
        trip = drive(street.write_network(tmp_path), tram, route, Advised(rig, 0), 0)
        metered_kwh = rig.step(route.stops[1].position_m).drawn_kwh
    assert [halt.position_m for halt in trip.halts] == [pytest.approx(street.LIGHTS_M[0], abs=2)]
    assert trip.arrivals_s[0] > red_s + (route.stops[1].position_m - street.LIGHTS_M[0]) / street.LIMIT_M_S
    assert trip.late_stops(route) == 1
    assert trip.energy_kwh == pytest.approx(metered_kwh, rel=0.05)
