"""A report on recorded trips as a table and as JSON."""

from dataclasses import asdict
from typing import Any

from notchwise.depot.trips.analysis import TripReport
from notchwise.report.table import Table


def recorded_json(report: TripReport) -> dict[str, Any]:
    trips = report.recordings
    return {
        "trips": len(trips),
        "points": sum(len(trip.times_s) for trip in trips),
        "duration_s": sum(float(trip.times_s[-1]) for trip in trips),
        "distance_m": sum(float(trip.distances_m[-1]) for trip in trips),
        "legs": [asdict(leg) for leg in report.legs],
        "jumps": [asdict(jump) for trip in trips for jump in trip.jumps],
        "notes": report.notes,
    }


def recorded_table(report: TripReport) -> Table:
    def cell(value: float | None, form: str) -> str:
        return "-" if value is None else format(value, form)

    rows = [
        (
            str(leg.trip),
            str(leg.leg),
            leg.to_stop or ("-" if leg.complete else "(partial)"),
            f"{leg.time_s:.1f}",
            f"{leg.distance_m:.0f}",
            ("~" if leg.energy_estimated else "") + cell(leg.energy_kwh, ".3f"),
            cell(leg.optimal_energy_kwh, ".3f"),
            cell(leg.coasting_share, ".0%"),
            cell(leg.advice_followed_share, ".0%"),
            cell(leg.max_overspeed_kmh, ".1f"),
        )
        for leg in report.legs
    ]
    header = ("trip", "leg", "to", "time s", "m", "net kWh", "optimum", "coast", "on advice", "over km/h")
    return Table(header, rows, (2,))


def jumps_table(report: TripReport) -> Table:
    jumps = [jump for trip in report.recordings for jump in trip.jumps]
    rows = [(f"{jump.time_s:.1f}", f"{jump.duration_s:.1f}", f"{jump.size_m:.1f}") for jump in jumps]
    return Table(("jump at s", "lasting s", "off by m"), rows, ())
