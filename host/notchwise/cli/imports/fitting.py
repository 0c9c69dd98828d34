"""The options of `import gtfs` that say what is assumed of the line, and whose timetable it is."""

from pathlib import Path
from typing import NamedTuple

from notchwise.formats.imports.maps.laying import Assumptions
from notchwise.formats.imports.maps.network import Network
from notchwise.formats.imports.maps.osm_file import OsmFile
from notchwise.formats.imports.maps.terrain import Heights
from notchwise.model.law import Law
from notchwise.model.route import Route
from notchwise.model.units import KMH
from notchwise.model.vehicle import Vehicle

DEFAULT_VEHICLE = "kt4su"
NOT_TRAMS = ("rail", "metro")


class Fitting(NamedTuple):
    vehicle: Vehicle
    by_default: bool
    law: Law
    dwell_s: int
    street: bool | None
    """None leaves it to the route's mode."""

    def on_street(self, mode: str) -> bool:
        return mode == "tram" if self.street is None else self.street

    def assumptions(
        self, line_kmh: float | None, lateral_m_s2: float, curves: bool, osm: Path | None, elevation: Heights
    ) -> Assumptions:
        line_kmh = round(self.vehicle.max_speed_m_s / KMH, 1) if line_kmh is None else line_kmh
        return Assumptions(line_kmh, lateral_m_s2, curves, Network(OsmFile(osm).tracks()) if osm else None, elevation)

    def doubt(self, mode: str, fitted: Route, published_s: float) -> tuple[str, bool]:
        """A note if the default tram stands in for a train, and whether it is too slow to be of any use."""
        if not self.by_default or mode not in NOT_TRAMS:
            return "", False
        too_slow = bool((fitted.stops[-1].arrival_s or 0.0) > published_s)
        fault = "cannot keep its times" if too_slow else "sets its limits and times"
        return f"{fitted.name} is a {mode} route and needs --vehicle: the default tram {fault}", too_slow
